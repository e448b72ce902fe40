"""What is settled before Coq runs: faults in reading, and what is not covered. No Coq is needed."""

import gzip

import coq_batch
import pytest
from support import ROOT, as_bytes, sample

from certify import coq
from certify.coq import terms

FROZEN = ROOT / "tests" / "frozen" / "v1"


def judged(tmp_path, data):
    (tmp_path / "claim.jsonl").write_bytes(data)
    return coq.judge(tmp_path / "claim.jsonl")


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("sweep", "a sweep certificate"),
        ("threshold-exact", "a threshold certificate"),
        ("run-average", "a claim under average reward"),
        ("final-blackwell", "a claim under Blackwell's criterion"),
        ("run-episodic", "a claim at discount 1"),
        ("../v2/target-final-least-total", "a claim about reaching a target"),
        ("../v2/audit-mixed", "an audit of a policy that mixes actions"),
    ],
)
def test_what_is_not_covered_is_named(name, what, tmp_path):
    found = coq.judge(FROZEN / f"{name}.jsonl", tmp_path / "Claim.v")
    assert (found.verdict, found.proved, found.not_judged) == ("undecided", (), (what,))
    assert what in found.message and not (tmp_path / "Claim.v").exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("run-discounted", '"step": 1', '"step": 1, "step": 1', "a key is repeated"),
        ("run-discounted", '"step": 1', '"step": 1.0', "no float"),
        ("run-discounted", '"step": 1', '"step": true', "step is not an index"),
        ("run-discounted", '"step": 1', '"step": 2', "out of place"),
        ("run-discounted", '"step": 1', '"step": 1, "more": 0', "must have the keys"),
        ("run-discounted", '"9/10"', '"18/20"', "lowest terms"),
        ("run-discounted", '"9/10"', '"9). Axiom"', "gamma is not a rational"),
        ("run-discounted", '"successors": [2', '"successors": [4', "a successor is not an index"),
        ("run-discounted", '"iterations": 2', '"iterations": 1', "miscounts"),
        ("run-discounted", '"choices": [1, 0, 0, 0]', '"choices": [1, 1, 0, 0]', "follow on"),
        ("run-discounted", '"sign": 1', '"sign": true', "a sign is not"),
        ("final-symbolic", '{"policy": [1, 0]}', '{"policy": [0, 0]}', "another policy"),
        ("audit-discounted", '"passed": false', '"passed": true', "a loss above epsilon"),
    ],
)
def test_a_fault_in_reading_rejects(name, old, new, fault, tmp_path):
    found = judged(tmp_path, as_bytes(sample(name)).replace(old.encode(), new.encode(), 1))
    assert found.verdict == "rejected" and fault in found.message


def test_a_cut_file_is_rejected(tmp_path):
    records = sample("run-discounted")
    cuts = [
        b"",
        as_bytes(records[:1]),
        as_bytes(records[:-1]),
        gzip.compress(as_bytes(records))[:-9],
    ]
    assert {judged(tmp_path, data).verdict for data in cuts} == {"rejected"}


def test_audited_values_are_an_uncovered_part():
    assert coq_batch.question_of(sample("audit-discounted")).uncovered == ["the audited values"]


def test_a_label_is_one_line_of_ascii_with_no_quote():
    assert terms.string('"é\n(*') == r'"\u0022\u00e9\n(*"'
    assert '"' not in terms.string('\\"\\')[1:-1]


def test_a_large_claim_is_undecided(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_COQ_BYTES", "300")
    found = coq.judge(FROZEN / "run-discounted.jsonl")
    assert found.verdict == "undecided" and "CERTIFY_MAX_COQ_BYTES" in found.message
