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
    yield from common.verdict(result, "gamma_bw <= gamma_q <= gamma_q_upper")
    yield Gap()
    yield from common.blackwell_threshold(result.gamma_bw)
    if result.gamma_q is None:
        yield Sentence(
            "gamma_q is not known exactly, only bracketed; a larger --budget may find it."
        )
        yield Sentence(ABOVE_GAMMA_Q, "detail")
        yield Sentence(("gamma_q_lower = ", Formula(result.gamma_q_lower)))
    else:
        yield Sentence(("gamma_q = ", Formula(result.gamma_q)))
        yield Sentence(ABOVE_GAMMA_Q, "detail")
        pairs = f"{result.walk_pairs:,} pairs of walks"
        yield Sentence(f"It is exact, over all {pairs} that a policy can hold.", "detail")
    if result.witness:
        yield from _witness(result.witness)
    yield Sentence(f"gamma_q_upper = {discount(result.gamma_q_upper)}")
    yield Sentence(A_PRIORI, "detail")
    yield Gap()
    yield from common.bounds(result)


def _witness(witness: Witness) -> Iterator[Block]:
    one, other = map(Label, witness.actions)
    tie = "There, actions ", one, " and ", other, " tie in state ", Label(witness.state)
    yield Sentence((tie, " under this policy:"), "detail")
    yield Sentence(common.choices(witness.policy, 12), "detail")
