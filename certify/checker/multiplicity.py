"""How often 1 can be a root of a polynomial a_0 + ... + a_N x^N: two inequalities, and Z.

    plain:     a_0² C(2N, N) <= (Σ a_j²) C(2N, N + z)
    weighted:  a_0² <= T(N, z) Σ a_j² / C(j + 2, 2)

In proofs/coq they are `multiplicity_inequalities`, and Z is `max_multiplicity`.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache
from itertools import compress, count

from gmpy2 import comb, mpq, mpz

from .polynomials import Polynomial


def _plain_factor(degree: int, z: int) -> mpq:
    """C(2N, N + z) / C(2N, N), with the common factors cancelled."""
    return mpq(comb(degree, z), comb(degree + z, z))


def _weighted_factor(degree: int, z: int) -> mpq:
    """T(N, z)."""
    w = z * (z + 2)
    weight = 2 * (degree + 1) * (degree + 2) + 2 * degree * w + w * (w + 3)
    return _plain_factor(degree, z) * mpq(weight, 2 * (degree + z + 1) * (degree + z + 2))


@lru_cache(maxsize=2**16)
def _ratio(factor: Callable[[int, int], mpq], degree: int, z: int) -> tuple[int, int]:
    """A factor as two of Python's integers, which are much quicker on short numbers."""
    number = factor(degree, z)
    return int(number.numerator), int(number.denominator)


# No term of either sum is negative, so a partial sum may settle it. Two terms nearly always do.


def meets_plain(f: Polynomial, z: int) -> bool:
    above, below = _ratio(_plain_factor, len(f) - 1, z)
    missing = f[0] * f[0] * below
    for c in filter(None, f):
        missing -= c * c * above
        if missing <= 0:
            return True
    return False


def meets_weighted(f: Polynomial, z: int) -> bool:
    above, below = _ratio(_weighted_factor, len(f) - 1, z)
    missing = f[0] * f[0] * below
    for j in compress(count(), f):
        weight = (j + 1) * (j + 2) // 2  # both sides are multiplied by each weight in turn
        missing = missing * weight - f[j] * f[j] * above
        above *= weight
        if missing <= 0:
            return True
    return False


def _last(allows: Callable[[int], bool], degree: int) -> int:
    """The largest z up to the degree that a test allows. Both factors fall as z grows."""
    beyond = 1
    while beyond <= degree and allows(beyond):
        beyond *= 2  # the binomials near the degree are far longer than those near the answer
    candidates = range(1, min(beyond, degree + 1))
    return bisect_left(candidates, True, key=lambda z: not allows(z))


def plain_limit(degree: int, height: int) -> int:
    """The largest z with C(2N, N) <= (1 + N H²) C(2N, N + z)."""
    most = 1 + degree * mpz(height) ** 2
    return _last(lambda z: most * _plain_factor(degree, z) >= 1, degree)


def weighted_limit(degree: int, height: int) -> int:
    """The largest z with 2 H² T(N, z) >= 1."""
    most = 2 * mpz(height) ** 2
    return _last(lambda z: most * _weighted_factor(degree, z) >= 1, degree)


def greatest_multiplicity(degree: int, height: int) -> int:
    """Z: no integer polynomial of this degree and height, but 0, has 1 as a root more often."""
    return min(plain_limit(degree, height), weighted_limit(degree, height))
