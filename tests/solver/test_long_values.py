"""What makes long exact values quick must change no answer."""

import json
import random

import pytest
from gmpy2 import mpq

import certify
from certify.solver import chains, howard, stated_model, vectors


def close_calls(seed, size):
    """Rewards of this size, whose differences floats cannot see, on a few shared rows."""
    rng, moves = random.Random(seed), []
    rows = [rng.sample(range(5), 2) for _ in range(2)]
    for state in range(5):
        for action in range(4):
            reward = size * (rng.randint(1, 2) + mpq(rng.randint(0, 1), 10**30))
            for target, p in zip(rng.choice(rows), ("1/3", "2/3"), strict=True):
                moves.append((f"s{state}", f"a{action}", f"s{target}", str(reward), p))
    return moves


@pytest.mark.parametrize("size", [mpq(1), mpq(-1, 10**320), mpq(10**308), mpq(10**400)])
@pytest.mark.parametrize("question", [{"gamma": "9/10"}, {"criterion": "average"}])
def test_screening_by_floats_changes_no_step(monkeypatch, size, question):
    for seed in range(4):
        model = certify.Model(close_calls(seed, size), minimize=seed % 2 == 1)
        monkeypatch.setattr(howard, "SCREEN_FROM", 10**9)
        plain = certify.solve(model, **question)
        monkeypatch.setattr(howard, "SCREEN_FROM", 0)
        assert certify.solve(model, **question).policies == plain.policies


def test_an_audit_evaluates_no_policy_twice(monkeypatch):
    model, evaluated = certify.Model(close_calls(0, 1)), []
    best = certify.solve(model, "9/10")
    original = chains.Chain.__init__

    def counting(chain, problem, policy):
        evaluated.append(policy)
        original(chain, problem, policy)

    monkeypatch.setattr(chains.Chain, "__init__", counting)
    assert certify.audit(model, best.policy, gamma="9/10").optimal and len(evaluated) == 1
    evaluated.clear()
    assert not certify.audit(model, best.policies[0], gamma="9/10").optimal
    assert len(evaluated) == len(best.policies)


def test_format_2_has_long_values_over_one_denominator(monkeypatch, tmp_path):
    model, path = certify.Model(close_calls(0, 1)), tmp_path / "final.jsonl"
    expected = certify.solve(model, "9/10").values
    monkeypatch.setattr(stated_model, "MOST_TRANSITIONS_IN_FORMAT_1", 0)
    assert certify.solve(model, "9/10", final=True, output=path).values == expected
    assert json.loads(path.read_text().splitlines()[1])["values"].keys() == {
        "numerators",
        "denominator",
    }


def test_unrelated_denominators_stay_apart():
    numbers = [mpq(-1, prime**50) for prime in (2, 3, 5, 7, 11, 13)] + [mpq(4)]
    assert vectors.stated(numbers, 2) == list(map(str, numbers))


@pytest.mark.parametrize(("value", "rule"), [(True, "type"), (1.0, "syntax"), (2, "bellman")])
def test_a_repeated_step_is_still_read(tmp_path, value, rule):
    model = certify.load(([[[0.5]]], [[1]]), probabilities="leak")
    path = tmp_path / "audit.jsonl"
    certify.audit(model, [0], gamma=0, output=path)
    lines = list(map(json.loads, path.read_text().splitlines()))
    lines[1]["values"] = {"numerators": [1], "denominator": 1}
    lines[2]["values"] = {"numerators": [value], "denominator": 1}
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    assert certify.check(path).rule == rule
