"""The archives of long runs hold what docs/findings.md says.

The small one is verified here. The others take minutes, so here their stated rows are only read,
and proofs/experiments/counting.py verifies them.
"""

import csv
import runpy
from decimal import Decimal
from types import SimpleNamespace

import pytest
from forging import files_of
from support import ROOT
from test_shipped_findings import table, verified_rows, where

import certify

FOLDER = ROOT / "proofs" / "experiments"
SMALL, LARGE = FOLDER / "long-runs.zip", sorted(FOLDER.glob("longer/*.zip"))
counting = SimpleNamespace(**runpy.run_path(str(FOLDER / "counting.py")))


def stated_rows(archive):
    files, specification = files_of(archive), archive.with_suffix(".toml").read_text("utf-8")
    assert files["data/specification.toml"].decode() == specification
    stated = list(csv.DictReader(files["data/results.csv"].decode().splitlines()))
    assert {row["status"] for row in stated} == {"verified"}
    return stated


@pytest.fixture(scope="module")
def archives():
    return {SMALL: list(verified_rows("long-runs"))} | {own: stated_rows(own) for own in LARGE}


@pytest.fixture(scope="module")
def rows(archives):
    return [row for own in archives.values() for row in own]


def test_every_counter_obeys_the_lemma_and_the_table(archives):
    runs = [run for path, own in archives.items() for run in counting.lemma_on(path, own)]
    found = {(f"`{row['family']}`", counting.bits_of(row)): row for row, _ in runs}
    assert [failing for _, failing in runs] == [[]] * len(runs)
    stated = table("`counter")
    assert len(stated) == len(runs)
    for family, d, n, bits, iterations, gap, bound in stated:
        row = found[family, int(d)]
        figures = [cell.replace(",", "") for cell in (n, bits, iterations)]
        assert figures == [row["n"], row["bit_size"], row["iterations"]]
        assert int(row["iterations"]) == 5 * 2 ** int(d) + 2
        assert float(gap) == pytest.approx(float(row["gap_run"]), rel=0.05, abs=0)
        assert bound == f"1e{Decimal(row['bound_paper']).adjusted()}"
        assert Decimal(row["bound_paper"]) > Decimal(row["bound_policies"])


def test_the_policies_that_are_read_are_the_checkers(archives, tmp_path):
    (tmp_path / "run.jsonl").write_bytes(files_of(SMALL)["data/certificates/000001.jsonl"])
    checked = certify.check(tmp_path / "run.jsonl").result.policies
    assert list(counting.policies_of(SMALL, archives[SMALL][0])) == list(checked)


def test_the_lemma_can_fail(archives):
    policies = list(counting.policies_of(SMALL, archives[SMALL][0]))
    assert counting.failing_counts(3, policies[:26]) == [6]
    policies[10]["r_0_1"] = "1"
    assert counting.failing_counts(3, policies) == [2]


def test_the_quadratic_family(rows):
    runs = where(rows, family="quadratic")
    assert max(int(row["order"]) for row in runs) == 40
    for row in runs:
        n, iterations = int(row["order"]), int(row["iterations"])
        if row["rule"] == "lexicographic":
            assert iterations + 1 == (n**2 + 7 * n - 6) // 2
        else:
            assert iterations == (n**2 + 9 * n - 10) // 2
