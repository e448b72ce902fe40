"""A `Step`, from a line that the checker read on its way to a verified claim."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from gmpy2 import mpq

from certify.checker import statements
from certify.checker.audits import AuditClaim
from certify.checker.claims import Claim, OptimumClaim
from certify.checker.enclosures.audits import EnclosureAuditClaim
from certify.checker.enclosures.optima import EnclosureClaim
from certify.checker.model import Model
from certify.checker.reading import Record
from certify.checker.runs import RunClaim
from certify.checker.sweeps import SweepClaim
from certify.checker.targets.audits import TargetAuditClaim
from certify.checker.targets.enclosures import TargetEnclosureClaim
from certify.checker.targets.optima import TargetClaim
from certify.results.frozen import optional
from certify.results.making import enclosures, labelled, mixtures, targets
from certify.results.making.derived_lines import derived_line
from certify.results.making.step_lines import Line, line_of, next_gain
from certify.results.steps import VECTORS, EnclosedStep, PlaceInAudit, Step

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


def _next_gains(model: Model, line: Line) -> Callable[[str, str], mpq] | None:
    """Each is worked out only if it is shown, since a model can have millions of transitions."""
    if len(set(line.get("gains", ()))) <= 1:
        return None
    pairs = _by_action(model, list(range(len(model.rewards))))
    return lambda state, action: next_gain(model, line, pairs[state][action])


def _place(claim: Claim, number: int) -> PlaceInAudit | None:
    """An audit states the optimum first, then each policy of the trace, then the audited one."""
    fails = claim.exit_code == 1
    if isinstance(claim, EnclosureAuditClaim):
        if number == 0:
            is_open = bool(claim.optimum.unsettled_states)
            return PlaceInAudit("best found" if is_open else "optimal", fails)
        return PlaceInAudit("audited", fails)
    if not isinstance(claim, AuditClaim | TargetAuditClaim):
        return None
    if number == 0:
        return PlaceInAudit("optimal", fails)
    if number > len(claim.trace):
        return PlaceInAudit("audited", fails)
    is_illegal = claim.illegal_step is not None and claim.illegal_step.step == number - 1
    return PlaceInAudit("trace", fails, number - 1, is_illegal)


def step_of(claim: Claim, record: Record) -> Step | EnclosedStep:
    step = _of_line(claim, record)
    return step if step.step is None else replace(step, place=_place(claim, step.step))


def _of_line(claim: Claim, record: Record) -> Step | EnclosedStep:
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
        next_gain=_next_gains(model, line),
    )
