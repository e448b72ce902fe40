"""The commands' output, JSON keys and exit codes."""

import gzip
import json
from fractions import Fraction

import pytest
from support import CASES, ROOT, SAMPLES, as_bytes, case, sample
from typer.testing import CliRunner

from certify.cli import app

GRIDWORLD, GOLDEN, FOREST = (
    case("gridworld"),
    case("golden-ratio"),
    CASES / "textbook" / "forest.csv",
)
FROZEN = ROOT / "tests" / "frozen" / "v1"


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, code=0):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done


def document(*arguments, code=0):
    return json.loads(run(*arguments, "--json", code=code).stdout)


def write(name, text):
    with open(name, "wb" if isinstance(text, bytes) else "w") as stream:
        stream.write(text)
    return name


def test_solve_as_json():
    found = document("solve", GOLDEN, "--gamma", "0.9")
    assert (found["verdict"], found["iterations"], found["bits"]) == ("verified", 2, 1)
    assert found["policy"] == {"0": "1", "1": "1", "2": "0", "3": "0"}
    assert found["values"] == {"0": "9", "1": "81/10", "2": "829/100", "3": "10"}
    root = found["gamma_run"]
    assert (
        root["polynomial"] == [-1, 1, 1] and root["decimal"] == "0.61803398874989484820458683436563"
    )
    assert 0 < Fraction(root["high"]) - Fraction(root["low"]) <= Fraction(1, 10**30)
    average = document("solve", FOREST, "--criterion", "average")
    assert (
        average["gains"]["0"] == "81/25"
        and "values" not in average
        and average["gamma_run"] is None
    )


def test_the_summary_says_what_the_threshold_means():
    above, below = (run("solve", GRIDWORLD, "--gamma", gamma).stdout for gamma in ("0.9", "0.5"))
    assert "24.419428" in above and "Blackwell-optimal" in above and "by both Sturm and z3" in above
    assert "Your γ is not above it" in below and "Blackwell-optimal" not in below
    assert "gamma_q" not in above + below
    assert "certified at your γ alone" in run("solve", FOREST, "--gamma", "0.9").stdout


def test_long_tables_are_cut_with_a_hint():
    text = run("solve", case("random-60"), "--gamma", "0.9", "--final").stdout
    assert "... and 35 more. Add --json" in text and len(text.splitlines()) < 35


def test_the_same_input_gives_the_same_bytes(tmp_path):
    for name in ("a.jsonl", "b.jsonl", "a.gz", "b.gz"):
        run("solve", GOLDEN, "--gamma", "9/10", "-o", name)
    a, b, packed, again = (
        (tmp_path / n).read_bytes() for n in ("a.jsonl", "b.jsonl", "a.gz", "b.gz")
    )
    assert a == b == gzip.decompress(packed) and packed == again and packed[3:8] == bytes(5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", GOLDEN], "--criterion blackwell or --criterion average"),
        (["solve", GOLDEN, "--gamma", "1.5"], "from 0 to 1"),
        (["solve", GOLDEN, "--gamma", "nan"], "the discount"),
        (["solve", GOLDEN, "--gamma", "0.5", "--criterion", "average"], "Leave out --gamma"),
        (["solve", GOLDEN, "--criterion", "best"], "discounted, blackwell, average"),
        (["solve", GOLDEN, "--gamma", "0.5", "--engine", "float"], "auto, sturm, z3, both"),
        (["solve", GOLDEN, "--gamma", "1"], "no policy ever ends from these: 0, 1, 2, 3"),
        (["solve", "absent.csv", "--gamma", "0.5"], "absent.csv"),
        (["threshold", GOLDEN, "--budget", "-1"], "whole number"),
        (["sweep", GOLDEN, "--gamma", "1"], "below 1"),
        (["audit", GOLDEN, "--gamma", "0.5"], "--policy, --values or --trace"),
        (["check", "absent.jsonl"], "absent.jsonl: cannot read the file"),
        (["check", "."], "cannot read the file"),
        (["check", FROZEN / "sweep.jsonl", "--minimize"], "Add --model"),
        (["show", FROZEN / "run-average.jsonl", "--step", "3"], "there is no step 3"),
        (["show", FROZEN / "final-blackwell.jsonl", "--step", "1"], "is 0, and the last 0."),
        (["solve", GOLDEN], "with a --target, --criterion reach or total"),
        (["solve", GOLDEN, "--criterion", "Reach", "--target", "0"], "the criterion is 'Reach'"),
        (["solve", FROZEN / "sweep.jsonl", "--gamma", "0.5"], "a certificate, not a model"),
        (["solve", FOREST, "--criterion", "blackwell", "--compact"], "with --final the"),
    ],
)
def test_unusable_arguments(arguments, words):
    done = run(*arguments, "--json", code=2)
    assert words in done.stderr and words in json.loads(done.stdout)["error"]


