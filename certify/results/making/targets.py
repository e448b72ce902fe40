"""A `Solution`, an `Audit` or a step, from a claim about a target."""

from dataclasses import replace
from fractions import Fraction
from typing import TypedDict

from certify.checker import statements
from certify.checker.claims import Claim
from certify.checker.enclosures.intervals import Intervals
from certify.checker.model import Model
from certify.checker.reading import Record
from certify.checker.targets.audits import JudgedPolicy, TargetAuditClaim
from certify.checker.targets.enclosures import TargetEnclosureAuditClaim, TargetEnclosureClaim
from certify.checker.targets.optima import TargetClaim, TargetRunClaim
from certify.checker.targets.statements import infinite_states
from certify.checker.targets.values import Value, Valued
from certify.notation import INFINITY
from certify.results.frozen import Frozen, fraction, optional
from certify.results.making import enclosures, labelled, mixtures
from certify.results.making.common import Notices, of_kind, shared
from certify.results.steps import EnclosedStep, Step
from certify.results.types import Audit, IllegalStep, Improvement, Interval, Solution, Values
from certify.results.wording.audits import float_rounding
from certify.results.wording.targets import EVERY_EQUATION

ENDLESS = INFINITY, INFINITY


class Asked(TypedDict):
    target: tuple[str, ...]
    avoid: tuple[str, ...]


def _asked(claim: TargetClaim | TargetEnclosureClaim) -> Asked:
    return {"target": tuple(claim.goal.target), "avoid": tuple(claim.goal.avoid)}


def _number(value: Value) -> Fraction:
    return INFINITY if value is None else fraction(value)


def _values(model: Model, by_state: list[Value]) -> Values:
    """The checker reads equal texts into one object, and most models repeat their values."""
    distinct = dict(zip(map(id, by_state), by_state, strict=True))
    numbers = {key: _number(value) for key, value in distinct.items()}
    return Frozen(zip(model.states, map(numbers.__getitem__, map(id, by_state)), strict=True))


def _bounds(claim: TargetEnclosureClaim, bounds: Intervals, lost: list[bool]) -> Frozen[Interval]:
    """From bounds in which costs are negated."""
    model, is_total = claim.model, claim.goal.criterion == "total"
    own = enclosures.by_state(model, bounds.negated() if model.minimize else bounds)
    entries = zip(own.items(), lost, strict=True)
    return Frozen(
        (label, ENDLESS if flag and is_total else ends) for (label, ends), flag in entries
    )


def _ties(
    claim: TargetClaim | TargetEnclosureClaim, tied: list[bool], settled: list[bool]
) -> Frozen[tuple[str, ...]]:
    """Only where the graph leaves the value open."""
    model, targets = claim.model, claim.goal.targets
    owners = enumerate(model.owners)
    pairs = (p for p, state in owners if tied[p] and not settled[state] and state not in targets)
    return labelled.actions_by_state(model, pairs, least=2)


def solution_of(proved: Claim, notices: Notices) -> Solution:
    if isinstance(proved, TargetEnclosureClaim):
        bounds = _bounds(proved, proved.optimum.bounds, proved.settled)
        result = enclosures.solution_of(proved, notices)
        return replace(result, **_asked(proved), value_bounds=bounds)
    claim = of_kind(proved, TargetClaim)
    model, optimum = claim.model, claim.optimum
    run = claim.policies if isinstance(claim, TargetRunClaim) else ()
    return Solution(
        **shared(claim, notices),
        **_asked(claim),
        criterion=claim.goal.criterion,
        gamma=None,
        iterations=len(run) - 1 if run else None,
        policies=tuple(labelled.policy(model, policy) for policy in run),
        policy=labelled.policy(model, optimum.policy),
        values=_values(model, optimum.values),
        gains=None,
        biases=None,
        gamma_run=None,
        gamma_bw=None,
        blackwell_optimal=None,
        best_cycle=None,
        cycle_mean=None,
        dead_ends=(),
    )


def _improvements(model: Model, own: Valued) -> tuple[Improvement, ...]:
    found = []
    for state, pair in enumerate(model.pairs_of(own.policy)):
        if not own.best[pair]:
            better = own.best.index(True, model.first[state])
            old = labelled.action(model, state, pair), _number(own.q(pair))
            new = labelled.action(model, state, better), _number(own.q(better))
            found.append(Improvement(model.states[state], *old, *new, "q"))
    return tuple(found)


