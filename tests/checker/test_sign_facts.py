"""What is proved of one sign polynomial, and what a step may reuse. All is worked out by hand."""

import pytest
from by_hand import at, holds, proved, rejected, stated_model, to, undecided, written
from gmpy2 import mpq
from support import assert_fails, made, outcome

import certify
from certify.checker import model_format_2, signs, smt, steps
from certify.checker.algebraic import ONE, ZERO, Root
from certify.checker.errors import Undecided
from certify.checker.signs import Fact, Prover, Span
from certify.checker.walks import Walks

HALF = Root.exactly(mpq(1, 2))
THIRD_AND_ONE = [1, -4, 3]  # (x - 1)(3x - 1)


def prover(engine="sturm"):
    """For two states and three bits."""
    return Prover(model_format_2.read(stated_model([to(0), to(0, 1)], [to(1, 7)])), engine)


def test_the_tail_gives_a_sign_and_where_it_is_settled():
    """3x - 1 is 2 at 1, and has a tail of 3."""
    own = prover()
    assert own.prove(THIRD_AND_ONE, Span(HALF, ONE)) == Fact(-1, 1, "sturm", False, False, 3)
    holds(own.summary(), degree=2, max_degree=4, height=4, max_height=28)
    holds(own.summary(), multiplicity=1, max_multiplicity=4)
    assert own.prove([], Span(HALF, ONE)) == Fact(0, 0, "zero")


@pytest.mark.parametrize(
    ("f", "low", "root"),
    [([0, 1, -1], ZERO, True), ([0, 1, -1], HALF, False), ([1, -1], ZERO, False)],
)
def test_a_root_at_zero_is_at_the_low_end_only_if_that_is_zero(f, low, root):
    assert prover().prove(f, Span(low, ONE)).root_at_low is root


def test_a_threshold_of_zero_needs_no_root():
    assert Span(ZERO, ONE).low_attained and not Span(HALF, ONE).low_attained


def test_an_engine_is_compared_with_the_cheap_test_and_the_other_engine(monkeypatch):
    monkeypatch.setattr(smt, "keeps_sign", lambda *_: True)
    assert prover("both").prove(THIRD_AND_ONE, Span(HALF, ONE)).method == "sturm+z3"
    with pytest.raises(Undecided, match=r"'engines'.*}, no other['\"]"):
        prover("both").prove(THIRD_AND_ONE, Span(ZERO, ONE))
    monkeypatch.setattr(signs, "sturm_finds_no_root", lambda *_: False)
    with pytest.raises(Undecided, match=r"'engines'.*}, tail"):
        prover().prove(THIRD_AND_ONE, Span(HALF, ONE))


def test_an_engine_takes_the_greatest_degree(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_DEGREE", "2")
    assert prover().prove(THIRD_AND_ONE, Span(HALF, ONE)).sign == -1
    monkeypatch.setenv("CERTIFY_MAX_DEGREE", "1")
    with undecided("the degree 2"):
        prover().prove(THIRD_AND_ONE, Span(HALF, ONE))


@pytest.mark.parametrize(("stated", "true"), [(2**53, 2**53), ("5", 5), ("None", 2**53)])
def test_a_coefficient_has_one_form(stated, true):
    entry = {"coefficients": [stated], "sign": 0, "multiplicity": 0}
    with rejected("type", "proper form"):
        steps._check_polynomial(entry, [true], signs.TIE)


@pytest.mark.parametrize(
    ("number", "bits", "stated"),
    [
        (2**53 - 1, 53, 2**53 - 1),
        (2**53 - 1, 54, 2**53 - 1),
        (2**53, 54, "9007199254740992"),
        (-(2**53), None, "-9007199254740992"),
        (10**5000, 16_610, "1" + "0" * 5000),  # past what Python's `str` will write
    ],
    ids=range(5),
)
def test_the_form_that_needs_no_closer_reading(number, bits, stated):
    assert steps._as_stated([number], bits) == [stated]


def test_an_entry_passes_unread_only_if_it_is_the_true_one(monkeypatch):
    model = certify.Model([(0, "a", 0, 0), (0, "b", 0, 1)])
    _, lines = made(certify.solve, model, "1/2", start=["b"])
    assert lines[1]["polynomials"][0] == {"coefficients": [1, -2, 1], "sign": 1, "multiplicity": 2}
    with monkeypatch.context() as patch:
        patch.delattr(steps, "_check_polynomial")
        assert outcome(lines).verdict == "verified"
    lines[1]["polynomials"][0]["coefficients"] = None
    assert_fails(lines, "type", "expected a list")


@pytest.mark.parametrize("key", ["sign", "multiplicity"])
def test_false_does_not_stand_for_the_zero_of_a_tie(key):
    _, lines = made(certify.solve, certify.Model([(0, "a", 0, 1), (0, "b", 0, 1)]), "1/2")
    lines[1]["polynomials"][1][key] = False
    assert_fails(lines, key, "stated as False but is 0")


def test_a_walk_that_joins_a_known_one():
    model = model_format_2.read(stated_model([to(1, 0)], [to(2, 1)], [to(3, 2)], [to(3, 3)]))
    walks = Walks(model, [0, 1, 2, 3])
    assert (walks.after(1), walks.after(0)) == (([1, 2], [3]), ([0, 1, 2], [3]))


ONE_AS_TRUE = {"numerators": [True], "denominator": 1}


@pytest.mark.parametrize(
    ("gamma", "changes", "rule"),
    [
        ("0", {"values": ["2"]}, "bellman"),
        ("0", {"values": ONE_AS_TRUE}, "type"),
        ("0", {"policy": [1]}, "bellman"),
        (None, {"gains": ["2"]}, "bellman"),
        (None, {"biases": ["2"]}, "bias-anchor"),
    ],
)
def test_a_step_that_nearly_repeats_the_last_is_verified_anew(gamma, changes, rule):
    numbers = {"gains": ["1"], "biases": ["0"]}
    if gamma is not None:
        numbers = {"values": {"numerators": [1], "denominator": 1}}
    step = {"policy": [0], "choices": [0], **numbers}

    def audit(second):
        keys = {"threshold": None, "epsilon": "0", "values": None, "trace": []}
        closing = {"max_loss": "0", "max_error": None, "illegal_step": None, "passed": True}
        model = stated_model([to(0, 1), to(0)])
        keys |= at(gamma) | {"policy": second["policy"]}
        return written("audit", model, [step, second], closing, **keys)

    assert proved(audit(step)).passed
    assert_fails(audit(step | changes), rule)
