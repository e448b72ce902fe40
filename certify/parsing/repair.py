"""The simple fractions that rounded probabilities stand for."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import isqrt

import numpy as np
from gmpy2 import mpq, mpz, remove
from numpy.typing import NDArray

from certify.parsing.numbers import ZERO

MOST_OFF = mpq(1, 10**5)  # the furthest from 1 that the sum of a row to be repaired may be
MOST_MOVED = mpq(1, 10**4)  # the checker's limit on the change of an entry
_FLOAT_NOISE = 2**51  # a probability computed in doubles may be wrong by 1 part in this
_LARGEST_DENOMINATOR = 10**6
_TWO = mpq(2)
_NEAREST_TO_0 = mpq(1, 3 * _LARGEST_DENOMINATOR)  # up to this, no simple fraction is nearer than 0
_SHORT = mpz(10**15)  # a decimal with this denominator is coarser than the noise of floats


def simple_fractions(numbers: Sequence[mpq]) -> dict[int, mpq]:
    """By place, the simple fraction for each number that is a rounding of one."""
    places = [place for place, p in enumerate(numbers) if _NEAREST_TO_0 < p < _TWO]
    if len(places) > 50:
        near = _near_a_fraction(np.array([float(numbers[place]) for place in places])).tolist()
        places = [
            place
            for place, is_near in zip(places, near, strict=True)
            if is_near or not _SHORT % numbers[place].denominator
        ]
    found = ((place, _simple_fraction(numbers[place])) for place in places)
    return {place: simple for place, simple in found if simple != numbers[place]}


def is_repair(simple: Sequence[mpq], row: Sequence[mpq]) -> bool:
    """Whether these simple fractions may take the place of the row."""
    if sum(simple, ZERO) != 1:
        return False
    # Entries with one successor are merged later, so their changes can add up.
    return bool(sum(abs(p - q) for p, q in zip(simple, row, strict=True)) <= MOST_MOVED)


def _near_a_fraction(numbers: NDArray[np.float64]) -> NDArray[np.bool_]:
    """A sieve that keeps each number below 2 that is within float noise of a simple fraction.

    By Legendre's theorem so close a fraction is a convergent, so Euclid's algorithm meets it.
    """
    near = np.zeros(len(numbers), np.bool_)
    places = np.arange(len(numbers))
    above = np.full(len(numbers), 2**61)
    rest = (numbers * 2.0**61).astype(np.int64) % above
    earlier, denominator = np.zeros_like(above), np.ones_like(above)
    while len(places):
        # The convergent is rest / (denominator * 2^61) away. Allow four times the noise.
        close = rest <= denominator * (2**63 // _FLOAT_NOISE)
        near[places[close]] = True
        quotient = np.minimum(above // np.maximum(rest, 1), _LARGEST_DENOMINATOR + 1)
        earlier, denominator = denominator, quotient * denominator + earlier
        above, rest = rest, above - quotient * rest
        going = ~close & (denominator <= _LARGEST_DENOMINATOR)
        places, above, rest = places[going], above[going], rest[going]
        earlier, denominator = earlier[going], denominator[going]
    return near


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
    largest = min(isqrt(precision // 10), _LARGEST_DENOMINATOR)
    near = mpq(Fraction(int(p.numerator), int(p.denominator)).limit_denominator(largest))
    return near if near and abs(near - p) * precision <= 1 else p
