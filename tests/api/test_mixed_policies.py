"""A policy that mixes actions is audited as that mixture."""

import json
import random
from fractions import Fraction

import oracle
import pytest
from support import made, random_model
from typer.testing import CliRunner

import certify
from certify.cli import app
from certify.report.certificates import certificate_page

HALF = Fraction(1, 2)
LOOPS = [("s", "rest", "s", 1), ("s", "work", "s", 3), ("t", "on", "s", 0)]
both_ways = pytest.mark.parametrize("digits", [None, 20])


def even(*actions):
    return dict.fromkeys(actions, Fraction(1, len(actions)))


def loss_of(report):
    return (report.max_loss,) * 2 if report.exact else report.loss_bounds


@both_ways
def test_the_loss_is_that_of_the_mixture(digits):
    policy = {"s": {"rest": 0.25, "work": 0.75}, "t": {"on": 1}}
    report = certify.audit(certify.Model(LOOPS), policy, gamma=HALF, digits=digits)
    low, high = loss_of(report)
    assert low <= 6 - 5 <= high < low + 1e-15 and report.optimal is False
    assert report.policy == {"t": "on"} and report.mixture == {"s": policy["s"]}
    assert report.improvable_states == ("s",) and "mixed" in report.qualifications
    assert "repaired-policy" not in report.qualifications
    assert certify.audit(certify.Model(LOOPS), policy, gamma=HALF, digits=digits, epsilon=1).passed


@both_ways
@pytest.mark.parametrize("question", [{"gamma": 0.9}, {"gamma": 1}, {"criterion": "average"}])
def test_an_even_mix_of_tied_actions_is_optimal(digits, question):
    moves = [("s", "left", "l", 1), ("s", "right", "r", 1), ("s", "quit", "end", -1)]
    moves += [("l", "on", "end", 2), ("r", "on", "end", 2)]
    policy = {"s": even("left", "right"), "l": {"on": 1}, "r": {"on": 1}}
    report = certify.audit(certify.Model(moves), policy, digits=digits, **question)
    assert report.optimal and report.passed and report.max_loss == 0
    assert set(report.ties["s"]) == {"left", "right"}


@both_ways
def test_at_discount_1_a_mixture_may_end_where_a_part_does_not(digits):
    moves = [("s", "wait", "s", 0), ("s", "gain", "s", 0), ("s", "quit", "end", -5)]
    model = certify.Model(moves)
    assert certify.audit(model, {"s": even("wait", "quit")}, gamma=1, digits=digits).optimal
    report = certify.audit(model, {"s": even("wait", "gain")}, gamma=1, digits=digits)
    assert report.endless_states == ("s",) and not report.passed


@both_ways
def test_mixing_can_join_recurrent_classes(digits):
    moves = [("a", "stay", "a", 4), ("a", "go", "b", 0), ("b", "stay", "b", 4), ("b", "go", "a", 0)]
    model, mix = certify.Model(moves), even("stay", "go")
    joined = certify.audit(model, {"a": mix, "b": mix}, criterion="average", digits=digits)
    assert loss_of(joined)[0] <= 2 <= loss_of(joined)[1] and not joined.optimal
    passing = certify.audit(model, {"a": mix, "b": {"stay": 1}}, criterion="average", digits=digits)
    assert passing.optimal


@both_ways
@pytest.mark.parametrize("question", [{"gamma": "9/10"}, {"gamma": 1}, {"criterion": "average"}])
def test_random_mixtures_against_brute_force(digits, question):
    for seed in range(6):
        episodic, draw = question == {"gamma": 1}, random.Random(seed)
        model = random_model(seed, stochastic=seed % 3 > 0, episodic=episodic, most_states=3)
        policy = {}
        for state in model.states:
            if actions := model.actions(state):
                weights = {action: draw.randint(1, 3) for action in draw.choices(actions, k=4)}
                policy[state] = {a: Fraction(w, sum(weights.values())) for a, w in weights.items()}
        try:
            report, records = made(certify.audit, model, policy, digits=digits, **question)
        except certify.InputError as error:
            assert "unbounded" in str(error)
            continue
        assert report.verdict == "verified"
        oracle.confirm(records)


def test_a_repair_of_the_weights_qualifies_the_stored_claim(tmp_path):
    policy = {"s": {"rest": 0.333333, "work": 0.666666}, "t": {"on": 0.9999999}}
    certify.audit(certify.Model(LOOPS), policy, gamma=HALF, output=tmp_path / "audit.jsonl")
    report = certify.check(tmp_path / "audit.jsonl", model=certify.Model(LOOPS)).result
    assert report.max_loss == Fraction(4, 3) and report.policy == {"t": "on"}
    assert report.mixture == {"s": {"rest": Fraction(1, 3), "work": Fraction(2, 3)}}
    assert "repaired in 2 states" in report.qualifications["repaired-policy"]
    assert "at random in 1 state," in report.qualifications["mixed"]


def test_beside_a_trace_and_values():
    policy, trace = {"s": even("rest", "work"), "t": {"on": 1}}, [{"s": "rest"}, {"s": "work"}]
    report, records = made(
        certify.audit,
        certify.Model(LOOPS),
        policy,
        trace=trace,
        values=[3, 3],
        criterion="average",
        rule="lexicographic",
    )
    assert report.trace_legal and report.values_right and report.max_loss == 1
    assert records[0]["variants"] == ["lexicographic", "mixed"]


def test_a_graph_with_dead_ends(tmp_path):
    path = tmp_path / "graph.d"
    path.write_text("p sp 3 4\na 2 1 9\na 2 2 5\na 2 3 1\na 3 2 1\n")
    model = certify.load(path)
    dead, loop, away = model.actions("2")
    back = {model.actions("3")[0]: 1}
    report = certify.audit(model, {"2": even(loop, away), "3": back}, criterion="average")
    gain = Fraction(2, 3) * 3 + Fraction(1, 3) * 1
    assert report.max_loss == abs(report.optimal_values["2"] - gain)
    with pytest.raises(certify.InputError, match="reaches no cycle"):
        certify.audit(model, {"2": even(loop, dead), "3": back}, criterion="average")


def test_blackwells_criterion_refuses_it():
    policy = {"s": even("rest", "work"), "t": {"on": 1}}
    with pytest.raises(certify.InputError, match="randomised, and under Blackwell's"):
        certify.audit(certify.Model(LOOPS), policy, criterion="blackwell")


def test_past_the_limit_it_is_enclosed(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_COUPLED_STATES", "2")
    moves = [(s, a, t, r) for s in range(3) for a, t, r in [("stay", s, 1), ("go", (s + 1) % 3, 0)]]
    report = certify.audit(certify.Model(moves), [even("stay", "go")] * 3, gamma=HALF)
    assert not report.exact and report.loss_bounds[0] <= 1 <= report.loss_bounds[1]


@both_ways
def test_steps_pages_and_json_show_it(tmp_path, digits):
    path, policy = tmp_path / "audit.jsonl", {"s": even("rest", "work"), "t": {"on": 1}}
    report = certify.audit(certify.Model(LOOPS), policy, gamma=HALF, digits=digits, output=path)
    assert "The policy mixes these actions" in str(report)
    page = certificate_page(path)[1]
    assert "The policy mixes these actions" in page and 'data-taken="0 1 2"' in page
    assert "(mixed)" in CliRunner().invoke(app, ["show", str(path), "--step", "1"]).stdout
    document = json.loads(CliRunner().invoke(app, ["check", str(path), "--json"]).stdout)
    assert document.get("result", document)["mixture"] == {"s": {"rest": "1/2", "work": "1/2"}}
