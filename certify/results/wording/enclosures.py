"""What is said about a result that rests on enclosures. Every end is rounded outwards."""

from collections.abc import Iterator
from fractions import Fraction
from statistics import median_low

from gmpy2 import mpq

from certify.checker import statements
from certify.checker.enclosures.intervals import Intervals
from certify.checker.mixtures import LABEL as MIXED
from certify.notation import decimal, discount, is_infinite, many, power_of_ten_above
from certify.results.blocks import Block, Gap, Label, Sentence, Strong, Text, labels, summary, table
from certify.results.steps import EnclosedStep
from certify.results.types import Audit, Interval, Solution
from certify.results.wording import common, targets
from certify.results.wording.steps import place_in_audit

DIGITS = 12  # of an end in a table


def _ends(interval: Interval) -> list[Text]:
    if is_infinite(interval[0]):
        return ["infinity", "infinity"]
    return list(statements.outwards(mpq(interval[0]), mpq(interval[1]), DIGITS))


def _size(result: Solution | Audit, interval: Interval) -> Text:
    if is_infinite(interval[0]):
        return Strong("infinite")
    return Strong(statements.between(mpq(interval[0]), mpq(interval[1]))), common.units(result)


def _unsettled(result: Solution | Audit) -> Iterator[Block]:
    if states := result.unsettled_states:
        opening = f"Actions could not be told apart in {many(len(states), 'state')}: "
        yield Sentence((opening, labels(states), "."))


def solution(result: Solution) -> Iterator[Block]:
    setting, bounds = common.setting(result), result.value_bounds or {}
    standing = "is" if result.verdict == "verified" else "may or may not be"
    if result.target:
        yield from targets.solution_verdict(result)
    else:
        yield from common.verdict(result, f"this policy {standing} optimal {setting}")
    if result.verdict != "verified":
        loss = _size(result, result.loss_bounds or (Fraction(0), Fraction(0)))
        yield Sentence((f"Its greatest loss of {common.measure(result)} is ", loss, "."))
        yield from _unsettled(result)

    def row(state: str) -> list[Text]:
        action = Label(result.policy[state]) if state in result.policy else "(terminal)"
        return [Label(state), action, *_ends(bounds[state])]

    yield Gap()
    headers = ["state", "action", f"optimal {common.measure(result)} from", "to"]
    yield table("enclosures", headers, bounds, row, most=25)


def policy(result: Audit) -> Iterator[Block]:
    """For an audited policy that terminates and is not proved optimal."""
    if result.loss_bounds is None:
        return
    least, most = result.loss_bounds
    standing = "not optimal" if result.optimal is False else "not proved optimal, nor refuted"
    loss = f". Its greatest loss of {common.measure(result)} is ", _size(result, (least, most)), "."
    yield Sentence(("The policy is ", Strong(standing), loss))
    if result.worst_state is not None:
        yield Sentence(("The greatest proved loss is in state ", Label(result.worst_state), "."))
    accepted = f"the accepted loss of {decimal(result.epsilon)}{common.units(result)}"
    if result.epsilon and most <= result.epsilon:
        yield Sentence(f"That is within {accepted}.")
    elif result.epsilon:
        yield Sentence(f"That {'is' if least > result.epsilon else 'may be'} beyond {accepted}.")
    if least <= result.epsilon < most and not common.units(result):
        yield Sentence(f"--epsilon {decimal(power_of_ten_above(most))} accepts it.")
    if better := result.better_actions:
        own = result.policy or {}
        yield table(
            "better-actions",
            ["state", "action", "better action"],
            better,
            lambda state: [Label(state), Label(own.get(state, MIXED)), Label(better[state])],
            most=20,
            caption="It can be improved in these:",
        )


def float_rounding(result: Audit, optimal: Intervals, losses: Intervals) -> str | None:
    """For a policy that fails by no more than floats can tell: that, and what would accept it."""
    if common.units(result):
        return None
    # Only what is proved of a size counts: a wide interval can have a huge end.
    sizes = [max(low, -high, 0) for low, high in zip(optimal.low, optimal.high, strict=True)]
    typical, share = median_low(sizes), mpq(common.FLOAT_ROUNDING)
    if any(
        loss > share * max(size, typical) for size, loss in zip(sizes, losses.high, strict=True)
    ):
        return None
    return common.float_rounding(losses.greatest[1])


def values(result: Audit) -> Iterator[Block]:
    if result.error_bounds is None:
        return
    noun = "gains" if result.criterion == "average" else "values"
    bounds = result.value_bounds or {}
    judged = Strong(statements.VALUES_JUDGED[result.values_right])
    error = _size(result, result.error_bounds)
    yield Sentence((f"The {noun} are ", judged, ": their greatest error is ", error, "."))

    def row(state: str) -> list[Text]:
        tolerance = result.tolerances[state] if result.tolerances else result.tolerance or 0
        given = decimal(result.wrong_values[state], DIGITS)
        return [Label(state), given, *_ends(bounds[state]), decimal(tolerance, 3)]

    if result.wrong_values:
        headers = ["state", "given", "optimal from", "to", "tolerance"]
        yield table("values-outside", headers, result.wrong_values, row, most=10)
    if not result.values_right:
        yield Sentence("--tolerance sets one tolerance for all states.", "note")


def audit(result: Audit) -> Iterator[Block]:
    """What follows the findings that an exact audit words in the same way."""
    if not result.optimal:
        yield from policy(result)
    if result.target:
        yield from targets.failure(result)
    yield from _unsettled(result)
    yield from values(result)


@summary.register
def _step(step: EnclosedStep) -> Iterator[Block]:
    setting = "gains" if step.criterion == "average" else "values"
    if step.gamma is not None:
        setting += f" at γ = {discount(step.gamma)}"
    yield Sentence(
        f"Verified. Step {step.step}: intervals hold this policy's {setting}.", "verdict"
    )
    yield from place_in_audit(step.place)
    yield from (Sentence(text, "qualification") for text in step.qualifications.values())
    if step.anchors is not None:
        yield Sentence(("Its biases are 0 in: ", labels(step.anchors), "."))

    def row(state: str) -> list[Text]:
        ends = [end for bounds in step.bounds.values() for end in _ends(bounds[state])]
        return [Label(state), Label(step.policy[state]), *ends]

    ends = [word for name in step.bounds for word in (name.replace("_bounds", " from"), "to")]
    yield table("states", ["state", "action", *ends], step.policy, row, most=40)
