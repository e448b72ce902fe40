"""Probabilities that nearly sum to 1, made to sum to 1."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import isqrt

from gmpy2 import mpq, remove

from certify.parsing.numbers import ZERO

MOST_OFF = mpq(1, 10**5)  # the furthest from 1 that a row's sum may be
_MOST_MOVED = mpq(1, 10**4)  # the checker's limit on the change of an entry
_FLOAT_NOISE = 2**51  # a probability computed in doubles may be wrong by 1 part in this


def repaired(row: Sequence[mpq], total: mpq) -> list[mpq]:
    """Simple fractions that match the row's digits if they sum to 1, or else the row rescaled."""
    simple = [_simple_fraction(p) for p in row]
    # Entries with one successor are merged later, so their changes can add up.
    if sum(simple, ZERO) == 1 and sum(map(_distance, simple, row), ZERO) <= _MOST_MOVED:
        return simple
    return [p / total for p in row]


def _distance(p: mpq, q: mpq) -> mpq:
    return abs(p - q)


@lru_cache(maxsize=4096)
def _simple_fraction(p: mpq) -> mpq:
    """The simple fraction that `p` is a rounding of, or else `p`."""
    odd, twos = remove(p.denominator, 2)
    rest, fives = remove(odd, 5)
    decimals = max(twos, fives)
    if rest != 1 or not 5 <= decimals <= 400:
        return p
    precision = min(10**decimals, _FLOAT_NOISE)
    # Fractions this simple lie so far apart that a match is unique, and seldom chance.
    largest = min(isqrt(precision // 10), 10**6)
    near = mpq(Fraction(int(p.numerator), int(p.denominator)).limit_denominator(largest))
    return near if near and abs(near - p) * precision <= 1 else p
