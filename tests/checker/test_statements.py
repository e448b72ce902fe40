"""What the lone checker says of a verified claim."""

import pytest
from gmpy2 import mpq
from support import SAMPLES, case, made, outcome, sample

import certify
from certify.checker import statements
from certify.checker.__main__ import report

LOOPS = certify.Model([("s", "rest", "s", 1), ("s", "work", "s", 2)])
QUIT = certify.Model([("s", "wait", "s", 0), ("s", "quit", "t", -5)])
REST, WORK = {"s": "rest"}, {"s": "work"}


def said(verb, *arguments, **options):
    return list(report(outcome(made(verb, *arguments, **options)[1])))[1:]


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (0, "0"),
        (2000, "2000"),
        (mpq(1, 10**4), "0.0001"),
        (mpq(1, 10**5), "1e-5"),
        (10**9, "1e9"),
        (mpq(1234567, 1000), "1234.567"),
        (mpq(2, 3), "about 0.667"),
        (1 + mpq(1, 10**50), "about 1"),
        (mpq(10) ** 5000 / 3, "about 3.33e4999"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_figure_is_exact_or_says_that_it_is_not(number, text):
    assert statements.figure(mpq(number)) == text


@pytest.mark.parametrize("name", SAMPLES)
def test_every_frozen_claim_is_stated(name):
    lines = list(report(outcome(sample(name))))
    assert len(lines) > 1 and all(line.endswith(".") and line.isascii() for line in lines[1:])


def test_a_run_and_a_final_policy():
    assert said(certify.solve, case("golden-ratio"), "9/10") == [
        "The last policy is optimal at gamma = 9/10.",
        "The run is Howard's, and takes 2 iterations.",
        "No comparison of the run changes between about 0.6180339887 and 1.",
    ]
    assert said(certify.solve, case("golden-ratio"), criterion="blackwell", final=True)[:2] == [
        "The policy is optimal for every discount close enough to 1.",
        "gamma_bw is about 0.6180339887.",
    ]
    assert list(report(outcome(sample("final-acyclic"))))[1] == "The graph is acyclic."


def test_audits():
    assert said(certify.audit, LOOPS, trace=[REST, WORK], gamma="1/2") == [
        "The audited output passes at gamma = 1/2.",
        "Every step of the trace is Howard's.",
        "The policy is optimal.",
    ]
    wrong = {"trace": [WORK, REST], "values": [7], "tolerance": 1}
    assert said(certify.audit, LOOPS, gamma="1/2", **wrong) == [
        "The audited output is wrong at gamma = 1/2.",
        "The step from policy 0 of the trace is not Howard's.",
        "The policy is not optimal: its greatest loss is 2.",
        "The values are wrong: their greatest error is 3.",
        "The tolerance is 1.",
    ]
    endless = said(certify.audit, QUIT, {"s": "wait"}, gamma=1)
    assert endless[1] == "The policy never terminates from state 's'."


def test_thresholds_and_sweeps():
    golden = case("golden-ratio")
    assert said(certify.threshold, golden)[1] == "gamma_q is about 0.6180339887."
    assert said(certify.threshold, golden, budget=1)[1].endswith("exact value is not proved.")
    assert said(certify.threshold, case("near-one-33"))[1].startswith("gamma_q is about ")
    changes = "Strictly between 0 and 1, the optimal actions change at 1 discount."
    assert said(certify.sweep, golden)[0] == changes
