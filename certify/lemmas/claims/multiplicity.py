"""The multiplicity of the root 1: two inequalities that can be checked, in place of an O(·)."""

from fractions import Fraction
from functools import partial
from math import comb

from certify.lemmas.claim import Claim
from certify.lemmas.claims import cases
from certify.lemmas.evidence import Enumeration, Property
from certify.lemmas.reference.polynomials import (
    Polynomial,
    degree,
    height,
    most_multiplicity,
    split_at_one,
    weighted_tail,
    without_power,
)
from certify.lemmas.theorems import theorems


def inequality_holds(p: Polynomial, extra: int = 0) -> bool:
    a = without_power(p)
    n, z = degree(a), split_at_one(a)[0]
    return a[0] ** 2 * comb(2 * n, n) <= sum(c * c for c in a) * comb(2 * n, n + z + extra)


def _weighted_holds(p: Polynomial, extra: int = 0) -> bool:
    a = without_power(p)
    n, z = degree(a), split_at_one(a)[0] + extra
    total = sum(Fraction(c * c, comb(j + 2, 2)) for j, c in enumerate(a))
    return z <= n and a[0] ** 2 <= weighted_tail(n, z) * total


def _inequality() -> Claim:
    return Claim(
        "multiplicity-inequality",
        "in place of Theorem 4.5",
        theorems("multiplicity_inequalities"),
        [
            Property(
                "the plain one, after the power of x is divided out.",
                cases.polynomials(),
                inequality_holds,
                "z + 1 for z",
                partial(inequality_holds, extra=1),
            ),
            Property(
                "the weighted one, likewise.",
                cases.polynomials(),
                _weighted_holds,
                "z + 1 for z",
                partial(_weighted_holds, extra=1),
            ),
        ],
    )


def _within_z(p: Polynomial, spare: int = 0) -> bool:
    return split_at_one(p)[0] <= most_multiplicity(degree(p), height(p)) - spare


def _bound() -> Claim:
    return Claim(
        "multiplicity-bound",
        "Theorem 4.2, with constants",
        theorems("multiplicity_bound"),
        [
            Property(
                "with the polynomial's own degree and height.",
                cases.polynomials(),
                _within_z,
                "z < Z",
                partial(_within_z, spare=1),
            ),
        ],
    )


def rate_holds(n: int, h: int, one: int = 1) -> bool:
    return most_multiplicity(n, h) ** 2 <= 10 * n * (one + h.bit_length() - 1)


def _rate() -> Claim:
    return Claim(
        "multiplicity-rate",
        "Theorem 4.2, with constants",
        theorems("multiplicity_bound"),
        [
            Enumeration(
                "the bound on Z², for N <= 40 and five heights.",
                lambda: ({"n": n, "h": h} for n in range(1, 41) for h in (1, 3, 4, 12, 1020)),
                rate_holds,
                "log H for 1 + log H",
                partial(rate_holds, one=0),
            )
        ],
    )


CLAIMS = [_inequality(), _bound(), _rate()]
