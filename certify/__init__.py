"""Exact, independently checked certificates for Howard's policy iteration.

The public interface is `__all__` and the module `certify.strategies`. The rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from certify.api import audit, check, solve, sweep, threshold
    from certify.errors import CertifyError, InputError, UndecidedError
    from certify.families import generate
    from certify.formats import load
    from certify.public_model import Model
    from certify.results import Algebraic, Audit, Check, Solution, Sweep, Thresholds

__version__ = "0.2.0"

__all__ = [
    "Algebraic",
    "Audit",
    "CertifyError",
    "Check",
    "InputError",
    "Model",
    "Solution",
    "Sweep",
    "Thresholds",
    "UndecidedError",
    "audit",
    "check",
    "generate",
    "load",
    "solve",
    "sweep",
    "threshold",
]

# Names load on first use, so that `certify --help` starts quickly.
_HOMES = ("errors", "results", "public_model", "formats", "families", "api")


def __getattr__(name: str) -> object:
    if name in __all__:
        for home in _HOMES:
            found = getattr(import_module(f"certify.{home}"), name, None)
            if found is not None:
                globals()[name] = found
                return found
    raise AttributeError(f"module 'certify' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
