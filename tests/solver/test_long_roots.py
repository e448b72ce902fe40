"""The largest root of polynomials of high degree, which takes shortcuts near 1."""

from fractions import Fraction
from itertools import permutations

import pytest
from flint import fmpz_poly

from certify.solver import roots

X = fmpz_poly([0, 1])
NO_ROOT = X**40 + 2
SQUARE = Fraction(999_999, 10**6)


@pytest.fixture(autouse=True)
def short_is_long(monkeypatch):
    monkeypatch.setattr(roots, "LONG", 10)


@pytest.mark.parametrize("power", [1, 2])  # a double root changes no sign
@pytest.mark.parametrize("most_waiting", [1, 10])
def test_the_largest_root_in_any_order(power, most_waiting, monkeypatch):
    monkeypatch.setattr(roots, "MOST_WAITING", most_waiting)
    top = (10**6 * X**2 - 999_999) ** power * (2 * X**2 - 1)
    for factors in permutations([top, 10**6 * X - 999_999, (X - 1) ** 3 * (1000 * X - 1001)]):
        largest = roots.LargestRoot()
        for factor in factors:
            largest.offer_soon(factor * NO_ROOT)
        largest.settle()
        found = largest.number.record()
        assert found["polynomial"] == [-999_999, 0, 10**6]
        assert Fraction(found["low"]) ** 2 < SQUARE < Fraction(found["high"]) ** 2
