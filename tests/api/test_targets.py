"""Reaching a target, from the model to the verdict."""

import json
import math
import pickle
import re
import sys
from fractions import Fraction

import oracle
import pytest
from support import CASES, ROOT, made
from typer.testing import CliRunner

import certify
from certify import InputError
from certify.cli import app
from certify.report.certificates import certificate_page

sys.path.insert(0, str(ROOT / "benchmarks"))
from reach_rows import rows_of

FAULTS = CASES / "faults"
CRASH = FAULTS / "target-ignored" / "m.drn"
REACH = {"criterion": "reach", "target": "goal"}
TOTAL = {"criterion": "total", "target": "goal"}
GAMBLE = [("s", "wait", "s", 0, 1), ("s", "try", "goal", 1, 0.5), ("s", "try", "trap", 1, 0.5)]
RETRY = [("s", "wait", "s", 0, 1), ("s", "try", "goal", 1, 0.5), ("s", "try", "s", 1, 0.5)]


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def audited(case, **asked):
    return certify.audit(FAULTS / case / "m.drn", FAULTS / case / "policy.txt", **asked)


def test_a_policy_that_quits_is_caught():
    report = audited("no-rewards", **REACH)
    assert (report.policy_values["0"], report.optimal_values["0"]) == (0, Fraction(1, 3))
    assert not report.passed and report.notices == ()


def test_a_crash_is_not_free():
    report = audited("target-ignored", minimize=True, **TOTAL)
    assert report.passed and report.optimal_values == {"0": 4, "1": 0, "2": math.inf}
    assert report.notices == ()
    assert certify.solve(CRASH.with_name("paid_goal.drn"), **TOTAL).values["0"] == 2


def test_an_infinite_optimum_in_json():
    case = FAULTS / "infinite-reward"
    asked = "--criterion", "total", "--target", "goal", "--json"
    done = run("audit", case / "m.drn", "--policy", case / "policy.txt", *asked)
    document = json.loads(done.stdout)
    assert done.exit_code == 1 and document["initial_states"] == ["0"]
    assert (document["optimal_values"]["0"], document["policy_values"]["0"]) == ("infinity", "1")
    assert (document["max_loss"], document["optimal_policy"]["0"]) == ("infinity", "wait")
    assert json.loads(run("solve", case / "m.drn", *asked).stdout)["values"]["0"] == "infinity"
    enclosed = json.loads(run("solve", case / "m.drn", "--digits", 5, *asked).stdout)
    assert enclosed["value_bounds"]["0"] == ["infinity", "infinity"]


def test_the_summary_leads_with_the_initial_value():
    solution = pickle.loads(pickle.dumps(certify.solve(CRASH, minimize=True, **TOTAL)))
    first, *others = repr(solution).splitlines()
    assert first.startswith("Verified: from the initial state 0, the least") and first[-3:] == " 4."
    assert others[-1].split() == ["2", "stay", "infinity"]
    assert certify.solve(CRASH, 0.5).initial_states == ("0",)


@pytest.mark.parametrize(
    ("rows", "asked", "value"), [(GAMBLE, REACH, 0.5), (RETRY, TOTAL | {"minimize": True}, 2)]
)
def test_right_in_every_equation_and_yet_a_loop(rows, asked, value):
    model = certify.Model(rows)
    values = certify.solve(model, **asked).values
    report = certify.audit(model, {"s": "wait"}, values=values, **asked)
    assert values["s"] == value and report.values_right
    assert (report.passed, report.endless_states) == (False, ("s",))
    assert "satisfy all its equations" in report.notices[-1]


def test_a_file_of_zeros_and_ones_is_not_taken_as_rounded_probabilities(tmp_path):
    (tmp_path / "v.csv").write_text("state,value\ns,1\ngoal,1\ntrap,0\n")
    report = certify.audit(certify.Model(GAMBLE), values=tmp_path / "v.csv", **REACH)
    assert (report.wrong_values, report.max_error, report.rounding) == ({"s": 1}, 0.5, 0)


def test_a_start_from_which_howards_rule_stalls():
    model = certify.Model(RETRY, minimize=True)
    assert "other than the first actions in: s" in certify.solve(model, **TOTAL).notices[-1]
    with pytest.raises(InputError, match="stops short of the optimum"):
        certify.solve(model, start={"s": "wait"}, **TOTAL)
    assert certify.solve(model, start={"s": "wait"}, final=True, **TOTAL).values["s"] == 2


