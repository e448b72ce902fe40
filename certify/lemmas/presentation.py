"""An outcome in words and as JSON, for the terminal and for the ledger."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from certify.formats.models.table import table_text
from certify.lemmas.evidence import Check, Finding
from certify.lemmas.grading import GRADES, Outcome, Proof
from certify.lemmas.reference.mdp import to_model
from certify.lemmas.sampling import Case


def counts(outcomes: Sequence[Outcome]) -> dict[str, int]:
    found = Counter(outcome.grade or outcome.standing.lower() for outcome in outcomes)
    return {**dict.fromkeys(GRADES, 0), **found}


def summary(outcomes: Sequence[Outcome]) -> str:
    parts = ", ".join(f"{number} {grade}" for grade, number in counts(outcomes).items() if number)
    return f"{len(outcomes)} claim{'s' * (len(outcomes) != 1)}: {parts}."


def outline(outcome: Outcome) -> Iterator[tuple[int, str, Check | None]]:
    """The evidence as an indented list: depth, text, and the check that the text reports."""
    for item in outcome.claim.evidence:
        if not isinstance(item, Proof):
            yield 0, outcome.finding(item).text, item
            continue
        yield 0, f"Proof{f' for {item.size}' if item.size else ''}. {item.argument}", None
        for step in item.steps:
            yield 1, outcome.finding(step).text, step
        if item.assumes:
            yield 1, f"Assumes: {item.assumes}", None
        if item.uses:
            yield 1, f"Uses: {', '.join(item.uses)}.", None
    if slip := outcome.claim.counterexample:
        yield 0, f"Mended: {slip.mended} See {', '.join(slip.mended_claims)}.", None


def solve_command(case: Case) -> str:
    gamma = case.get("gamma")
    option = f"--gamma {gamma}" if isinstance(gamma, Fraction) else "--criterion blackwell"
    return f"certify solve model.csv {option}"


def case_document(case: Case) -> dict[str, str]:
    """A failing case, with its model as a table that `certify solve` reads."""
    document = {name: str(value) for name, value in case.items() if name != "mdp"}
    if "mdp" in case:
        document |= {"model": table_text(to_model(case["mdp"])), "command": solve_command(case)}
    return document


def _finding_document(finding: Finding) -> dict[str, object]:
    case = None if finding.case is None else case_document(finding.case)
    return {"verdict": finding.verdict, "text": finding.text, "case": case}


def document(outcome: Outcome) -> dict[str, object]:
    claim, slip = outcome.claim, outcome.claim.counterexample
    return {
        "name": claim.name,
        "place": claim.place,
        "statement": claim.statement,
        "verdict": outcome.verdict,
        "grade": outcome.grade,
        "tested": outcome.tested,
        "proofs": [
            {"size": p.size or None, "argument": p.argument, "assumes": p.assumes, "uses": p.uses}
            for p in claim.proofs
        ],
        "mended": slip and slip.mended,
        "checks": [_finding_document(finding) for finding in outcome.findings],
    }
