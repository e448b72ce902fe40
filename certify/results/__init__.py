"""What the verbs return, and what is said about it. Every figure comes from the checker.

| where       | holds                                                                       |
|-------------|-----------------------------------------------------------------------------|
| `types`     | the results, and `archives` that of an archive                              |
| `making/`   | for each kind, the result of a claim that the checker verified              |
| `wording/`  | for each kind, the result's summary as `blocks`: sentences and tables       |
| `rendering` | blocks as plain text and as HTML, for terminals, notebooks and pages        |
"""

from certify.results.types import (
    Algebraic,
    Audit,
    Bound,
    Check,
    Criterion,
    IllegalStep,
    Improvement,
    Piece,
    Policy,
    Result,
    Solution,
    Sweep,
    Thresholds,
    Values,
    Verdict,
    Witness,
)

# Importing a kind's wording registers its summary, without which its results cannot print.
from certify.results.wording import archives as _archives  # noqa: F401
from certify.results.wording import audits, checks, solutions, sweeps, thresholds  # noqa: F401

__all__ = [
    "Algebraic",
    "Audit",
    "Bound",
    "Check",
    "Criterion",
    "IllegalStep",
    "Improvement",
    "Piece",
    "Policy",
    "Result",
    "Solution",
    "Sweep",
    "Thresholds",
    "Values",
    "Verdict",
    "Witness",
]
