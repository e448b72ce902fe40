"""Rewards as the least non-negative integers that a shift and a positive scale give."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpy2 import gcd, lcm, mpq, mpz


class NormalForm(NamedTuple):
    """The integer reward is (±reward - shift) / scale, with - if minimising."""

    shift: mpq
    scale: mpq
    bits: int


def common_divisor(rationals: Iterable[mpq]) -> mpq:
    """The greatest rational that divides them all, or 1 if all are 0."""
    above, below = mpz(0), mpz(1)
    for number in rationals:
        above, below = gcd(above, number.numerator), lcm(below, number.denominator)
    return mpq(above or 1, below)


def normal_form(rewards: Sequence[mpq]) -> NormalForm:
    """Of rewards that are to be maximised."""
    shift = min(rewards)
    scale = common_divisor(reward - shift for reward in rewards)
    return NormalForm(shift, scale, max(1, ((max(rewards) - shift) / scale).numerator.bit_length()))
