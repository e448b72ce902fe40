"""`target-enclosure` and `target-enclosure-audit`: the same claims, with intervals for values.

A policy's values are fixed in the target and in the states that it loses, and it leaves the others
surely. So `EnclosedValues` applies as at discount 1, with 0 standing in for infinity. The policy of
the first step loses just the settled states. Under it a pair has an infinite Q-value elsewhere only
if the total is minimised, and then that pair is worse.
"""

from dataclasses import dataclass, replace

from gmpy2 import mpq

from ..certificate import Certificate, Kind
from ..claims import Criterion
from ..enclosures import audits
from ..enclosures.audits import BoundedPolicy, BoundedValues, EnclosureAuditClaim
from ..enclosures.intervals import Intervals, Setting
from ..enclosures.optima import EnclosedOptimum, EnclosureClaim, compare
from ..enclosures.values import EnclosedValues
from ..errors import require
from ..mixtures import VARIANTS, Mixture, read_audited
from ..reading import Lines, big_integers, fields
from .audits import read_epsilon
from .facts import Facts, Flags, Paths
from .goals import KEYS, Goal
from .values import read_values


@dataclass(frozen=True)
class TargetEnclosureClaim(EnclosureClaim):
    """Under "total", the bounds of a settled state are 0, and stand for infinity."""

    kind = "target-enclosure"
    goal: Goal
    settled: Flags


@dataclass(frozen=True)
class TargetEnclosureAuditClaim(TargetEnclosureClaim, EnclosureAuditClaim):
    """A policy without losses has an infinite one."""

    kind = "target-enclosure-audit"
    own_bounds: Intervals | None  # of the audited policy's values; costs are negated
    own_lost: Flags
    claimed_infinite: set[int]  # if these are not the right states, the greatest error is infinite


class EnclosedTarget(EnclosedValues):
    """What the next line proves about its policy."""

    def __init__(self, paths: Paths, setting: Setting, lines: Lines) -> None:
        model, goal, line = paths.model, paths.goal, lines.next()
        lines.numbered(line, "step", "policy", "values")
        policy = model.read_policy(line["policy"], "policy")
        self.lost = paths.lost(policy)
        self.infinite_pairs = paths.infinite_pairs(self.lost)
        fixed = {state: mpq(0) for state, flag in enumerate(self.lost) if flag}
        fixed |= dict.fromkeys(goal.targets, -goal.prize if model.minimize else goal.prize)
        super().__init__(setting, policy, line["values"], fixed)

    @property
    def narrowed(self) -> Intervals:
        return self.bounds.narrowed({**self.blocks.exact, **self.fixed})

    def is_worse(self, state: int, pair: int) -> bool:
        barred = state not in self.fixed and pair in self.infinite_pairs
        return barred or super().is_worse(state, pair)

    def is_capped(self, state: int, pair: int) -> bool:
        return pair in self.infinite_pairs or super().is_capped(state, pair)


def _read_optimum(certificate: Certificate, facts: Facts) -> tuple[Setting, EnclosedOptimum]:
    (denominator,) = big_integers([certificate.header["denominator"]], "denominator")
    require(denominator > 0, "type", "the denominator must be positive")
    setting = Setting(facts.model, mpq(1), denominator)
    best = EnclosedTarget(facts, setting, certificate.lines)
    facts.require_settled(best.lost)
    optimum = compare(facts.model, best)
    return setting, replace(optimum, bounds=optimum.bounds.narrowed(dict(best.fixed)))


def _criterion(facts: Facts) -> Criterion:
    return Criterion(facts.goal.criterion, None, None, False)


def check_enclosure(certificate: Certificate) -> TargetEnclosureClaim:
    facts = Facts(certificate)
    _, optimum = _read_optimum(certificate, facts)
    certificate.lines.conclude({"unsettled": list(optimum.unsettled_states)})
    return TargetEnclosureClaim(
        certificate.version, facts.model, _criterion(facts), optimum, facts.goal, facts.settled
    )


def _judge_policy(
    facts: Facts,
    optimum: EnclosedOptimum,
    own: EnclosedTarget,
    mixture: Mixture | None,
    epsilon: mpq,
) -> BoundedPolicy:
    flags = zip(own.lost, facts.settled, strict=True)
    endless = tuple(state for state, (lost, settled) in enumerate(flags) if lost and not settled)
    loses_alike, decided = own.lost == facts.settled, not optimum.unsettled_states
    if not loses_alike and facts.goal.criterion == "total":
        return BoundedPolicy(own.policy, epsilon, mixture, False, endless)
    first, taken = facts.model.first, own.chosen
    if mixture is not None:
        states = range(len(own.policy))
        taken = [first[s] + action for s in states for action in mixture.taken(own.policy, s)]
    if decided and loses_alike and all(optimum.tied[pair] for pair in taken):
        zeros = [mpq(0)] * len(own.policy)
        losses = Intervals(zeros, zeros, own.bounds.denominator)
        return BoundedPolicy(own.policy, epsilon, mixture, True, (), losses)
    losses = audits.losses_between(optimum.bounds, own.narrowed)
    optimal = False if decided or not loses_alike or max(losses.low) > 0 else None
    return BoundedPolicy(own.policy, epsilon, mixture, optimal, endless, losses)


def _judge_values(
    value: object, facts: Facts, optimum: EnclosedOptimum
) -> tuple[BoundedValues, set[int]]:
    """The judgement, and the states whose claimed value is infinite."""
    record = fields(value, "claimed", "rounding", "tolerance")
    numbers, infinite = read_values(record["claimed"], "claimed", len(optimum.policy))
    optimal = optimum.bounds.negated() if facts.model.minimize else optimum.bounds
    judged = audits.judge_values(record | {"claimed": list(map(str, numbers))}, optimal)
    wrong = (infinite ^ facts.infinite(facts.settled)).union(judged.wrong_states)
    return replace(judged, wrong_states=tuple(sorted(wrong))), infinite


def check_audit(certificate: Certificate) -> TargetEnclosureAuditClaim:
    model, header, lines = certificate.model, certificate.header, certificate.lines
    facts, epsilon = Facts(certificate), read_epsilon(certificate)
    setting, optimum = _read_optimum(certificate, facts)
    policy = values = own_bounds = None
    own_lost, claimed_infinite = Flags(), set[int]()
    if header["policy"] is not None:
        audited, mixture = read_audited(certificate)
        paths = facts if mixture is None else Paths(mixture.model, facts.goal)
        own = EnclosedTarget(paths, replace(setting, model=paths.model), lines)
        require(own.policy == audited, "audited-policy", "this is not the policy in the header")
        own_bounds, own_lost = own.narrowed, own.lost
        policy = _judge_policy(facts, optimum, own, mixture, epsilon)
    if header["values"] is not None:
        values, claimed_infinite = _judge_values(header["values"], facts, optimum)
    claim = TargetEnclosureAuditClaim(
        version=certificate.version,
        model=model,
        criterion=_criterion(facts),
        optimum=optimum,
        policy=policy,
        values=values,
        goal=facts.goal,
        settled=facts.settled,
        own_bounds=own_bounds,
        own_lost=own_lost,
        claimed_infinite=claimed_infinite,
    )
    lines.conclude({"unsettled": list(optimum.unsettled_states), "passed": claim.passed})
    return claim


KIND = Kind(check_enclosure, (*KEYS, "denominator"))
AUDIT = Kind(check_audit, (*KEYS, "denominator", "policy", "epsilon", "values"), variants=VARIANTS)
