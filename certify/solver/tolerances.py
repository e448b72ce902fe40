"""The default test of values: how far each state's value may be off.

A value should have about six correct digits. Near 0 that is more than floats can give, so there
are floors. Each floor has a fixed ceiling, so that no large value, nor any number of them, can
loosen the test of the other states.

Only the sizes of the numbers matter here, so approximate values serve as well as exact ones.
"""

from bisect import bisect_left
from collections.abc import Sequence
from statistics import median_low

from gmpy2 import mpfr, mpq

from certify.notation import power_of_ten_above

RELATIVE = mpq(1, 10**6)
NOISE = mpq(1, 10**13)  # relative: what some hundreds of roundings in doubles can add up to
MOST_NOISE = mpq(1, 10**12)  # that the largest number of a model may excuse in any value
MOST_NOISE_AT_ZERO = mpq(1, 10**3)  # and in a value that is 0
MOST_SPREAD = 100  # of tolerances that one number may stand for


def default_tolerances(values: Sequence[mpq], rewards: Sequence[mpq], gains: bool) -> list[mpq]:
    """For each state a power of ten. `rewards` are those of an optimal policy's actions."""
    sizes = [_size(value) for value in values]
    earned = [_size(reward) for reward in rewards]
    noise = NOISE * max(*sizes, *earned)
    typical = median_low([size for size in sizes if size] or [mpq(1)])
    floor = max(RELATIVE * min(typical, 1), min(noise, MOST_NOISE))
    floor_at_zero = max(floor, min(noise, MOST_NOISE_AT_ZERO))

    tolerances = []
    for size, reward in zip(sizes, earned, strict=True):
        # A small value may be the difference of a large reward and what follows. A gain is not.
        cancelled = 0 if gains else NOISE * reward
        tolerances.append(max(RELATIVE * size, cancelled, floor if size else floor_at_zero))
    return _as_powers_of_ten(tolerances)


def _size(number: mpq) -> mpq:
    """Cut to 64 bits, since exact values can have many thousands of digits."""
    size = abs(mpq(number))
    return size if size.denominator.bit_length() <= 64 else mpq(mpfr(size, 64))


def _as_powers_of_ten(sizes: list[mpq]) -> list[mpq]:
    powers: list[mpq] = []  # those met so far, ascending
    rounded = []
    for size in sizes:
        place = bisect_left(powers, size)
        if place == len(powers) or powers[place] >= 10 * size:
            powers.insert(place, power_of_ten_above(size))
        rounded.append(powers[place])
    return rounded


def one_for_all(tolerances: Sequence[mpq], errors: Sequence[mpq]) -> mpq | None:
    """A single tolerance that judges every error as its own does, if one is near the strictest.

    A far looser one could give the same verdicts, but would claim too little of the small values.
    """
    loosest = MOST_SPREAD * min(tolerances)
    for single in sorted({own for own in tolerances if own <= loosest}, reverse=True):
        pairs = zip(errors, tolerances, strict=True)
        if all((error <= single) == (error <= own) for error, own in pairs):
            return single
    return None
