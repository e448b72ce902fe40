"""What the summaries of all kinds share: the verdict with its qualifications, and the bounds."""

from collections.abc import Iterator
from fractions import Fraction

from certify.checker import statements
from certify.checker.targets.statements import question as asked
from certify.notation import Rational, count, decimal, discount, many, power_of_ten_above, rational
from certify.results.blocks import Block, Formula, Sentence, Text, listed, short_label, table
from certify.results.types import Algebraic, Audit, Bound, Policy, Result, Solution

METHODS = {
    "sturm+z3": "by both Sturm and z3",
    "sturm": "by Sturm",
    "z3": "by z3",
    "tail": "by the tail bound",
    "descartes": "by Descartes' rule",
    "zero": "identically zero",
}
PAPERS_BOUND = "iterations, the paper at any discount"
FLOAT_ROUNDING = Fraction(1, 2**46)  # relative: 64 units in the last place of a double
OUR_CONSTANTS = (
    "The paper bounds the iterations by a rate alone: the constants in that bound are ours."
)


def verdict(result: Result, claim: str) -> Iterator[Block]:
    """The claim with all that qualifies it. That it is empty is said before the claim itself."""
    qualifications = dict(result.qualifications)
    if empty := qualifications.pop("no-rewards", None):
        yield Sentence(empty, "verdict")
    yield Sentence(f"{result.verdict.capitalize()}: {claim}.", "verdict")
    for sentence in qualifications.values():
        yield Sentence(sentence, "qualification")


def question(result: Solution | Audit) -> str:
    """What is optimised, for a result with a target."""
    return asked(result.criterion, "minimize" in result.qualifications, result.target, result.avoid)


def setting(result: Solution | Audit) -> str:
    if result.target:
        return f"for {question(result)}"
    gamma = None if result.gamma is None else discount(result.gamma)
    return statements.setting(result.criterion, gamma)


def units(result: Result) -> str:
    """What must follow a figure that is not in the user's own units."""
    return f" {statements.INTEGER_UNITS}" if "integer-units" in result.qualifications else ""


def measure(result: Solution | Audit) -> str:
    """What the result's numbers are."""
    if result.criterion == "reach":
        return "probability"
    if result.criterion == "average":
        return "gain"
    return f"value at γ = {discount(result.gamma)}" if result.criterion == "blackwell" else "value"


def number(value: Fraction) -> str:
    """Exactly if that is short, and then a fraction also as a decimal."""
    text = rational(value)
    return f"{text} ({decimal(value)})" if "/" in text else text


def float_rounding(loss: Rational) -> str:
    return (
        "The loss is of the size of float rounding, so a solver in floats may see a tie there. "
        f"--epsilon {decimal(power_of_ten_above(loss))} accepts it."
    )


def blackwell_threshold(gamma_bw: Algebraic) -> Iterator[Block]:
    yield Sentence(("gamma_bw = ", Formula(gamma_bw)))
    yield Sentence("Above it, the optimal actions never change.", "detail")


def _bound_row(bound: Bound) -> list[Text]:
    return [
        bound.name,
        "" if bound.seen is None else count(bound.seen),
        Formula(count(bound.limit)),
    ]


def bounds(result: Result) -> Iterator[Block]:
    if result.bounds:
        headers = ["quantity", "greatest seen", "bound"]
        caption = f"Bounds, for rewards of {many(result.bits, 'bit')}:"
        most = len(result.bounds)
        yield table("bounds", headers, result.bounds, _bound_row, most=most, caption=caption)
    if any(bound.name == PAPERS_BOUND for bound in result.bounds):
        yield Sentence(OUR_CONSTANTS, "note")
    if counts := result.methods:
        ways = (f"{counts[name]:,} {way}" for name, way in METHODS.items() if name in counts)
        yield Sentence(f"Sign polynomials: {', '.join(ways)}.", "note")


def choices(policy: Policy, most: int) -> Text:
    """The first of a policy's states, each with its action."""
    return listed(
        policy, lambda state: (short_label(state), ": ", short_label(policy[state])), most
    )
