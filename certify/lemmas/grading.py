"""The grade that a claim's evidence earns when it is run."""

from dataclasses import dataclass
from typing import Literal, get_args

from certify.lemmas.claim import Claim
from certify.lemmas.counterexamples import Remark
from certify.lemmas.evidence import Check, attempt
from certify.lemmas.findings import Finding, worst
from certify.lemmas.sampling import Sampling
from certify.lemmas.theorems import Build, Theorems
from certify.results import Verdict

Grade = Literal[
    "machine-checked", "not rebuilt", "argued", "tested", "remark", "refuted as printed"
]
GRADES: tuple[Grade, ...] = get_args(Grade)


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    checked: tuple[Finding, ...]  # one for each of the claim's checks
    by_coq: Finding | None  # only if the claim is theorems, and Coq was asked

    def finding(self, check: Check) -> Finding:
        return next(f for c, f in zip(self.claim.checks(), self.checked, strict=True) if c is check)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.checked if self.by_coq is None else (self.by_coq, *self.checked)

    @property
    def verdict(self) -> Verdict:
        return worst([finding.verdict for finding in self.findings])

    @property
    def tested(self) -> int:
        return sum(finding.tested for finding in self.findings)

    @property
    def grade(self) -> Grade | None:
        """None unless every check came out as it should: a failed test outranks any proof."""
        if self.verdict != "verified":
            return None
        if self.claim.theorems:
            return "not rebuilt" if self.by_coq is None else "machine-checked"
        if slip := self.claim.counterexample:
            return "remark" if isinstance(slip, Remark) else "refuted as printed"
        is_argued = any(not argument.size for argument in self.claim.arguments)
        return "argued" if is_argued else "tested"

    @property
    def standing(self) -> str:
        """The grade with its reach."""
        if self.grade == "tested" and self.tested:
            return f"tested on {self.tested:,} cases"
        return self.grade or ("FAILED" if self.verdict == "rejected" else "undecided")


def examine(claim: Claim, sampling: Sampling, build: Build) -> Outcome:
    stated = claim.statement
    by_coq = stated.judged_by(build) if isinstance(stated, Theorems) else None
    return Outcome(claim, tuple(attempt(check, sampling) for check in claim.checks()), by_coq)
