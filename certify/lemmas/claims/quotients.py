"""Section 4.3, case 2: dividing out the root 1."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from math import comb

import sympy
from sympy import binomial

from certify.lemmas.claim import Argument, Claim
from certify.lemmas.claims import cases
from certify.lemmas.claims.roots import keeps_distance
from certify.lemmas.evidence import Enumeration, Identity, Obligation, Property
from certify.lemmas.reference.polynomials import (
    Polynomial,
    degree,
    height,
    multiply,
    split_at_one,
)
from certify.lemmas.sampling import Case
from certify.lemmas.smt import ascending, equal, reals, within
from certify.lemmas.theorems import theorems

_N, _Z, _T = sympy.symbols("n z t", positive=True, integer=True)

_WITH_ROOT_ONE = cases.polynomials(lambda p: multiply(p, (1, -1)) if sum(p) else p)


def _quotient_formula_holds(p: Polynomial, extra: int = 0) -> bool:
    n, (z, quotient) = degree(p), split_at_one(p)
    return quotient == tuple(
        sum(comb(n - j - 1 + extra, n - j - z) * p[n - j + i] for j in range(i, n - z + 1))
        for i in range(n - z + 1)
    )


def _quotient_basis() -> Iterator[Case]:
    # The formula is linear, and these span the multiples of (x - 1)^z of degree at most 20.
    for z in range(1, 21):
        for power in range(21 - z):
            yield {"p": (0,) * power + multiply(*[(-1, 1)] * z)}


def _quotient() -> Claim:
    return Claim(
        "quotient-coefficients",
        "§4.3, case 2",
        "If P = (x - 1)^z D and z >= 1, d_i = Σ_(j=i..n-z) C(n - j - 1, n - j - z) a_(n-j+i).",
        [
            Argument(
                "With t = n - j - z, the formula gives a_(i+z+t) the weight C(z + t - 1, t). "
                "Dividing once by x - 1 replaces each coefficient by the sum of those above it, "
                "which is z = 1, and turns the weights into their running sums.",
                [
                    Identity(
                        "The weights for z + 1 are the running sums of those for z.",
                        binomial(_Z + _T, _T),
                        binomial(_Z + _T - 1, _T - 1) + binomial(_Z + _T - 1, _T),
                        binomial(_Z + _T - 1, _T - 1) + binomial(_Z + _T, _T),
                    )
                ],
            ),
            Enumeration(
                "the formula as printed, on every x^k (x - 1)^z of degree at most 20.",
                _quotient_basis,
                _quotient_formula_holds,
                "C(n - j, n - j - z)",
                partial(_quotient_formula_holds, extra=1),
            ),
            Property(
                "against long division.",
                _WITH_ROOT_ONE,
                _quotient_formula_holds,
                "C(n - j, n - j - z)",
                partial(_quotient_formula_holds, extra=1),
            ),
        ],
    )


def _quotient_is_low(p: Polynomial, factor: Callable[[int, int], int] = comb) -> bool:
    z, quotient = split_at_one(p)
    return height(quotient) <= factor(degree(p), z) * height(p)


def _quotient_height() -> Claim:
    total, weights, weight, a, h = reals("total weights weight a H")
    return Claim(
        "quotient-height",
        "§4.3, case 2",
        "The quotient D = P/(x - 1)^z has height at most C(n, z) H.",
        [
            Argument(
                "By induction on n, the weights in d_i add up to at most C(n, z).",
                [
                    Identity(
                        "C(n + 1, z) = C(n, z) + C(n, n + 1 - z).",
                        binomial(_N + 1, _Z),
                        binomial(_N, _Z) + binomial(_N, _N + 1 - _Z),
                        2 * binomial(_N, _Z),
                    ),
                    Obligation(
                        "quotient-height",
                        "With one more term, a weighted sum stays within H times the weights.",
                        [within(total, weights * h), weight >= 0, within(a, h)],
                        within(total + weight * a, (weights + weight) * h),
                        within(total + weight * a, weights * h),
                    ),
                ],
                uses=("quotient-coefficients",),
            ),
            Property(
                "against long division.",
                _WITH_ROOT_ONE,
                _quotient_is_low,
                "D is no higher than P",
                partial(_quotient_is_low, factor=lambda n, z: 1),
            ),
        ],
    )


def _case_2() -> Claim:
    return Claim(
        "root-distance-case-2",
        "Theorem 4.2, case 2, with constants",
        theorems("root_distance"),
        [
            Property(
                "where P(1) = 0, with exactly isolated roots.",
                _WITH_ROOT_ONE,
                keeps_distance,
                "U = H",
                partial(keeps_distance, gap=lambda n, z, h: h),
            ),
        ],
    )


def _binomials_are_small(n: int, e: Fraction = Fraction(2718, 1000)) -> bool:
    return all(comb(n, z) <= (e * n / z) ** z for z in range(1, n + 1))


def _binomial_estimate() -> Claim:
    n, z = sympy.symbols("n z", positive=True)
    size, k, term, bound, growth, e, following, next_bound = reals(
        "n z term bound growth e next_term next_bound"
    )
    logarithm = z * sympy.expand_log(sympy.log(sympy.E * n / z))
    return Claim(
        "binomial-estimate",
        "§4.3, §4.4",
        "C(n, z) <= (en/z)^z for 1 <= z <= n, and the right side increases with z up to n.",
        [
            Argument(
                "Induction on z from n <= en, with growth standing for (1 + 1/z)^z.",
                [
                    Obligation(
                        "binomial-estimate",
                        "From z to z + 1, the binomial grows no faster than its bound.",
                        [
                            ascending(1, k, size) & ascending(0, term, bound),
                            ascending(1, growth, e),
                            equal((k + 1) * following, (size - k) * term),
                            equal((k + 1) * growth * next_bound, e * size * bound),
                        ],
                        following <= next_bound,
                        following <= bound,
                    ),
                    Identity(
                        "The derivative of z log(en/z) is log(n/z), which is positive for z < n.",
                        sympy.diff(logarithm, z),
                        sympy.log(n) - sympy.log(z),
                        1 + sympy.log(n) - sympy.log(z),
                    ),
                ],
                assumes="(1 + 1/z)^z <= e.",
            ),
            Enumeration(
                "every n <= 60, with 2.718 for e.",
                cases.counting("n", 1, 60),
                _binomials_are_small,
                "2 for e",
                partial(_binomials_are_small, e=Fraction(2)),
            ),
        ],
    )


CLAIMS = [_quotient(), _quotient_height(), _case_2(), _binomial_estimate()]
