"""The default test of values. A loop of reward r is worth 2r at discount 1/2."""

from fractions import Fraction

import numpy as np
import pytest
from support import CASES, made

import certify


def loops(*values):
    rows = [(state, "stay", state, Fraction(value) / 2) for state, value in enumerate(values)]
    return certify.Model(rows)


def wrong_states(true, given, **options):
    report = certify.audit(loops(*true), values=given, gamma="1/2", **options)
    assert report.passed == (not report.wrong_values)
    return [int(state) for state in report.wrong_values]


@pytest.mark.parametrize(
    ("true", "given", "wrong"),
    [
        ([-2e11, 40], [-2e11, 77777.0], [1]),
        ([-2e11, 40], [-2e11, 40.001], [1]),
        ([-2e11, 40], [-2e11 + 1000, 40.00001], []),
        ([-2e11, 40], [-2.1e11, 40.0], [0]),
        ([-2e11, -2e11, -2e11, 40], [-2e11, -2e11, -2e11, 40.001], [3]),
        ([-1e30, 38, 40], [-1e30, 38.0, 40.001], [2]),
        ([-2e11, 0], [-2e11, 77777.0], [1]),
        ([-1e30, 0], [-1e30, 0.01], [1]),
        ([-2e11, 4e-9], [-2e11, 8e-9], [1]),
        ([3e-20, 4e-20], [3e-20, 4.1e-20], [1]),
        # Float noise beside a true 0, and beside a value that is all but 0
        ([5, 0], [5.0, 1e-15], []),
        ([1e12, 0], [1e12, -2e-4], []),
        ([0, 0, 0, 1], [1e-16, -1e-17, 0.0, 1.0], []),
        ([0, 0], [1e-16, 0.0], []),
        ([1, 1e-30, 1e-40], [1.0, 1e-16, -1e-17], []),
    ],
)
def test_each_state_is_judged_on_its_own_scale(true, given, wrong):
    assert wrong_states(true, given) == wrong


def test_a_given_tolerance_is_absolute():
    assert wrong_states([-2e11, 40], [-2e11 + 2, 40.5], tolerance=1) == [0]


def test_the_large_value():
    folder = CASES / "faults" / "large-value"
    report = certify.audit(folder / "m.npz", values=folder / "v.txt", gamma="0.95")
    assert list(report.optimal_values.values()) == [-2 * 10**11, 38, 40]
    assert list(report.wrong_values.values()) == [-5000, 77777]


def test_a_small_difference_of_large_numbers_may_have_their_noise():
    model = certify.Model([("s", "go", "t", 10**12 + 1), ("t", "stay", "t", -(10**12))])
    assert certify.audit(model, values=[1.0002, -2e12], gamma="1/2").passed
    assert not certify.audit(model, values=[3.0, -2e12], gamma="1/2").passed


def test_a_large_reward_on_the_way_does_not_loosen_the_test_of_a_gain():
    model = certify.Model([("s", "go", "t", -(10**20)), ("t", "stay", "t", 40)])
    report = certify.audit(model, values=[41.0, 40.0], criterion="average")
    assert list(report.wrong_values) == ["s"]


def test_a_gain_that_is_0_but_for_the_rounding_of_its_rewards():
    model = certify.Model([(0, "go", 1, 0.1 + 0.2), (1, "go", 0, -0.3)])
    assert certify.audit(model, values=[0.0, 0.0], criterion="average").passed


@pytest.mark.parametrize(
    ("given", "version", "tolerance", "tolerances"),
    [
        ([-2e11, 40.0], 1, Fraction(1, 10**4), None),
        ([-2e11, 77777.0], 1, Fraction(1, 10**4), None),
        ([-2e11 + 1, 40.0], 2, 10**6, {"0": 10**6, "1": Fraction(1, 10**4)}),
    ],
)
def test_format_1_is_written_where_one_tolerance_serves(given, version, tolerance, tolerances):
    report, lines = made(certify.audit, loops(-2e11, 40), values=given, gamma="1/2")
    assert lines[0]["version"] == version
    assert (report.tolerance, report.tolerances, report.rounding) == (tolerance, tolerances, 0)


def test_a_growth_model_with_steep_utility():
    markov = pytest.importorskip("quantecon.markov")
    capital = np.linspace(1e-6, 2, 25)
    spent = capital[:, None] ** 0.65 - capital
    states, actions = np.nonzero(spent > 0)
    utility = -(spent[states, actions] ** -4) / 4
    problem = markov.DiscreteDP(utility, np.eye(25)[actions], 0.95, states, actions)
    # Its own solvers are slow to compile, and this is their value iteration.
    values = np.zeros(25)
    for _ in range(1000):
        scores = np.full((25, 25), -np.inf)
        scores[states, actions] = utility + 0.95 * values[actions]
        values = scores.max(axis=1)
    assert values[0] < -1e15 < -1e4 < values[-1]
    assert certify.audit(problem, values=values).passed
    values[-1] *= 1.0001
    assert list(certify.audit(problem, values=values).wrong_values) == ["24"]
