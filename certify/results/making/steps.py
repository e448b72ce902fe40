"""A `Step`, from a line that the checker read on its way to a verified claim."""

from typing import TypeVar

from certify.checker import statements
from certify.checker.claims import Claim, OptimumClaim
from certify.checker.enclosures.optima import EnclosureClaim
from certify.checker.model import Model
from certify.checker.reading import Record
from certify.checker.runs import RunClaim
from certify.checker.sweeps import SweepClaim
from certify.checker.targets.enclosures import TargetEnclosureClaim
from certify.checker.targets.optima import TargetClaim
from certify.results.frozen import optional
from certify.results.making import enclosures, labelled, mixtures, targets
from certify.results.making.derived_lines import derived_line
from certify.results.making.step_lines import line_of
from certify.results.steps import VECTORS, EnclosedStep, Step

T = TypeVar("T")


def _by_action(model: Model, by_pair: list[T]) -> dict[str, dict[str, T]]:
    return {
        label: {labelled.action(model, state, pair): by_pair[pair] for pair in model.pairs(state)}
        for state, label in enumerate(model.states)
        if model.actions[state] != [None]
    }


def _range(claim: SweepClaim, number: int) -> str:
    piece = claim.pieces[number]
    high = "just below 1" if piece.high.low == 1 else labelled.algebraic(piece.high)
    return f"from {labelled.algebraic(piece.low)} to {high}"


def step_of(claim: Claim, record: Record) -> Step | EnclosedStep:
    if isinstance(claim, TargetClaim | TargetEnclosureClaim):
        return targets.step_of(claim, record)
    if isinstance(claim, EnclosureClaim):
        return enclosures.step_of(claim, record)
    if isinstance(claim, RunClaim) and claim.compact:
        record = derived_line(claim, record["step"])
    model, line = mixtures.model_of_steps(claim), line_of(record)
    criterion = claim.criterion if isinstance(claim, OptimumClaim) else None
    stated = [key for key in VECTORS if key in line]
    return Step(
        step=line.get("step"),
        piece=line.get("piece"),
        range=_range(claim, line["piece"]) if isinstance(claim, SweepClaim) else None,
        high=line.get("high"),
        criterion=criterion.name if criterion else None,
        gamma=optional(criterion.gamma) if criterion else None,
        policy=labelled.policy(model, line["policy"]),
        choices=labelled.policy(model, line["choices"]) if "choices" in line else None,
        vectors={key: dict(zip(model.states, line[key], strict=True)) for key in stated},
        q=_by_action(model, line["q"]) if "q" in line else None,
        polynomials=_by_action(model, line["polynomials"]) if "polynomials" in line else None,
        qualifications=statements.qualifications(claim),
    )
