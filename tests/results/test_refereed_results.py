"""What is shown beside a verified claim says no more than the claim, for the newer kinds too."""

import pytest
from support import FROZEN, as_bytes, made, sample

import certify
from certify.coq.kinds import question_of
from certify.report.certificates import certificate_page

LEAKING = "state,action,next_state,reward,probability\na,stay,a,1,0.999999\n"


@pytest.mark.parametrize(
    ("name", "tone"),
    [
        ("enclosure-exact", "good"),
        ("enclosure-unsettled", "open"),
        ("enclosure-audit-discounted", "bad"),
        ("target-final-least-total", "good"),
        ("target-audit-greatest-total", "bad"),
        ("target-enclosure-audit-least-total", "bad"),
        ("audit-mixed", "bad"),
    ],
)
def test_a_page_has_a_green_tick_only_for_a_claim_that_passes(name, tone):
    _, page = certificate_page(FROZEN / "v2" / f"{name}.jsonl", "sturm")
    assert f'<header class="{tone}">' in page


def test_rows_that_are_meant_as_written_do_not_leak(tmp_path):
    model, path = tmp_path / "m.csv", tmp_path / "c.jsonl"
    model.write_text(LEAKING)
    certify.solve(model, 1, probabilities="leak", output=path)
    assert certify.check(path, model=model, probabilities="leak").verdict == "verified"
    checked = certify.check(path, model=model, probabilities="as-written")
    assert checked.rule == "other-model" and "--probabilities leak" in checked.message


def test_with_a_model_the_initial_states_are_its_own(tmp_path):
    model, path = tmp_path / "m.csv", tmp_path / "c.jsonl"
    model.write_text(LEAKING)
    _, records = made(certify.solve, model, 1, probabilities="leak")
    records[0]["model"]["initial"] = [0]
    path.write_bytes(as_bytes(records))
    assert certify.check(path).result.initial_states == ("a",)
    assert certify.check(path, model=model, probabilities="leak").result.initial_states == ()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("v2/run-compact-tie", "the values"),
        ("v2/enclosure-audit-discounted", "which actions tie or are better"),
        ("v2/audit-as-written", "which states lose"),
    ],
)
def test_coq_names_what_is_shown_and_is_in_no_theorem(name, words):
    assert any(words in part for part in question_of(sample(name)).left_aside)


@pytest.mark.parametrize(
    ("chance", "reading", "repairs"),
    [("0.5", "repair", {}), ("0.1", "rescale", {"rescaled": "an entry is 0.4."})],
)
def test_with_a_model_the_repairs_are_its_own(chance, reading, repairs, tmp_path):
    model, path = tmp_path / "m.csv", tmp_path / "c.jsonl"
    table = "state,action,next_state,reward,probability\na,go,a,1,{0}\na,go,b,1,{0}\n"
    model.write_text(table.format("0.4999999"))
    assert set(certify.solve(model, 0.5, output=path).qualifications) == {"repaired"}
    model.write_text(table.format(chance))
    result = certify.check(path, model=model, probabilities=reading).result
    assert result.qualifications.keys() == repairs.keys() and "repaired" not in str(result)
    assert all(result.qualifications[name].endswith(size) for name, size in repairs.items())


def test_a_trace_that_stands_still_is_not_said_to_move():
    model = certify.Model([("s", "low", "s", 0), ("s", "high", "s", 1)])
    assert "It changes no value" in str(certify.audit(model, trace=[["low"], ["low"]], gamma=0.5))


def lowered(records, states, path):
    """The same certificate, with those states' low ends far below their optimal values."""
    values, drop = records[1]["values"], 10**15 * int(records[0]["denominator"])
    for state in states:
        values["low"][state] = str(int(values["low"][state]) - drop)
        values["widths"][state] = str(int(values["widths"][state]) + drop)
    values["blocks"] = None
    path.write_bytes(as_bytes(records))
    return path


def test_a_wide_interval_makes_no_loss_a_matter_of_rounding(tmp_path):
    """The policy loses all of a value of 1, and no value is above 2."""
    rows = [("s", "bad", "end", 0), ("s", "good", "end", 1), ("end", "stay", "end", 0)]
    model = certify.Model(rows + [(state, "stay", state, 1) for state in "xyz"])
    policy = dict.fromkeys(model.states, "stay") | {"s": "bad"}
    _, records = made(certify.audit, model, policy, gamma=0.5, digits=5)
    result = certify.check(lowered(records, (2, 3, 4), tmp_path / "c.jsonl")).result
    assert result.optimal is False and "rounding" not in str(result)


def test_only_narrow_intervals_are_plotted_as_values(tmp_path):
    model, path = certify.Model([(s, "stay", s, s) for s in range(80)]), tmp_path / "c.jsonl"
    _, records = made(certify.solve, model, 0.5, digits=5)
    for states, is_plotted in (((), True), (range(1, 79), False)):
        checked, page = certificate_page(lowered(records, states, path), "sturm")
        assert checked.verdict == "verified"
        assert ("How many states have each optimal value" in page) is is_plotted


def test_a_step_that_lowers_the_biases_is_not_said_to_raise_them():
    """The biases of x and y go from 5 and 5 to 0 and 1."""
    rows = [("z", "stay", "z", 0), ("x", "go", "z", 5), ("x", "stay", "x", 0)]
    model = certify.Model([*rows, ("y", "a", "x", 0), ("y", "b", "x", 1)])
    trace = [["stay", "go", "a"], ["stay", "stay", "b"]]
    said = str(certify.audit(model, trace=trace, criterion="average"))
    assert "a step up in the old policy's bias Q-values" in said
