"""`certify check --coq`, as a user runs it."""

import json
import os
import subprocess
from fractions import Fraction

import coq_batch
import pytest
from support import ROOT, as_bytes, command, sample

import certify
from certify.api import second_judge
from certify.coq import Judgement, library

FROZEN = ROOT / "tests" / "frozen" / "v1"


@coq_batch.needs_coq
def test_the_gridworld_is_verified_and_its_file_stands_alone(tmp_path):
    certify.solve(ROOT / "examples" / "gridworld.csv", 0.9, output=tmp_path / "run.jsonl.gz")
    done = command("check", "run.jsonl.gz", "--coq-file", "Grid.v", cwd=tmp_path)
    assert done.returncode == 0 and "Coq: verified." in done.stdout
    assert "the run is this same one" in done.stdout
    with open(tmp_path / "Grid.v", "a") as kept:
        kept.write("Print Assumptions run_is_the_same_above.\n")
    call = ["coqc", "-Q", library.built("checker"), "Certify", "Grid.v"]
    again = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, check=True)
    names = [line.split()[0] for line in again.stdout.splitlines() if line[:1].isalpha()]
    assert {name.split(".")[0] for name in names} == {"Axioms:", "Uint63", "PrimInt63"}


@coq_batch.needs_coq
def test_labels_are_only_data_and_numbers_may_be_long(tmp_path):
    odd = ['"]. Axiom no : False. (*', "*) é\n\\", '= "accepted"']
    rows = [(odd[0], odd[1], odd[2], Fraction(10**5000, 7)), (odd[2], odd[0], odd[0], -1)]
    certify.solve(certify.Model(rows), "1/3", final=True, output=tmp_path / "final.jsonl")
    checked = certify.check(tmp_path / "final.jsonl", coq=True)
    assert (checked.verdict, checked.coq) == ("verified", "verified")
    assert "The policy is optimal in every state." in repr(checked)


@coq_batch.needs_coq
def test_a_failed_audit_is_verified_and_exits_1(tmp_path):
    model = certify.Model([("s", "poor", "s", 0), ("s", "rich", "s", 1)])
    certify.audit(model, {"s": "poor"}, gamma=0.5, output=tmp_path / "audit.jsonl")
    done = command("check", tmp_path / "audit.jsonl", "--coq", "--json")
    found = json.loads(done.stdout)
    assert (done.returncode, found["verdict"], found["coq"]) == (1, "verified", "verified")
    assert "The audited policy is not optimal." in found["coq_proved"]


@coq_batch.needs_coq
def test_a_false_claim_is_rejected_by_both(tmp_path):
    records = sample("final-symbolic")
    records[0]["gamma"] = "1/3"
    (tmp_path / "false.jsonl").write_bytes(as_bytes(records))
    checked = certify.check(tmp_path / "false.jsonl", coq=True)
    assert (checked.verdict, checked.coq, checked.coq_proved) == ("rejected", "rejected", ())
    assert "Coq refused this claim: The policy is optimal" in checked.coq_message


@coq_batch.needs_coq
def test_a_claim_that_is_covered_in_part_is_undecided():
    done = command("check", FROZEN / "audit-discounted.jsonl", "--coq")
    assert done.returncode == 3 and "Coq did not judge the audited values" in done.stdout
    assert "The audited policy is not optimal." in done.stdout


@coq_batch.needs_coq
def test_running_out_of_time_is_undecided(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_COQ_SECONDS", "0")
    checked = certify.check(FROZEN / "run-discounted.jsonl", coq=True)
    assert checked.coq == "undecided" and "CERTIFY_MAX_COQ_SECONDS" in checked.coq_message


def test_another_kind_exits_3():
    done = command("check", FROZEN / "sweep.jsonl", "--coq", "--json")
    found = json.loads(done.stdout)
    assert (done.returncode, found["verdict"], found["coq"]) == (3, "undecided", "undecided")
    assert found["coq_not_judged"] == ["a sweep certificate"]


def test_without_coq_the_packages_are_named_and_the_file_is_kept(tmp_path):
    options = {"env": os.environ | {"PATH": str(tmp_path)}, "cwd": tmp_path}
    done = command("check", FROZEN / "run-discounted.jsonl", "--coq-file", "Run.v", **options)
    assert done.returncode == 3 and library.PACKAGES in " ".join(done.stdout.split())
    assert "Theorem policies_are_a_run" in (tmp_path / "Run.v").read_text()


def test_judges_that_disagree_leave_it_undecided(monkeypatch):
    monkeypatch.setattr(second_judge.coq, "judge", lambda *_: Judgement("rejected", "No."))
    checked = certify.check(FROZEN / "run-discounted.jsonl", coq=True)
    assert (checked.verdict, checked.rule, checked.result) == ("undecided", "engines", None)


def test_both_judges_read_the_same_bytes(monkeypatch, tmp_path):
    path, judge = tmp_path / "replaced.jsonl", second_judge.coq.judge

    def replacing_first(*arguments):
        path.write_bytes(as_bytes(sample("run-discounted")))
        return judge(*arguments)

    path.write_bytes(as_bytes(sample("sweep")))
    monkeypatch.setattr(second_judge.coq, "judge", replacing_first)
    checked = certify.check(path, coq=True)
    assert (checked.verdict, checked.coq_not_judged) == ("undecided", ("a sweep certificate",))


@pytest.mark.parametrize(("given", "words"), [("absent.jsonl", "No such file"), ({}, "is a dict")])
def test_what_is_no_file_is_refused(given, words):
    with pytest.raises(certify.InputError, match=words):
        certify.check(given, coq=True)


def test_the_kept_file_overwrites_no_input(tmp_path):
    data = as_bytes(sample("run-discounted"))
    (tmp_path / "run.jsonl").write_bytes(data)
    with pytest.raises(certify.InputError, match="overwrite"):
        certify.check(tmp_path / "run.jsonl", coq_file=tmp_path / "run.jsonl")
    assert (tmp_path / "run.jsonl").read_bytes() == data


def test_a_pipe_is_refused():
    done = command("check", "/dev/stdin", "--coq", input=as_bytes(sample("sweep")).decode())
    assert done.returncode == 2 and "Save it to a file" in done.stderr
