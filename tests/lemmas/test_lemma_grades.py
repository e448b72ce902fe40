"""A grade is earned in the run that gives it."""

from dataclasses import replace
from pathlib import Path

import pytest

from certify import coq
from certify.lemmas import smt
from certify.lemmas.claim import Argument, Claim
from certify.lemmas.claims import CLAIMS, cases, select
from certify.lemmas.evidence import Obligation, Property
from certify.lemmas.findings import worst
from certify.lemmas.grading import examine
from certify.lemmas.presentation import document
from certify.lemmas.sampling import Sampling
from certify.lemmas.theorems import Build, theorems

FEW = Sampling(seed=0, examples=20)
(X,) = smt.reals("x")
TRUE = Obligation("square", "A square.", [X > 1], X * X > X, X * X > 2 * X)
TEST = Property("p != 0.", cases.polynomials(), lambda p: any(p), "p = 1", lambda p: p == (1,))
STATED = coq.statements()
BUILT = Build("built", accepted=STATED)
MAIN = replace(CLAIMS["main-theorem"], evidence=[TEST])


def standing(claim, build=BUILT):
    return examine(claim, FEW, build).standing


def test_words_earn_the_grade_of_their_best_evidence_unless_any_fails():
    def of(*evidence):
        return standing(Claim("", "", "", evidence))

    full, bounded = Argument("", [TRUE]), Argument("", [TRUE], size="n <= 3")
    assert of(TEST) == of(bounded, TEST) == "tested on 20 cases"
    assert of(bounded, full) == "argued"
    assert of(full, replace(TEST, holds=lambda p: False)) == "FAILED"
    assert of() == "undecided"
    assert worst(["verified", "undecided", "rejected"]) == "rejected"


def test_a_machine_checked_claim_shows_the_statement_that_coq_accepted():
    shown = document(examine(MAIN, FEW, BUILT))
    assert (shown["grade"], shown["statement"]) == ("machine-checked", STATED["iteration_bound"])


@pytest.mark.parametrize("words", ["At most one iteration.", STATED["iteration_bound"]])
def test_a_theorem_restated_in_words_loses_its_grade(words):
    assert standing(replace(MAIN, statement=words)) == "tested on 20 cases"


@pytest.mark.parametrize(
    ("build", "expected"),
    [
        (Build("not rebuilt"), "not rebuilt"),
        (Build("failed", "no", STATED), "undecided"),
        (Build("built", accepted={"scherrer_bound": STATED["scherrer_bound"]}), "FAILED"),
        (Build("built", accepted={"iteration_bound": "True."}), "FAILED"),
    ],
)
def test_only_a_build_that_accepts_the_theorem_gives_the_grade(build, expected):
    assert standing(MAIN, build) == expected


@pytest.mark.parametrize("names", [(), ("one_iteration",), ("iteration_bound", "one_iteration")])
def test_every_theorem_that_a_claim_names_must_exist(names):
    assert standing(replace(MAIN, statement=theorems(*names))) == "FAILED"


def test_a_failed_test_outranks_coq():
    assert standing(replace(MAIN, evidence=[replace(TEST, holds=lambda p: False)])) == "FAILED"


def test_every_theorem_is_a_claim_with_a_test_and_no_argument():
    formal = [claim for claim in CLAIMS.values() if claim.theorems]
    assert {name for claim in formal for name in claim.theorems} == STATED.keys()
    assert all(list(claim.checks()) and not claim.arguments for claim in formal)


def test_an_argument_uses_only_earlier_claims_that_cover_every_size():
    settled = set()
    for name, claim in CLAIMS.items():
        for argument in claim.arguments:
            assert argument.steps and set(argument.uses) <= settled, name
        if claim.theorems or any(not argument.size for argument in claim.arguments):
            settled.add(name)
        if claim.counterexample:
            assert set(claim.counterexample.mended_claims) <= settled, name


@pytest.mark.parametrize(
    "name", ["tie-rule", "scherrer-bound", "root-theorem", "multiplicity-rate"]
)
def test_loose_wording_is_no_refutation(name):
    assert standing(CLAIMS[f"printed-{name}"]) == "remark"


def test_every_released_name_still_names_a_claim():
    names = (Path(__file__).parents[1] / "frozen" / "claims-0.1.0.txt").read_text().split()
    assert len(select(names)) == 54
