"""The two inequalities and Z, against their definitions in proofs/coq/Statements.v."""

import random
from fractions import Fraction
from math import comb, factorial

import pytest

from certify.checker import multiplicity


def weight(n, z):
    w = z * (z + 2)
    return 2 * (n + 1) * (n + 2) + 2 * n * w + w * (w + 3)


def feasible(n, h, z):
    plain = comb(2 * n, n) <= (1 + n * h**2) * comb(2 * n, n + z)
    left = factorial(n - z) * factorial(n + z + 2)
    return plain and left <= h**2 * weight(n, z) * factorial(n) ** 2


def hahn_tail(n, z):
    """T(N, z) as the sum of the squares of the orthonormal Hahn polynomials at 0."""
    return sum(
        Fraction(
            (2 * k + 3) * ((k + 1) * (k + 2) * factorial(n)) ** 2,
            2 * factorial(n - k) * factorial(n + k + 3),
        )
        for k in range(z, n + 1)
    )


@pytest.mark.parametrize(
    ("n", "plain", "weighted"), [(10, 10, 10), (100, 40, 36), (1000, 143, 116), (10_000, 503, 371)]
)
def test_the_limits_for_one_bit(n, plain, weighted):
    assert multiplicity.plain_limit(2 * n, 4) == plain
    assert multiplicity.greatest_multiplicity(2 * n, 4) == weighted


@pytest.mark.parametrize("height", [1, 2, 4, 12, 1000, 2**40])
def test_z_is_the_largest_feasible_multiplicity(height):
    for degree in range(70):
        most = max(z for z in range(degree + 1) if feasible(degree, height, z))
        assert multiplicity.greatest_multiplicity(degree, height) == most


def test_a_million_states():
    """With t = z²/N, T is near (1 + t + t²/2) e^-t, which is 1/32 at t = 6.9300."""
    assert multiplicity.greatest_multiplicity(2 * 10**6, 4) == pytest.approx(3723, abs=2)


def test_the_inequalities_by_their_definitions():
    draw, answers = random.Random(0), set()
    for _ in range(600):
        f = [draw.randint(1, 4), *draw.choices([0, 0, 1, -2, 4], k=draw.randint(1, 9))]
        n, z = len(f) - 1, draw.randint(1, 4)
        plain = f[0] ** 2 * comb(2 * n, n) <= sum(a * a for a in f) * comb(2 * n, n + z)
        total = sum(Fraction(a * a, comb(j + 2, 2)) for j, a in enumerate(f))
        weighted = f[0] ** 2 <= hahn_tail(n, z) * total
        assert (multiplicity.meets_plain(f, z), multiplicity.meets_weighted(f, z)) == (
            plain,
            weighted,
        )
        answers.add((plain, weighted))
    assert len(answers) == 4


@pytest.mark.parametrize("n", range(1, 9))
def test_a_power_of_one_minus_x_meets_both(n):
    f = [(-1) ** j * comb(n, j) for j in range(n + 1)]
    assert multiplicity.meets_plain(f, n) and multiplicity.meets_weighted(f, n)
