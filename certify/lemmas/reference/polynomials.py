"""Polynomials as tuples, constant term first, and their real roots as exact numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, total_ordering
from itertools import zip_longest
from math import comb, factorial

import sympy

from certify import notation

Number = int | Fraction
Polynomial = tuple[int, ...]  # the zero polynomial is ()

X = sympy.Symbol("x")


def trimmed(coefficients: Iterable[int]) -> Polynomial:
    p = list(coefficients)
    while p and p[-1] == 0:
        p.pop()
    return tuple(p)


def add(*terms: Sequence[int]) -> Polynomial:
    return trimmed(map(sum, zip_longest(*terms, fillvalue=0)))


def multiply(*factors: Sequence[int]) -> Polynomial:
    product = [1]
    for factor in factors:
        previous, product = product, [0] * (len(product) + len(factor))
        for j, b in enumerate(factor):
            for i, a in enumerate(previous if b else ()):
                product[i + j] += a * b
    return trimmed(product)


def subtract(p: Sequence[int], q: Sequence[int]) -> Polynomial:
    return add(p, [-c for c in q])


def one_minus_power(k: int) -> Polynomial:
    """1 - x^k, for k >= 1."""
    return (1, *[0] * (k - 1), -1)


def value(p: Sequence[int], x: Number) -> Number:
    total: Number = 0
    for c in reversed(p):
        total = total * x + c
    return total


def sign(x: Number) -> int:
    return (x > 0) - (x < 0)


def degree(p: Polynomial) -> int:
    return len(p) - 1


def height(p: Polynomial) -> int:
    return max(map(abs, p), default=0)


def without_power(p: Polynomial) -> Polynomial:
    """p divided by the power of x that it contains."""
    return trimmed(p[::-1])[::-1]


def split_at_one(p: Polynomial) -> tuple[int, Polynomial]:
    """z and D with p = (x - 1)^z D and D(1) != 0, by long division. p must not be zero."""
    z = 0
    while sum(p) == 0:
        quotient = [p[-1]]
        for c in p[-2:0:-1]:
            quotient.append(quotient[-1] + c)
        z, p = z + 1, tuple(reversed(quotient))
    return z, p


def sign_below_one(p: Polynomial) -> int:
    if not p:
        return 0
    z, quotient = split_at_one(p)
    return sign(sum(quotient)) * (-1 if z % 2 else 1)


def common_factor(polynomials: Iterable[Polynomial]) -> Polynomial:
    """The greatest common divisor, up to a constant."""
    divisor: Polynomial = ()
    for p in polynomials:
        divisor = _gcd(divisor, p)
    return divisor


@lru_cache(maxsize=2**14)
def _gcd(p: Polynomial, q: Polynomial) -> Polynomial:
    return from_sympy(to_sympy(p).gcd(to_sympy(q))) if p and q else p or q


def to_sympy(p: Polynomial) -> sympy.Poly:
    return sympy.Poly.from_list(p[::-1], X, domain=sympy.ZZ)


def from_sympy(p: sympy.Poly) -> Polynomial:
    return trimmed(int(c) for c in reversed(p.all_coeffs()))


@total_ordering
@dataclass(frozen=True, eq=False)
class Root:
    """The only root of the irreducible `polynomial` from `low` to `high`; if rational, both."""

    polynomial: Polynomial
    low: Fraction
    high: Fraction

    @staticmethod
    def at(x: Number) -> "Root":
        return Root((-x.numerator, x.denominator), Fraction(x), Fraction(x))

    def halved(self) -> "Root":
        middle = (self.low + self.high) / 2
        if value(self.polynomial, self.low) * value(self.polynomial, middle) > 0:
            return Root(self.polynomial, middle, self.high)
        return Root(self.polynomial, self.low, middle)

    def is_root_of(self, p: Polynomial) -> bool:
        return degree(_gcd(self.polynomial, p)) > 0

    def just_above(self) -> Fraction:
        """A rational between this root, which is below 1, and 1, within 1/16 of that gap."""
        root = self
        while 32 * (root.high - root.low) > 1 - root.high:
            root = root.halved()
        return root.high + (1 - root.high) / 32

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Root):
            return NotImplemented
        low, high = max(self.low, other.low), min(self.high, other.high)
        if self.polynomial != other.polynomial or low > high:
            return False
        return value(self.polynomial, low) * value(self.polynomial, high) <= 0

    def __lt__(self, other: "Root") -> bool:
        if self == other:
            return False
        mine, theirs = self, other
        while mine.high >= theirs.low and theirs.high >= mine.low:
            mine, theirs = mine.halved(), theirs.halved()
        return mine.high < theirs.low

    def __str__(self) -> str:
        if self.low == self.high:
            return str(self.low)
        return f"a root of {notation.polynomial(self.polynomial)}"


ZERO, ONE = Root.at(0), Root.at(1)


@lru_cache(maxsize=2**14)
def real_roots(p: Polynomial) -> tuple[Root, ...]:
    """The distinct real roots, ascending. p must not be zero."""
    roots = []
    for factor, _ in to_sympy(p).factor_list()[1]:
        minimal = from_sympy(factor)
        if degree(minimal) == 1:
            roots.append(Root.at(Fraction(-minimal[0], minimal[1])))
            continue
        for ends, _ in factor.intervals():
            roots.append(Root(minimal, *(Fraction(int(end.p), int(end.q)) for end in ends)))
    return tuple(sorted(roots))


@lru_cache(maxsize=2**14)
def roots_inside(p: Polynomial) -> tuple[Root, ...]:
    """The roots in (0, 1), ascending. The zero polynomial counts as having none."""
    core = split_at_one(without_power(p))[1] if p else (1,)
    return tuple(root for root in real_roots(core) if ZERO < root < ONE)


def last_root(polynomials: Iterable[Polynomial]) -> Root:
    """The largest root in (0, 1) of any of the non-zero polynomials, or else 0."""
    return max((root for p in set(polynomials) for root in roots_inside(p)[-1:]), default=ZERO)


def weighted_tail(n: int, z: int) -> Fraction:
    """T(N, z), for z <= N."""
    w = z * (z + 2)
    weight = 2 * (n + 1) * (n + 2) + 2 * n * w + w * (w + 3)
    return Fraction(weight * factorial(n) ** 2, 2 * factorial(n - z) * factorial(n + z + 2))


def most_multiplicity(n: int, h: int) -> int:
    """Z(N, H): the largest z with C(2N, N) <= (1 + N H²) C(2N, N + z) and 2 H² T(N, z) >= 1."""
    return max(
        z
        for z in range(n + 1)
        if comb(2 * n, n) <= (1 + n * h * h) * comb(2 * n, n + z)
        and 2 * h * h * weighted_tail(n, z) >= 1
    )


def root_gap(n: int, z: int, h: int) -> int:
    """U = N (N + 1) C(N, z) H."""
    return n * (n + 1) * comb(n, z) * h
