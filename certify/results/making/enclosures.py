"""A `Solution`, an `Audit` or a step, from a claim that rests on enclosures."""

from dataclasses import replace
from fractions import Fraction
from operator import sub

from gmpy2 import mpq, mpz

from certify.checker import statements
from certify.checker.claims import Claim
from certify.checker.enclosures.audits import BoundedPolicy, EnclosureAuditClaim
from certify.checker.enclosures.intervals import Intervals
from certify.checker.enclosures.optima import EnclosureClaim
from certify.checker.model import Model
from certify.checker.reading import Record
from certify.results.frozen import Frozen, fraction, optional
from certify.results.making import labelled, mixtures
from certify.results.making.common import Notices, of_kind, shared
from certify.results.steps import EnclosedStep
from certify.results.types import Audit, Interval, Solution
from certify.results.wording.enclosures import float_rounding

BOUNDS = {"values": "value_bounds", "gains": "gain_bounds", "biases": "bias_bounds"}


def _interval(ends: tuple[mpq, mpq]) -> Interval:
    return fraction(ends[0]), fraction(ends[1])


def by_state(model: Model, bounds: Intervals) -> Frozen[Interval]:
    return Frozen((label, _interval(bounds.at(s))) for s, label in enumerate(model.states))


def _point(ends: Interval | None) -> Fraction | None:
    """The enclosed number, if the interval leaves no choice."""
    return ends[0] if ends is not None and ends[0] == ends[1] else None


def is_narrow(claim: EnclosureClaim, digits: int) -> bool:
    """Whether no interval is wider than 10^-digits times the largest value."""
    low, high = claim.optimum.bounds.low, claim.optimum.bounds.high
    return bool(max(map(sub, high, low)) * 10**digits <= max(max(low), -min(high), 0))


def why_undecided(claim: EnclosureClaim) -> str:
    return "; ".join(statements.doubts(claim))


def _labels(model: Model, states: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(model.states[state] for state in states)


def solution_of(proved: Claim, notices: Notices) -> Solution:
    claim = of_kind(proved, EnclosureClaim)
    model, optimum = claim.model, claim.optimum
    return Solution(
        **shared(claim, notices),
        verdict="undecided" if optimum.unsettled_states else "verified",
        exact=False,
        criterion=claim.criterion.name,
        gamma=optional(claim.criterion.gamma),
        iterations=None,
        policies=(),
        policy=labelled.policy(model, optimum.policy),
        values=None,
        gains=None,
        biases=None,
        gamma_run=None,
        gamma_bw=None,
        blackwell_optimal=None,
        best_cycle=None,
        cycle_mean=None,
        dead_ends=model.dead_ends,
        value_bounds=by_state(model, claim.value_bounds),
        loss_bounds=_interval((mpq(0), optimum.most_loss)),
        unsettled_states=_labels(model, optimum.unsettled_states),
    )


def _better_actions(model: Model, policy: BoundedPolicy | None) -> Frozen[str]:
    model, pairs = mixtures.model_of(model, policy), policy.better_pairs if policy else ()
    states = (model.owners[pair] for pair in pairs)
    return Frozen(
        (model.states[state], labelled.action(model, state, pair))
        for state, pair in zip(states, pairs, strict=True)
    )


def _worst_state(model: Model, policy: BoundedPolicy | None) -> str | None:
    if policy is None or policy.losses is None or (most := max(policy.losses.low)) == 0:
        return None
    return model.states[policy.losses.low.index(most)]


def audit_of(proved: Claim, notices: Notices) -> Audit:
    claim = of_kind(proved, EnclosureAuditClaim)
    model, optimum, policy, values = claim.model, claim.optimum, claim.policy, claim.values
    loss = _interval(policy.losses.greatest) if policy and policy.losses else None
    error = _interval(values.max_error) if values else None
    better, settled = _better_actions(model, policy), not optimum.unsettled_states
    ties = [pair for pair, tied in enumerate(optimum.tied) if tied] if settled else []
    wrong = {s: values.claimed[s] for s in values.wrong_states} if values else {}
    tolerances = values.tolerance if values else []
    result = Audit(
        **shared(claim, notices),
        verdict="undecided" if claim.passed is None else "verified",
        exact=False,
        criterion=claim.criterion.name,
        gamma=optional(claim.criterion.gamma),
        passed=claim.passed is True,
        optimal=policy.optimal if policy else None,
        epsilon=fraction(policy.epsilon if policy else mpq(0)),
        max_loss=_point(loss),
        losses=None if policy and not policy.optimal else Frozen(),
        worst_state=_worst_state(model, policy),
        improvable_states=tuple(better),
        improvements=(),
        better_actions=better,
        endless_states=_labels(model, policy.endless_states) if policy else (),
        ties=labelled.actions_by_state(model, ties, least=2),
        policy=mixtures.certain(model, policy) if policy else None,
        mixture=mixtures.drawn(model, policy),
        optimal_policy=labelled.policy(model, optimum.policy) if settled else None,
        optimal_values=None,
        values_right=values.passed if values else None,
        max_error=_point(error),
        tolerance=optional(max(tolerances, default=None)),
        tolerances=labelled.values(model, tolerances) if len(set(tolerances)) > 1 else None,
        rounding=fraction(max(values.rounding)) if values else None,
        wrong_values=Frozen((model.states[s], fraction(value)) for s, value in wrong.items()),
        trace_legal=None,
        illegal_step=None,
        value_bounds=by_state(model, claim.value_bounds),
        loss_bounds=loss,
        error_bounds=error,
        unsettled_states=_labels(model, optimum.unsettled_states),
    )
    failing = policy.losses if policy and policy.passed is False else None
    if failing and (advice := float_rounding(result, optimum.bounds, failing)):
        return replace(result, notices=(*result.notices, advice))
    return result


def step_of(claim: EnclosureClaim, record: Record) -> EnclosedStep:
    model, denominator, bounds = claim.model, claim.optimum.bounds.denominator, {}
    for key, name in BOUNDS.items():
        if key in record:
            low = list(map(mpz, record[key]["low"]))
            high = [end + mpz(width) for end, width in zip(low, record[key]["widths"], strict=True)]
            own = Intervals(low, high, denominator)
            bounds[name] = by_state(model, own.negated() if model.minimize else own)
    return EnclosedStep(
        step=record["step"],
        criterion=claim.criterion.name,
        gamma=optional(claim.criterion.gamma),
        policy=labelled.policy(mixtures.model_of_steps(claim), record["policy"]),
        anchors=_labels(model, record["anchors"]) if "anchors" in record else None,
        bounds=bounds,
        qualifications=statements.qualifications(claim),
    )
