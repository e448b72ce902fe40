"""An `audit` certificate: how far another solver's policy, values or trace are from being right.

The first step proves an optimum V*. Each later step proves the values of one audited policy, and
which actions are best under it. Losses, errors and the legality of the trace's steps then follow by
comparison. An audit that proves the output wrong is verified too; its claim has not `passed`.

Under Blackwell's criterion, the best actions of every step are the same at each discount above the
threshold. So are the states that lose: those from which the policy comes to an action that is not
best under V*. The effect of a step and the state that loses most are decided by `near_one`,
or by `value_functions` where the steps have those.
"""

from dataclasses import dataclass, replace
from typing import Literal

from gmpy2 import mpq, sign

from . import criteria, evaluation, mixtures, near_one, value_functions
from .certificate import Certificate, Kind
from .chains import endless_states
from .claims import Criterion, Optimum, OptimumClaim, Rule
from .errors import require
from .evaluation import Compared, Evaluation
from .howard import howard_fault
from .mixtures import Mixture
from .model import Model, Policy
from .reading import Record, fields, items, rational, rationals
from .steps import Steps
from .value_functions import VARIANT, ValueFunctions

Effect = Literal["improves", "ties", "worsens"]
OTHER_RULE: dict[Rule, Rule] = {"two-phase": "lexicographic", "lexicographic": "two-phase"}


@dataclass(frozen=True)
class Switch:
    """A change that Howard's rule makes to the audited policy."""

    state: int
    pair: int
    score: mpq  # the next gain if `compared` is "gain", and otherwise Q
    better_pair: int
    better_score: mpq
    compared: Compared


@dataclass(frozen=True)
class AuditedPolicy:
    """Losses are of value or gain. Under Blackwell's criterion their sizes are those at γ."""

    policy: Policy
    epsilon: mpq  # the loss that is accepted
    endless_states: tuple[int, ...]  # at γ = 1; with any, there are no losses and no switches
    losses: list[mpq]  # by state
    max_loss: mpq | None
    worst_state: int | None  # the first to lose most; under Blackwell's, near 1 and not at γ
    switches: tuple[Switch, ...]  # with no loss, these only fail the test of anchored biases
    mixture: Mixture | None  # with one, `policy` and `switches` are about its extended model

    @property
    def passed(self) -> bool:
        return self.max_loss is not None and self.max_loss <= self.epsilon


@dataclass(frozen=True)
class AuditedValues:
    """By state, the claimed value and the two allowances whose sum it may be out by."""

    claimed: list[mpq]
    tolerance: list[mpq]
    rounding: list[mpq]
    max_error: mpq
    wrong_states: tuple[int, ...]

    @property
    def passed(self) -> bool:
        return not self.wrong_states


@dataclass(frozen=True)
class IllegalStep:
    """The first step of the trace that is not Howard's. It leaves the policy numbered `step`.

    It worsens if a value or gain falls in some state, and improves if none falls and one rises;
    under Blackwell's criterion, near 1. If it `keeps_gains`, only anchored biases could tell, and
    other anchors may disagree. It then improves if it is a step up in the old policy's bias
    Q-values, and otherwise ties.
    """

    step: int
    effect: Effect | None  # None if neither policy terminates
    reason: str
    keeps_gains: bool
    legal_under: Rule | None = None  # the other rule, if every step of the trace follows that


@dataclass(frozen=True)
class AuditClaim(OptimumClaim):
    kind = "audit"
    policy: AuditedPolicy | None
    values: AuditedValues | None
    trace: tuple[Policy, ...]
    illegal_step: IllegalStep | None

    @property
    def passed(self) -> bool:
        parts = [part for part in (self.policy, self.values) if part is not None]
        return self.illegal_step is None and all(part.passed for part in parts)

    @property
    def exit_code(self) -> int:
        return 0 if self.passed else 1


def _read_step(steps: Steps, policy: Policy) -> tuple[Evaluation | None, Policy]:
    """The next line's evaluation and choices. A policy that never terminates has neither."""
    lines = steps.certificate.lines
    record = lines.next()
    same = steps.model.read_policy(record.get("policy"), "policy") == policy
    require(same, "audited-policy", "this step is not about the policy in the header")
    if steps.gamma == 1 and endless_states(steps.model, policy):
        lines.numbered(record, "step", "policy")
        return None, policy
    return steps.read(record)