@pytest.mark.parametrize("digits", [None, 10])
def test_a_mixed_policy(digits, tmp_path):
    """Waiting at random only puts off the gamble, and the retry."""
    coin = {"s": {"wait": 0.5, "try": 0.5}}
    for rows, asked, optimal in (
        (GAMBLE, REACH, True),
        (GAMBLE, REACH | {"minimize": True}, False),
        (RETRY, TOTAL | {"minimize": True}, True),
        (RETRY, TOTAL, False),
    ):
        report, records = made(certify.audit, certify.Model(rows), coin, digits=digits, **asked)
        oracle.confirm(records)
        assert (report.optimal, report.mixture) == (optimal, coin) and "random" in repr(report)


def test_a_state_that_is_both_counts_as_target():
    solution = certify.solve(certify.Model(GAMBLE), avoid=["goal", "trap"], **REACH)
    assert solution.values["s"] == 0.5 and solution.notices == (
        "Terminal states, with no action: goal, trap.",
        "These states are both target and avoided, and count as target: goal.",
    )


def test_choices_that_change_nothing_may_be_left_out():
    rows = [*GAMBLE, ("goal", "a", "s", 0, 1), ("goal", "b", "trap", 0, 1)]
    assert certify.audit(certify.Model(rows), {"s": "try"}, **REACH).passed
    with pytest.raises(InputError, match="no action for state s"):
        certify.audit(certify.Model(rows), {"goal": "a"}, **REACH)


def test_crossing_frozen_lake(tmp_path):
    """The best policy's 14/17 is well known."""
    lake = certify.load(pytest.importorskip("gymnasium").make("FrozenLake-v1"))
    lake, path = pickle.loads(pickle.dumps(lake)), tmp_path / "lake.jsonl"
    report = certify.audit(lake, [1] * 16, criterion="reach", target=15, output=path)
    assert report.optimal_values["0"] == Fraction(14, 17)
    # The goal alone pays 1, so at discount 1 a policy that always ends earns its probability.
    at_one = certify.audit(lake, [1] * 16, gamma=1)
    assert abs(report.losses["0"] - at_one.losses["0"]) < 1e-12
    assert certify.check(path, model=lake).verdict == "verified"
    holes = certify.solve(lake, criterion="reach", target=[5, 7, 11, 12])
    assert "reaching '11' or '12' or '5' or 1 other is 1." in repr(holes)


def test_the_shortest_path_to_a_dead_end(tmp_path):
    (tmp_path / "g.d").write_text("p sp 3 3\na 1 2 5\na 2 3 2\na 1 3 9\n")
    assert (
        certify.solve(tmp_path / "g.d", criterion="total", target=3, minimize=True).values["1"] == 7
    )


def test_irrational_rewards_may_be_scaled_and_not_shifted():
    rows = [("s", "a", "goal", "2*sqrt(3)"), ("s", "b", "goal", "3*sqrt(3)")]
    assert "is 3 in the integer model's units" in repr(certify.solve(certify.Model(rows), **TOTAL))
    endless = certify.Model([*rows, ("goal", "on", "s", "5*sqrt(3)")])
    assert certify.solve(endless, **REACH).values["s"] == 1
    with pytest.raises(InputError, match="only by a shift"):
        certify.solve(endless, **TOTAL)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (REACH | {"target": "gaol"}, "no label and no state 'gaol'.* labels: .*goal.*crash"),
        ({"criterion": "reach"}, "needs a target"),
        ({"gamma": 1, "target": "goal"}, "Add --criterion reach"),
        (REACH | {"gamma": 1}, "takes no discount"),
        (REACH | {"compact": True}, "no compact form"),
    ],
)
def test_refusals(asked, words):
    with pytest.raises(InputError, match=words):
        certify.solve(CRASH, **asked)


def test_negative_rewards_and_infinite_probabilities_are_refused():
    model = certify.Model([("s", "go", "goal", -1)])
    with pytest.raises(InputError, match="action 'go' of state 's' has the reward -1"):
        certify.solve(model, **TOTAL)
    assert certify.solve(model, criterion="total", target="s").values["s"] == 0
    with pytest.raises(InputError, match="every optimal value is finite"):
        certify.audit(model, values=[math.inf, 1], **REACH)
    with pytest.raises(InputError, match="minus infinity"):
        certify.audit(CRASH, values=[4, 0, -math.inf], **TOTAL)


