import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import certify
from certify import coq
from certify.cli.lemmas import lemmas
from certify.lemmas import claims, smt
from certify.lemmas.claim import Claim
from certify.lemmas.claims import cases
from certify.lemmas.evidence import Property
from certify.lemmas.reference.discounted import q_values

PROOFS = Path(__file__).parents[2] / "proofs"


def run(*arguments):
    app = typer.Typer()
    app.command()(lemmas)
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def files(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    own = (path for path in paths if path.parts[0] not in ("coq", "experiments"))
    return {path.as_posix(): (folder / path).read_bytes() for path in own}


def only(monkeypatch, *chosen):
    monkeypatch.setattr(claims, "CLAIMS", {claim.name: claim for claim in chosen})


@pytest.fixture(autouse=True)
def without_coq(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))


@pytest.fixture
def accepting_coq(monkeypatch):
    """Stands in for the build, which takes minutes. .ci/run writes the ledger with the real one."""
    monkeypatch.setattr(coq, "is_installed", lambda: True)
    monkeypatch.setattr(coq, "accepted_theorems", coq.statements)


@pytest.fixture
def false_claim(monkeypatch):
    def first_is_best(mdp, policy, gamma):
        return all(q[0] == max(q) for q in q_values(mdp, policy, gamma))

    source = cases.small("policy", "gamma")
    test = Property("the first action is best.", source, first_is_best, "no", lambda **_: False)
    only(monkeypatch, Claim("first-is-best", "nowhere", "The first action is best.", [test]))


def test_every_claim_holds_and_the_ledger_is_up_to_date(accepting_coq, tmp_path):
    result = run("--write", tmp_path, "--json")
    document = json.loads(result.stdout)
    assert [claim for claim in document["claims"] if claim["verdict"] != "verified"] == []
    assert (result.exit_code, document["verdict"]) == (0, "verified")
    written, kept = files(tmp_path), files(PROOFS)
    stale = sorted(name for name in written | kept if written.get(name) != kept.get(name))
    assert stale == [], "run: certify lemmas --write proofs"


@pytest.mark.parametrize("name", [name for name, c in claims.CLAIMS.items() if c.counterexample])
def test_each_kept_certificate_is_about_its_kept_model(name):
    folder = PROOFS / "counterexamples"
    check = certify.check(folder / f"{name}.jsonl", model=folder / f"{name}.csv")
    assert check.verdict == "verified"


def test_a_named_claim_is_explained():
    result = run("lagrange-zassenhaus", "printed-threshold", "--examples", 7, "--seed", 5)
    text = " ".join(result.stdout.split())
    assert result.exit_code == 0
    assert "Assumes: The triangle inequality" in text
    assert "Tested on 7 generated cases" in text
    assert "gamma_bw is 1/2. The printed gamma_q is 0" in text
    assert text.endswith("2 claims: 1 argued, 1 refuted as printed.")


def test_without_coq_the_run_says_what_it_did_not_rebuild():
    result = run("policy-improvement", "--examples", 3)
    text = " ".join(result.stdout.split())
    assert (result.exit_code, result.stderr) == (0, "")
    assert "1 claim: 1 not rebuilt. The Coq theorems were not rebuilt" in text
    assert "apt-get install" in text and "machine-checked" not in text


@pytest.mark.parametrize(
    ("flags", "grade", "state"),
    [([], "machine-checked", "built"), (["--no-coq"], "not rebuilt", "not rebuilt")],
)
def test_the_json_shows_the_theorem_and_keeps_every_key(accepting_coq, flags, grade, state):
    result = run("policy-improvement", "--examples", 3, "--json", *flags)
    document = json.loads(result.stdout)
    (claim,) = document["claims"]
    assert (claim["grade"], document["coq"]["state"]) == (grade, state)
    assert claim["statement"].startswith("Definition policy_improvement_statement :=")
    assert claim["statement"] in (PROOFS / "coq" / "Statements.v").read_text(encoding="utf-8")
    assert {key: count for key, count in document["grades"].items() if count} == {grade: 1}
    assert {"proved", "proved up to a size", "tested", "refuted as printed"} < {*document["grades"]}
    assert {"name", "place", "verdict", "tested", "proofs", "mended", "checks"} < {*claim}
    assert ("a minute or two" in result.stderr) == (state == "built")


