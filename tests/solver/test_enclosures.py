"""Enclosures against brute force, against exact certificates, and on models that need structure."""

import random
from fractions import Fraction

import numpy as np
import oracle
import pytest
from scipy import sparse
from support import made

import certify
from certify.solver.enclosures import certificates
from certify.solver.enclosures.blocks import Blocks

NEAR_ONE = 1 - Fraction(1, 10**9)
QUESTIONS = [{"gamma": g} for g in (0, Fraction(9, 10), NEAR_ONE, 1)] + [{"criterion": "average"}]
REWARDS = [[0, 1], [0, 0, 1], [-1, 0, 1], [0], [Fraction(1, 10**30), 0, Fraction(1, 3), 10**30]]


def tied_model(seed, *, episodic, most_states):
    """With few rewards and probabilities. If episodic, no cycle pays and every state can end."""
    draw = random.Random(seed)
    n, rewards, sense = draw.randint(1, most_states), draw.choice(REWARDS), draw.choice([1, -1])
    most_successors, rows = draw.choice([1, 2, 3]), []
    for state in range(n):
        for action in range(draw.randint(1, 2 if episodic else 3)):
            targets = draw.sample(range(n + episodic), min(n, draw.randint(1, most_successors)))
            weights, reward = [draw.choice([1, 1, 2]) for _ in targets], draw.choice(rewards)
            if episodic and n not in targets:
                reward = -sense * abs(reward)
            chances = (Fraction(weight, sum(weights)) for weight in weights)
            rows += [(state, action, t, reward, p) for t, p in zip(targets, chances, strict=True)]
        if episodic:
            rows.append((state, "on", state + 1, -sense, 1))
    model = certify.Model(rows, states=range(n + episodic), minimize=sense < 0)
    return model, {s: draw.choice(own) for s in model.states if (own := model.actions(s))}


def assert_holds(report, exact):
    for state, value in exact.optimal_values.items():
        low, high = report.value_bounds[state]
        assert low <= value <= high
    if exact.max_loss is not None:
        assert report.loss_bounds[0] <= exact.max_loss <= report.loss_bounds[1]
    assert report.max_loss in (None, exact.max_loss) and not report.exact


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_brute_force_confirms_them(question):
    for seed in range(8):
        model, policy = tied_model(seed, episodic=question.get("gamma") == 1, most_states=3)
        solution, records = made(certify.solve, model, digits=30, **question)
        oracle.confirm(records)
        report, records = made(certify.audit, model, policy, digits=30, **question)
        oracle.confirm(records)
        assert solution.verdict == report.verdict == "verified"


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_no_verdict_differs_from_the_exact_one(question):
    for seed in range(100, 120):
        model, policy = tied_model(seed, episodic=question.get("gamma") == 1, most_states=8)
        exact = certify.audit(model, policy, **question)
        # Both allowances are met with nothing to spare, which only exact values can show.
        limits = {"epsilon": (exact.max_loss or 0) * (seed % 2), "tolerance": 0}
        values = exact.optimal_values
        report = certify.audit(model, policy, values=values, digits=30, **limits, **question)
        assert_holds(report, exact)
        assert report.optimal == exact.optimal and report.values_right
        assert report.passed == (exact.max_loss is not None and exact.max_loss <= limits["epsilon"])
        assert report.endless_states == exact.endless_states
        widest = max(high - low for low, high in report.value_bounds.values())
        assert widest * 10**30 <= max(map(abs, values.values()))
        if "gamma" in question:
            assert report.ties == exact.ties
            assert set(report.improvable_states) <= set(exact.improvable_states)


@pytest.mark.parametrize("question", QUESTIONS[1:], ids=str)
def test_what_stays_unsettled_is_still_bounded(question, monkeypatch):
    monkeypatch.setattr(certificates, "MOST_DIGITS", 0)
    for way in ("merge", "guess", "solve"):
        monkeypatch.setattr(Blocks, way, lambda *arguments: None)
    unsettled = 0
    for seed in range(200, 212):
        model, policy = tied_model(seed, episodic=question.get("gamma") == 1, most_states=8)
        exact = certify.audit(model, policy, **question)
        report = certify.audit(model, policy, digits=20, **question)
        assert_holds(report, exact)
        assert report.optimal in (None, exact.optimal)
        unsettled += bool(report.unsettled_states)
    assert unsettled


