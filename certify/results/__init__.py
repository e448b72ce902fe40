"""What the verbs return, and what is said about it. Every figure comes from the checker.

| where       | holds                                                                       |
|-------------|-----------------------------------------------------------------------------|
| `types`     | the results; `archives` and `steps` have two more                           |
| `making/`   | for each kind, the result of a claim that the checker verified              |
| `wording/`  | for each kind, the result's summary as `blocks`: sentences and tables       |
| `rendering` | blocks as plain text and as HTML, for terminals, notebooks and pages        |
"""

from certify.results import wording  # noqa: F401  (it registers the summaries)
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
