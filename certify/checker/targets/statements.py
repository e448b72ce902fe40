"""What a verified claim about a target says, in words. Nothing here decides anything."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from gmpy2 import mpq

from ..errors import brief
from ..model import Model
from ..statements import (
    MOST_NAMED,
    VALUES_JUDGED,
    Qualification,
    bounded_policy,
    counted,
    measured,
    of_epsilon,
    of_intervals,
    of_mixture,
    of_tolerance,
    own_qualifications,
    sized,
    statement,
)
from .audits import TargetAuditClaim
from .enclosures import TargetEnclosureAuditClaim, TargetEnclosureClaim
from .goals import Goal
from .optima import TargetClaim, TargetRunClaim
from .values import Value


def _either(names: Collection[str]) -> str:
    shown = list(map(brief, islice(names, MOST_NAMED)))
    if len(names) > MOST_NAMED:
        shown.append(counted(len(names) - MOST_NAMED, "other"))
    return " or ".join(shown)


def question(
    criterion: str, minimize: bool, target: Collection[str], avoid: Collection[str]
) -> str:
    """What is optimised. The names are quoted, as they are the user's."""
    measure = "probability of" if criterion == "reach" else "expected reward until"
    words = f"the {'least' if minimize else 'greatest'} {measure} reaching {_either(target)}"
    return f"{words} while avoiding {_either(avoid)}" if avoid else words


def setting(model: Model, goal: Goal) -> str:
    return f"for {question(goal.criterion, model.minimize, goal.target, goal.avoid)}"


def _some(model: Model, states: Iterable[int]) -> str:
    ordered = sorted(states)
    names = [brief(model.states[state]) for state in ordered[:MOST_NAMED]]
    if len(ordered) > MOST_NAMED:
        names.append("...")
    return f"{counted(len(ordered), 'state')} ({', '.join(names)})" if ordered else "no state"


def of_goal(model: Model, goal: Goal) -> Iterator[Qualification]:
    """No checker can see what a name meant in the source, so the states themselves are given."""
    sets = f"The target is {_some(model, goal.targets)}"
    if goal.avoid:
        sets += f", and the run fails in {_some(model, goal.stops - goal.targets)}"
    yield "target", f"{sets}."
    if goal.criterion == "total":
        yield "missing", "A policy that can miss the target has an infinite total."
    elif model.minimize:
        yield "minimize", "The probability is minimised."
    if model.inexact_rows:
        rows = counted(model.inexact_rows, "row")
        yield "leak", f"In {rows} of probabilities, the mass that is missing misses the target."


@own_qualifications.register
def _of_target(claim: TargetClaim) -> Iterator[Qualification]:
    yield from of_goal(claim.model, claim.goal)
    if isinstance(claim, TargetAuditClaim) and claim.policy is not None:
        yield from of_mixture(claim.policy.mixture)
        yield from of_epsilon(claim.model, claim.policy.epsilon)
    if isinstance(claim, TargetAuditClaim) and claim.values is not None:
        yield from of_tolerance(claim.model, claim.values.tolerance, claim.values.rounding)


def _size(value: Value, model: Model) -> str:
    return "infinite" if value is None else measured(value, model)


def _initial(claim: TargetClaim) -> Iterator[str]:
    for state in claim.model.initial[:MOST_NAMED]:
        value = _size(claim.optimum.values[state], claim.model)
        yield f"In the initial {claim.model.name(state)} the optimum is {value}."


@statement.register
def _optimum(claim: TargetClaim) -> Iterator[str]:
    yield f"The policy is optimal {setting(claim.model, claim.goal)}."
    yield from _initial(claim)
    if isinstance(claim, TargetRunClaim):
        iterations = counted(len(claim.policies) - 1, "iteration")
        yield f"The run to it is Howard's, and takes {iterations}."


@statement.register
def _audit(claim: TargetAuditClaim) -> Iterator[str]:
    model, policy, values = claim.model, claim.policy, claim.values
    judged = "passes" if claim.passed else "is wrong"
    yield f"The audited output {judged} {setting(model, claim.goal)}."
    yield from _initial(claim)
    if claim.illegal_step is not None:
        yield f"The step from policy {claim.illegal_step.step} of the trace is not Howard's."
    elif claim.trace:
        yield "Every step of the trace is Howard's."
    if policy is not None and policy.max_loss == 0:
        yield "The policy is optimal."
    elif policy is not None:
        yield f"The policy is not optimal: its greatest loss is {_size(policy.max_loss, model)}."
    if values is not None:
        error = _size(values.max_error, model)
        yield f"The values are {VALUES_JUDGED[values.passed]}: their greatest error is {error}."


def infinite_states(claim: TargetEnclosureClaim) -> set[int]:
    is_total = claim.goal.criterion == "total"
    return {state for state, flag in enumerate(claim.settled) if flag and is_total}


@own_qualifications.register(TargetEnclosureClaim)
@own_qualifications.register(TargetEnclosureAuditClaim)
def _of_enclosure(claim: TargetEnclosureClaim) -> Iterator[Qualification]:
    yield from of_goal(claim.model, claim.goal)
    yield from of_intervals(claim, "values")


def _initial_bounds(claim: TargetEnclosureClaim) -> Iterator[str]:
    model, bounds, infinite = claim.model, claim.value_bounds, infinite_states(claim)
    for state in model.initial[:MOST_NAMED]:
        low, high = bounds.at(state)
        value = "infinite" if state in infinite else sized((max(low, mpq(0)), high), model)
        yield f"In the initial {model.name(state)} the optimum is {value}."


@statement.register
def _enclosure(claim: TargetEnclosureClaim) -> Iterator[str]:
    standing = "may or may not be" if claim.optimum.unsettled_states else "is"
    yield f"The policy {standing} optimal {setting(claim.model, claim.goal)}."
    yield from _initial_bounds(claim)


@statement.register
def _enclosure_audit(claim: TargetEnclosureAuditClaim) -> Iterator[str]:
    model, policy, values = claim.model, claim.policy, claim.values
    judged = {True: "passes", False: "is wrong", None: "may or may not pass"}[claim.passed]
    yield f"The audited output {judged} {setting(model, claim.goal)}."
    yield from _initial_bounds(claim)
    if policy is not None and policy.losses is None:
        yield "The policy is not optimal: its greatest loss is infinite."
    elif policy is not None:
        yield bounded_policy(policy, model)
    if values is not None:
        is_finite = claim.claimed_infinite == infinite_states(claim)
        error = sized(values.max_error, model) if is_finite else "infinite"
        yield f"The values are {VALUES_JUDGED[values.passed]}: their greatest error is {error}."
