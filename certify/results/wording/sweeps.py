"""What is said about the optimal policies at all discounts."""

from collections.abc import Iterator

from certify.notation import discount, many, near_one
from certify.results.blocks import (
    Block,
    Formula,
    Gap,
    Sentence,
    Text,
    labels,
    listed,
    short_label,
    summary,
    table,
)
from certify.results.types import Algebraic, Piece, Sweep
from certify.results.wording import common


@summary.register
def _sweep(result: Sweep) -> Iterator[Block]:
    if result.breakpoints:
        changes = many(len(result.breakpoints), "discount")
        claim = f"the optimal actions change at {changes} strictly between 0 and 1"
    else:
        claim = "the same actions are optimal at every discount strictly between 0 and 1"
    yield from common.verdict(result, claim)

    def piece_row(number: int) -> list[Text]:
        piece = result.pieces[number]
        what = change(piece) if number else common.choices(piece.policy, 6)
        return [str(number), _point(piece.low), _point(piece.high), what]

    def breakpoint_row(number: int) -> list[Text]:
        return [str(number), Formula(result.pieces[number].low)]

    numbers = range(len(result.pieces))
    headers = ["piece", "from", "to", "an optimal policy, then its changes"]
    yield Gap()
    yield table("pieces", headers, numbers, piece_row, most=30)
    if result.breakpoints:
        yield Gap()
        yield table("breakpoints", ["breakpoint", "exactly"], numbers[1:], breakpoint_row, most=10)
    yield Gap()
    yield Sentence("The last piece's policy is Blackwell-optimal.")
    yield from _your_discount(result)
    if result.policy_optimal_on is not None:
        ranges = listed(result.policy_optimal_on, _range) or "at no discount"
        yield Sentence(("Your policy is optimal ", ranges, "."))
    yield from common.bounds(result)


def _point(number: Algebraic) -> str:
    return discount(number.low) if number.low == number.high else near_one(number.low)


def _range(ends: tuple[Algebraic, Algebraic]) -> str:
    low, high = ends
    if low == high:
        return f"at {_point(low)}"
    return f"from {_point(low)} to {'just below 1' if high.low == 1 else _point(high)}"


def change(piece: Piece) -> Text:
    """What happens at the breakpoint that begins a piece."""

    def switch(state: str) -> Text:
        old, new = map(short_label, piece.changes[state])
        return short_label(state), ": ", old, " -> ", new

    def tie(state: str) -> Text:
        return short_label(state), ": ", labels(piece.ties_at_low[state])

    if piece.changes:
        return listed(piece.changes, switch, 4)
    return "none, but at the breakpoint itself these tie: ", listed(piece.ties_at_low, tie, 4)


def _your_discount(result: Sweep) -> Iterator[Block]:
    if result.gamma is None or result.gamma_piece is None:
        return
    piece = result.pieces[result.gamma_piece]
    if result.gamma == 0 and piece.ties_at_low:
        yield Sentence(
            "Your γ = 0 begins piece 0, and has more optimal actions than the rest of it."
        )
        return
    on_edge = result.gamma_piece > 0 and piece.low.low == piece.low.high == result.gamma
    where = "is the breakpoint that begins" if on_edge else "lies in"
    ends = f"from {_point(piece.low)} to {_point(piece.high)}"
    yield Sentence(f"Your γ = {discount(result.gamma)} {where} piece {result.gamma_piece}, {ends}.")
