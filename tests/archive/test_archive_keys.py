"""The keys that version 2 of the archive adds: each is obeyed, and held against the certificate."""

import pytest
from forging import SAMPLE, files_of, resealed, zipped

import certify
from certify import InputError
from certify.archive import check_archive
from certify.archive.specification import parse
from certify.experiments.running import run_experiment

SPEC = "data/specification.toml"
HEADER = "state,action,next_state,probability,reward\n"
FILES = {
    "two.csv": "state,action,next_state,time,fuel\ns,a,s,1,10\ns,b,s,2,5\n",
    "cut.csv": HEADER + "s,a,s,0.5,1\n",
    "near.csv": HEADER + "s,a,s,0.999999,1\n",
    "ёж.csv": (HEADER + "дом,ждать,дом,1,3\n").encode("cp1251"),
    "walk.tra": "2 3 3\n0 0 0 1\n0 1 1 1\n1 0 1 1\n",
    "walk.trew": "2 3 1\n1 0 1 4\n",
    "walk.lab": '0="init" 1="goal"\n0: 0\n1: 1\n',
    "hop.tra": "mdp\n0 0 0 1\n",
    "far/pay.rew": "0 7\n",
    "climb.txt": "0\n1\n1\n",
    "ones.txt": "2\n2\n2\n",
}
HALF = 'task = "final"\ngamma = 0.5\n'
LADDER = 'family = "ladder"\nstates = 3\ngamma = 0.5\n'
# Each group, and cells of its results that are worked out by hand or published.
GROUPS = [
    (HALF + 'model = "two.csv"\nformat = "table"\nrewards = ["time", "fuel"]', "value", "4 20"),
    (HALF + 'model = "cut.csv"\nprobabilities = "rescale"', "value", "2"),
    (HALF + 'model = "near.csv"\nprobabilities = "leak"', "value", "1.99999"),
    (HALF + 'model = "ёж.csv"\nencoding = "cp1251"', "value", "6"),
    (HALF + 'model = "walk.tra"', "value", "4"),
    (HALF + 'model = "hop.tra"\nrewards = "far/pay.rew"', "value", "14"),
    (LADDER + 'task = "run"\nstart = "climb.txt"', "iterations", "1"),
    (LADDER + 'task = "audit"\npolicy = "ones.txt"\nnumbered_from = 1', "optimal", "1"),
    (
        'task = "run"\nfamily = "quadratic"\ncriterion = "average"\n'
        'rule = ["two-phase", "lexicographic"]',
        "iterations",
        "13 11",
    ),
    ('task = "threshold"\nfamily = "ring"\nm = 1\nbudget = [0, 500]', "budget", "0 500"),
    (LADDER + 'task = "run"\ncompact = [false, true]', "iterations", "3 3"),
    (HALF + 'family = "random"\nsuccessors = 3\ndigits = 12', "digits", "12"),
]


def specification(*groups):
    return "".join(f"[[cases]]\n{group}\n" for group in groups)


def run(folder, text, files=FILES):
    for name, content in {**files, "keys.toml": text}.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return run_experiment(str(folder / "keys.toml"), str(folder / "keys.zip"), jobs=1)[0]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    results = run(folder, specification(*(group for group, _, _ in GROUPS)))
    return results, folder / "keys.zip"


def forged(archive, folder, name, old, new):
    files = files_of(archive)
    assert old.encode() in files[name]
    files[name] = files[name].replace(old.encode(), new.encode(), 1)
    (folder / "forged.zip").write_bytes(zipped(resealed(files)))
    return check_archive(folder / "forged.zip")


def test_every_key_is_obeyed(written):
    results, archive = written
    assert check_archive(archive) == results
    expected = [(column, cell) for _, column, cells in GROUPS for cell in cells.split()]
    for row, (column, cell) in zip(results.rows, expected, strict=True):
        assert (row["status"], row[column]) == ("verified", cell)
    assert [row["gap_q"] != "" for row in results.rows if row["budget"]] == [False, True]
    assert [row["rule"] for row in results.rows if row["rule"]] == ["two-phase", "lexicographic"]


