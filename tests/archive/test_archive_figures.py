import json
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import certify
from certify.archive.stored_numbers import exactly, figure, gap

MODELS = Path(__file__).parents[1] / "cases" / "models"
SIX = Context(prec=6, rounding=ROUND_DOWN)


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0, "0"),
        (10**15 - 1, "999999999999999"),
        (10**15, "1e15"),
        (2**2000, "1.14813e602"),
        (Fraction(-2, 3), "-0.666666"),
        (Fraction(1, 10**4), "0.0001"),
        (Fraction(1, 10**5), "1e-5"),
        (Fraction(2000001, 20), "100000"),
        (Fraction(2469135, 2), "1.23456e6"),
    ],
)
def test_figures(number, text):
    assert figure(number) == text


@given(st.fractions().filter(lambda x: x.denominator > 1))
def test_a_figure_is_cut_as_the_decimal_module_cuts_it(number):
    assert Decimal(figure(number)) == SIX.divide(number.numerator, number.denominator)


def test_settings_are_exact():
    texts = "0", "1", "100", "0.9", "0.99609375", "0.001", "1/3", "7/30"
    assert tuple(exactly(Fraction(text)) for text in texts) == texts


@pytest.mark.parametrize("name", ["golden-ratio", "near-one-33", "random-12", "touching-root"])
def test_gaps_agree_with_the_reference_cases(name):
    expected = json.loads((MODELS / f"{name}.expected.json").read_text())["gamma_bw"]["decimal"]
    found = certify.solve(MODELS / f"{name}.csv", criterion="blackwell", final=True).gamma_bw
    assert Decimal(gap(found)) == SIX.divide(*(1 - Fraction(expected)).as_integer_ratio())


@given(st.integers(1, 10**7 - 1), st.integers(7, 60), st.sampled_from([-1, 0, 1]), st.booleans())
def test_a_gap_does_not_depend_on_the_interval(digits, places, nudge, flip):
    """The root, of a polynomial that is not minimal, is on a digit's edge or a hair from it."""
    distance = Fraction(digits, 10**places) + Fraction(nudge, 10**90)
    p, q = (1 - distance).as_integer_ratio()
    sign = -1 if flip else 1
    root = certify.Algebraic((-p * sign, (q - p) * sign, q * sign), Fraction(0), Fraction(1))
    assert Decimal(gap(root)) == SIX.divide(distance.numerator, distance.denominator)
