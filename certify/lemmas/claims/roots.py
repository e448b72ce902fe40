"""Section 4.3, case 1: how near to 1 a root of an integer polynomial can be."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from math import comb

import sympy
from hypothesis import strategies as st
from sympy import binomial

from certify.lemmas.claim import Argument, Claim
from certify.lemmas.claims import cases
from certify.lemmas.evidence import Enumeration, Identity, Obligation, Property
from certify.lemmas.reference.polynomials import (
    ONE,
    Polynomial,
    Root,
    X,
    degree,
    from_sympy,
    height,
    multiply,
    real_roots,
    root_gap,
    split_at_one,
    to_sympy,
    trimmed,
    without_power,
)
from certify.lemmas.sampling import Source
from certify.lemmas.smt import ascending, equal, reals
from certify.lemmas.theorems import theorems

_N, _I, _J = sympy.symbols("n i j", positive=True, integer=True)

_WITHOUT_ROOT_ONE = cases.polynomials(lambda p: split_at_one(p)[1])


def _expansion_holds(p: Polynomial, base: int = -1) -> bool:
    n = degree(p)
    inner = [sum(comb(i, j) * p[i] for i in range(j, n + 1)) * base**j for j in range(1, n + 1)]
    return trimmed([sum(p), *inner]) == from_sympy(to_sympy(p).compose(sympy.Poly(1 - X, X)))


def _expansion() -> Claim:
    return Claim(
        "expansion",
        "§4.3",
        "P(1 - x) = P(1) + Σ_j (-1)^j x^j Σ_(i>=j) C(i, j) a_i.",
        [
            Argument(
                "Both sides are linear in P, so take P = x^i, and multiply by 1 - x to go from i "
                "to i + 1.",
                [
                    Identity(
                        "Pascal's rule, for symbolic i and j.",
                        binomial(_I + 1, _J),
                        binomial(_I, _J) + binomial(_I, _J - 1),
                        binomial(_I, _J) - binomial(_I, _J - 1),
                    )
                ],
            ),
            Property(
                "against SymPy's composition.",
                cases.polynomials(),
                _expansion_holds,
                "no (-1)^j",
                partial(_expansion_holds, base=1),
            ),
        ],
    )


def _reverse_has_reciprocals(p: Polynomial, reverse: int = -1) -> bool:
    def reciprocal(root: Root) -> Root:
        while root.low * root.high <= 0:
            root = root.halved()
        minimal = root.polynomial[::-1]
        return Root(multiply(minimal, (1 if minimal[-1] > 0 else -1,)), 1 / root.high, 1 / root.low)

    expected = sorted(map(reciprocal, real_roots(without_power(p))))
    return list(real_roots(trimmed(p[::reverse]))) == expected


def _reversal() -> Claim:
    a, x = sympy.symbols("alpha x", nonzero=True)
    size, other, u = reals("size other_size U")
    return Claim(
        "reversed-polynomial",
        "Proposition 4.3",
        "If J has degree n and its roots are at most U in modulus, then the roots of its reverse "
        "J_r are at least 1/U in modulus.",
        [
            Argument(
                "J_r(x) = x^n J(1/x), and J_r(0) is the leading coefficient of J, which is not 0.",
                [
                    Identity(
                        "The same for each term, for symbolic n and i.",
                        a * x ** (_N - _I),
                        x**_N * a * (1 / x) ** _I,
                        x**_N * a * x**_I,
                    ),
                    Obligation(
                        "reciprocal-bound",
                        "The reciprocal of a modulus that is at most U is at least 1/U.",
                        [equal(size * other, 1), ascending(0, other, u)],
                        size * u >= 1,
                        size * u > 1,
                    ),
                ],
            ),
            Property(
                "the real roots of J_r are exactly the reciprocals of those of J other than 0.",
                cases.polynomials(),
                _reverse_has_reciprocals,
                "J itself has those roots",
                partial(_reverse_has_reciprocals, reverse=1),
            ),
        ],
    )


def _roots_within(roots: Sequence[tuple[int, int, int]], factor: int = 2) -> bool:
    """Each (a, b, d) stands for the roots (a ± bi)/d, or the one root a/d."""
    p = multiply(*((a * a + b * b, -2 * a * d, d * d) if b else (-a, d) for a, b, d in roots))
    ratios = [Fraction(c, p[-1]) ** 2 for c in p[::-1]]
    squares = [Fraction(a * a + b * b, (d * factor) ** 2) for a, b, d in roots]
    return all(any(x**s <= ratios[s] for s in range(1, len(p))) for x in squares)


def _lagrange() -> Claim:
    b, power, x, h, a, longer = reals("B power modulus horner ratio next_horner")
    root = st.tuples(st.integers(-9, 9), st.integers(0, 9).map(lambda b: b // 2), st.integers(1, 4))
    return Claim(
        "lagrange-zassenhaus",
        "Proposition 4.4",
        "If α_0 != 0, every complex root of α_0 x^n + ... + α_n is at most "
        "2 max_s |α_s/α_0|^(1/s) in modulus.",
        [
            Argument(
                "Let B be that maximum and |x| > 2B. By induction, step s of Horner's rule for "
                "the monic polynomial has a positive modulus of at least B^s, so x is no root.",
                [
                    Obligation(
                        "lagrange-zassenhaus",
                        "One step of Horner's rule, in moduli; power stands for B^s.",
                        [
                            (b >= 0) & (x > 2 * b),
                            (h > 0) & ascending(0, power, h),
                            a <= b * power,
                            longer >= h * x - a,
                        ],
                        (longer > 0) & (longer >= b * power),
                        longer >= 2 * b * power,
                    )
                ],
                assumes="The triangle inequality.",
            ),
            Property(
                "on polynomials built from chosen complex roots.",
                Source(st.fixed_dictionaries({"roots": st.lists(root, min_size=1, max_size=4)})),
                _roots_within,
                "no factor 2",
                partial(_roots_within, factor=1),
            ),
        ],
    )


def _first_is_largest(n: int, first: int = 1) -> bool:
    sums = [sum(comb(i, s) for i in range(s, n + 1)) for s in range(n + 1)]
    return all(
        sums[s] == comb(n + 1, s + 1) and sums[s] ** first <= comb(n + 1, first + 1) ** s
        for s in range(1, n + 1)
    )


def _maximum() -> Claim:
    n, s, h, b, power, term, following = reals("n s H B power term next_term")
    return Claim(
        "maximum-at-first",
        "§4.3, case 1",
        "Σ_(i=s..n) C(i, s) = C(n + 1, s + 1), and for H >= 1 the largest "
        "(C(n + 1, s + 1) H)^(1/s) is at s = 1.",
        [
            Argument(
                "Induction on n gives the sum. With B the value at s = 1, induction on s gives "
                "C(n + 1, s + 1) H <= B^s.",
                [
                    Identity(
                        "C(n + 2, s + 1) = C(n + 1, s + 1) + C(n + 1, s).",
                        binomial(_N + 2, _J + 1),
                        binomial(_N + 1, _J + 1) + binomial(_N + 1, _J),
                        binomial(_N + 1, _J + 1) + binomial(_N, _J),
                    ),
                    Identity(
                        "(s + 2) C(n + 1, s + 2) = (n - s) C(n + 1, s + 1).",
                        (_J + 2) * binomial(_N + 1, _J + 2),
                        (_N - _J) * binomial(_N + 1, _J + 1),
                        _N * binomial(_N + 1, _J + 1),
                    ),
                    Obligation(
                        "maximum-at-first",
                        "From s to s + 1, the term grows by a factor of at most B.",
                        [
                            ascending(1, s, n) & (h >= 1),
                            equal(2 * b, n * (n + 1) * h),
                            ascending(0, term, power),
                            equal((s + 2) * following, (n - s) * term),
                        ],
                        following <= b * power,
                        following <= power,
                    ),
                ],
            ),
            Enumeration(
                "every n <= 40, with H = 1.",
                cases.counting("n", 1, 40),
                _first_is_largest,
                "the largest is at s = 2",
                partial(_first_is_largest, first=2),
            ),
        ],
    )


def keeps_distance(p: Polynomial, gap: Callable[[int, int, int], int] = root_gap) -> bool:
    """Whether every real root of p below 1 is at most 1 - 1/gap(degree, multiplicity, height)."""
    z, quotient = split_at_one(p)
    below = [root for root in real_roots(quotient) if root < ONE]
    return not below or below[-1] <= Root.at(1 - Fraction(1, gap(degree(p), z, height(p))))


def _case_1() -> Claim:
    return Claim(
        "root-distance-case-1",
        "Theorem 4.2, case 1, with constants",
        theorems("root_distance"),
        [
            Property(
                "where P(1) != 0, with exactly isolated roots.",
                _WITHOUT_ROOT_ONE,
                keeps_distance,
                "U = H",
                partial(keeps_distance, gap=lambda n, z, h: h),
            ),
        ],
    )


CLAIMS = [
    _expansion(),
    _reversal(),
    _lagrange(),
    _maximum(),
    _case_1(),
]