# The trace


def _directions(model: Model, before: list[mpq], after: list[mpq]) -> set[int]:
    """It holds 1 if some number gets better, and -1 if some gets worse."""
    sense = -1 if model.minimize else 1
    return {sense * sign(new - old) for old, new in zip(before, after, strict=True)}


def _keeps_gains(old: Evaluation | None, new: Evaluation | None) -> bool:
    if old is None or new is None or old.biases is None:
        return False
    return old.values.numbers == new.values.numbers


def _effect(
    steps: Steps,
    criterion: Criterion,
    old: Evaluation | None,
    new: Evaluation | None,
    old_functions: ValueFunctions | None,
) -> Effect | None:
    """`new` is of the step that was read last."""
    model = steps.model
    if old is None:
        return None if new is None else "improves"
    if new is None:
        return "worsens"
    if old.biases is not None and _keeps_gains(old, new):
        chosen = [old.q(pair) for pair in model.pairs_of(new.policy)]
        directions = _directions(model, old.biases.numbers, chosen)
        return "improves" if 1 in directions and -1 not in directions else "ties"
    if old_functions is not None and steps.functions is not None:
        directions = value_functions.changes(old_functions, steps.functions)
    elif criterion.name == "blackwell":
        directions = near_one.changes(model, old.policy, new.policy)
    else:
        directions = _directions(model, old.values.numbers, new.values.numbers)
    if -1 in directions:
        return "worsens"
    return "improves" if 1 in directions else "ties"


def _fault(model: Model, old: Evaluation | None, next_policy: Policy) -> str | None:
    if old is None:
        return "the policy does not terminate, so it has no Q-values"
    return howard_fault(model, old, next_policy)


def _follows(model: Model, rule: Rule, old: Evaluation | None, next_policy: Policy) -> bool:
    """Whether the step is legal by this rule of average reward."""
    if old is None or old.biases is None:
        return False
    rescored = evaluation.average(model, old.policy, old.values, old.biases, rule)
    return howard_fault(model, rescored, next_policy) is None


def _judge_trace(steps: Steps, criterion: Criterion, trace: list[Policy]) -> IllegalStep | None:
    """Every policy's line is verified, also after the first illegal step."""
    if not trace:
        return None
    illegal = None
    other_rule, follows_other = OTHER_RULE[criterion.rule], True
    old, _ = _read_step(steps, trace[0])
    for number, next_policy in enumerate(trace[1:]):
        old_functions = steps.functions
        new, _ = _read_step(steps, next_policy)
        if illegal is None:
            fault = _fault(steps.model, old, next_policy)
            if fault is not None:
                effect = _effect(steps, criterion, old, new, old_functions)
                illegal = IllegalStep(number, effect, fault, _keeps_gains(old, new))
        follows_other = follows_other and _follows(steps.model, other_rule, old, next_policy)
        old = new
    if illegal is not None and follows_other:
        return replace(illegal, legal_under=other_rule)
    return illegal


# The policy and the values


def _distances(numbers: list[mpq], others: list[mpq]) -> list[mpq]:
    return [abs(a - b) for a, b in zip(numbers, others, strict=True)]


def _switches(model: Model, found: Evaluation, choices: Policy) -> tuple[Switch, ...]:
    """Under either rule of average reward, only those that raise a gain, if any do."""
    moves = list(zip(model.pairs_of(found.policy), model.pairs_of(choices), strict=True))
    score, compared, gain = found.q, found.compared, found.next_gain
    if gain is not None and any(gain(old) != gain(new) for old, new in moves):
        score, compared = gain, "gain"
    switches = (
        Switch(state, old, score(old), new, score(new), compared)
        for state, (old, new) in enumerate(moves)
        if old != new
    )
    return tuple(switch for switch in switches if switch.score != switch.better_score)


