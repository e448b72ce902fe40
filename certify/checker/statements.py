"""What a verified claim says, in words. Nothing here decides anything.

`statement` gives the claim itself. `qualifications` gives, by name, each sentence without which it
would say more than was proved. Whatever shows a claim shows these very sentences beside it.
A new kind of claim registers a `statement`, and if it has any, its `own_qualifications`.
"""

from collections.abc import Iterator
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import singledispatch

from gmpy2 import mpfr, mpq

from .algebraic import Root
from .audits import AuditClaim, AuditedPolicy, AuditedValues
from .claims import Claim, Criterion
from .enclosures.audits import BoundedPolicy, EnclosureAuditClaim
from .enclosures.optima import EnclosureClaim
from .errors import brief
from .finals import FinalClaim
from .mixtures import Mixture
from .model import Model, Repairs
from .runs import RunClaim
from .sweeps import SweepClaim
from .thresholds import ThresholdClaim

Qualification = tuple[str, str]  # its name, and its sentence

AMONG_TERMINATING = "among the policies that terminate"
INTEGER_UNITS = "in the integer model's units"
MOST_NAMED = 3
VALUES_JUDGED = {
    True: "within the tolerance",
    False: "wrong",
    None: "not enclosed tightly enough to hold against the tolerance",
}


# Words that several sentences use


def _rounded(size: mpq, digits: int) -> Decimal:
    figures, exponent, _ = mpfr(size, 128).digits(10, digits)
    return Decimal(f"0.{figures.rstrip('0')}e{exponent}")


def _written(number: Decimal) -> str:
    return f"{number:f}" if -5 < number.adjusted() < 9 else f"{number:e}".replace("+", "")


def figure(size: mpq) -> str:
    """A number that is not negative: exactly if it is a short decimal, or else about so much."""
    if size == 0:
        return "0"
    short = _rounded(size, 12)
    if mpq(*short.as_integer_ratio()) == size:
        return _written(short)
    return f"about {_written(_rounded(size, 3))}"


def _point(root: Root) -> str:
    """A discount. Near 1 it is given by its distance, which rounding would hide."""
    if root.low == root.high:
        return brief(root.low)
    if 1 - root.low < mpq(1, 10**5):
        return f"about 1 - {_written(_rounded(1 - root.low, 3))}"
    return f"about {_written(_rounded(root.low, 10))}"


def _directed(number: mpq, digits: int, rounding: str) -> str:
    context = Context(digits, rounding, MIN_EMIN, MAX_EMAX)
    quotient = context.divide(Decimal(str(number.numerator)), Decimal(str(number.denominator)))
    rounded = context.normalize(quotient)
    return f"{rounded:f}" if -5 < rounded.adjusted() < 10 else f"{rounded:e}".replace("+", "")


def outwards(low: mpq, high: mpq, digits: int) -> tuple[str, str]:
    """Decimals that hold the whole interval between them."""
    return _directed(low, digits, ROUND_FLOOR), _directed(high, digits, ROUND_CEILING)


def between(low: mpq, high: mpq) -> str:
    """A size that is known only by an interval."""
    if low == 0 < high:
        return f"at most {outwards(low, high, 2)[1]}"
    least, most = outwards(low, high, 8)
    return least if least == most else f"between {least} and {most}"


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def measured(size: mpq, model: Model) -> str:
    return f"{figure(size)} {INTEGER_UNITS}" if model.symbolic else figure(size)


def sized(interval: tuple[mpq, mpq], model: Model) -> str:
    return f"{between(*interval)} {INTEGER_UNITS}" if model.symbolic else between(*interval)


def setting(criterion: str, discount: str | None) -> str:
    """The sense in which a policy is optimal. `discount` is γ, as the reader is to see it."""
    if criterion == "blackwell":
        return "for every discount close enough to 1"
    if discount is None:
        return "under average reward"
    if discount == "1":
        return f"at γ = 1, {AMONG_TERMINATING}"
    return f"at γ = {discount}"


def _setting(criterion: Criterion) -> str:
    return setting(criterion.name, None if criterion.gamma is None else brief(criterion.gamma))


# Qualifications


