"""What a verified archive is said to show is no more than its certificates and its inputs do."""

import json

import pytest
from forging import files_of, resealed, zipped
from support import as_bytes
from test_archive_keys import SPEC, forged, run, specification

from certify.archive import check_archive
from certify.report.archives import archive_page
from certify.results.archives import ArchiveCheck

HEADER = "state,action,next_state,reward,probability\n"
COIN = HEADER + "a,u,a,1,0.5\na,u,b,1,0.5\na,v,b,2,1\nb,u,b,0,1\nb,v,a,1,1\n"
CERTIFICATE = "data/certificates/000001.jsonl"


def test_a_policy_that_is_left_open_is_not_counted_as_optimal(tmp_path):
    """The audited action pays 10^-3001 less, which three digits cannot tell."""
    rewards = {"bad": "1", "good": "1." + "0" * 3000 + "1"}
    rows = [f"s,{a},x,{r},1/3\ns,{a},s,{r},2/3\n" for a, r in rewards.items()]
    files = {"m.csv": HEADER + "".join(rows) + "x,go,s,0,1/7\nx,go,x,0,6/7\n", "p.txt": "bad\ngo\n"}
    case = 'task = "audit"\nmodel = "m.csv"\npolicy = "p.txt"\ngamma = 0.9\nepsilon = 0.01\n'
    results = run(tmp_path, specification(case + "digits = 3"), files)
    said = "not optimal: 0 proved, and 1 left open (case 1). Beyond their epsilon: 0."
    assert said in str(results) and said in archive_page(results, "keys.zip")


@pytest.mark.parametrize(
    ("column", "opening"),
    [("within_epsilon", "Beyond their epsilon"), ("values_right", "beyond their tolerance")],
)
def test_every_count_names_what_is_left_open(column, opening):
    passed = dict.fromkeys(("optimal", "within_epsilon", "values_right"), "1")
    passed |= {"task": "audit", "status": "verified", "values": "v.txt"}
    changes = [{column: "0"}, {column: ""}, {}, {"values": "", "values_right": ""}]
    rows = tuple(passed | own | {"case": str(case)} for case, own in enumerate(changes, 1))
    said = str(ArchiveCheck(verdict="verified", rows=rows))
    assert f"{opening}: 1 proved, and 1 left open (case 2)." in said
    assert said.count("left open") == 1


def test_repairs_are_those_of_the_stored_model(tmp_path):
    case = 'task = "final"\nmodel = "m.csv"\ngamma = 0.5\ndigits = 5'
    honest = run(tmp_path, specification(case), {"m.csv": COIN})
    files = files_of(tmp_path / "keys.zip")
    records = list(map(json.loads, files[CERTIFICATE].splitlines()))
    repair = {"distribution": 0, "written": "7", "dust": "-1/100000"}
    records[0]["model"] |= {"probabilities": "rescale", "repairs": [repair]}
    (tmp_path / "forged.zip").write_bytes(
        zipped(resealed(files | {CERTIFICATE: as_bytes(records)}))
    )
    assert check_archive(tmp_path / "forged.zip") == honest


def test_the_budget_of_a_stochastic_model_covers_its_policies(tmp_path):
    case = 'task = "threshold"\nmodel = "m.csv"\nbudget = 900'
    run(tmp_path, specification(case), {"m.csv": COIN})
    checked = forged(tmp_path / "keys.zip", tmp_path, SPEC, "900", "3")
    assert checked.rule == "other-claim" and "compares 4 policies" in checked.message
