"""`show --step` says whose policy it shows, and what decides each switch. Worked out by hand."""

import pytest
from support import FROZEN
from typer.testing import CliRunner

import certify
from certify.cli import app

FAILS = "The audit does not pass"
ILLEGAL = "The trace's own step from it is not Howard's."
# From the first actions, only Howard's step changes both states.
TWO_LOOPS = certify.Model([(s, a, s, a) for s in range(2) for a in range(2)])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "certificate.jsonl"


def shown(path, number):
    return CliRunner().invoke(app, ["show", str(path), "--step", str(number)]).stdout


def rows(text):
    return [line.split() for line in text.splitlines()]


def test_the_steps_of_an_audit_with_an_illegal_trace(path):
    certify.audit(TWO_LOOPS, trace=[[0, 0], [0, 1], [1, 1]], gamma=0.5, output=path)
    texts = [shown(path, number) for number in range(5)]
    subjects = ["the optimal policy", "policy 0 of", "policy 1 of", "policy 2 of", "the audited"]
    for text, subject in zip(texts, subjects, strict=True):
        assert f"This is {subject}" in text and FAILS in text
    assert [ILLEGAL in text for text in texts] == [False, True, False, False, False]
    assert "2 of 2 states would switch by Howard's rule" in texts[1]


def test_an_audit_that_passes_and_a_run_have_no_such_warning(path):
    certify.audit(TWO_LOOPS, trace=[[0, 0], [1, 1]], gamma=0.5, output=path)
    assert "policy 0 of the trace" in shown(path, 1) and FAILS not in shown(path, 1)
    certify.solve(TWO_LOOPS, 0.5, output=path)
    assert "This is" not in shown(path, 0) and "2 of 2 states switch." in shown(path, 0)


@pytest.mark.parametrize("digits", [None, 10])
@pytest.mark.parametrize("question", [{"gamma": 0.5}, {"criterion": "reach", "target": "won"}])
def test_the_steps_of_other_audits(question, digits, path):
    model = certify.Model([("s", "lose", "lost", 0), ("s", "win", "won", 1)])
    certify.audit(model, {"s": "lose"}, digits=digits, output=path, **question)
    assert "the optimal policy" in shown(path, 0)
    assert "the audited policy" in shown(path, 1) and FAILS in shown(path, 1)


def test_a_step_in_json_has_only_the_keys_of_its_line():
    audit = str(FROZEN / "v2" / "audit-lexicographic.jsonl")
    text = CliRunner().invoke(app, ["show", audit, "--step", "1", "--json"]).stdout
    assert '"gains"' in text and '"place"' not in text and '"next_gain"' not in text


def test_the_next_gain_that_outweighs_a_bias_is_shown(path):
    moves = [("a", "stay", "a", 1), ("a", "go", "b", -5), ("b", "stay", "b", 2)]
    certify.solve(certify.Model(moves), criterion="average", output=path)
    text = shown(path, 0)
    assert "next gain  bias Q-value" in text
    assert ["a", "stay", "now", "1", "0"] in rows(text)
    assert ["a", "go", "next", "2", "-6"] in rows(text)


def test_a_switch_is_not_cut_off_a_long_table(path):
    """In the first step on a ladder, only the top state switches."""
    certify.solve(certify.generate("ladder", states=60), "1/2", compact=True, output=path)
    top = [row[:4] for row in rows(shown(path, 0)) if row[:1] == ["59"]]
    assert top == [["59", "0", "1", "0"], ["59", "0", "now", "0"], ["59", "1", "next", "1"]]