def qualifications(claim: Claim) -> dict[str, str]:
    return dict([*of_model(claim.model), *own_qualifications(claim)])


def of_model(model: Model) -> Iterator[Qualification]:
    """How the model that the claim is about differs from the one that a reader would assume."""
    yield from of_reading(model)
    if model.dead_ends and model.states:
        nodes = counted(len(model.dead_ends), "node")
        yield "dead-ends", f"The claim leaves out {nodes} from which no cycle can be reached."


def of_reading(model: Model) -> Iterator[Qualification]:
    yield from of_repairs(model.repairs, model.reading)
    rows = counted(model.inexact_rows, "row")
    if model.inexact_rows and model.reading == "leak":
        yield "leak", f"In {rows} of probabilities, the mass that is missing ends the run."
    elif model.inexact_rows:
        yield "as-written", f"The model keeps {rows} of probabilities whose sum is not 1."
    if model.symbolic:
        figures = f"values, losses and allowances are {INTEGER_UNITS}"
        yield "integer-units", f"The rewards were irrational, and {figures}."
    if model.minimize:
        yield "minimize", "The rewards are costs, and are minimised."


def of_repairs(repairs: Repairs, reading: str) -> Iterator[Qualification]:
    if repairs.rows:
        name = "rescaled" if reading == "rescale" else "repaired"
        change = f"{counted(repairs.rows, 'row')} of probabilities {name} to sum to 1"
        size = f"the largest change of an entry is {figure(repairs.largest_change)}"
        yield name, f"The claim is about the model with {change}, not as written; {size}."
    if repairs.dusty_rows:
        change = f"negative probabilities read as 0 in {counted(repairs.dusty_rows, 'row')}"
        size = f"their largest sum in a row is {figure(repairs.largest_dust)}"
        yield "dust", f"The claim is about the model with {change}; {size}."


@singledispatch
def own_qualifications(claim: Claim) -> Iterator[Qualification]:
    """Those of the claim's kind, beyond the model's."""
    return iter(())


def _of_rewards(model: Model, policies: str = "every policy") -> Iterator[Qualification]:
    # An integer model's rewards are all 0 whenever the user's are all equal.
    if model.states and not any(model.stated.rewards):
        rewards = f"All rewards are 0 {INTEGER_UNITS}" if model.symbolic else "All rewards are 0"
        remedy = "for the chance of reaching a target, use --criterion reach"
        yield "no-rewards", f"{rewards}, so {policies} is optimal: {remedy}."


def of_criterion(model: Model, criterion: Criterion) -> Iterator[Qualification]:
    if criterion.gamma == 1:
        yield from _of_rewards(model, "every policy that terminates")
        caveat = "one that never ends may do better"
        yield "terminating", f"At discount 1 the optimum is {AMONG_TERMINATING}: {caveat}."
        return
    yield from _of_rewards(model)
    if criterion.name == "blackwell":
        discount = f"the discount {brief(criterion.gamma)}"
        yield "sample-discount", f"Values and sizes of losses are those at {discount} alone."
    if criterion.name == "average" and model.states:
        anchor = "Biases are anchored at 0 in the first state of each recurrent class"
        caveat = "a solver that anchors elsewhere has the same gains, but may take other steps"
        yield "anchored-bias", f"{anchor}: {caveat}."
    if criterion.rule == "lexicographic":
        order = "each state compares next gains and then bias Q-values, in one step"
        yield "lexicographic", f"Howard's rule is the lexicographic one here: {order}."


@own_qualifications.register
def _of_solution(claim: RunClaim | FinalClaim) -> Iterator[Qualification]:
    return of_criterion(claim.model, claim.criterion)


@own_qualifications.register
def _of_audit(claim: AuditClaim) -> Iterator[Qualification]:
    yield from of_criterion(claim.model, claim.criterion)
    if claim.policy is not None:
        yield from of_mixture(claim.policy.mixture)
        yield from of_epsilon(claim.model, claim.policy.epsilon)
    if claim.values is not None:
        yield from of_tolerance(claim.model, claim.values.tolerance, claim.values.rounding)


