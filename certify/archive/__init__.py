"""The stored format of experiments: writing it and checking it."""

from certify.archive.checking import check_archive

__all__ = ["check_archive"]