def open_grid(width):
    """Symmetric about its diagonal, along which going right and going down tie."""
    steps, rows = {"right": (0, 1), "down": (1, 0), "left": (0, -1), "up": (-1, 0)}, []
    for i, j in np.ndindex(width, width):
        for action, (a, b) in steps.items() if i + j < 2 * width - 2 else ():
            for (x, y), p in (((a, b), "0.8"), ((b, a), "0.1"), ((-b, -a), "0.1")):
                x, y = (min(max(z, 0), width - 1) for z in (i + x, j + y))
                rows.append((f"{i},{j}", action, f"{x},{y}", -1, p))
    return certify.Model(rows)


@pytest.mark.parametrize("question", [{"gamma": "0.99"}, {"gamma": 1}, {"criterion": "average"}])
def test_a_partition_settles_the_diagonal_of_a_grid(question):
    model = open_grid(16)
    policy = certify.solve(model, digits=30, **question).policy
    report = certify.audit(model, policy, digits=30, **question)
    assert report.optimal and report.ties == {f"{i},{i}": ("right", "down") for i in range(15)}


def test_one_spoilt_action_is_found():
    model = open_grid(16)
    policy = dict(certify.solve(model, "0.99", digits=30).policy)
    report = certify.audit(model, policy | {"3,9": "up"}, gamma="0.99", digits=30)
    assert report.optimal is False and report.worst_state == "3,9"
    assert report.better_actions["3,9"] == policy["3,9"]


def test_a_difference_that_floats_cannot_see_is_found():
    tiny = Fraction(1, 10**200)
    rows = [("s", "a", "t", 1), ("s", "b", "u", 1), ("t", "on", "t", 1), ("u", "on", "u", 1 + tiny)]
    assert certify.solve(certify.Model(rows), "1/2", digits=5).policy["s"] == "b"
    report = certify.audit(certify.Model(rows), {"s": "a"}, gamma="1/2", digits=5)
    assert report.optimal is False and 0 < report.loss_bounds[0] <= tiny <= report.loss_bounds[1]


def test_any_number_of_digits_can_be_had():
    model = certify.generate("random", states=12, successors=3, seed=5)
    values = certify.solve(model, NEAR_ONE, final=True).values
    for state, (low, high) in certify.solve(model, NEAR_ONE, digits=4400).value_bounds.items():
        assert low <= values[state] <= high <= low + max(values.values()) / 10**4400


def test_a_well_mixed_model_is_solved_without_factors(monkeypatch):
    monkeypatch.setattr("certify.solver.enclosures.linear.splu", None)
    n, draw = 2500, np.random.default_rng(1)
    places = np.arange(n).repeat(4), draw.integers(n, size=4 * n)
    moves = sparse.csr_matrix((np.full(4 * n, 0.25), places), shape=(n, n))
    rewards = draw.integers(10, size=(n, 1))
    bounds = certify.solve(([moves], rewards), 0.9, digits=30).value_bounds
    values = np.zeros(n)
    for _ in range(400):
        values = rewards[:, 0] + 0.9 * (moves @ values)
    assert np.allclose([float(low) for low, _ in bounds.values()], values, rtol=1e-12)


@pytest.mark.parametrize("gamma", ["0.99", 1])
def test_the_bytes_do_not_depend_on_how_floats_round(gamma, monkeypatch):
    model = open_grid(8)
    first = made(certify.solve, model, gamma, digits=30)[1]
    solve, draw = certificates.estimates.Equations.solve, np.random.default_rng(2)

    def noisy(self, side):
        return solve(self, side) * (1 + 1e-13 * draw.standard_normal(len(side)))

    monkeypatch.setattr(certificates.estimates.Equations, "solve", noisy)
    assert made(certify.solve, model, gamma, digits=30)[1] == first


def test_creeping_along_a_long_path_ends_in_a_refusal(monkeypatch):
    monkeypatch.setattr("certify.solver.enclosures.estimates.LONG_PATH", 300)
    monkeypatch.setattr("certify.solver.enclosures.estimates.MOST_IMPROVEMENTS", 2)
    monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", "100000")
    with pytest.raises(certify.UndecidedError, match=r"LINE_BYTES.*improvements creep"):
        certify.solve(certify.generate("ladder", states=500), "99/100", final=True)