@own_qualifications.register
def _of_enclosure(claim: EnclosureClaim) -> Iterator[Qualification]:
    # No bias is reported, and no step is judged by one.
    yield from (q for q in of_criterion(claim.model, claim.criterion) if q[0] != "anchored-bias")
    yield from of_intervals(claim, "gains" if claim.criterion.gamma is None else "values")


def of_intervals(claim: EnclosureClaim, noun: str) -> Iterator[Qualification]:
    width = sized((mpq(0), claim.optimum.bounds.widest), claim.model)
    yield "enclosures", f"The optimal {noun} are given by intervals, whose width is {width}."
    if isinstance(claim, EnclosureAuditClaim) and claim.policy is not None:
        yield from of_mixture(claim.policy.mixture)
        yield from of_epsilon(claim.model, claim.policy.epsilon)
    if isinstance(claim, EnclosureAuditClaim) and claim.values is not None:
        yield from of_tolerance(claim.model, claim.values.tolerance, claim.values.rounding)


def of_mixture(mixture: Mixture | None) -> Iterator[Qualification]:
    if mixture is None:
        return
    states = counted(sum(max(own) < 1 for own in mixture.chances.values()), "state")
    yield "mixed", f"The policy draws its action at random in {states}, anew at each visit."
    if mixture.repaired_states:
        change = f"its probabilities repaired in {counted(mixture.repaired_states, 'state')}"
        size = f"the largest change is {figure(mixture.largest_repair)}"
        yield "repaired-policy", f"The claim is about the policy with {change}; {size}."


def of_epsilon(model: Model, epsilon: mpq) -> Iterator[Qualification]:
    if epsilon > 0:
        loss = measured(epsilon, model)
        yield "epsilon", f"A policy that is not optimal still passes if no state loses over {loss}."


def of_tolerance(
    model: Model, tolerance: list[mpq], rounding: list[mpq]
) -> Iterator[Qualification]:
    least, most = min(tolerance), max(tolerance)
    allowance = f"The tolerance is {measured(most, model)}"
    if least != most:
        extent = f"from {figure(least)} to {measured(most, model)}"
        allowance = f"Each state has its own tolerance, {extent}"
    if any(rounding):
        allowance += f", plus up to {figure(max(rounding))} that is allowed for printed digits"
    yield "tolerance", f"{allowance}."


@own_qualifications.register
def _of_thresholds(claim: ThresholdClaim) -> Iterator[Qualification]:
    yield from _of_rewards(claim.model)
    caveat = "under another, a run may depend on the discount even above it"
    yield "howard-only", f"gamma_q is about Howard's rule: {caveat}."


@own_qualifications.register
def _of_sweep(claim: SweepClaim) -> Iterator[Qualification]:
    yield from _of_rewards(claim.model)
    first = claim.pieces[0]
    if tied := sorted(first.at_low - first.inside):
        names = "; ".join(map(claim.model.name_pair, tied[:MOST_NAMED]))
        if len(tied) > MOST_NAMED:
            names += f"; and {len(tied) - MOST_NAMED:,} more"
        yield "tie-at-zero", f"At a discount of exactly 0, these are optimal too: {names}."


# The claims themselves


@singledispatch
def statement(claim: Claim) -> Iterator[str]:
    """The claim in sentences, which hold only together with its `qualifications`."""
    raise TypeError(f"no statement is registered for a claim of the kind {claim.kind}")


def _optimum(claim: RunClaim | FinalClaim, policy: str) -> str:
    if not claim.model.states:
        return "The graph is acyclic."
    return f"{policy} is optimal {_setting(claim.criterion)}."


@statement.register
def _run(claim: RunClaim) -> Iterator[str]:
    yield _optimum(claim, "The last policy")
    iterations = counted(len(claim.policies) - 1, "iteration")
    yield f"The run is Howard's, and takes {iterations}."
    if claim.criterion.threshold is not None:
        yield f"No comparison of the run changes between {_point(claim.criterion.threshold)} and 1."


@statement.register
def _final(claim: FinalClaim) -> Iterator[str]:
    yield _optimum(claim, "The policy")
    if claim.criterion.threshold is not None:
        yield f"gamma_bw is {_point(claim.criterion.threshold)}."


