"""Coq as a second judge: of the paper's theorems, and of certificates.

A certificate is read (`reading`, `problems`), its claims are put as a question (`kinds`, `exact`,
`compact`, `signs`, `enclosed`), written in Coq (`terms`, `questions`), and compiled (`judging`).
"""

from certify.coq.judging import Judgement, judge
from certify.coq.library import CoqMissingError, is_installed, sources
from certify.coq.theorems import accepted_theorems, statements

__all__ = [
    "CoqMissingError",
    "Judgement",
    "accepted_theorems",
    "is_installed",
    "judge",
    "sources",
    "statements",
]