def test_a_probability_needs_no_choice_of_rewards(tmp_path):
    model, path = tmp_path / "two.drn", tmp_path / "c.jsonl"
    model.write_text(CRASH.read_text().replace("cost", "cost time").replace("]", ", 2]"))
    asked = "--target", "goal", "-o", path
    assert run("solve", model, "--criterion", "total", *asked).exit_code == 2
    assert run("solve", model, "--criterion", "reach", *asked).output.startswith("Verified")
    assert run("check", path, "--model", model).exit_code == 0
    certify.solve(model, rewards="time", output=path, **TOTAL)
    assert "several reward structures" in run("check", path, "--model", model).output


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[0] crash", "[0] crash goal", "only in the model does 'goal' hold the state '2'"),
        ("[0] crash", "[0] crush", "no label and no state 'crash'"),
        ("[0] init", "[0] init crash", "only in the model does 'crash' hold the state '0'"),
        ("[0] crash", "[0] crash init", "other initial states"),
        ("safe [1]", "safe [2]", "has reward 2"),
    ],
)
def test_a_certificate_is_held_against_the_labels(old, new, words, tmp_path):
    model, path = tmp_path / "m.drn", tmp_path / "c.jsonl"
    certify.solve(CRASH, avoid="crash", output=path, **TOTAL)
    assert certify.check(path, model=CRASH).verdict == "verified"
    model.write_text(CRASH.read_text().replace(old, new))
    checked = certify.check(path, model=model)
    assert checked.rule == "other-model" and words in checked.message


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/frozen/v2/target-*")), ids=lambda p: p.stem
)
def test_every_kind_is_shown(path):
    steps = len(path.read_text().splitlines()) - 2
    for number in range(steps):
        shown = run("show", path, "--step", number)
        assert shown.exit_code in (0, 1) and "The target is" in shown.output
        assert "gains" not in shown.output and "terminate" not in shown.output
    assert "The target is" in certificate_page(path)[1]


def test_the_export_in_the_docs_is_that_of_its_program(tmp_path):
    stormpy = pytest.importorskip("stormpy")
    page = (ROOT / "docs" / "targets.md").read_text()
    for name, text in re.findall(r'title="(courier.*?)"\n(.*?)```', page, re.DOTALL):
        (tmp_path / name).write_text(text)
    program = stormpy.parse_prism_program(str(tmp_path / "courier.prism"))
    options = stormpy.BuilderOptions(build_full=True)
    built = stormpy.build_model[stormpy.Rational](program, options=options)
    asked = {"criterion": "total", "target": "delivered", "minimize": True}
    certify.solve(tmp_path / "courier.drn", output=tmp_path / "c.jsonl", **asked)
    assert certify.check(tmp_path / "c.jsonl", model=built, minimize=True).verdict == "verified"
    (question,) = stormpy.parse_properties('Rmin=? [F "delivered"]')
    result = stormpy.model_checking(built, question, extract_scheduler=True)
    report = certify.audit(built, result, **asked)
    assert report.passed and report.values_right


def test_the_published_results(corpus):
    """The larger rows are in benchmarks/reachability.py."""
    rows = [row for row in rows_of(corpus / "qvbs") if row.states < 3000]
    for row in rows:
        solution = certify.solve(row.path, final=row.states > 700, **row.keywords)
        assert solution.values[solution.initial_states[0]] == row.answer
        if (binary := row.path.with_name(f"{row.name}.umb")).exists():
            assert certify.solve(binary, final=True, **row.keywords).values == solution.values
    assert len(rows) == 16 and len(list(corpus.glob("qvbs/*.umb"))) == 2


@pytest.mark.parametrize("flags", [[0, 0, 1], [False, False, True]])
def test_a_flag_for_each_state_is_not_taken_for_states(flags):
    chain = certify.Model([(0, "on", 1, 0), (1, "stay", 1, 0), (2, "stay", 2, 0)])
    with pytest.raises(InputError, match="a flag for each state"):
        certify.solve(chain, criterion="reach", target=flags)
    assert certify.solve(chain, criterion="reach", target=[2]).values["0"] == 0
    assert certify.solve(chain, criterion="reach", target=[0, 1, 2]).values["0"] == 1
