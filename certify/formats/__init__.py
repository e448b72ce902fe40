"""Readers of models, and of other solvers' policies and values."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from certify.formats.models.loading import load

__all__ = ["load"]


def __getattr__(name: str) -> object:
    # The command line imports `names` for its help, which should not wait for the readers.
    if name == "load":
        from certify.formats.models.loading import load

        return load
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