def test_a_model_is_archived_with_its_companions(written):
    names = {name.rpartition("/")[2] for name in files_of(written[1])}
    assert {"walk.tra", "walk.trew", "walk.lab", "hop.tra", "pay.rew"} <= names


@pytest.mark.parametrize(
    ("old", "new", "rule", "words"),
    [
        ('format = "table"', 'format = "dimacs"', "inputs", "two.csv"),
        ('["time", "fuel"]', '["fuel", "time"]', "other-model", "has reward 10"),
        ('"rescale"', '"leak"', "other-model", "case 3"),
        ('probabilities = "leak"', 'probabilities = "as-written"', "other-model", "reading of"),
        ('probabilities = "leak"', 'probabilities = "strict"', "inputs", "near.csv"),
        ('"cp1251"', '"koi8-r"', "other-model", "has the state"),
        ('rewards = "far/pay.rew"', "", "inputs", "pay.rew is no part of any model"),
        ("numbered_from = 1", "numbered_from = 0", "inputs", "ones.txt"),
        ('["two-phase", "lexicographic"]', '["lexicographic", "two-phase"]', "other-claim", "rule"),
        ("[false, true]", "[true, false]", "other-claim", "the certificate's compact is False"),
        ("[0, 500]", "[0, 1]", "other-claim", "the case's budget is 1"),
        ("digits = 12", "digits = 900", "other-claim", "fewer than 900 digits"),
    ],
)
def test_a_key_that_the_certificate_does_not_bear_out(written, tmp_path, old, new, rule, words):
    checked = forged(written[1], tmp_path, SPEC, old, new)
    assert (checked.verdict, checked.rule) == ("rejected", rule)
    assert words in checked.message


@pytest.mark.parametrize(
    ("file", "old", "new", "rule", "words"),
    [
        ("climb.txt", "0", "1", "other-claim", "first policy"),
        ("ones.txt", "2", "1", "other-claim", "audited policy"),
        ("walk.trew", "1 4", "1 5", "other-model", "reward 5"),
        ("pay.rew", "7", "8", "other-model", "reward 8"),
    ],
)
def test_a_copy_that_the_certificate_does_not_bear_out(
    written, tmp_path, file, old, new, rule, words
):
    (name,) = (name for name in files_of(written[1]) if name.endswith(file))
    checked = forged(written[1], tmp_path, name, old, new)
    assert (checked.verdict, checked.rule) == ("rejected", rule)
    assert words in checked.message


@pytest.mark.parametrize(
    ("group", "content"),
    [
        ('model = "hop.tra"\nrewards = "far/pay.rew"', FILES["far/pay.rew"]),
        ('model = "walk.tra"', FILES["walk.trew"]),
    ],
)
def test_rewards_are_never_read_from_outside_the_archive(
    written, tmp_path, monkeypatch, group, content
):
    (tmp_path / "outside.rew").write_text(content)
    monkeypatch.chdir(tmp_path)
    for name in ("outside.rew", (tmp_path / "outside.rew").as_posix()):
        other = f'{group.splitlines()[0]}\nrewards = "{name}"'
        checked = forged(written[1], tmp_path, SPEC, group, other)
        assert checked.rule == "inputs" and "has no rewards called" in checked.message


def test_a_mixture_cannot_stand_in_for_an_audited_policy(written, tmp_path):
    (row,) = (row for row in written[0].rows if row["task"] == "audit")
    ladder, output = certify.generate("ladder", states=3), tmp_path / "mixed.jsonl"
    certify.audit(ladder, [[0.25, 0.75]] * 3, gamma=0.5, output=output)
    name = f"data/certificates/{int(row['case']):06}.jsonl"
    own = files_of(written[1])[name].decode()
    checked = forged(written[1], tmp_path, name, own, output.read_text())
    assert checked.rule == "other-claim" and "audits a mixture" in checked.message


def test_files_whose_copies_would_collide_are_refused(tmp_path):
    group = HALF + 'model = "hop.tra"\nrewards = [["far/pay.rew", "near/pay.rew"]]'
    with pytest.raises(InputError, match="read differently once they are copied"):
        run(tmp_path, specification(group), FILES | {"near/pay.rew": "0 1\n"})


