"""The optimal values of a few states against the discount, from the pieces of a verified sweep.

Terms cancel near 1 to far below a float's precision, so each point is computed exactly.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from flint import fmpq, fmpq_poly
from gmpy2 import mpq, mpz

from certify import progress
from certify.checker.model import Model
from certify.checker.sweeps import SweepClaim
from certify.report.frames import ends
from certify.report.scale import DiscountAxis
from certify.report.transcript import Transcript

MOST_STATES = 6
MOST_BREAKPOINTS = 100  # that are marked

Function = tuple[fmpq_poly, fmpq_poly]  # a numerator and a denominator


@dataclass(frozen=True)
class ValueCurve:
    state: str
    heights: list[mpq]  # by discount
    changes: list[int]  # the places among the discounts where the state's action changes


@dataclass(frozen=True)
class ValueCurves:
    axis: DiscountAxis
    discounts: list[mpq]
    breakpoints: dict[int, mpq]  # by the piece that each begins
    curves: list[ValueCurve]
    per_step: bool  # the heights are values times 1 - γ, since some value grows without bound


def _to_flint(x: mpq) -> fmpq:
    return fmpq(int(x.numerator), int(x.denominator))


def _along_walk(model: Model, policy: Sequence[int], state: int) -> Function:
    """The rewards of a path and one round of its cycle, and then that cycle's for ever."""
    places: dict[int, int] = {}
    rewards: list[fmpq] = []
    while state not in places:
        places[state] = len(rewards)
        pair = model.first[state] + policy[state]
        rewards.append(_to_flint(model.rewards[pair]))
        state = model.successors[pair]
    entry = places[state]
    denominator = 1 - fmpq_poly([1]).left_shift(len(rewards) - entry)
    cycle = fmpq_poly(rewards[entry:]).left_shift(entry)
    return fmpq_poly(rewards[:entry]) * denominator + cycle, denominator


def _functions(
    claim: SweepClaim, lines: Transcript, piece: int, states: list[int]
) -> list[Function]:
    stated = lines.step(piece).get("functions")
    if stated is None:
        return [_along_walk(claim.model, claim.pieces[piece].policy, state) for state in states]
    denominator, *numerators = (
        fmpq_poly([int(mpz(c)) for c in coefficients])
        for coefficients in (stated["denominator"], *(stated["numerators"][s] for s in states))
    )
    return [(numerator, denominator) for numerator in numerators]


def _is_unbounded(function: Function) -> bool:
    numerator, denominator = function
    return bool((denominator // denominator.gcd(numerator))(1) == 0)


def _value(function: Function, gamma: mpq) -> mpq:
    x = _to_flint(gamma)
    value = function[0](x) / function[1](x)
    return mpq(int(value.p), int(value.q))


def _changed_states(claim: SweepClaim, piece: int) -> list[int]:
    below, here = claim.pieces[piece - 1].policy, claim.pieces[piece].policy
    return [state for state, action in enumerate(here) if action != below[state]]


def _chosen_states(model: Model, changed: dict[int, list[int]]) -> list[int]:
    """A starting state, then those whose action changes most often. Ends are left for last."""
    changes = Counter(state for states in changed.values() for state in states)
    start = model.initial[0] if model.initial else 0
    absorbing = set(model.absorbing_states)
    states = [state for state in range(len(model.states)) if state not in absorbing] or [start]
    states.sort(key=lambda state: (state != start, -changes[state]))
    return sorted(states[:MOST_STATES])


def _short(gamma: mpq) -> mpq:
    """A discount that no plot can tell from this one, with few digits to raise to high powers."""
    grid = 2 ** (20 + mpz(1 // (1 - gamma)).bit_length())
    return mpq(gamma * grid // 1, grid)


def value_curves(claim: SweepClaim, lines: Transcript) -> ValueCurves:
    starts = [piece.low.low for piece in claim.pieces]
    axis = DiscountAxis([starts[-1]])
    marked = [number + 1 for number in ends(len(starts) - 1, MOST_BREAKPOINTS)]
    breakpoints = {piece: _short(starts[piece]) for piece in marked}
    changed = {piece: _changed_states(claim, piece) for piece in marked}
    states = _chosen_states(claim.model, changed)
    discounts = sorted({*axis.samples(), *breakpoints.values()})
    per_step = any(map(_is_unbounded, _functions(claim, lines, len(starts) - 1, states)))

    heights: list[list[mpq]] = [[] for _ in states]
    for piece, inside in groupby(discounts, lambda gamma: bisect_right(starts, gamma) - 1):
        progress.advance("drawing", piece, len(starts))
        functions = _functions(claim, lines, piece, states)
        for gamma in inside:
            for own, function in zip(heights, functions, strict=True):
                own.append(_value(function, gamma) * (1 - gamma if per_step else 1))
    curves = [
        ValueCurve(
            claim.model.states[state],
            own,
            [discounts.index(breakpoints[piece]) for piece in marked if state in changed[piece]],
        )
        for state, own in zip(states, heights, strict=True)
    ]
    return ValueCurves(axis, discounts, breakpoints, curves, per_step)
