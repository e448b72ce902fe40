"""Cases with a target: each key is obeyed, and held against the certificate."""

import pytest
from forging import files_of, resealed, zipped
from support import CASES, ROOT
from test_archive_keys import SPEC, forged, run, specification

from certify import InputError
from certify.archive import check_archive
from certify.archive.specification import parse
from certify.report.archives import archive_page

FILES = {
    "m.drn": (CASES / "faults" / "target-ignored" / "m.drn").read_text(),
    "safe.txt": "safe\nstay\nstay\n",
    "values.txt": "4.50\n0\ninf\n",
}
TOTAL = 'model = "m.drn"\ncriterion = "total"\ntarget = "goal"\n'
AUDIT = 'task = "audit"\npolicy = "safe.txt"\nvalues = "values.txt"\nminimize = true\n'
GROUPS = [
    'task = "run"\nmodel = "m.drn"\ncriterion = "reach"\ntarget = "crash"\navoid = "goal"',
    TOTAL + 'task = "final"',
    TOTAL + AUDIT + "tolerance = 0.25",
    TOTAL + AUDIT + "tolerance = 0.75\ndigits = 10",
]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("targets")
    return run(folder, specification(*GROUPS), FILES), folder / "keys.zip"


def test_the_keys_are_obeyed(written):
    results, archive = written
    assert check_archive(archive) == results and results.notices == ()
    assert [row["value"] for row in results.rows[:2]] == ["0.5", "infinity"]
    judged = [(row["within_epsilon"], row["values_right"]) for row in results.rows[2:]]
    assert judged == [("1", "0"), ("1", "1")] and results.rows[2]["max_error"] == "0.5"
    assert "beyond their tolerance: 1" in archive_page(results, "keys.zip")


@pytest.mark.parametrize(
    ("name", "old", "new", "rule", "words"),
    [
        (SPEC, 'target = "crash"', 'target = "2"', "other-claim", "names another target"),
        (SPEC, 'target = "crash"', 'target = "cash"', "inputs", "no label and no state"),
        (SPEC, 'avoid = "goal"', "", "other-claim", "avoids another"),
        (SPEC, "tolerance = 0.25", "tolerance = 0.75", "other-claim", "another tolerance"),
        (SPEC, TOTAL, 'model = "m.drn"\ngamma = 1\n', "other-claim", "the case has none"),
        ("m.drn", "[0] init", "[0] init crash", "other-model", "does 'crash' hold"),
        ("values.txt", "4.50", "4.00", "other-claim", "other values"),
        ("values.txt", "inf", "0", "other-claim", "other values"),
        ("values.txt", "4.50", "4.5", "other-claim", "or rounding"),
    ],
)
def test_forgeries_are_rejected(name, old, new, rule, words, written, tmp_path):
    (name,) = (own for own in files_of(written[1]) if own.endswith(name))
    checked = forged(written[1], tmp_path, name, old, new)
    assert checked.rule == rule and words in checked.message


@pytest.mark.parametrize(
    ("group", "words"),
    [
        ('task = "final"\nmodel = "m"\ncriterion = "reach"', "needs a target"),
        ('task = "final"\nmodel = "m"\ngamma = 1\ntarget = "goal"', "takes no target"),
        (TOTAL + AUDIT, "Give both keys"),
        (TOTAL + 'task = "final"\nvalues = "v"\ntolerance = 1', "takes no values"),
    ],
)
def test_keys_that_do_not_go_together(group, words):
    with pytest.raises(InputError, match=words):
        parse(specification(group), "keys.toml")


def test_the_stored_audit_of_storm_holds():
    rows = check_archive(ROOT / "proofs" / "experiments" / "storm.zip").rows
    sound, plain = rows[::2], rows[1::2]
    assert {(row["optimal"], row["values_right"]) for row in sound} == {("1", "1")}
    assert [row["max_loss"] for row in plain] == ["0", "0", "1", "0"]
    assert {row["values_right"] for row in plain} == {"0"}


def test_values_are_not_held_against_an_integer_model(tmp_path):
    """The total is √2, which a stored value of 1 misses, although its integer model's is 1."""
    table = "state,action,next_state,reward\na,go,goal,1\n"
    case = 'task = "audit"\nmodel = "m.csv"\ncriterion = "total"\ntarget = "goal"\n'
    case += 'policy = "p.txt"\nvalues = "v.txt"\ntolerance = 0'
    given = {"m.csv": table, "p.txt": "go\n", "v.txt": "1\n0\n"}
    assert run(tmp_path, specification(case), given).rows[0]["values_right"] == "1"
    files = files_of(tmp_path / "keys.zip")
    for name, data in files.items():
        symbolic = data.replace(b'"symbolic":false', b'"symbolic":true')
        files[name] = symbolic.replace(b"a,go,goal,1", b"a,go,goal,sqrt(2)")
    (tmp_path / "forged.zip").write_bytes(zipped(resealed(files)))
    checked = check_archive(tmp_path / "forged.zip")
    assert checked.rule == "other-claim" and "irrational rewards" in checked.message