def test_an_inner_list_of_rewards_adds_them_up(tmp_path):
    group = HALF + 'model = "hop.tra"\nrewards = [["far/pay.rew", "=tip.rew"]]'
    (row,) = run(tmp_path, specification(group), FILES | {"=tip.rew": "0 1\n"}).rows
    assert (row["rewards"], row["value"]) == ("far/pay.rew + =tip.rew", "16")


@pytest.mark.parametrize(
    "line",
    [
        'format = "table"',
        'rewards = "reward"',
        'probabilities = "repair"',
        'encoding = "utf-8"',
        'start = "a.txt"',
        "numbered_from = 0",
        'rule = "two-phase"',
        "compact = false",
        "budget = 1000000",
        "digits = 5",
        'family = "counter"',
    ],
)
def test_version_1_has_none_of_it(tmp_path, line):
    checked = forged(SAMPLE, tmp_path, SPEC, "[[cases]]", f"[[cases]]\n{line}\n[[cases]]")
    assert checked.rule == "specification"
    assert "version 1 of the archive has no" in checked.message


def test_version_1_holds_no_certificate_of_format_2(tmp_path):
    run(
        tmp_path,
        specification(HALF + 'model = "m.csv"'),
        {"m.csv": HEADER + "s,a,s,1,1\ns,a,t,-1e-17,1\n"},
    )
    files = files_of(tmp_path / "keys.zip")
    del files["data/certificate-format-2.md"]
    (tmp_path / "less.zip").write_bytes(zipped(files))
    checked = forged(
        tmp_path / "less.zip", tmp_path, "bag-info.txt", "Archive-Version: 2", "Archive-Version: 1"
    )
    assert checked.rule == "certificate" and "of a later format" in checked.message


@pytest.mark.parametrize(
    ("group", "words"),
    [
        (LADDER + 'task = "final"\nstart = "a"', "the task final takes no start"),
        (LADDER + 'task = "final"\ncompact = true', "the task final takes no compact"),
        (LADDER + 'task = "run"\nrule = "lexicographic"', "discounted criterion takes no rule"),
        (LADDER + 'task = "run"\nbudget = 5', "the task run takes no budget"),
        (LADDER + 'task = "run"\nstart = [0, 0]', "Give the name of a file"),
        (LADDER + 'task = "run"\nrewards = "time"', "a family takes no rewards"),
        (LADDER + 'task = "run"\nencoding = "gbk"', "no file takes no encoding"),
        (LADDER + 'task = "run"\nnumbered_from = 1', "takes no numbered_from"),
        (LADDER + 'task = "run"\nstart = "a"\nnumbered_from = true', "Give 0 or 1"),
        ('task = "final"\nmodel = "m"\ncriterion = "blackwell"\ndigits = 9', "is the key digits"),
        (HALF + 'model = "m"\nrewards = 7', "a number. Write it in quotes"),
        (HALF + 'model = "m"\nencoding = "hex"', "Name one such as utf-8"),
        (HALF + 'model = "m"\nrewards = [["a", "a"]]', "a name twice"),
        (HALF + 'model = "m"\nrewards = [[]]', "an empty list"),
    ],
)
def test_a_key_that_would_do_nothing_or_has_a_bad_value(group, words):
    with pytest.raises(InputError, match=words):
        parse(specification(group), "keys.toml")


def test_a_failure_is_told_in_the_specifications_terms(tmp_path):
    coin = 'task = "run"\nfamily = "random"\nsuccessors = 2\ngamma = 0.5\ncompact = true'
    ladder = LADDER + 'task = "run"\nstart = "far/start.txt"'
    run(tmp_path, specification(coin, ladder), {"far/start.txt": "7\n7\n7\n"})
    files = files_of(tmp_path / "keys.zip")
    first, second = (files[f"data/unfinished/00000{case}.txt"].decode() for case in (1, 2))
    assert "--compact is the key compact" in first and '--final is task = "final"' in first
    assert second.startswith("failed\nfar/start.txt, line 1")
