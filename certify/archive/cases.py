"""An experiment, as its specification defines it."""

from dataclasses import dataclass
from fractions import Fraction

TASKS = ("run", "final", "threshold", "sweep", "audit")  # the kinds of certificate


@dataclass(frozen=True)
class Input:
    """A file that the specification names."""

    path: str  # as written, relative to the specification
    copy: str  # its place in the archive


@dataclass(frozen=True, kw_only=True)
class Case:
    """One claim to certify, with every default filled in."""

    task: str
    family: str | None
    parameters: tuple[tuple[str, int], ...]
    model: Input | None
    minimize: bool
    criterion: str | None
    gamma: Fraction | None
    policy: Input | None
    solver: str | None
    max_iterations: int | None
    epsilon: Fraction | None
    digits: int | None = None


@dataclass(frozen=True)
class Specification:
    text: str
    title: str
    timeout: Fraction | None  # in seconds, for each case
    cases: tuple[Case, ...]  # numbered from 1

    @property
    def models(self) -> list[Input]:
        return list(dict.fromkeys(case.model for case in self.cases if case.model))

    @property
    def policies(self) -> list[Input]:
        return list(dict.fromkeys(case.policy for case in self.cases if case.policy))
