"""Each kind of check must refuse what it is there to refuse."""

from dataclasses import replace
from fractions import Fraction

import pytest
import sympy

from certify import UndecidedError
from certify.errors import RejectedError
from certify.lemmas import smt
from certify.lemmas.claims import CLAIMS, cases
from certify.lemmas.counterexamples import solving
from certify.lemmas.evidence import Enumeration, Identity, Obligation, Property, attempt
from certify.lemmas.reference.mdp import dmdp
from certify.lemmas.sampling import Sampling

FEW = Sampling(seed=0, examples=20)
(X,) = smt.reals("x")
TRUE = Obligation("square", "A square.", [X > 1], X * X > X, X * X > 2 * X)
POLYNOMIALS = Property(
    "p != 0.", cases.polynomials(), lambda p: any(p), "p = 1", lambda p: p == (1,)
)


@pytest.mark.parametrize(
    ("change", "file"),
    [
        ({"conclusion": X * X > 2}, "sat to square.smt2"),
        ({"hypotheses": [X > 1, X < 0]}, "unsat to square.sat.smt2"),
        ({"false_conclusion": X > 0}, "unsat to square.false.smt2"),
    ],
)
def test_z3_refuses_a_false_or_vacuous_proof_and_a_true_variant(change, file):
    assert attempt(TRUE, FEW).verdict == "verified"
    finding = attempt(replace(TRUE, **change), FEW)
    assert finding.verdict == "rejected"
    assert file in finding.text


def test_unknown_from_z3_is_undecided(monkeypatch):
    monkeypatch.setattr(smt, "decide", lambda text, logic: "unknown")
    assert attempt(TRUE, FEW).verdict == "undecided"


def test_a_chained_comparison_cannot_drop_a_hypothesis():
    with pytest.raises(TypeError, match="no truth value"):
        _ = 0 <= X <= 1


def test_terms_print_as_smt_lib():
    assert ((-2 * X + 1 <= 3 - X) & ~(X > 0)).text == (
        "(and (<= (+ (* (- 2) x) 1) (- 3 x)) (not (> x 0)))"
    )


def test_sympy_confirms_only_a_true_identity_with_a_false_variant():
    n = sympy.Symbol("n", positive=True)
    left, right = sympy.binomial(n, 2) * 2, n * (n - 1)
    assert attempt(Identity("", left, right, n * n), FEW).verdict == "verified"
    assert attempt(Identity("", left, n * n, n), FEW).verdict == "undecided"
    assert attempt(Identity("", left, right, n * n - n), FEW).verdict == "rejected"


def test_an_enumeration_needs_cases_that_pass_and_one_that_catches():
    check = Enumeration("", cases.counting("n", 1, 5), lambda n: n < 6, "", lambda n: n < 5)
    assert attempt(check, FEW).verdict == "verified"
    assert attempt(replace(check, holds=lambda n: n < 4), FEW).case == {"n": 4}
    assert attempt(replace(check, variant_holds=lambda n: True), FEW).verdict == "rejected"
    assert attempt(replace(check, cases=list), FEW).verdict == "rejected"


def test_a_property_runs_as_many_cases_as_it_reports_and_follows_the_seed():
    def seen(sampling):
        drawn = []
        finding = attempt(replace(POLYNOMIALS, holds=lambda p: not drawn.append(p)), sampling)
        assert finding.tested == len(drawn) == sampling.examples
        return drawn

    assert seen(Sampling(1, 130)) == seen(Sampling(1, 130)) != seen(Sampling(2, 130))


def test_a_variant_that_is_never_caught_leaves_the_property_undecided(monkeypatch):
    monkeypatch.setattr("certify.lemmas.evidence.VARIANT_EXAMPLES", 50)
    assert attempt(replace(POLYNOMIALS, variant_holds=lambda p: True), FEW).verdict == "undecided"


@pytest.mark.parametrize(
    ("error", "verdict", "case"),
    [(UndecidedError, "undecided", None), (RejectedError, "rejected", {"p": (1,)})],
)
def test_an_error_of_the_product_is_never_a_pass(error, verdict, case):
    def raises(p):
        raise error("no")

    finding = attempt(replace(POLYNOMIALS, holds=raises), FEW)
    assert (finding.verdict, finding.case) == (verdict, case)


@pytest.mark.parametrize(
    ("name", "harmless"),
    [
        ("printed-threshold", dmdp([(0, 0), (0, 1)])),
        ("printed-bit-size", dmdp([(0, 0), (0, 1), (0, 5)])),
        ("printed-bias-test", dmdp([(0, 0)])),
        ("printed-bias-actions", dmdp([(0, 1), (1, 0)], [(1, 0)])),
        ("printed-gain-equation", dmdp([(0, 1), (1, 5)], [(1, 1)])),
        ("printed-bias-sum", dmdp([(1, 1)], [(0, 1)])),
        ("printed-multiplicity-rate", dmdp([(0, 1), (0, 0)])),
        ("printed-root-theorem", dmdp([(0, 1), (0, 0)])),
        ("printed-tie-rule", dmdp([(0, 0), (0, 1), (0, 2)])),
        ("printed-degree-of-f1", dmdp([(1, 1), (2, 0)], [(2, 1)], [(2, 0)])),
        ("printed-bias-offsets", dmdp([(1, 5), (2, 0)], [(1, 0)], [(2, 0)])),
    ],
)
def test_a_harmless_model_refutes_nothing(name, harmless):
    finding = attempt(replace(CLAIMS[name].counterexample, mdp=harmless), FEW)
    assert finding.verdict == "rejected"
    assert finding.text.startswith("The printed form holds here.")


def test_scherrers_bound_as_printed_is_not_refuted_at_a_positive_discount():
    slip = replace(CLAIMS["printed-scherrer-bound"].counterexample, task=solving(Fraction(1, 2)))
    assert attempt(slip, FEW).text.startswith("The printed form holds here.")


def test_no_two_queries_share_a_file():
    texts = {}
    for check in (check for claim in CLAIMS.values() for check in claim.checks()):
        for query in check.queries() if isinstance(check, Obligation) else ():
            assert texts.setdefault(query.file, query.text) == query.text
    assert texts
