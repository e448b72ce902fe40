"""An outcome in words and as JSON, for the terminal and for the ledger."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import cast

from certify.formats.models.table import table_text
from certify.lemmas.claim import Argument
from certify.lemmas.counterexamples import Remark
from certify.lemmas.evidence import Check
from certify.lemmas.findings import Finding
from certify.lemmas.grading import GRADES, Outcome
from certify.lemmas.reference.mdp import Mdp, to_model
from certify.lemmas.sampling import Case

# No claim gets these grades, but programs may look them up in the JSON.
_RESERVED = ("proved", "proved up to a size")


def counts(outcomes: Sequence[Outcome]) -> dict[str, int]:
    found = Counter(outcome.grade or outcome.standing.lower() for outcome in outcomes)
    return {**dict.fromkeys((*GRADES, *_RESERVED), 0), **found}


def summary(outcomes: Sequence[Outcome]) -> str:
    parts = ", ".join(
        f"{number} {grade}{'s' * (grade == 'remark' and number != 1)}"
        for grade, number in counts(outcomes).items()
        if number
    )
    return f"{len(outcomes)} claim{'s' * (len(outcomes) != 1)}: {parts}."


def outline(outcome: Outcome) -> Iterator[tuple[int, str, Check | None]]:
    """The evidence as an indented list: depth, text, and the check that the text reports."""
    if outcome.by_coq is not None:
        yield 0, outcome.by_coq.text, None
    elif outcome.claim.theorems:
        yield 0, "Coq did not check this statement in this run.", None
    for item in outcome.claim.evidence:
        if not isinstance(item, Argument):
            yield 0, outcome.finding(item).text, item
            continue
        yield 0, f"Argument{f' for {item.size}' if item.size else ''}. {item.words}", None
        for step in item.steps:
            yield 1, outcome.finding(step).text, step
        if item.assumes:
            yield 1, f"Assumes: {item.assumes}", None
        if item.uses:
            yield 1, f"Uses: {', '.join(item.uses)}.", None
    if slip := outcome.claim.counterexample:
        label = "As meant" if isinstance(slip, Remark) else "Mended"
        yield 0, f"{label}: {slip.mended} See {', '.join(slip.mended_claims)}.", None


def solve_command(case: Case) -> str:
    gamma = case.get("gamma")
    option = f"--gamma {gamma}" if isinstance(gamma, Fraction) else "--criterion blackwell"
    return f"certify solve model.csv {option}"


def case_document(case: Case) -> dict[str, str]:
    """A failing case, with its model as a table that `certify solve` reads."""
    document = {name: str(value) for name, value in case.items() if name != "mdp"}
    if "mdp" in case:
        model = to_model(cast(Mdp, case["mdp"]))
        document |= {"model": table_text(model), "command": solve_command(case)}
    return document


def _finding_document(finding: Finding) -> dict[str, object]:
    case = None if finding.case is None else case_document(finding.case)
    return {"verdict": finding.verdict, "text": finding.text, "case": case}


def document(outcome: Outcome) -> dict[str, object]:
    claim, slip = outcome.claim, outcome.claim.counterexample
    return {
        "name": claim.name,
        "place": claim.place,
        "statement": claim.text,
        "theorems": claim.theorems,
        "verdict": outcome.verdict,
        "grade": outcome.grade,
        "tested": outcome.tested,
        "proofs": [
            {"size": a.size or None, "argument": a.words, "assumes": a.assumes, "uses": a.uses}
            for a in claim.arguments
        ],
        "mended": slip and slip.mended,
        "checks": [_finding_document(finding) for finding in outcome.findings],
    }
