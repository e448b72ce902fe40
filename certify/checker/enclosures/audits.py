"""An `enclosure-audit` certificate: how far a policy or values are from an enclosed optimum.

Bounds on losses and errors are differences of intervals. If no state is unsettled, the optimum's
ties also say exactly whether the audited policy is optimal: it is if all its pairs tie. Under
average reward they need only keep the gain, except in the states that are recurrent under it.
The pairs of a mixture are all those that it may draw.

A judgement is True or False where that is proved, and otherwise None.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from gmpy2 import mpq

from .. import chains, mixtures
from ..certificate import Certificate, Kind
from ..claims import Criterion
from ..errors import require
from ..mixtures import Mixture
from ..model import Model, Policy
from ..reading import fields, rational, rationals
from . import optima
from .gains import EnclosedGains
from .intervals import Interval, Intervals, Setting
from .optima import Enclosed, EnclosedOptimum, EnclosureClaim

ZERO = mpq(0)


@dataclass(frozen=True)
class BoundedPolicy:
    policy: Policy
    epsilon: mpq
    mixture: Mixture | None  # with one, `policy` and `better_pairs` are about its extended model
    optimal: bool | None
    endless_states: tuple[int, ...] = ()  # at γ = 1; with any, there are no losses
    losses: Intervals | None = None
    better_pairs: tuple[int, ...] = ()  # at most one in a state, by the policy's own values

    @property
    def passed(self) -> bool | None:
        if self.losses is None or (self.optimal is False and self.epsilon == 0):
            return False
        least, most = self.losses.greatest
        if most <= self.epsilon:
            return True
        return False if least > self.epsilon else None


@dataclass(frozen=True)
class BoundedValues:
    claimed: list[mpq]
    tolerance: list[mpq]
    rounding: list[mpq]
    max_error: Interval
    wrong_states: tuple[int, ...]
    open_states: tuple[int, ...]  # their intervals hold both right and wrong values

    @property
    def passed(self) -> bool | None:
        if self.wrong_states:
            return False
        return None if self.open_states else True


@dataclass(frozen=True)
class EnclosureAuditClaim(EnclosureClaim):
    kind = "enclosure-audit"
    policy: BoundedPolicy | None
    values: BoundedValues | None

    @property
    def passed(self) -> bool | None:
        parts = [part.passed for part in (self.policy, self.values) if part is not None]
        if False in parts:
            return False
        return None if None in parts else True

    @property
    def exit_code(self) -> int:
        return {True: 0, False: 1, None: 3}[self.passed]


def _is_optimal(
    best: Enclosed, optimum: EnclosedOptimum, found: Enclosed, taken: Iterable[tuple[int, int]]
) -> bool:
    if isinstance(best, EnclosedGains) and isinstance(found, EnclosedGains):
        return all(
            optimum.tied[pair] or (not found.recurrent[state] and best.blocks.ties(state, pair))
            for state, pair in taken
        )
    return all(optimum.tied[pair] for _, pair in taken)


def _taken(model: Model, policy: Policy, mixture: Mixture | None) -> Iterator[tuple[int, int]]:
    """Each state with each pair of the stated model that the policy may take there."""
    for state, action in enumerate(policy):
        for own in [action] if mixture is None else mixture.taken(policy, state):
            yield state, model.first[state] + own


def losses_between(optimal: Intervals, own: Intervals) -> Intervals:
    low = [max(best - high, ZERO) for best, high in zip(optimal.low, own.high, strict=True)]
    high = [best - low for best, low in zip(optimal.high, own.low, strict=True)]
    return Intervals(low, high, own.denominator)


def _better_pairs(model: Model, found: Enclosed, losses: Intervals) -> tuple[int, ...]:
    """Only a state that loses can be improved, so the others are passed over."""
    better = []
    for state, loss in enumerate(losses.low):
        if loss > 0:
            advantages = [found.least_advantage(state, pair) for pair in model.pairs(state)]
            most = max(advantages)
            if most > (ZERO,) * len(most):
                better.append(model.first[state] + advantages.index(most))
    return tuple(better)


def _judge_policy(
    certificate: Certificate,
    criterion: Criterion,
    setting: Setting,
    best: Enclosed,
    optimum: EnclosedOptimum,
    epsilon: mpq,
) -> BoundedPolicy:
    model, lines = certificate.model, certificate.lines
    policy, mixture = mixtures.read_audited(certificate)
    taken = _taken(model, policy, mixture)
    if mixture is not None:
        model, setting = mixture.model, replace(setting, model=mixture.model)
    found = best
    if policy != best.policy:
        endless = chains.endless_states(model, policy) if criterion.gamma == 1 else []
        if endless:
            return BoundedPolicy(policy, epsilon, mixture, False, tuple(endless))
        found = optima.enclose(lines, lines.next(), criterion, setting)
        require(found.policy == policy, "audited-policy", "this is not the policy in the header")
    settled = not optimum.unsettled_states
    if settled and _is_optimal(best, optimum, found, taken):
        zeros = [ZERO] * len(policy)
        losses = Intervals(zeros, zeros, setting.denominator)
        return BoundedPolicy(policy, epsilon, mixture, True, (), losses)
    losses = losses_between(optimum.bounds, found.bounds.narrowed(found.blocks.exact))
    optimal = False if settled or max(losses.low) > 0 else None
    better = _better_pairs(model, found, losses)
    return BoundedPolicy(policy, epsilon, mixture, optimal, (), losses, better)


def judge_values(value: object, optimal: Intervals) -> BoundedValues:
    keys = ("claimed", "tolerance", "rounding")
    record = fields(value, *keys)
    claimed, tolerance, rounding = (rationals(record[key], key, len(optimal.low)) for key in keys)
    require(min(tolerance + rounding) >= 0, "audit", "a tolerance is negative")
    wrong, undecided = [], []
    least_error = most_error = ZERO
    for state, number in enumerate(claimed):
        low, high = optimal.at(state)
        least, most = max(low - number, number - high, ZERO), max(number - low, high - number)
        least_error, most_error = max(least_error, least), max(most_error, most)
        allowed = tolerance[state] + rounding[state]
        if least > allowed:
            wrong.append(state)
        elif most > allowed:
            undecided.append(state)
    error = least_error, most_error
    return BoundedValues(claimed, tolerance, rounding, error, tuple(wrong), tuple(undecided))


def check_enclosure_audit(certificate: Certificate) -> EnclosureAuditClaim:
    model, header, lines = certificate.model, certificate.header, certificate.lines
    criterion, setting = optima.read_setting(certificate)
    epsilon = rational(header["epsilon"], "epsilon")
    has_policy, has_values = header["policy"] is not None, header["values"] is not None
    require(has_policy or has_values, "audit", "nothing is audited")
    require(epsilon >= 0, "audit", "epsilon is negative")
    require(has_policy or epsilon == 0, "audit", "an epsilon needs a policy")
    require(has_policy or not certificate.variants, "audit", "a mixture needs a policy")

    best = optima.enclose(lines, lines.next(), criterion, setting)
    optimum = optima.compare(model, best)
    policy = values = None
    if has_policy:
        policy = _judge_policy(certificate, criterion, setting, best, optimum, epsilon)
    if has_values:
        optimal = optimum.bounds.negated() if model.minimize else optimum.bounds
        values = judge_values(header["values"], optimal)
    claim = EnclosureAuditClaim(certificate.version, model, criterion, optimum, policy, values)
    lines.conclude({"unsettled": list(optimum.unsettled_states), "passed": claim.passed})
    return claim


KIND = Kind(
    check_enclosure_audit, (*optima.KEYS, "policy", "epsilon", "values"), variants=mixtures.VARIANTS
)