@statement.register
def _audit(claim: AuditClaim) -> Iterator[str]:
    judged = "passes" if claim.passed else "is wrong"
    yield f"The audited output {judged} {_setting(claim.criterion)}."
    if claim.illegal_step is not None:
        yield f"The step from policy {claim.illegal_step.step} of the trace is not Howard's."
        if claim.illegal_step.legal_under is not None:
            yield of_other_rule(claim.criterion.rule, claim.illegal_step.legal_under)
    elif claim.trace:
        yield "Every step of the trace is Howard's."
    if claim.policy is not None:
        yield _audited_policy(claim.policy, claim.model)
    if claim.values is not None:
        yield _audited_values(claim.values, claim.model)


def of_other_rule(rule: str, other: str) -> str:
    return f"That is by the {rule} rule. By the {other} rule, every step of the trace is legal."


def _audited_policy(policy: AuditedPolicy, model: Model) -> str:
    if policy.max_loss is None:
        return f"The policy never terminates from {model.name(policy.endless_states[0])}."
    if policy.max_loss == 0:
        return "The policy is optimal."
    return f"The policy is not optimal: its greatest loss is {measured(policy.max_loss, model)}."


def _audited_values(values: AuditedValues, model: Model) -> str:
    judged = "within the tolerance" if values.passed else "wrong"
    return f"The values are {judged}: their greatest error is {measured(values.max_error, model)}."


@statement.register
def _thresholds(claim: ThresholdClaim) -> Iterator[str]:
    yield f"gamma_bw is {_point(claim.gamma_bw)}."
    if not claim.is_gamma_q:
        yield f"gamma_q is at least {_point(claim.gamma_q_lower)}; its exact value is not proved."
    else:
        yield f"gamma_q is {_point(claim.gamma_q_lower)}."
    if claim.gamma_q_upper is not None:
        yield f"1 - gamma_q_upper is {figure(1 - claim.gamma_q_upper)}."


@statement.register
def _sweep(claim: SweepClaim) -> Iterator[str]:
    changes = counted(len(claim.pieces) - 1, "discount")
    yield f"Strictly between 0 and 1, the optimal actions change at {changes}."
    yield "Each piece's policy is optimal throughout that piece."


def doubts(claim: EnclosureClaim) -> Iterator[str]:
    """Why a claim by enclosures gives no verdict, with the bounds that it does prove."""
    model = claim.model
    if unsettled := claim.optimum.unsettled_states:
        yield f"actions could not be told apart in {counted(len(unsettled), 'state')}"
    if not isinstance(claim, EnclosureAuditClaim):
        yield f"the policy's greatest loss is {sized((mpq(0), claim.optimum.most_loss), model)}"
        return
    if claim.policy is not None and claim.policy.losses and claim.policy.passed is None:
        yield f"the policy's greatest loss is {sized(claim.policy.losses.greatest, model)}"
    if claim.values is not None and claim.values.passed is None:
        yield f"{counted(len(claim.values.open_states), 'value')} may or may not be right"


@statement.register
def _enclosure(claim: EnclosureClaim) -> Iterator[str]:
    standing = "may or may not be" if claim.optimum.unsettled_states else "is"
    yield f"The policy {standing} optimal {_setting(claim.criterion)}."


@statement.register
def _enclosure_audit(claim: EnclosureAuditClaim) -> Iterator[str]:
    judged = {True: "passes", False: "is wrong", None: "may or may not pass"}[claim.passed]
    yield f"The audited output {judged} {_setting(claim.criterion)}."
    if claim.policy is not None:
        yield bounded_policy(claim.policy, claim.model)
    if claim.values is not None:
        error = sized(claim.values.max_error, claim.model)
        judged = VALUES_JUDGED[claim.values.passed]
        yield f"The values are {judged}: their greatest error is {error}."


def bounded_policy(policy: BoundedPolicy, model: Model) -> str:
    if policy.losses is None:
        return f"The policy never terminates from {model.name(policy.endless_states[0])}."
    if policy.optimal:
        return "The policy is optimal."
    standing = "may or may not be" if policy.optimal is None else "is not"
    loss = sized(policy.losses.greatest, model)
    return f"The policy {standing} optimal: its greatest loss is {loss}."
