"""Negative dust and cut-off tails, from the reading to the checked certificate."""

import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import certify
from certify import InputError, load
from certify.solver import stated_model

DUSTY = [[[0.8, 0.1, 0.1, 1 - 0.8 - 0.1 - 0.1]] * 4, [[0.25] * 4] * 4], np.arange(8).reshape(4, 2)
CUT_OFF = (
    [[[0.6, 0.397], [0.2, 0.797]], [[0.997, 0]] * 2, [[0, 0.997]] * 2],
    [[1, 0, 0], [2, 3, 1]],
)


def solved(model, gamma, tmp_path, **options):
    """The values, and the header of their certificate."""
    path = tmp_path / "c.jsonl"
    values = certify.solve(model, gamma, output=path, **options).values
    assert certify.check(path, model=load(model, **options)).verdict == "verified"
    return list(values.values()), json.loads(path.read_text().splitlines()[0])


def test_dust_is_read_as_zero_and_the_certificate_says_so(tmp_path):
    values, header = solved(DUSTY, 0.9, tmp_path)
    assert values == [37, 39, 41, 43]
    dust = str(Fraction(repr(1 - 0.8 - 0.1 - 0.1)))
    assert header["model"]["repairs"] == [{"distribution": 0, "written": None, "dust": dust}]
    assert "4 rows with negative probabilities" in load(DUSTY).notices[0]


@pytest.mark.parametrize("reading", ["strict", "as-written"])
def test_dust_is_refused_where_nothing_may_change(reading):
    with pytest.raises(InputError, match=r"negative probability.*--probabilities repair"):
        load(DUSTY, probabilities=reading)


@pytest.mark.parametrize("reading", ["repair", "rescale", "leak"])
def test_more_than_dust_is_refused(reading):
    with pytest.raises(InputError, match=r"negative probability -0.001. Correct it"):
        load(([[1.001, -0.001], [0, 1]], [0, 0]), probabilities=reading)


def test_a_cut_off_tail_and_both_remedies(tmp_path):
    with pytest.raises(InputError, match=r"0\.997.*probabilities rescale.*probabilities leak"):
        load(CUT_OFF)
    values, header = solved(CUT_OFF, 0.9, tmp_path, probabilities="leak")
    assert values == [Fraction(249325, 16432), Fraction(34375, 2054)]
    assert (header["version"], header["model"]["probabilities"]) == (2, "leak")
    rescaled = [
        [[Fraction(str(p)) / Fraction("0.997") for p in row] for row in own] for own in CUT_OFF[0]
    ]
    values, header = solved(CUT_OFF, 0.9, tmp_path, probabilities="rescale")
    assert values == list(certify.solve((rescaled, CUT_OFF[1]), 0.9).values.values())
    assert {own["written"] for own in header["model"]["repairs"]} == {"997/1000"}


def test_a_sum_above_one_can_only_be_rescaled():
    counts = [[3, 1], [0, 2]], [0, 0]
    with pytest.raises(InputError, match=r"sum to 4, not 1.*rescale divides each row by its sum.$"):
        load(counts, probabilities="leak")
    assert load(counts, probabilities="rescale") == load(([[0.75, 0.25], [0, 1]], [0, 0]))


@pytest.mark.parametrize(("gamma", "seed"), list(product([1, "9/10"], range(4))))
def test_a_leak_is_a_move_to_an_added_end(gamma, seed):
    draw = np.random.default_rng(seed)
    weights = draw.integers(0, 4, (2, 5, 6)) * (draw.random((2, 5, 6)) < 0.5)
    weights[:, :, 0] += 1
    weights[0, :, 5], weights[1, 0, 5] = 0, 1  # the first actions never end
    rewards = -draw.integers(1, 9, (5, 2))
    rows = [[[Fraction(int(w), int(row.sum())) for w in row] for row in own] for own in weights]
    moves = [
        (s, a, t, rewards[s, a], rows[a][s][t]) for s, a, t in product(range(5), (0, 1), range(6))
    ]
    expected = dict(certify.solve(certify.Model(moves), gamma).values)
    del expected["5"]
    short = [[row[:5] for row in own] for own in rows], rewards
    solution = certify.solve(short, gamma, probabilities="leak")
    assert solution.values == expected
    policy = dict(solution.policy)
    assert certify.audit(short, policy, values=expected, gamma=gamma, probabilities="leak").passed


def test_rounding_does_not_leak():
    model = load(([[1 / 3] * 3] * 3, [1, 1, 1]), probabilities="leak")
    with pytest.raises(InputError, match="no policy ever ends"):
        certify.solve(model, 1)


def test_an_average_reward_needs_rescale():
    with pytest.raises(InputError, match="--probabilities rescale"):
        certify.solve(([[0.5]], [3]), criterion="average", probabilities="leak")
    assert certify.solve(([[0.5]], [3]), criterion="average", probabilities="rescale").gains == {
        "0": 3
    }


def test_a_model_that_was_read_keeps_its_reading():
    model = load(CUT_OFF, probabilities="leak")
    assert load(model) is load(model, probabilities="leak") is model
    with pytest.raises(InputError, match="too late"):
        load(model, probabilities="rescale")


def test_only_a_large_model_needs_format_2(tmp_path, monkeypatch):
    chances = np.random.default_rng(0).dirichlet(np.ones(3), (2, 3))
    chances[0, 0] = 1 / 3
    model = chances, np.arange(6).reshape(3, 2) / 7
    values, header = solved(model, 0.9, tmp_path)
    assert header["version"] == 1
    monkeypatch.setattr(stated_model, "MOST_TRANSITIONS_IN_FORMAT_1", 17)
    again, header = solved(model, 0.9, tmp_path)
    assert (again, header["version"]) == (values, 2)


def test_the_missing_mass_earns_no_transitions_reward():
    model = load(([[[0.75]]], [[[4]]]), probabilities="leak")
    assert certify.solve(model, 1).values == {"0": 12}
    assert "the missing mass earns 0" in model.notices[-1]
