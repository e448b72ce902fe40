"""What goes to a worker, and what comes back. Both hold all they need, and no path."""

from collections.abc import Generator
from dataclasses import dataclass, field
from fractions import Fraction
from importlib import metadata

from certify.archive.cases import Case

PACKAGES = ("hpi-certify", "gmpy2", "numpy", "python-flint", "scipy", "sympy", "z3-solver")


def version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


@dataclass(frozen=True)
class Job:
    case: Case
    files: dict[str, bytes]  # the case's inputs, by their place in the archive
    timeout: Fraction | None


@dataclass(frozen=True)
class Finished:
    status: str  # "verified", "failed" or "timed-out"
    reason: str = ""
    outcomes: dict[str, str] = field(default_factory=dict)
    versions: tuple[str, ...] = ()  # of the packages that did the work
    certificate: bytes = b""  # gzipped
    qualifications: dict[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()


Results = Generator[tuple[int, Finished], None, None]  # closing it stops the workers
