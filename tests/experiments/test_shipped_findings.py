"""The shipped archives verify, and docs/findings.md reports what they hold."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest
from forging import files_of

from certify.archive import check_archive

ROOT = Path(__file__).parents[2]
FINDINGS = (ROOT / "docs" / "findings.md").read_text(encoding="utf-8")


def verified_rows(name):
    archive = ROOT / "proofs" / "experiments" / f"{name}.zip"
    checked = check_archive(archive)
    assert (checked.verdict, checked.message) == ("verified", None)
    assert {row["status"] for row in checked.rows} == {"verified"}
    specification = archive.with_suffix(".toml").read_text(encoding="utf-8")
    assert files_of(archive)["data/specification.toml"].decode() == specification
    return checked.rows


def where(rows, **cells):
    return [row for row in rows if all(row[key] == value for key, value in cells.items())]


def table(first_cell):
    lines = re.findall(rf"^\| ((?:{first_cell}).*)\|$", FINDINGS, re.MULTILINE)
    return [[cell.strip() for cell in line.split("|")] for line in lines]


def test_iterations():
    rows = verified_rows("iterations")
    assert f"has {len(rows)} runs" in FINDINGS
    ladder = where(rows, family="ladder")
    assert [row["iterations"] for row in ladder] == ["8", "16", "32", "64"] * 2
    longest = max(int(row["iterations"]) for row in where(rows, family="random"))
    assert f"longest run took {longest}." in FINDINGS
    paper = where(rows, criterion="blackwell")
    assert {Fraction(row["bound_paper"]) > 2 ** int(row["n"]) for row in paper} == {True}


def test_thresholds():
    rows = verified_rows("thresholds")
    for n in ("33", "257"):
        expected = json.loads((ROOT / f"tests/cases/models/near-one-{n}.expected.json").read_text())
        gap = 1 - Fraction(expected["gamma_bw"]["decimal"])
        assert 0 <= gap - Fraction(where(rows, n=n)[0]["gap_bw"]) < gap / 10**5
    stated = table("random|near-one")
    assert len(stated) == 6
    for family, n, bits, *gaps in stated:
        own = where(rows, family=family, n=n, bit_size=bits)
        least = [min(float(row[key]) for row in own) for key in ("gap_q", "gap_q_upper")]
        assert list(map(float, gaps)) == pytest.approx(least, rel=0.05, abs=0)


def test_solvers():
    rows = verified_rows("solvers")
    assert f"has {len(rows):,} audits" in FINDINGS
    assert {row["successors"] for row in where(rows, family="random", optimal="0")} == {"1"}
    near_ties = where(rows, family="near-one", optimal="0")
    assert {(row["solver"], 1 - Fraction(row["gamma"])) for row in near_ties} == {
        (solver, Fraction(1, 2**k))
        for solver in ("pymdptoolbox-pi", "quantecon-pi")
        for k in (20, 30, 40)
    }
    assert max(Fraction(row["max_loss"]) for row in near_ties) < Fraction(1, 10**24)
    stated = table("`(?!counter)")
    assert len(stated) == 8
    for name, epsilon, *cells in stated:
        cap = "10000000" if "lifted" in name else ""
        own = where(rows, solver=name.split("`")[1], max_iterations=cap, successors="1")
        assert {row["epsilon"] for row in own} == {epsilon}
        for k, cell in zip((4, 8, 12, 20, 30, 40), cells, strict=True):
            part = [row for row in own if Fraction(row["gamma"]) == 1 - Fraction(1, 2**k)]
            wrong, far = len(where(part, optimal="0")), len(where(part, within_epsilon="0"))
            assert (len(part), cell) in ((0, ""), (30, f"{wrong} ({far})" if wrong else "0"))
