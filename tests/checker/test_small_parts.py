"""The checker's readers and arithmetic, each at its boundary."""

import gzip
import io
from math import comb
from types import SimpleNamespace

import pytest
from gmpy2 import mpq
from support import assert_fails, outcome, sample

from certify import checker
from certify.checker import graphs, multiplicity, polynomials, reading, smt
from certify.checker.algebraic import ONE, ZERO, Root
from certify.checker.bounds import PolynomialBounds
from certify.checker.errors import Rejected, Undecided


def lines_of(data):
    return reading.Lines(io.BufferedReader(io.BytesIO(data)), None)


@pytest.mark.parametrize("name", ["LINE_BYTES", "UNPACKED_BYTES"])
def test_a_limit_on_bytes_may_be_reached(name, monkeypatch):
    monkeypatch.setenv(f"CERTIFY_MAX_{name}", "3")
    assert lines_of(gzip.compress(b"{}\n")).next() == {}
    with pytest.raises(Undecided, match=name):
        lines_of(gzip.compress(b"{ }\n")).next()


def test_a_limit_on_digits_may_be_reached(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_DIGITS", "17")
    assert reading.rational(str(10**16), "x") == 10**16
    assert reading.integers([str(10**16)], "x") == [10**16]


def test_a_place_names_the_line_and_the_step():
    lines = lines_of(b'{}\n{"step": 0}\n')
    lines.next()
    lines.numbered(lines.next(), "step")
    assert lines.place == "line 2, step 0"


def test_every_index_is_read():
    assert reading.all_of_type([1], int) and not reading.all_of_type([1, True], int)
    with pytest.raises(Rejected, match=r"'index'.*found -1"):
        reading.indices([1, -1], "x", 2)


def test_a_graph_turned_round():
    assert graphs.reverse([[1, 2], [2], []]) == [[], [0], [0, 1]]


def test_zero_has_no_sign():
    assert polynomials.sign_below_one([]) == 0


def test_an_irrational_number_in_a_message():
    assert str(Root([-1, 0, 2], mpq(7, 10), mpq(3, 4))) == "the root just above 7/10"


def test_z3_on_a_line():
    assert [smt.keeps_sign([1, -c], 1, ZERO, ONE) for c in (1, 2)] == [True, False]


def test_the_plain_limit_by_its_definition():
    for n in range(1, 25):
        allowed = [z for z in range(n + 1) if comb(2 * n, n) <= (1 + n) * comb(2 * n, n + z)]
        assert multiplicity.plain_limit(n, 1) == max(allowed)


def test_the_inequalities_use_the_degree():
    """At N = z = 1 they say a² <= (a² + b²) / 2 and a² <= 3 (a² + b² / 3) / 4."""
    for meets in (multiplicity.meets_plain, multiplicity.meets_weighted):
        assert meets([10, 10], 1) and not meets([10, 9], 1)


def test_which_side_of_its_threshold_a_discount_is_on():
    names = ("run-average", "final-blackwell")
    assert [outcome(sample(name)).claim.criterion.above_threshold for name in names] == [
        False,
        True,
    ]


def test_the_plain_inequality_is_checked_beside_the_weighted():
    """At N = 5 and z = 2, 16 · C(10, 5) is above 33 · C(10, 7)."""
    f = [4, 4, 0, 0, 0, 1]
    assert multiplicity.meets_weighted(f, 2)
    with pytest.raises(Rejected, match="'multiplicity-bound'"):
        PolynomialBounds(SimpleNamespace(states="abc", bits=1)).check(5, f, 2, 1, 0)


def test_nothing_follows_the_conclusion():
    assert_fails([*sample("v2/final-leak"), {}], "trailing-text")


def test_a_multiplicity_is_kept_where_nothing_else_grows():
    seen = PolynomialBounds(SimpleNamespace(states="ab", bits=1))
    seen.check(2, [2, 0, -2], 1, 4, 2)
    seen.check(2, [1, -2, 1], 2, 1, 0)
    assert (seen.degree, seen.height, seen.multiplicity) == (2, 2, 2)


def test_what_the_package_offers_is_there():
    assert set(checker.__all__) <= set(vars(checker))
