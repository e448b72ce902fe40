"""What one check found."""

from collections.abc import Sequence
from dataclasses import dataclass

from certify.lemmas.sampling import Case
from certify.results import Verdict


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    text: str
    case: Case | None = None  # on which the claim failed
    tested: int = 0  # generated cases that passed


def worst(verdicts: Sequence[Verdict]) -> Verdict:
    if "rejected" in verdicts:
        return "rejected"
    return "verified" if verdicts and "undecided" not in verdicts else "undecided"
