from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from certify import InputError, UndecidedError
from certify.parsing.numbers import parse_number


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("0.1", "1/10"),
        (" -1/3 ", "-1/3"),
        ("2e-5", "1/50000"),
        ("+.5E1", "5"),
        ("7.", "7"),
        ("010", "10"),
        ("−2", "-2"),
        ("１．５", "3/2"),
        (0.1, "1/10"),
        (1e22, "10000000000000000000000"),
        (np.float64(0.1), "1/10"),
        (np.float32(0.1), "1/10"),
        (np.float16(0.1), "1/10"),
        (np.uint64(2**64 - 1), str(2**64 - 1)),
        (Decimal("1.10"), "11/10"),
        (Fraction(2, 6), "1/3"),
        (mpq(1, 7), "1/7"),
        (sympy.Rational(2, 7), "2/7"),
        (sympy.Float(0.1 + 0.2), "0.30000000000000004"),
    ],
)
def test_numbers_are_read_as_typed(value, expected):
    assert parse_number(value, "x") == Fraction(expected)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (True, "is True"),
        (np.True_, "of type bool"),
        (None, "is None"),
        (float("nan"), "NaN"),
        (Decimal("NaN"), "NaN"),
        (np.float32("-inf"), "infinite"),
        ("Infinity", "infinite"),
        ("1/0", "division by zero"),
        (" ", "empty"),
        ("0x10", "'0x10'"),
        ("1_000", "'1_000'"),
        ("1 1/2", "'1 1/2'"),
        ("2²", "'2²'"),
        (".", "'.'"),
        (1j, "of type complex"),
        (sympy.sqrt(2), "of type Pow"),
    ],
)
def test_what_is_no_finite_rational_is_refused_by_name(value, cause):
    with pytest.raises(InputError, match=f"^the discount .*{cause}"):
        parse_number(value, "the discount")


def test_more_digits_than_python_converts():
    assert parse_number("1" + "0" * 5000, "x") == 10**5000


def test_print_options_do_not_change_a_number():
    with np.printoptions(legacy="1.13"):
        assert parse_number(np.float32(1 / 3), "x") == Fraction("0.33333334")


@pytest.mark.parametrize("value", ["1e10001", "1e-" + "9" * 5000, Decimal("1e999999999")])
def test_exponent_limit(value):
    with pytest.raises(UndecidedError, match="CERTIFY_MAX_EXPONENT"):
        parse_number(value, "x")


def test_limits_are_adjustable(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_EXPONENT", "20000")
    monkeypatch.setenv("CERTIFY_MAX_DIGITS", "50")
    assert parse_number("1e10001", "x") == 10**10001
    with pytest.raises(UndecidedError, match="CERTIFY_MAX_DIGITS"):
        parse_number("1" * 51, "x")


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_its_shortest_decimal(value):
    assert parse_number(value, "x") == Fraction(repr(value))