def _judge_policy(
    steps: Steps,
    criterion: Criterion,
    optimum: Optimum,
    optimal_functions: ValueFunctions | None,
    epsilon: mpq,
) -> AuditedPolicy:
    policy, mixture = mixtures.read_audited(steps.certificate)
    if mixture is not None:
        steps = Steps(replace(steps.certificate, model=mixture.model), criterion)
    model = steps.model
    found, choices = _read_step(steps, policy)
    if found is None:
        endless = tuple(endless_states(model, policy))
        return AuditedPolicy(policy, epsilon, endless, [], None, None, (), mixture)
    losses = _distances(optimum.values, found.values.numbers)
    max_loss = max(losses)
    if optimal_functions is not None and steps.functions is not None:
        worst = value_functions.worst_state(optimal_functions, steps.functions)
    elif criterion.name == "blackwell":
        worst = near_one.worst_state(model, optimum.policy, policy)
    else:
        worst = losses.index(max_loss) if max_loss > 0 else None
    switches = _switches(model, found, choices)
    return AuditedPolicy(policy, epsilon, (), losses, max_loss, worst, switches, mixture)


def _judge_values(certificate: Certificate, optimum: Optimum) -> AuditedValues:
    n = len(optimum.values)
    record = fields(certificate.header["values"], "claimed", "rounding", "tolerance")
    claimed = rationals(record["claimed"], "claimed", n)
    rounding = rationals(record["rounding"], "rounding", n)
    if certificate.version == 1:
        tolerance = [rational(record["tolerance"], "tolerance")] * n
    else:
        tolerance = rationals(record["tolerance"], "tolerance", n)
    require(min(tolerance + rounding) >= 0, "audit", "a tolerance is negative")
    errors = _distances(claimed, optimum.values)
    wrong = tuple(s for s in range(n) if errors[s] > tolerance[s] + rounding[s])
    return AuditedValues(claimed, tolerance, rounding, max(errors), wrong)


# The whole


def _check_question(certificate: Certificate, criterion: Criterion, epsilon: mpq) -> None:
    header = certificate.header
    has_policy, has_values = header["policy"] is not None, header["values"] is not None
    has_states = len(certificate.model.states) > 0
    require(has_states and (has_policy or has_values), "audit", "nothing is audited")
    require(epsilon >= 0, "audit", "epsilon is negative")
    if not has_policy:
        require(not header["trace"] and epsilon == 0, "audit", "a trace or epsilon needs a policy")
        require("mixed" not in certificate.variants, "audit", "a mixture needs a policy")
    if criterion.rule == "lexicographic":
        require(bool(header["trace"]), "audit", "a rule needs a trace")
    if criterion.name == "blackwell":
        message = "Blackwell's criterion has no values and no epsilon"
        require(not has_values and epsilon == 0, "audit", message)


def _conclusion(claim: AuditClaim) -> Record:
    max_loss = None if claim.policy is None else claim.policy.max_loss
    return {
        "max_loss": None if max_loss is None else str(max_loss),
        "max_error": None if claim.values is None else str(claim.values.max_error),
        "illegal_step": None if claim.illegal_step is None else claim.illegal_step.step,
        "passed": claim.passed,
    }


def check_audit(certificate: Certificate) -> AuditClaim:
    model, header = certificate.model, certificate.header
    criterion = criteria.read_criterion(certificate)
    trace = [model.read_policy(policy, "trace") for policy in items(header["trace"], "trace")]
    epsilon = rational(header["epsilon"], "epsilon")
    _check_question(certificate, criterion, epsilon)

    steps = Steps(certificate, criterion)
    optimum = steps.read_optimum()
    optimal_functions = steps.functions
    illegal_step = _judge_trace(steps, criterion, trace)
    policy = values = None
    if header["policy"] is not None:
        policy = _judge_policy(steps, criterion, optimum, optimal_functions, epsilon)
    if header["values"] is not None:
        values = _judge_values(certificate, optimum)
    claim = AuditClaim(
        version=certificate.version,
        model=model,
        criterion=criterion,
        optimum=optimum,
        signs=steps.close(),
        policy=policy,
        values=values,
        trace=tuple(trace),
        illegal_step=illegal_step,
    )
    certificate.lines.conclude(_conclusion(claim))
    return claim


KIND = Kind(
    check_audit,
    (*criteria.KEYS, "policy", "epsilon", "values", "trace"),
    versions=(1, 2),
    variants={"lexicographic": (), VARIANT: (), **mixtures.VARIANTS},
)