def test_a_build_that_fails_exits_with_3(monkeypatch):
    def fails():
        raise certify.UndecidedError("The Coq library did not build.")

    monkeypatch.setattr(coq, "accepted_theorems", fails)
    result = run("policy-improvement", "--examples", 3)
    assert result.exit_code == 3
    assert "The Coq library did not build." in result.stdout


def test_a_failure_prints_a_shrunk_model_that_solve_reads(false_claim, tmp_path):
    result = run("--write", tmp_path / "ledger")
    assert result.exit_code == 1
    gamma = result.stdout.split("certify solve model.csv --gamma ")[1].split()[0]
    assert not (tmp_path / "ledger").exists()
    table = result.stdout[result.stdout.index("state,action") :].split("\n\n")[0]
    (tmp_path / "model.csv").write_text(table)
    assert len(table.splitlines()) <= 4
    assert "1" in certify.solve(tmp_path / "model.csv", Fraction(gamma)).policy.values()


def test_a_failure_in_json_holds_the_model(false_claim):
    document = json.loads(run("--json").stdout)
    (claim,) = document["claims"]
    assert (document["verdict"], claim["grade"]) == ("rejected", None)
    assert claim["checks"][0]["case"]["model"].startswith("state,action,next_state,reward\n")


def test_no_answer_from_z3_exits_with_3(monkeypatch):
    monkeypatch.setattr(smt, "decide", lambda text, logic: "unknown")
    result = run("ring", "--json")
    assert (result.exit_code, json.loads(result.stdout)["verdict"]) == (3, "undecided")


def test_writing_removes_the_old_ledgers_files_and_no_others(monkeypatch, tmp_path):
    ring, bit_size = claims.select(["ring", "printed-bit-size"])
    only(monkeypatch, ring)
    assert run("--write", tmp_path).exit_code == 0
    assert "smt/ring-closes.smt2" in files(tmp_path)
    (tmp_path / "smt" / "mine.smt2").write_text("(check-sat)")
    only(monkeypatch, bit_size)
    assert run("--write", tmp_path).exit_code == 0
    assert set(files(tmp_path)) == {
        "README.md",
        "claims.md",
        "counterexamples/printed-bit-size.csv",
        "counterexamples/printed-bit-size.jsonl",
        "smt/mine.smt2",
    }


@pytest.mark.parametrize(
    ("target", "message"), [(".", "overwritten"), ("README.md", "not a folder")]
)
def test_writing_spares_another_readme(tmp_path, target, message):
    (tmp_path / "README.md").write_text("mine")
    result = run("--write", tmp_path / target)
    assert result.exit_code == 2
    assert message in result.stderr
    assert files(tmp_path) == {"README.md": b"mine"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sign-heigth"], "Did you mean sign-height"),
        (["ring", "--write", "somewhere"], "Leave out NAME"),
        (["--examples", 0], "Invalid value"),
    ],
)
def test_bad_arguments_exit_with_2(arguments, message):
    result = run(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_list_names_every_claim_of_the_ledger():
    names = [line.split()[0] for line in run("--list").stdout.splitlines()[1:]]
    headings = (PROOFS / "claims.md").read_text(encoding="utf-8").split("\n## ")[1:]
    assert names == [heading.split()[0] for heading in headings]


def test_without_hypothesis_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    result = run()
    assert result.exit_code == 2
    assert "'lemmas' extra" in result.stderr


def test_the_working_folder_is_left_empty(tmp_path):
    code = "import typer; from certify.cli.lemmas import lemmas; typer.run(lemmas)"
    command = [sys.executable, "-c", code, "expansion"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert list(tmp_path.iterdir()) == []
