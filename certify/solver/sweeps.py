"""An optimal policy for every discount, found by walking down from 1 through the breakpoints."""

from collections.abc import Iterator

from flint import fmpq, fmpz_poly

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import howard, records, series
from certify.solver.records import Record
from certify.solver.roots import Number, at_one, roots

SLOW_COMPARISONS = 20_000  # in one piece


class Descent:
    """The signs of polynomials just below `top`, which only ever moves down."""

    def __init__(self) -> None:
        self.top = Number.rational(fmpq(1))
        self.known: dict[tuple[int, ...], tuple[int, list[tuple[Number, int]]]] = {}

    def report(self) -> None:
        progress.advance("finding breakpoints", 1000 - int((self.top.low * 1000).floor()), 1000)

    def _below_top(self, f: fmpz_poly) -> tuple[int, list[tuple[Number, int]]]:
        """The sign just below `top`, and the roots below it in ascending order."""
        key = tuple(map(int, f.coeffs()))
        if key in self.known:
            sign, left = self.known[key]
        else:
            self.report()
            sign, _, quotient = at_one(f)
            left = sorted(roots(quotient), key=lambda root: root[0])
        while left and not left[-1][0] < self.top:
            sign *= (-1) ** left.pop()[1]
        self.known[key] = sign, left
        return sign, left

    def sign(self, f: fmpz_poly) -> int:
        return self._below_top(f)[0] if f else 0

    def next_root(self, f: fmpz_poly) -> Number | None:
        left = self._below_top(f)[1] if f else []
        return left[-1][0] if left else None


def certify_sweep(problem: Mdp) -> Iterator[Record]:
    if (comparisons := len(problem.rewards) - problem.n) > SLOW_COMPARISONS:
        progress.warn(
            f"Each piece takes {comparisons:,} comparisons, so with many pieces this sweep may "
            "take days. `solve --criterion blackwell --final` finds the last piece alone."
        )
    descent, policy = Descent(), howard.guess(problem, None, [0] * problem.n)
    pieces: list[tuple[Policy, Number]] = []
    while True:
        descent.report()
        best = series.optimum(problem, policy, descent.sign)
        policy = best.policy
        pieces.append((policy, descent.top))
        below = [root for _, f in best.against(policy) if (root := descent.next_root(f))]
        if not below:
            break
        descent.top = max(below)
    yield records.header("sweep", problem)
    for number, (policy, high) in enumerate(reversed(pieces)):
        yield {"piece": number, "policy": policy, "high": high.record()}
    yield {"conclusion": {"pieces": len(pieces)}}
