"""The rules of the variant `mixed`. State s mixes its two actions, and t has one."""

import pytest
from gmpy2 import mpq
from support import assert_fails, changed, made, outcome, sample

import certify
from certify.checker import statements

SAMPLES = ["v2/audit-mixed", "v2/enclosure-audit-mixed"]
CHANCES, WRITTEN = "0.mixtures.0.probabilities", "0.mixtures.0.written"


def entry(*chances):
    return {"probabilities": list(chances), "written": None}


EVEN = entry("1/2", "1/2")


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    ("changes", "rule", "words"),
    [
        ({CHANCES: ["1/3", "1/3"]}, "mixture", "sum to 1"),
        ({CHANCES: ["2/3", "2/3"]}, "mixture", "sum to 1"),
        ({CHANCES: ["-1/3", "4/3"]}, "mixture", "negative"),
        ({CHANCES: []}, "mixture", "sum to 1"),
        ({"0.mixtures": [entry("1/3", "2/3", "0")]}, "mixture", "does not fit"),
        ({"0.state_mixtures": [0, 0, None]}, "mixture", "does not fit the actions of state 't'"),
        ({"0.mixtures": [EVEN, entry("1")], "0.state_mixtures": [0, None, 1]}, "mixture", "'end'"),
        ({"0.mixtures": [entry("0", "1")]}, "mixture", "in no state"),
        ({"0.mixtures": [], "0.state_mixtures": [None] * 3}, "mixture", "in no state"),
        ({"0.mixtures": [EVEN, EVEN]}, "unused", "no state has"),
        ({"0.state_mixtures": [0, None]}, "length", "state_mixtures"),
        ({"0.policy.0": 1}, "mixture", "must take"),
        ({"0.mixtures": [EVEN, entry("1")], "0.state_mixtures.1": 1}, "mixture", "must take"),
        ({WRITTEN: ["1/3", "2/3"]}, "repair", "small change"),
        ({WRITTEN: ["1/3", "6668/10001"], CHANCES: ["1/2", "1/2"]}, "repair", "small change"),
        ({WRITTEN: ["4999/10000", "500100001/1000000000"], CHANCES: ["1/2"] * 2}, "repair", ""),
        ({WRITTEN: ["1/3"]}, "length", "written"),
    ],
)
def test_each_rule(name, changes, rule, words):
    assert_fails(changed(name, changes), rule, words)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_repair_may_reach_its_limit(name):
    claim = outcome(changed(name, {WRITTEN: ["10003/30000", "2/3"]})).claim
    assert claim.policy.mixture.repaired_states == 1
    assert claim.policy.mixture.largest_repair * 10**4 == 1


@pytest.mark.parametrize(
    ("name", "rule"), list(zip(SAMPLES, ["bellman", "enclosure"], strict=True))
)
def test_the_values_of_another_mixture_are_rejected(name, rule):
    assert_fails(changed(name, {"0.mixtures": [EVEN]}), rule)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_mixture_needs_a_policy(name):
    values = {key: ["0"] * 3 for key in ("claimed", "rounding", "tolerance")}
    assert_fails(changed(name, {"0.policy": None, "0.values": values}), "audit", "a mixture needs")


@pytest.mark.parametrize("name", SAMPLES)
def test_the_optimum_may_not_take_the_mixture(name):
    assert_fails(changed(name, {"1.policy.0": 2}), "index")


def test_a_mixture_with_a_worse_part_is_not_passed_off_as_optimal():
    assert_fails(changed(SAMPLES[1], {"3.conclusion.passed": True}), "conclusion")


def test_blackwells_criterion_has_no_mixture():
    threshold = {"polynomial": [0, 1], "low": "0", "high": "0"}
    polynomials = [{"coefficients": [2, -4, 2], "sign": 1, "multiplicity": 2}, None, None, None]
    changes = {"0.criterion": "blackwell", "0.threshold": threshold, "1.polynomials": polynomials}
    assert_fails(changed(SAMPLES[0], changes), "criterion", "mixture")


def test_the_work_of_mixing_is_limited(monkeypatch):
    # Two parts, each with a reward and a successor; the divisors are 1 and 3.
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", str(4 * 42))
    assert outcome(sample(SAMPLES[0])).verdict == "verified"
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", str(4 * 42 - 1))
    assert_fails(sample(SAMPLES[0]), "limit", "mixed", verdict="undecided")


@pytest.mark.parametrize("digits", [None, 20])
def test_the_extended_model_by_hand(digits):
    moves = [("s", "a", "s", 0, "1/2"), ("s", "a", "t", 0, "1/2"), ("s", "unused", "s", -9, 1)]
    moves += [("s", "b", "t", 4, "1/6"), ("s", "b", "u", 4, "5/6")]
    moves += [("t", "c", "s", 1, 1), ("t", "d", "u", 2, 1), ("u", "e", "u", 0, 1)]
    policy = {"s": {"a": "1/4", "b": "3/4"}, "t": {"d": 1}, "u": {"e": 0.999999}}
    _, records = made(certify.audit, certify.Model(moves), policy, gamma="1/2", digits=digits)
    claim = outcome(records).claim
    mixture, policy = claim.policy.mixture, claim.policy.policy
    model = mixture.model
    assert policy == [3, 1, 1] and model.first == [0, 4, 6, 8]
    assert model.actions == [["a", "unused", "b", "(mixed)"], ["c", "d"], ["e", "(mixed)"]]
    assert model.rewards == [0, -9, 4, 3, 1, 2, 0, 0]
    assert model.row(3) == [(0, mpq(1, 8)), (1, mpq(1, 4)), (2, mpq(5, 8))]
    assert model.rows.distribution(model.pair_rows[3]).total == 8
    assert model.row(7) == [(2, 1)] and claim.model.first == [0, 3, 5, 6]
    assert mixture.chances == {0: [mpq(1, 4), 0, mpq(3, 4)], 2: [1]}
    assert [mixture.taken(policy, state) for state in range(3)] == [[0, 2], [1], [0]]
    assert (mixture.repaired_states, mixture.largest_repair) == (1, mpq(1, 10**6))
    said = statements.qualifications(claim)
    assert said["mixed"] == "The policy draws its action at random in 1 state, anew at each visit."
    assert said["repaired-policy"].endswith("in 1 state; the largest change is 1e-6.")
