"""Coq as a second judge: of the paper's theorems, and of certificates."""

from certify.coq.library import CoqMissingError, is_installed, sources
from certify.coq.theorems import accepted_theorems, statements

__all__ = ["CoqMissingError", "accepted_theorems", "is_installed", "sources", "statements"]
