"""Results in Python: `str`, `repr` and the notebook's table."""

import pickle
from dataclasses import fields
from fractions import Fraction

import pytest
from gmpy2 import mpq
from support import CASES, ROOT, SAMPLES
from typer.testing import CliRunner

import certify
from certify.cli import app
from certify.results import Algebraic, Bound

LONG = "1" + "0" * 5000


@pytest.mark.parametrize("name", SAMPLES)
def test_a_result_prints_as_the_terminal_does(name):
    path = ROOT / "tests" / "frozen" / "v1" / f"{name}.jsonl"
    done = CliRunner().invoke(app, ["check", str(path), "--engine", "sturm"])
    checked = certify.check(path, engine="sturm")
    expected = (done.stderr + done.stdout).rstrip()
    assert "Verified: " in expected
    assert str(checked) == repr(checked) == str(checked.result) == repr(checked.result) == expected


def test_a_refusal_prints_its_reason(tmp_path):
    (tmp_path / "empty").write_text("{}\n")
    checked = certify.check(tmp_path / "empty")
    assert repr(checked).startswith("Rejected (format): line 1")
    assert "Rejected (format)" in checked._repr_html_()


def test_results_and_their_parts_print_at_any_length():
    model = certify.Model([("s", "rest", "s", 0), ("s", "work", "s", 10**5000)])
    report = certify.audit(model, {"s": "rest"}, gamma=0)
    solution = certify.solve(model, 0, final=True)
    assert "greatest loss of value is about 1e5000" in repr(report)
    assert "<td>1e5000</td>" in solution._repr_html_()
    assert repr(solution.values) == str(report.losses) == f"{{'s': Fraction({LONG}, 1)}}"
    assert str(report.max_loss) == f"{report.max_loss}" == LONG
    assert f"better_q=Fraction({LONG}, 1)" in repr(report.improvements)
    assert all(repr(getattr(report, field.name)) for field in fields(report))
    assert repr(Bound("b", None, 10**5000)) == f"Bound(name='b', seen=None, limit={LONG})"
    root = Algebraic((-1, 10**5000), Fraction(1, 10**5000), Fraction(1, 10**5000))
    assert f"polynomial=(-1, {LONG}), low=Fraction(1, {LONG})" in repr(root)
    assert str(root) == "about 1e-5000"


def test_a_long_number_is_still_a_fraction():
    solution = certify.solve(certify.Model([("s", "work", "s", 10**5000)]), 0, final=True)
    value = solution.values["s"]
    assert isinstance(value, Fraction) and value + 1 == mpq(value) + 1 == 10**5000 + 1
    assert pickle.loads(pickle.dumps(solution)) == solution


def test_a_notebook_shows_labels_as_text():
    label = "<script>alert(1)</script>\x1b"
    solution = certify.solve(certify.Model([(label, "<b>", "end", 1)]), "1/2")
    html = solution._repr_html_()
    assert "<td><bdi>&lt;script&gt;alert(1)&lt;/script&gt;\\x1b</bdi></td>" in html
    assert "<td><bdi>&lt;b&gt;</bdi></td><td>1</td>" in html
    assert "<script" not in html and "\x1b" not in html + str(solution)


def test_a_long_table_is_cut_and_says_so():
    solution = certify.solve(CASES / "models" / "random-60.csv", "1/2", final=True)
    assert "... and 35 more. The result's fields" in str(solution)
    assert solution._repr_html_().count("<tr>") == 26


def test_a_model_given_as_a_certificate_gets_a_remedy(tmp_path):
    remedy = "`certify solve` with -o writes its certificate"
    (tmp_path / "m.csv").write_text("state,action,next_state,reward\ns,a,s,1\n")
    assert remedy in str(certify.check(tmp_path / "m.csv"))
    certify.solve(tmp_path / "m.csv", 0.5, output=tmp_path / "cut.jsonl")
    (tmp_path / "cut.jsonl").write_bytes((tmp_path / "cut.jsonl").read_bytes()[:-5])
    cut = certify.check(tmp_path / "cut.jsonl")
    assert cut.rule == "syntax" and remedy not in str(cut)
