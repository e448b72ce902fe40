"""An optimal policy for every discount, found by walking down from 1 through the breakpoints.

A new policy changes every polynomial, so isolating all their roots would be wasted. Only those
that may hold the next breakpoint are factored.
"""

from collections.abc import Iterable, Iterator

from flint import fmpq, fmpz_poly

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import records
from certify.solver.records import Record
from certify.solver.roots import Number, roots, variations
from certify.solver.value_functions.policies import VARIANT, PolicyFunctions, run


class Below:
    """What polynomials do below the number `top`."""

    def __init__(self, top: Number) -> None:
        self.top = top

    def _without_top(self, f: fmpz_poly) -> tuple[fmpz_poly, int]:
        """f with its root at `top` divided out, and how often. `top` narrows to hold no other."""
        top, multiplicity = self.top, 0
        while not (division := divmod(f, top.polynomial))[1]:
            f, multiplicity = division[0], multiplicity + 1
        while top.low < top.high and (not f(top.low) or variations(f, top.low, top.high)):
            for _ in range(4):
                top.halve()
        return f, multiplicity

    def sign(self, f: fmpz_poly) -> int:
        """Just below `top`."""
        if not f:
            return 0
        rest, multiplicity = self._without_top(f)
        top = self.top
        turns = multiplicity % 2 == 1 and (top.low == top.high or top.rising)
        return 1 if (rest(top.low) > 0) != turns else -1

    def largest_root(self, polynomials: Iterable[fmpz_poly]) -> Number | None:
        largest = None
        for f in filter(None, polynomials):
            rest, _ = self._without_top(f)
            floor = fmpq(0) if largest is None else largest.low
            if not variations(rest, floor, self.top.low):
                continue
            for root, _ in roots(rest):
                if root < self.top and (largest is None or largest < root):
                    largest = root
            while largest is not None and self._is_rough(largest):
                largest.halve()
        return largest

    def _is_rough(self, root: Number) -> bool:
        return bool((root.high - root.low) * 256 > self.top.low - root.low)


def certify_sweep(problem: Mdp) -> Iterator[Record]:
    top: Number | None = Number.rational(fmpq(1))
    best = PolicyFunctions(problem, [0] * problem.n)
    pieces: list[tuple[Policy, Number]] = []
    while top is not None:
        below = Below(top)
        for best in run(best, below.sign):  # noqa: B007, B020
            progress.advance("finding breakpoints", len(pieces))
        pieces.append((best.policy, top))
        top = below.largest_root(f for _, f in best.against(best.policy))
    yield records.header("sweep", problem, variants=[VARIANT])
    for number, (policy, high) in enumerate(reversed(pieces)):
        progress.advance("writing", number, len(pieces))
        functions = PolicyFunctions(problem, policy).record()
        yield {"piece": number, "policy": policy, "high": high.record(), "functions": functions}
    yield {"conclusion": {"pieces": len(pieces)}}
