"""The bounds are theorems, so no certificate can break one alone. These tests feed them lies."""

from fractions import Fraction
from math import log2
from types import SimpleNamespace

import pytest
from gmpy2 import mpq
from support import assert_fails, outcome, sample

from certify.checker import bounds, runs, signs
from certify.checker.algebraic import ONE, ZERO
from certify.checker.errors import Rejected


def shape(n, bits=1, actions=2):
    labels = [list(range(actions))] * n
    return SimpleNamespace(
        states=range(n), bits=bits, actions=labels, rewards=range(n * actions), deterministic=True
    )


def test_the_a_priori_bound_by_hand():
    """n = 4 and b = 1 give N = 8, H = 4 and z = min(6, 4)."""
    assert bounds.PolynomialBounds(shape(4)).gamma_q_upper == 1 - mpq(1, 8 * 9 * 70 * 4)


@pytest.mark.parametrize(("n", "exponent"), [(100, 163), (1000, 677)])
def test_the_main_theorem_beside_the_trivial_bound(n, exponent):
    upper = bounds.PolynomialBounds(shape(n)).gamma_q_upper
    (_, _, paper), (_, _, trivial) = bounds.iteration_bounds(shape(n), None, {"paper": upper})
    assert abs(log2(paper) - exponent) < 1 and trivial == 2**n - 1


@pytest.mark.parametrize("gamma", ["0", "1/3", "1/2", "2/3", "9/10", "99/100"])
def test_the_horizon_is_the_least(gamma):
    least = next(k for k in range(1000) if Fraction(gamma) ** k < 1 - Fraction(gamma))
    assert bounds.horizon(mpq(gamma)) == least


def test_near_one_the_horizon_is_an_upper_bound():
    """ln(10^9) / -ln(1 - 10^-9) is 20,723,265,826.6."""
    assert 20_723_265_827 <= bounds.horizon(1 - mpq(1, 10**9)) < 21_100_000_000


@pytest.mark.parametrize(
    ("facts", "rule", "words"),
    [
        ((21, [1, -1], 1, 1, 0), "degree-bound", "the degree 21 exceeds 20"),
        ((2, [1, -5, 4], 1, 3, 4), "height-bound", "the height 5 exceeds 4"),
        ((2, [-1, 5, -4], 1, 3, 4), "height-bound", "the height 5 exceeds 4"),
        ((1, [1, 1], 0, 2, 1), "multiplicity-bound", "the multiplicity 0 at 1"),
        ((2, [1, 0, -1], 2, 2, 1), "multiplicity-bound", "the multiplicity 2 at 1"),
        ((2, [2, -2, 1], 2, 2, 1), "multiplicity-bound", "the multiplicity 2 at 1"),
        ((3, [4, 0, 0, 1], 1, 2, 1), "multiplicity-bound", "the multiplicity 1 at 1"),
        ((8, [1, 0, 0, 0, 0, 0, 0, 0, 2], 3, 2, 1), "multiplicity-bound", "multiplicity 3 at 1"),
        ((1, [1, -1], 1, 2, 5), "root-distance", "closer to 1 than the bound allows"),
    ],
)
def test_a_polynomial_past_a_bound(facts, rule, words):
    with pytest.raises(Rejected) as caught:
        bounds.PolynomialBounds(shape(10)).check(*facts)
    assert caught.value.rule == rule and words in caught.value.message


def test_polynomials_that_just_meet_the_bounds():
    seen = bounds.PolynomialBounds(shape(10))
    seen.check(20, [1, -1], 1, 2, 4)
    seen.check(3, [1, -3, 3, -1], 3, 1, 0)  # (1 - x)^N gives equality
    seen.check(1, [-4, 4], 1, 4, 0)
    assert (seen.degree, seen.height, seen.multiplicity) == (20, 4, 3)
    seen.max_multiplicity = 2
    with pytest.raises(Rejected, match="multiplicity-bound"):
        seen.check(3, [1, -3, 3, -1], 3, 1, 0)


@pytest.mark.parametrize(
    ("model", "discounts", "average", "most", "name"),
    [
        (shape(10), {"half": mpq(1, 2)}, False, 20, "half"),
        (shape(3), {}, False, 7, "all policies"),
        (shape(2, actions=20), {}, True, 2 * 8 * 8 - 1, "average reward"),
    ],
)
def test_too_many_iterations(model, discounts, average, most, name):
    assert (f"iterations, {name}", most, most) in bounds.iteration_bounds(
        model, most, discounts, average
    )
    with pytest.raises(
        Rejected, match=f"iteration-bound.*{most + 1} iterations exceed {most} .{name}"
    ):
        bounds.iteration_bounds(model, most + 1, discounts, average)


@pytest.mark.parametrize("name", ["run-discounted", "final-blackwell", "threshold-exact", "sweep"])
def test_the_bounds_are_applied_to_certificates(name, monkeypatch):
    monkeypatch.setattr(signs, "PolynomialBounds", lambda model: bounds.PolynomialBounds(shape(1)))
    assert_fails(sample(name), "degree-bound")


def test_the_iteration_bound_is_applied_to_runs(monkeypatch):
    monkeypatch.setattr(
        runs, "iteration_bounds", lambda model, *rest: bounds.iteration_bounds(shape(1), *rest)
    )
    assert_fails(sample("run-discounted"), "iteration-bound", "2 iterations exceed 1")


def test_the_bounds_before_any_polynomial():
    fresh = bounds.PolynomialBounds(shape(5, bits=3))
    assert (fresh.max_degree, fresh.max_height) == (10, 28)
    assert (fresh.degree, fresh.height, fresh.multiplicity) == (0, 0, 0)


def test_where_the_horizon_stops_being_exact():
    """Archives hold these figures. Past a million bits, it is 0.7 · span · (its bits), plus 1."""
    assert bounds.horizon(1 - mpq(1, 8192)) == 8192 * 14 * 7 // 10 + 1
    unit = 2**499_999
    assert bounds.horizon(mpq(unit * 2 // 5 | 1, unit)) == 1  # about 2/5
    assert bounds.horizon(mpq(unit * 4 // 5 | 1, 2 * unit)) == 2


def test_the_average_bound_needs_a_deterministic_model_with_a_state():
    chancy = shape(2)
    chancy.deterministic = False
    assert bounds.iteration_bounds(chancy, 0, {}, True) == [("iterations, all policies", 0, 3)]
    assert bounds.iteration_bounds(shape(0), 0, {}, True) == [("iterations, all policies", 0, 0)]
    assert bounds.iteration_bounds(shape(2), 0, {}) == [("iterations, all policies", 0, 3)]


def test_the_bounds_see_a_polynomial_without_its_power_of_x():
    """x(x - 1)(x + 2), where x + 2 = 3 + (x - 1) · 1."""
    prover, seen = signs.Prover(shape(10), "sturm"), []
    prover.bounds.check = lambda *facts: seen.append(facts)
    prover.prove([0, -2, 1, 1], signs.Span(ZERO, ONE))
    assert seen == [(3, [-2, 1, 1], 1, 3, 1)]


def test_gamma_q_may_equal_its_upper_bound(monkeypatch):
    def with_upper(upper):
        seen = bounds.PolynomialBounds(shape(2, bits=2))
        seen.gamma_q_upper = upper
        monkeypatch.setattr(signs, "PolynomialBounds", lambda model: seen)
        return sample("threshold-exact")

    assert outcome(with_upper(mpq(1, 2))).verdict == "verified"
    assert_fails(with_upper(mpq(49, 100)), "order", "gamma_q_lower <= gamma_q_upper")