def test_check_gives_the_gravest_code_of_several_files():
    good, lines = FROZEN / "run-discounted.jsonl", sample("run-discounted")
    lines[2]["q"][0] = "5"
    bad = write("bad.jsonl", as_bytes(lines))
    assert (
        "Rejected (q-value): line 3, step 1: state '0', action '0'"
        in run("check", bad, code=1).stdout
    )
    both = document("check", good, bad, "absent", code=1)
    assert both["verdict"] == "rejected"
    assert [entry["verdict"] for entry in both["files"]] == ["verified", "rejected", "undecided"]
    assert document("check", good, good)["verdict"] == "verified"
    assert "q" not in document("show", bad, "--step", 0, code=1)


def test_a_limit_gives_exit_code_3_and_no_file(monkeypatch, tmp_path):
    monkeypatch.setenv("CERTIFY_MAX_DEGREE", "1")
    assert (
        document("check", FROZEN / "run-discounted.jsonl", "--engine", "sturm", code=3)["rule"]
        == "limit"
    )
    assert (
        document("solve", GOLDEN, "--gamma", "0.9", "--engine", "z3", "-o", "c", code=3)["verdict"]
        == "undecided"
    )
    assert list(tmp_path.iterdir()) == []


HEADER = "state,action,next_state,reward\n"
ROWS = ["a,stay,a,1\n", "a,go,b,0\n", "b,quit,end,2\n"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (ROWS, None),
        (ROWS[::-1], None),
        (
            ["a,stay,a,2\n", "a,go,b,0\n", "b,quit,end,4\n"],
            "has reward 2 and successors {'a': '1'} in the model",
        ),
        (["a,stay,b,1\n", *ROWS[1:]], "state 'a', action 'stay'"),
        ([*ROWS, "b,wait,b,0\n"], "only the model has the action 'wait' in state 'b'"),
        ([*ROWS, "end,idle,end,0\n"], "only the model has the action 'idle'"),
        (ROWS[:2], "only the certificate has the state 'end'"),
    ],
)
def test_check_against_a_model(rows, words):
    run("solve", write("own.csv", HEADER + "".join(ROWS)), "--gamma", "0.5", "-o", "c.jsonl")
    found = document(
        "check", "c.jsonl", "--model", write("m.csv", HEADER + "".join(rows)), code=int(bool(words))
    )
    assert (found["verdict"] == "verified") if words is None else (words in found["message"])


def test_check_against_a_model_minds_the_direction():
    run("solve", GOLDEN, "--gamma", "0.5", "--minimize", "-o", "c.jsonl")
    assert "add --minimize" in run("check", "c.jsonl", "--model", GOLDEN, code=1).stdout
    assert (
        "about the given model" in run("check", "c.jsonl", "--model", GOLDEN, "--minimize").stdout
    )


@pytest.mark.parametrize("name", SAMPLES)
def test_every_kind_is_shown_whole_and_by_step(name):
    lines = sample(name)
    code = int(lines[-1]["conclusion"].get("passed") is False)
    assert run("show", FROZEN / f"{name}.jsonl", code=code).stdout.startswith("Verified")
    assert document("check", FROZEN / f"{name}.jsonl", code=code)["verdict"] == "verified"
    for number in range(len(lines) - 2):
        text = run("show", FROZEN / f"{name}.jsonl", "--step", number, code=code).stdout
        assert f" {number}: " in text.splitlines()[0]


def test_a_step_under_the_users_labels():
    step = document("show", FROZEN / "run-blackwell.jsonl", "--step", 0)
    assert (step["policy"], step["choices"]) == (
        {"a": "stay", "b": "stay"},
        {"a": "go", "b": "rest"},
    )
    assert step["q"]["b"] == {"stay": "20", "rest": "21", "quit": "-1/2"}
    assert "-2 + 6γ - 4γ^2" in run("show", FROZEN / "run-blackwell.jsonl", "--step", 0).stdout


def test_audit_of_a_right_policy_with_wrong_values():
    folder = CASES / "audits" / "right-toolbox-vi-forest-values-off"
    arguments = ["audit", folder / "model.csv", "--gamma", "0.9", "--policy", folder / "policy.txt"]
    assert (
        document(*arguments).items()
        >= {"optimal": True, "max_loss": "0", "improvable_states": []}.items()
    )
    text = run(*arguments, "--values", folder / "values.txt", code=1).stdout
    assert "The policy is right, but the values are wrong: their greatest error is 21.2" in text
    run(*arguments, "--values", folder / "values.txt", "--tolerance", "22")
    run(*arguments, "--values", write("printed.txt", "26.2\n29.5\n33.5\n"))
    run(*arguments, "--values", write("printed.txt", "26.2\n29.5\n33.4\n"), code=1)


def test_audit_with_epsilon():
    folder = CASES / "audits" / "wrong-mdpsolver-near-tie"
    arguments = ["audit", folder / "model.csv", "--gamma", "0.5", "--policy", folder / "policy.txt"]
    found = document(*arguments, "-o", "c.jsonl", code=1)
    assert (found["verdict"], found["optimal"], found["improvable_states"]) == (
        "verified",
        False,
        ["0"],
    )
    run("check", "c.jsonl", code=1)
    assert document(*arguments, "--epsilon", "1e-4")["optimal"] is False
    assert "beyond the accepted loss" in run(*arguments, "--epsilon", "0.99e-4", code=1).stdout