def _with_policy(result: Audit, claim: TargetAuditClaim, policy: JudgedPolicy) -> Audit:
    model, own, optimum = claim.model, policy.own, claim.optimum
    improvements = _improvements(mixtures.model_of(model, policy), own)
    flags = zip(model.states, own.lost, optimum.lost, strict=True)
    losses = zip(model.states, policy.losses, strict=True)
    is_optimal = policy.max_loss == 0
    result = replace(
        result,
        optimal=is_optimal,
        epsilon=fraction(policy.epsilon),
        max_loss=_number(policy.max_loss),
        losses=Frozen((label, _number(loss)) for label, loss in losses if loss != 0),
        worst_state=None if is_optimal else model.states[policy.losses.index(policy.max_loss)],
        improvable_states=tuple(found.state for found in improvements),
        improvements=improvements,
        endless_states=tuple(label for label, lost, settled in flags if lost and not settled),
        policy=mixtures.certain(model, policy),
        mixture=mixtures.drawn(model, policy),
        policy_values=result.optimal_values if is_optimal else _values(model, own.values),
    )
    is_plain = policy.mixture is None
    looks_best = is_plain and all(optimum.best[pair] for pair in model.pairs_of(own.policy))
    if result.endless_states and looks_best:
        return replace(result, notices=(*result.notices, EVERY_EQUATION))
    if advice := float_rounding(result):
        return replace(result, notices=(*result.notices, advice))
    return result


def _exact_audit(claim: TargetAuditClaim, notices: Notices) -> Audit:
    model, optimum, values, step = claim.model, claim.optimum, claim.values, claim.illegal_step
    wrong = {s: values.claimed[s] for s in values.wrong_states} if values else {}
    tolerances = values.tolerance if values else []
    result = Audit(
        **shared(claim, notices),
        **_asked(claim),
        criterion=claim.goal.criterion,
        gamma=None,
        passed=claim.passed,
        optimal=None,
        epsilon=Fraction(0),
        max_loss=None,
        losses=Frozen(),
        improvable_states=(),
        improvements=(),
        endless_states=(),
        ties=_ties(claim, optimum.best, optimum.lost),
        policy=None,
        optimal_policy=labelled.policy(model, optimum.policy),
        optimal_values=_values(model, optimum.values),
        values_right=values.passed if values else None,
        max_error=_number(values.max_error) if values else None,
        tolerance=optional(max(tolerances, default=None)),
        tolerances=_values(model, tolerances) if len(set(tolerances)) > 1 else None,
        rounding=fraction(max(values.rounding)) if values else None,
        wrong_values=Frozen((model.states[s], _number(value)) for s, value in wrong.items()),
        trace_legal=step is None if claim.trace else None,
        illegal_step=None if step is None else IllegalStep(step.step, step.effect, step.reason),
    )
    return result if claim.policy is None else _with_policy(result, claim, claim.policy)


def _enclosed_audit(claim: TargetEnclosureAuditClaim, notices: Notices) -> Audit:
    model, optimum = claim.model, claim.optimum
    result = replace(
        enclosures.audit_of(claim, notices),
        **_asked(claim),
        value_bounds=_bounds(claim, optimum.bounds, claim.settled),
        ties=Frozen() if optimum.unsettled_states else _ties(claim, optimum.tied, claim.settled),
    )
    if claim.own_bounds is not None:
        result = replace(result, policy_bounds=_bounds(claim, claim.own_bounds, claim.own_lost))
    if claim.policy is not None and claim.policy.losses is None:
        flags = zip(model.states, claim.own_lost, claim.settled, strict=True)
        worst = next(label for label, lost, settled in flags if lost != settled)
        result = replace(result, max_loss=INFINITY, loss_bounds=ENDLESS, worst_state=worst)
    if claim.values is not None and claim.claimed_infinite != infinite_states(claim):
        infinite = {model.states[state] for state in claim.claimed_infinite}
        given = result.wrong_values.items()
        wrong = Frozen((label, INFINITY if label in infinite else value) for label, value in given)
        result = replace(result, max_error=INFINITY, error_bounds=ENDLESS, wrong_values=wrong)
    return result


def audit_of(proved: Claim, notices: Notices) -> Audit:
    if isinstance(proved, TargetEnclosureAuditClaim):
        return _enclosed_audit(proved, notices)
    return _exact_audit(of_kind(proved, TargetAuditClaim), notices)


def step_of(claim: TargetClaim | TargetEnclosureClaim, record: Record) -> Step | EnclosedStep:
    model, number = mixtures.model_of_steps(claim), record["step"]
    if isinstance(claim, TargetEnclosureClaim):
        bounds, lost = claim.optimum.bounds, claim.settled
        if number and isinstance(claim, TargetEnclosureAuditClaim) and claim.own_bounds:
            bounds, lost = claim.own_bounds, claim.own_lost
        step = enclosures.step_of(claim, record)
        return replace(step, bounds={"value_bounds": _bounds(claim, bounds, lost)})
    run = claim.policies if isinstance(claim, TargetRunClaim) else ()
    return Step(
        step=number,
        piece=None,
        range=None,
        high=None,
        criterion=claim.goal.criterion,
        gamma=None,
        policy=labelled.policy(model, record["policy"]),
        choices=labelled.policy(model, run[min(number + 1, len(run) - 1)]) if run else None,
        vectors={"values": dict(zip(model.states, record["values"], strict=True))},
        q=None,
        polynomials=None,
        qualifications=statements.qualifications(claim),
    )
