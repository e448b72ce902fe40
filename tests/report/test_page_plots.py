"""The points that are plotted, against the reference cases and arithmetic in Fractions."""

import json
from fractions import Fraction
from itertools import combinations, pairwise

import pytest
from gmpy2 import mpq

import certify
from certify.api.checking import run_checker
from certify.report import curves
from certify.report.layout import positions
from certify.report.scale import DiscountAxis, drawable, nines, place
from certify.report.transcript import transcribing
from certify.results import making


def chosen(model, folder):
    certify.solve(model, criterion="blackwell", output=folder / "proof.cert")
    with transcribing() as lines:
        outcome = run_checker(folder / "proof.cert", "auto", lines.keep)
        threshold = making.check_of(outcome).result.gamma_run
        return curves.chosen_curves(outcome.claim.model, lines, threshold), threshold


def sign_at(coefficients, x):
    p, q, degree = int(x.numerator), int(x.denominator), len(coefficients) - 1
    value = sum(c * p**k * q ** (degree - k) for k, c in enumerate(coefficients))
    return (value > 0) - (value < 0)


@pytest.mark.parametrize("name", ["near-one-257", "twin-roots", "multiplicity-11", "touching-root"])
def test_every_point_has_the_polynomials_sign_and_the_last_root_is_the_threshold(
    name, cases, tmp_path
):
    expected = json.loads((cases / "models" / f"{name}.expected.json").read_text())
    gamma_run = Fraction(expected["blackwell"]["gamma_run"]["decimal"])
    found, threshold = chosen(cases / "models" / f"{name}.csv", tmp_path)
    curve = found[0]
    discounts, heights = curve.points(DiscountAxis([threshold.low]).samples())
    assert 1 - discounts[-1] < (1 - gamma_run) / 9
    for gamma, height in zip(discounts[1:], heights[1:], strict=True):
        sign = 0 if gamma in curve.roots else sign_at(curve.comparison.coefficients, gamma)
        assert (height > 0) - (height < 0) == sign
    assert abs(max(curve.roots, default=0) - gamma_run) < (1 - gamma_run) / 10**10
    assert curve.attains == (gamma_run > 0)


def test_twin_roots_are_told_apart(cases, tmp_path):
    expected = json.loads((cases / "models/twin-roots.expected.json").read_text())
    found, _ = chosen(cases / "models/twin-roots.csv", tmp_path)
    for root, known in zip(found[0].roots, expected["breakpoints"], strict=True):
        assert abs(root - Fraction(known)) < Fraction(1, 10**30)


def test_the_thresholds_polynomial_is_found_after_the_allowance_is_spent(
    cases, tmp_path, monkeypatch
):
    monkeypatch.setattr(curves, "ALLOWANCE", 1)
    found, _ = chosen(cases / "models/golden-ratio.csv", tmp_path)
    assert [curve.attains for curve in found] == [True, False]
    assert float(found[0].roots[-1]) == pytest.approx((5**0.5 - 1) / 2)


def test_the_axis_parts_discounts_that_floats_round_to_one():
    discounts = [1 - mpq(1, 10**k) for k in (0, 1, 20, 21, 400, 5000)]
    assert [nines(gamma) for gamma in discounts] == pytest.approx([0, 1, 20, 21, 400, 5000])
    places = [*map(place, discounts), DiscountAxis(discounts).end]
    assert all(b - a > 0.01 for a, b in pairwise(places))


def test_ticks_stand_at_the_discounts_that_they_name():
    ticks = DiscountAxis([1 - mpq(1, 10**40)]).ticks()
    assert any(name.startswith("1 - ") for name in ticks.values())
    for x, name in ticks.items():
        gamma = 1 - Fraction(name[4:]) if name.startswith("1 - ") else Fraction(name)
        assert x == pytest.approx(place(gamma))


@pytest.mark.parametrize(
    ("numbers", "floats", "note"),
    [
        ([0, 0], [0, 0], ""),
        ([-2, 5], [-2, 5], ""),
        ([10**400, 3 * 10**400], [1, 3], ", in units of 1e400"),
        ([mpq(2, 10**400), 0], [2, 0], ", in units of 1e-400"),
        ([10**30, 10**30 + 7], [0, 7], " above the least, 1e30"),
    ],
)
def test_numbers_of_any_size_can_be_drawn(numbers, floats, note):
    assert drawable(numbers) == (floats, note)


@pytest.mark.parametrize(
    ("n", "arcs"),
    [
        (2, set()),
        (30, {(s, s) for s in range(30)}),
        (70, {(s, 0) for s in range(70)}),
        (20, {(s, t) for s in range(20) for t in range(20)}),
        (20, {(s, s + 1) for s in range(19)}),
    ],
)
def test_states_never_cover_each_other(n, arcs):
    assert min(abs(a - b) for a, b in combinations(positions(n, arcs), 2)) > 0.7