def test_threshold_and_its_bracket():
    exact = document("threshold", case("printed-threshold-fails"))
    assert exact["gamma_bw"] == exact["gamma_q"] == exact["gamma_q_lower"]
    assert exact["gamma_q"] == {
        "polynomial": [-1, 2],
        "low": "1/2",
        "high": "1/2",
        "decimal": "0.5",
    }
    assert Fraction(1, 2) < Fraction(exact["gamma_q_upper"]) < 1
    done = run("threshold", GOLDEN, "--budget", 39, "--json")
    assert json.loads(done.stdout)["gamma_q"] is None and "Raise --budget" in done.stderr
    assert "is not known exactly" in run("threshold", GOLDEN, "--budget", 39).stdout
    assert "gamma_q = (√5 - 1)/2" in run("threshold", GOLDEN, "--budget", 40).stdout
    assert "gamma_q = 1 - 3.7e-9" in run("threshold", case("near-one-257")).stdout


def test_sweep_points_out_the_discount_and_the_policy():
    policy = write("policy.txt", "0\n0\n0\n0\n")
    text = run("sweep", case("touching-root"), "--gamma", "0.5", "--policy", policy).stdout
    assert (
        "is the breakpoint that begins piece 1" in text and "Your policy is optimal at 1/2." in text
    )
    assert "at the breakpoint itself these tie: 0: 0" in text
    found = document("sweep", case("shared-root"), "--gamma", "0.5")
    assert [point["decimal"][:6] for point in found["breakpoints"]] == ["0.3333", "0.6180"]
    assert [piece["changes"] for piece in found["pieces"]] == [
        {},
        {"5": ["1", "0"]},
        {"0": ["0", "1"], "5": ["0", "1"]},
    ]
    assert found["gamma_piece"] == 1


def test_graphs():
    graph = write("g.d", "p g 4 4\na 1 2 3\na 2 1 2\na 2 3 9\na 3 4 1\n")
    done = run("solve", graph, "--criterion", "average")
    assert "The best cycle has mean 5/2 (2.5) and passes through: 1, 2." in done.stdout
    assert "These nodes reach no cycle: 3, 4." in done.stderr
    acyclic = write("a.d", "p a 2 1\na 1 2 3\n")
    assert run("solve", acyclic, "--criterion", "average").stdout.startswith(
        "Verified: the graph is acyclic"
    )
    assert "acyclic" in run("solve", acyclic, "--gamma", "0.5", code=2).stderr
    policy = write("p.txt", "state,action\n1,2\n2,3\n3,4\n")
    assert (
        "reaches no cycle"
        in run("audit", graph, "--criterion", "average", "--policy", policy, code=2).stderr
    )


def test_labels_stay_text_in_the_terminal():
    label = "[red]x\x1b[2J\u202e"
    model = write("m.json", json.dumps([[label, label, label, 1], [label, "b", label, 0]]))
    run("solve", model, "--gamma", "0.5", "-o", "c.jsonl")
    for arguments in (["check", "c.jsonl"], ["show", "c.jsonl", "--step", 0], ["sweep", model]):
        text = run(*arguments).output
        assert "[red]x\\x1b[2J\\u202e" in text and text.replace("\n", "").isprintable()
    assert document("check", "c.jsonl")["policy"] == {label: label}


def test_numbers_longer_than_python_converts():
    model = write("m.csv", f"{HEADER}a,x,a,1\na,y,b,0\nb,x,b,{'9' * 5000}\n")
    assert document("solve", model, "--gamma", "1/2", "-o", "c.jsonl")["values"]["a"] == "9" * 5000
    for arguments in (
        ["check", "c.jsonl"],
        ["show", "c.jsonl", "--step", 0],
        ["threshold", model],
        ["sweep", model],
    ):
        assert (
            run(*arguments).stdout.startswith("Verified")
            and document(*arguments)["verdict"] == "verified"
        )


def test_a_certificate_is_no_trace_but_the_result_of_checking_it_is():
    run("solve", GOLDEN, "--gamma", "0.9", "-o", "run.jsonl.gz")
    audit = ["audit", GOLDEN, "--gamma", "0.9", "--trace"]
    assert "`certify check --json`" in run(*audit, "run.jsonl.gz", code=2).stderr
    write("run.json", run("check", "run.jsonl.gz", "--json").stdout)
    assert document(*audit, "run.json")["trace_legal"] is True


def test_a_table_whose_rewards_have_other_names():
    table = write("trip.csv", "state,action,next_state,time,fuel\na,go,a,1,2\n")
    solve = ["solve", table, "--gamma", "0.5"]
    assert "with --rewards NAME" in run(*solve, code=2).stderr
    both = run(*solve, "--rewards", "time", "--rewards", "fuel", code=2)
    assert "put their sum in a column" in both.stderr
    assert document(*solve, "--rewards", "fuel")["values"] == {"a": "4"}
