"""Integer polynomials, constant term first and with no leading zero, and their real roots.

Roots in an interval are counted exactly, by Descartes' rule of signs where that gives 0 or 1, and
otherwise by Sturm's theorem. Only signs matter to either, so positive factors are dropped freely.
"""

from collections.abc import Iterable
from itertools import accumulate, pairwise

from gmpy2 import gcd, mpq, mpz, sign

from .errors import limit, past_limit

Polynomial = list[int]


def trimmed(f: Polynomial) -> Polynomial:
    while f and f[-1] == 0:
        f.pop()
    return f


def derivative(f: Polynomial) -> Polynomial:
    return [power * c for power, c in enumerate(f)][1:]


def sign_at(f: Polynomial, x: mpq) -> int:
    total, scale = mpz(0), mpz(1)
    top, bottom = x.numerator, x.denominator
    for c in reversed(f):
        total = total * top + c * scale
        scale *= bottom
    return int(sign(total))


def sign_beside(f: Polynomial, x: mpq, side: int) -> int:
    """The sign of a non-zero f just above x (side 1) or just below it (side -1)."""
    turn = 1
    while sign_at(f, x) == 0:  # the first derivative that is not 0 there decides
        f = derivative(f)
        turn *= side
    return sign_at(f, x) * turn


def divide_at_one(f: Polynomial) -> tuple[int, Polynomial, int, int]:
    """z, g, g(1) and the tail Σ|h_i|, where f = (x - 1)^z g and g = g(1) + (x - 1) h, g(1) != 0.

    f is not zero. On [0, 1], g differs from g(1) by at most (1 - x) times the tail.
    """
    z = 0
    g = f[::-1]
    while True:
        h = list(accumulate(g))  # running sums from the top divide by x - 1
        remainder = h.pop()
        if remainder != 0:
            return z, g[::-1], remainder, sum(map(abs, h))
        z += 1
        g = h


def sign_below_one(f: Polynomial) -> int:
    """The sign of f just below 1, and 0 if f is zero."""
    if not f:
        return 0
    z, _, value, _ = divide_at_one(f)
    return int(sign(value) * (-1) ** z)


def sign_changes(numbers: Iterable[int]) -> int:
    positive = (number > 0 for number in numbers if number != 0)
    return sum(a != b for a, b in pairwise(positive))


def _negated_remainder(f: Polynomial, g: Polynomial) -> Polynomial:
    """A positive multiple of -(f mod g)."""
    lead, lead_sign = abs(mpz(g[-1])), sign(g[-1])
    while len(f) >= len(g):
        top, shift = f[-1] * lead_sign, len(f) - len(g)
        f = [lead * c for c in f]
        f[shift:] = [c - top * d for c, d in zip(f[shift:], g, strict=True)]
        trimmed(f)
    content = gcd(*f)
    return [-c // content for c in f]


def remainders(f: Polynomial, g: Polynomial) -> list[Polynomial]:
    """The signed remainder sequence of a non-zero f and g. It ends with their gcd."""
    chain = [f]
    while g:
        chain.append(g)
        f, g = g, _negated_remainder(f, g)
        if len(g) - 1 > limit("DEGREE"):
            raise past_limit("DEGREE", f"a remainder's degree, {len(g) - 1},")
    return chain


def sturm_count(chain: list[Polynomial], low: mpq, high: mpq) -> int:
    """From the remainders of f and f': its distinct roots strictly between low < high."""
    above_low = sign_changes(sign_beside(f, low, 1) for f in chain)
    return above_low - sign_changes(sign_beside(f, high, -1) for f in chain)


def _scaled(f: Polynomial, factor: mpq) -> Polynomial:
    """A positive multiple of f(factor · x)."""
    top, bottom, degree = factor.numerator, factor.denominator, len(f) - 1
    return [c * top**power * bottom ** (degree - power) for power, c in enumerate(f)]


def _shifted(f: Polynomial) -> Polynomial:
    """f(1 + x). Running sums from the top divide by x - 1, and leave the remainder last."""
    quotient, shifted = f[::-1], []
    while quotient:
        quotient = list(accumulate(quotient))
        shifted.append(quotient.pop())
    return shifted


def _is_plainly_monotone(f: Polynomial) -> bool:
    """Whether the constant term of f' outweighs the others, so that f' has no root in [0, 1]."""
    slope, *others = derivative(f)
    return abs(slope) > sum(map(abs, others))


def descartes_bound(f: Polynomial, low: mpq, high: mpq) -> int:
    """At least the number of roots strictly between 0 <= low < high, and exact if 0 or 1."""
    if min(f) >= 0 or max(f) <= 0:
        return 0
    if len(f) - 1 > 5 * limit("DEGREE"):
        raise past_limit("DEGREE", f"a fifth of the degree {len(f) - 1}")
    on_unit_interval = _scaled(_shifted(_scaled(f, high)), low / high - 1)
    if _is_plainly_monotone(on_unit_interval):  # the same count, without the costliest shift
        return sign_changes([on_unit_interval[0], sum(on_unit_interval)])
    return sign_changes(_shifted(on_unit_interval[::-1]))


def count_roots(f: Polynomial, low: mpq, high: mpq) -> int:
    """The number of distinct roots of a non-zero f strictly between 0 <= low < high."""
    bound = descartes_bound(f, low, high)
    return bound if bound <= 1 else sturm_count(remainders(f, derivative(f)), low, high)
