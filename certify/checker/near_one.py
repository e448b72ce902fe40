"""How two policies of a deterministic model compare at every discount close enough to 1.

A threshold only fixes comparisons of actions under one policy. Two policies' values can still
cross above it, so values at one discount do not tell. But their difference in a state is
f / ((1 - γ^c)(1 - γ^c')), for the polynomial f of the two walks, and its sign just below 1 is f's.

Where both policies take the same action, the difference is γ times that of the next state: it has
the same sign, and is smaller. So only the states where they differ need to be looked at.
"""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from .model import Model, Policy
from .polynomials import Polynomial, sign_below_one, trimmed
from .walks import Walks, sign_polynomial


class _Gap(NamedTuple):
    """One policy's value less another's, in integer rewards: f over 1 - γ^c for both cycles."""

    state: int
    f: Polynomial
    cycles: tuple[int, int]


def _gaps(model: Model, policy: Policy, other: Policy) -> Iterator[_Gap]:
    pairs, other_pairs = model.pairs_of(policy), model.pairs_of(other)
    walks, other_walks = Walks(model, pairs), Walks(model, other_pairs)
    for state, (pair, other_pair) in enumerate(zip(pairs, other_pairs, strict=True)):
        if pair != other_pair:
            walk, other_walk = walks.after(pair), other_walks.after(other_pair)
            cycles = len(walk[1]), len(other_walk[1])
            yield _Gap(state, sign_polynomial(walk, other_walk), cycles)


def changes(model: Model, old: Policy, new: Policy) -> set[int]:
    """It holds 1 if `new` is better than `old` in some state near 1, and -1 if worse in some."""
    return {sign_below_one(gap.f) for gap in _gaps(model, new, old)}


def _minus(f: Polynomial, g: Polynomial) -> Polynomial:
    return trimmed([a - b for a, b in zip_longest(f, g, fillvalue=0)])


def _times_cycles(f: Polynomial, cycles: tuple[int, int]) -> Polynomial:
    for c in cycles:
        f = _minus(f, [0] * c + f)
    return f


def _exceeds(gap: _Gap, other: _Gap) -> bool:
    """Both denominators are positive below 1, so cross-multiplying keeps the order."""
    left, right = _times_cycles(gap.f, other.cycles), _times_cycles(other.f, gap.cycles)
    return sign_below_one(_minus(left, right)) > 0


def worst_state(model: Model, optimal: Policy, policy: Policy) -> int | None:
    """The first state where `policy` loses most near 1, or None if it loses nowhere."""
    worst = None
    for gap in _gaps(model, optimal, policy):
        if gap.f and (worst is None or _exceeds(gap, worst)):
            worst = gap
    return None if worst is None else worst.state
