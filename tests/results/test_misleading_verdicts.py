"""Cases in which a true certificate was once described as proving more than it does."""

import json
import re
import shutil
from contextlib import chdir
from fractions import Fraction

import pytest
from support import CASES, ROOT, outcome
from typer.testing import CliRunner

import certify
from certify.archive import check_archive
from certify.checker.__main__ import report
from certify.cli import app

FAULTS = CASES / "faults"


def run(case, command, code=0):
    with chdir(FAULTS / case):
        done = CliRunner().invoke(app, command.split())
    assert done.exit_code == code, done.output
    return done.stdout


def test_that_all_rewards_are_0_is_said_first():
    text = run("no-rewards", "audit m.drn --gamma 1 --policy policy.txt")
    first = text.splitlines()[0]
    assert first.startswith("All rewards are 0, so every policy that terminates is optimal")
    assert "--criterion reach" in first


def test_an_effect_under_blackwells_criterion_is_the_one_near_1():
    # State 0 goes from 0 to 9 - 10γ, which is less at every γ above 0.9.
    text = run("blackwell-effect", "audit m.csv --criterion blackwell --trace t.txt", 1)
    assert "It makes things worse in some state, for every discount close enough to 1." in text


def test_the_state_that_loses_most_under_blackwells_criterion_is_the_one_near_1():
    # At γ = 1/2, `once` loses 100 and `ever` loses 2. Near 1, `ever` loses without bound.
    rows = [("once", "bad", "end", 0), ("once", "good", "end", 100)]
    rows += [("ever", "bad", "ever", 0), ("ever", "good", "ever", 1)]
    found = certify.audit(
        certify.Model(rows), {"once": "bad", "ever": "bad"}, criterion="blackwell"
    )
    assert found.worst_state == "ever"
    assert "Near 1 it loses most in state ever." in str(found)


def test_biases_are_called_anchored():
    rest = dict.fromkeys("abcd", "go")
    tied = certify.audit(FAULTS / "bias-anchor/m.csv", {"s": "early"} | rest, criterion="average")
    assert "best in both gain and anchored bias" in str(tied)
    trace = [{"s": action} | rest for action in ("late", "early")]
    step = certify.audit(FAULTS / "bias-anchor/m2.csv", trace=trace, criterion="average")
    assert step.illegal_step.keeps_gains
    assert "It keeps every gain" in str(step) and "worse" not in str(step)


def test_the_order_of_states_is_compared_where_it_anchors_the_biases():
    assert "about the given model" in run("state-order", "check own.jsonl --model m.csv", 1)
    text = run("state-order", "check hand.jsonl --model m.csv", 1)
    assert text.startswith("Rejected (other-model)") and "at state 'b'" in text


@pytest.mark.parametrize(
    ("order", "options", "verdict"),
    [
        ("sbacd", {"criterion": "average"}, "rejected"),
        ("cdabs", {"criterion": "average"}, "verified"),  # the same anchors, a and c
        ("sbacd", {"criterion": "average", "final": True}, "verified"),  # only gains decide
        ("sbacd", {"gamma": "1/2"}, "verified"),
    ],
)
def test_elsewhere_the_order_is_free(order, options, verdict, tmp_path):
    rows = [("s", "left", "a", 0), ("s", "right", "c", 0), ("a", "go", "b", 2)]
    rows += [("b", "go", "a", 0), ("c", "go", "d", 1), ("d", "go", "c", 1)]
    certify.solve(certify.Model(rows, states=list(order)), output=tmp_path / "c", **options)
    assert certify.check(tmp_path / "c", model=FAULTS / "state-order/m.csv").verdict == verdict


def test_a_repair_that_only_the_model_shows_is_reported():
    command = "check stripped.jsonl --model m.csv"
    assert "1 row of probabilities repaired" in run("repairs", command)
    assert "repaired" in json.loads(run("repairs", f"{command} --json"))["qualifications"]


def test_an_archive_names_the_cases_that_are_qualified(tmp_path):
    shutil.copytree(FAULTS / "archive-notices", tmp_path, dirs_exist_ok=True)
    text = run(tmp_path, "experiment e.toml -o e.zip --jobs 1")
    assert re.search("^Case 1: .* repaired to sum to 1", text, re.MULTILINE)
    assert re.search("^Case 2: .* among the policies that terminate", text, re.MULTILINE)
    assert text == run(tmp_path, "check e.zip") + "The archive is in e.zip.\n"


def test_a_stored_archive_gets_its_qualifications_from_its_certificates():
    checked = check_archive(ROOT / "tests/archive/sample-1.zip", "sturm")
    anchored = next(found for found in checked.qualifications if found.name == "anchored-bias")
    proved = [row for row in checked.rows if row["status"] == "verified"]
    assert list(anchored.cases) == [int(r["case"]) for r in proved if r["criterion"] == "average"]


def test_an_accepted_loss_names_its_units():
    text = run("irrational-epsilon", "check a.jsonl --model m.csv")
    assert "greatest loss of value is 2 in the integer model's units" in text
    assert "within the accepted loss of 2 in the integer model's units" in text


def test_the_lone_checker_states_its_allowances():
    lines = list(report(outcome((FAULTS / "rounding/a.jsonl").read_bytes())))
    assert lines == [
        "verified: audit",
        "The audited output passes at gamma = 1/2.",
        "The values are within the tolerance: their greatest error is 1002.",
        "The tolerance is 0, plus up to 2000 that is allowed for printed digits.",
    ]


def test_a_tie_at_a_discount_of_0():
    found = certify.sweep(FAULTS / "tie-at-zero/m.csv", gamma=0)
    assert found.pieces[0].ties_at_low == {"s": ("stay",)}
    assert "at every discount strictly between 0 and 1.\nAt a discount of exactly 0" in str(found)
    assert "Your γ = 0 begins piece 0, and has more optimal actions" in str(found)


@pytest.mark.parametrize(
    ("other", "gap", "epsilon"),
    [(1, "2e-18", "1e-17"), (1, "1e-9", None), (10**12, "1e-9", None)],
)
def test_a_loss_of_the_size_of_float_rounding(other, gap, epsilon):
    rows = [("s", "a", "s", 1), ("s", "b", "s", 1 + Fraction(gap)), ("t", "a", "t", other)]
    model, policy = certify.Model(rows), {"s": "a", "t": "a"}
    found = certify.audit(model, policy, gamma="1/2")
    assert not found.passed
    advice = re.findall(r"size of float rounding.*--epsilon (\S+) accepts", str(found))
    assert advice == ([epsilon] if epsilon else [])
    assert any("float rounding" in notice for notice in found.notices) == bool(epsilon)
    if epsilon:
        assert certify.audit(model, policy, gamma="1/2", epsilon=epsilon).passed


def test_the_constants_of_the_papers_bound_are_called_ours():
    found = certify.threshold(CASES / "models/golden-ratio.csv")
    assert "iterations, the paper at any discount" in [bound.name for bound in found.bounds]
    assert "the constants in that bound are ours" in str(found)
    assert "the legal steps of Howard's rule do not depend on γ" in str(found)
