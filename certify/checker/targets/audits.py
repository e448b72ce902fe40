"""A `target-audit` certificate: how far a policy, values or a trace are from being right.

The first step proves the optimum, and each later one the values of an audited policy. Two infinite
values are equal, and an infinite one is infinitely far from any other.
"""

from dataclasses import dataclass

from gmpy2 import mpq

from ..audits import Effect, IllegalStep
from ..certificate import Certificate, Kind
from ..errors import require
from ..howard import howard_fault
from ..mixtures import VARIANTS, Mixture, read_audited
from ..model import Model, Policy
from ..reading import Lines, fields, items, rational, rationals
from .facts import Facts, Paths
from .goals import KEYS
from .optima import TargetClaim, require_optimal
from .values import Value, Valued, order, read_step, read_values, with_infinity


@dataclass(frozen=True)
class JudgedPolicy:
    own: Valued
    mixture: Mixture | None  # with one, `own` is about its extended model
    epsilon: mpq  # the loss that is accepted
    losses: list[Value]
    max_loss: Value

    @property
    def policy(self) -> Policy:
        return self.own.policy

    @property
    def passed(self) -> bool:
        return self.max_loss is not None and self.max_loss <= self.epsilon


@dataclass(frozen=True)
class JudgedValues:
    claimed: list[Value]
    tolerance: list[mpq]
    rounding: list[mpq]
    max_error: Value
    wrong_states: tuple[int, ...]

    @property
    def passed(self) -> bool:
        return not self.wrong_states


@dataclass(frozen=True)
class TargetAuditClaim(TargetClaim):
    kind = "target-audit"
    policy: JudgedPolicy | None
    values: JudgedValues | None
    trace: tuple[Policy, ...]
    illegal_step: IllegalStep | None

    @property
    def passed(self) -> bool:
        parts = [part for part in (self.policy, self.values) if part is not None]
        return self.illegal_step is None and all(part.passed for part in parts)

    @property
    def exit_code(self) -> int:
        return 0 if self.passed else 1


def _distance(one: Value, other: Value) -> Value:
    if one is None or other is None:
        return mpq(0) if one is other else None
    return abs(one - other)


def _read_about(paths: Paths, lines: Lines, policy: Policy) -> Valued:
    found = read_step(paths, lines, lines.next())
    require(found.policy == policy, "audited-policy", "this is not the policy in the header")
    return found


def _effect(model: Model, old: Valued, new: Valued) -> Effect:
    worse, better = (new, old) if model.minimize else (old, new)
    if any(order(a) > order(b) for a, b in zip(worse.values, better.values, strict=True)):
        return "worsens"
    return "ties" if old.values == new.values else "improves"


def _judge_trace(facts: Facts, lines: Lines, trace: list[Policy]) -> IllegalStep | None:
    """Every policy's line is verified, also after the first illegal step."""
    illegal = old = None
    for number, policy in enumerate(trace):
        new = _read_about(facts, lines, policy)
        if old is not None and illegal is None:
            fault = howard_fault(facts.model, old, policy)
            if fault is not None:
                illegal = IllegalStep(number - 1, _effect(facts.model, old, new), fault, False)
        old = new
    return illegal


def _judge_policy(
    certificate: Certificate, facts: Facts, optimum: Valued, epsilon: mpq
) -> JudgedPolicy:
    own, (policy, mixture) = optimum, read_audited(certificate)
    if policy != optimum.policy:
        paths = facts if mixture is None else Paths(mixture.model, facts.goal)
        own = _read_about(paths, certificate.lines, policy)
    losses = list(map(_distance, optimum.values, own.values))
    return JudgedPolicy(own, mixture, epsilon, losses, max(losses, key=order))


def _judge_values(value: object, optimum: Valued) -> JudgedValues:
    n = len(optimum.values)
    record = fields(value, "claimed", "rounding", "tolerance")
    claimed = with_infinity(*read_values(record["claimed"], "claimed", n))
    tolerance = rationals(record["tolerance"], "tolerance", n)
    rounding = rationals(record["rounding"], "rounding", n)
    require(min(tolerance + rounding) >= 0, "audit", "a tolerance is negative")
    errors = list(map(_distance, claimed, optimum.values))
    wrong = [s for s, e in enumerate(errors) if e is None or e > tolerance[s] + rounding[s]]
    return JudgedValues(claimed, tolerance, rounding, max(errors, key=order), tuple(wrong))


def read_epsilon(certificate: Certificate) -> mpq:
    """The accepted loss, in a header that audits something."""
    header = certificate.header
    epsilon, has_policy = rational(header["epsilon"], "epsilon"), header["policy"] is not None
    require(has_policy or header["values"] is not None, "audit", "nothing is audited")
    require(epsilon >= 0, "audit", "epsilon is negative")
    require(has_policy or epsilon == 0, "audit", "an epsilon needs a policy")
    require(has_policy or not certificate.variants, "audit", "a mixture needs a policy")
    return epsilon


def check_audit(certificate: Certificate) -> TargetAuditClaim:
    model, header, lines = certificate.model, certificate.header, certificate.lines
    facts, epsilon = Facts(certificate), read_epsilon(certificate)
    trace = [model.read_policy(policy, "trace") for policy in items(header["trace"], "trace")]
    require(header["policy"] is not None or not trace, "audit", "a trace needs a policy")

    optimum = require_optimal(facts, read_step(facts, lines, lines.next()))
    illegal = _judge_trace(facts, lines, trace)
    policy = values = None
    if header["policy"] is not None:
        policy = _judge_policy(certificate, facts, optimum, epsilon)
    if header["values"] is not None:
        values = _judge_values(header["values"], optimum)
    claim = TargetAuditClaim(
        certificate.version, model, facts.goal, optimum, policy, values, tuple(trace), illegal
    )
    lines.conclude({"passed": claim.passed})
    return claim


KIND = Kind(check_audit, (*KEYS, "policy", "epsilon", "values", "trace"), variants=VARIANTS)
