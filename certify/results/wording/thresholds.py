"""What is said about the discounts above which nothing changes."""

from collections.abc import Iterator

from certify.notation import discount
from certify.results.blocks import Block, Formula, Gap, Label, Sentence, summary
from certify.results.types import Thresholds, Witness
from certify.results.wording import common

ABOVE_GAMMA_Q = "Above it, the legal steps of Howard's rule do not depend on γ."
A_PRIORI = "An a priori bound on gamma_q, for every deterministic model of this size and bit-size."


@summary.register
def _thresholds(result: Thresholds) -> Iterator[Block]:
    upper = result.gamma_q_upper
    order = "gamma_bw <= gamma_q" if upper is None else "gamma_bw <= gamma_q <= gamma_q_upper"
    yield from common.verdict(result, order)
    yield Gap()
    yield from common.blackwell_threshold(result.gamma_bw)
    if result.gamma_q is None:
        known = "bounded from below" if upper is None else "bracketed"
        yield Sentence(
            f"gamma_q is not known exactly, only {known}; a larger --budget may find it."
        )
        yield Sentence(ABOVE_GAMMA_Q, "detail")
        yield Sentence(("gamma_q_lower = ", Formula(result.gamma_q_lower)))
    else:
        yield Sentence(("gamma_q = ", Formula(result.gamma_q)))
        yield Sentence(ABOVE_GAMMA_Q, "detail")
        yield Sentence(f"It is exact, over all {_compared(result)}.", "detail")
    if result.witness:
        yield from _witness(result.witness)
    if upper is None:
        yield Sentence(
            "There is no gamma_q_upper: the paper's bounds are for deterministic models."
        )
    else:
        yield Sentence(f"gamma_q_upper = {discount(upper)}")
        yield Sentence(A_PRIORI, "detail")
    yield Gap()
    yield from common.bounds(result)


def _compared(result: Thresholds) -> str:
    if result.walk_pairs is None:
        return "policies"
    return f"{result.walk_pairs:,} pairs of walks that a policy can hold"


def _witness(witness: Witness) -> Iterator[Block]:
    one, other = map(Label, witness.actions)
    tie = "There, actions ", one, " and ", other, " tie in state ", Label(witness.state)
    yield Sentence((tie, " under this policy:"), "detail")
    yield Sentence(common.choices(witness.policy, 12), "detail")
