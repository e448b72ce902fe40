"""Every rule of an archive's check, broken in the frozen sample with its checksums made again."""

import gzip
import json
import ntpath
import stat
import struct
import subprocess
import sys
import tempfile
import zipfile
import zlib
from types import SimpleNamespace

import pytest
from forging import SAMPLE, files_of, resealed, zipped
from typer.testing import CliRunner

import certify
from certify import families
from certify.archive import bags, check_archive
from certify.cli import app

SPEC, RESULTS = "data/specification.toml", "data/results.csv"
GOLDEN = "data/inputs/1/golden-ratio.csv"


def cert(case):
    return f"data/certificates/{case:06}.jsonl"


def record(case):
    return f"data/unfinished/{case:06}.txt"


@pytest.fixture(scope="module")
def sample():
    return check_archive(SAMPLE)


@pytest.fixture
def files():
    return files_of(SAMPLE)


@pytest.fixture
def check(tmp_path):
    def run(forged):
        data = forged if isinstance(forged, bytes) else zipped(resealed(forged))
        (tmp_path / "forged.zip").write_bytes(data)
        return check_archive(tmp_path / "forged.zip")

    return run


def assert_stopped(checked, rule, reason, verdict="rejected"):
    assert (checked.verdict, checked.rule, checked.rows) == (verdict, rule, ())
    assert reason in checked.message
    assert "certify-" not in checked.message  # the scratch folder's name


def edit(files, name, old, new):
    assert old.encode() in files[name]
    files[name] = files[name].replace(old.encode(), new.encode(), 1)


@pytest.mark.parametrize("engine", ["auto", "sturm", "z3", "both"])
def test_the_frozen_sample_verifies_under_every_engine(engine):
    checked = check_archive(SAMPLE, engine)
    assert (checked.verdict, checked.title) == ("verified", "One case of every sort")
    assert [row["status"] for row in checked.rows] == ["verified"] * 14 + ["failed", "timed-out"]


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        # tests/cases/models/golden-ratio.expected.json; K is 2 at 1/2, and 22 at 9/10
        (1, {"iterations": "1", "value": "1", "gap_run": "0.381966", "bound_scherrer": "8"}),
        (2, {"iterations": "2", "value": "9", "bound_scherrer": "88", "bound_policies": "15"}),
        # The ladder takes n iterations. 3 · (3² · 2)² - 1 = 971.
        (3, {"iterations": "3", "gap_run": "1", "value": ""}),
        (4, {"iterations": "3", "value": "1", "bound_average": "971"}),
        # U = 8 · 9 · C(8, 4) · 4 = 20160
        (7, {"gap_bw": "0.381966", "gap_q": "0.381966", "gap_q_upper": "4.96031e-5"}),
        (8, {"breakpoints": "1", "n": "4", "pairs": "8", "bit_size": "1"}),
        # Cutting the old forest earns 2, where 33.484 is possible.
        (9, {"optimal": "0", "within_epsilon": "0", "max_loss": "31.484"}),
        (10, {"optimal": "0", "within_epsilon": "1", "epsilon": "100"}),
        (11, {"optimal": "1", "max_loss": "0", "solver": "pymdptoolbox-pi"}),
        (16, {"states": "5000", "n": "", "gap_q": ""}),
    ],
)
def test_derived_results(sample, case, expected):
    row = sample.rows[case - 1]
    assert {column: row[column] for column in expected} == expected


def test_checking_runs_no_solver():
    blocked = "certify.solver.howard.Step", "certify.solver.records.write"
    script = (
        "import sys, unittest.mock as mock\n"
        "sys.modules.update(mdptoolbox=None, quantecon=None, mdpsolver=None, distributed=None)\n"
        "from certify.archive import bags, check_archive\n"
        f"for name in {blocked}: mock.patch(name, None).start()\n"
        "print(check_archive(sys.argv[1]).verdict)"
    )
    done = subprocess.run([sys.executable, "-c", script, SAMPLE], capture_output=True, text=True)
    assert done.stdout == "verified\n"


def test_the_command_says_what_has_no_proof():
    done = CliRunner().invoke(app, ["check", str(SAMPLE)])
    assert done.exit_code == 0  # though two audited policies are wrong
    assert "Verified: 14 of 16 cases" in done.stdout
    assert "Recorded as failed, with no proof: 1 case (15)." in done.stdout
    assert "Recorded as timed out, with no proof: 1 case (16)." in done.stdout
    assert "not optimal: 2. Beyond their epsilon: 1." in done.stdout
    assert "recorded, and cannot be proved" in done.stdout
    document = json.loads(CliRunner().invoke(app, ["check", str(SAMPLE), "--json"]).stdout)
    assert document["cases"] == {"verified": 14, "failed": 1, "timed_out": 1}
    assert document["results"][8]["max_loss"] == "31.484"


def test_the_command_exits_with_1_on_a_forgery(files, tmp_path):
    edit(files, RESULTS, "31.484", "0")
    (tmp_path / "a.zip").write_bytes(zipped(resealed(files)))
    done = CliRunner().invoke(app, ["check", str(tmp_path / "a.zip")])
    assert (done.exit_code, done.stdout[:19]) == (1, "Rejected (results):")


def test_packing_again_does_no_harm(files, check):
    assert check(files).verdict == "verified"
    folders = [("bag/", b""), ("bag/data/", b"")]
    assert check(zipped(files, *folders, method=zipfile.ZIP_STORED)).verdict == "verified"


@pytest.mark.parametrize(
    ("name", "old", "new", "rule", "reason"),
    [
        (RESULTS, "31.484", "3.1484", "results", "line 10: max_loss is stated as '3.1484' but is"),
        (RESULTS, "15,sweep,failed", "15,sweep,verified", "results", "status is stated as"),
        (RESULTS, "max_loss\n", "max_loss\r\n", "results", "line 1: the rows are not written"),
        (RESULTS, "\n16,", "\n15,sweep\n16,", "results", "line 17: case is stated as '15'"),
        (cert(2), '"81/10"', '"83/10"', "certificate", "case 2: data/certificates/000002.jsonl"),
        (SPEC, "title", "titel", "specification", "line 1: there is no key 'titel'"),
        (SPEC, "to = 2", "to = 3", "cases", "case 17 has neither"),
        (SPEC, "to = 2", "to = 1", "cases", "000016.txt belongs to no case"),
        (SPEC, "to = 2", "to = 1000000000000", "specification", "more than 100,000 values"),
        (SPEC, "from = 1, to = 2", "from = 2, to = 3", "other-model", "case 5: state '0'"),
        (SPEC, "successors = 2", "successors = 3", "other-model", "transitions is 12"),
        (SPEC, "[false, true]", "[true, false]", "other-model", "minimize is False"),
        (SPEC, 'gamma = "2/3"', 'gamma = "3/4"', "other-claim", "discount is 2/3"),
        (SPEC, 'task = "run"', 'task = "final"', "other-claim", "kind is 'run'"),
        (SPEC, "[0, 100]", "[0, 1]", "other-claim", "epsilon is 100"),
        (SPEC, "pymdptoolbox-pi", "pymdptoolbox-vi", "other-claim", "the case's is 1/100"),
        (SPEC, "pymdptoolbox-pi", "quantecon-pi", "results", "solver is stated as"),
        (SPEC, "timeout = 5", "", "status", "case 16: it is recorded as timed out"),
        (SPEC, '"cut.txt"', '"/etc/hostname"', "inputs", "'data/inputs/3/hostname' is missing"),
        (GOLDEN, "2,0,1,1", "2,0,1,2", "other-model", "state '2', action '0' has reward 2"),
        (GOLDEN, "0,0,2,0\n0,1,3,0", "0,1,3,0\n0,0,2,0", "other-model", "order of actions"),
        (GOLDEN, "2,0,1,1", "2,0,1,x", "inputs", "data/inputs/1/golden-ratio.csv, line 6"),
        ("data/inputs/3/cut.txt", "1", "0", "other-claim", "audited policy is [1, 1, 1]"),
        ("data/inputs/3/cut.txt", "1", "7", "inputs", "unknown action '7'"),
        (record(15), "failed", "verified", "status", "begins 'verified'"),
        ("bagit.txt", "UTF-8", "UTF-7", "checksum", "must declare"),
        ("bag-info.txt", "Certify-Archive", "Other", "version", "not an experiment's archive"),
    ],
)
def test_an_edit_is_caught_despite_new_checksums(files, check, name, old, new, rule, reason):
    edit(files, name, old, new)
    assert_stopped(check(files), rule, reason)


@pytest.mark.parametrize(
    ("one", "other", "rule", "reason"),
    [
        (1, 2, "other-claim", "case 1: the certificate's discount is 9/10"),
        (3, 4, "other-claim", "case 3: the certificate's criterion is 'average'"),
        (5, 6, "other-model", "case 5: state '0'"),
        (7, 8, "other-claim", "case 7: the certificate's kind is 'sweep'"),
        (7, 14, "other-claim", "case 7: the certificate's kind is 'final'"),
        (9, 11, "other-claim", "case 9: the certificate's audited policy"),
        (1, 3, "other-model", "case 1: only the model has the state '3'"),
    ],
)
def test_valid_certificates_cannot_change_places(files, check, one, other, rule, reason):
    files[cert(one)], files[cert(other)] = files[cert(other)], files[cert(one)]
    assert_stopped(check(files), rule, reason)


def test_a_valid_certificate_of_a_nearby_claim_is_caught(files, check, tmp_path):
    golden, forest, output = tmp_path / "golden.csv", tmp_path / "forest.csv", tmp_path / "c"
    golden.write_bytes(files[GOLDEN])
    forest.write_bytes(files["data/inputs/2/forest.csv"])

    def with_it(case):
        return check(files | {cert(case): output.read_bytes()})

    certify.solve(golden, "1/2", start=[1, 0, 0, 0], output=output)
    assert_stopped(with_it(1), "other-claim", "does not start from every state's first action")
    rows = certify.load(golden).transitions()
    certify.solve(certify.Model(rows, states=[3, 2, 1, 0]), "1/2", output=output)
    assert_stopped(with_it(1), "other-model", "order of states")
    for more in ({"values": [1, 2, 3]}, {"trace": [[1, 1, 1]]}):
        certify.audit(forest, [1, 1, 1], gamma="0.9", output=output, **more)
        assert_stopped(with_it(9), "other-claim", "audits values or a trace")


def test_an_epsilon_cannot_be_met_in_other_units(files, check):
    # The same integer model, of rewards that are √2 times as large.
    name = "data/inputs/2/forest.csv"
    for reward in "421":
        files[name] = files[name].replace(f",{reward}\n".encode(), f",{reward}*sqrt(2)\n".encode())
    for case in (9, 10):
        edit(files, cert(case), '"symbolic":false', '"symbolic":true')
    assert_stopped(check(files), "other-claim", "case 10: with irrational rewards")


def test_a_dropped_case_is_caught(files, check):
    del files[cert(9)]
    files[RESULTS] = b"".join(r for r in files[RESULTS].splitlines(True) if r[:2] != b"9,")
    assert_stopped(check(files), "cases", "case 9 has neither a certificate nor")


def relabel(files, case):
    del files[cert(case)]
    files[record(case)] = b"failed\n"
    rows = [row.split(b",") for row in files[RESULTS].splitlines()]
    outcomes = rows[0].index(b"n")
    rows[case][2], rows[case][outcomes:] = b"failed", [b""] * len(rows[0][outcomes:])
    files[RESULTS] = b"".join(b",".join(row) + b"\n" for row in rows)


def test_a_case_relabelled_as_failed_is_reported_as_unproved(files, check):
    relabel(files, 9)
    row = check(files).rows[8]
    assert (row["status"], row["max_loss"]) == ("failed", "")


def test_an_archive_without_a_certificate_is_not_verified(files, check):
    for case in range(1, 15):
        relabel(files, case)
    assert_stopped(check(files), "nothing-proved", "proves nothing", "undecided")


@pytest.mark.parametrize(
    ("name", "rule", "reason"),
    [
        ("fetch.txt", "layout", "'fetch.txt' is no part"),
        ("data/run.py", "layout", "'data/run.py' is no part"),
        ("manifest-md5.txt", "layout", "'manifest-md5.txt' is no part"),
        (cert(17), "cases", "000017.jsonl belongs to no case"),
        (cert(0), "cases", "000000.jsonl belongs to no case"),
        (record(1), "cases", "case 1 has both"),
        ("data/inputs/1/notes.txt", "inputs", "notes.txt is no part of any model"),
    ],
)
def test_an_extra_file_is_refused(files, check, name, rule, reason):
    assert_stopped(check(files | {name: b"failed\n"}), rule, reason)


def test_a_missing_or_oversized_file_is_refused(files, check):
    assert_stopped(check(files | {SPEC: b"#" * (2**20 + 1)}), "layout", "has 1,048,577 bytes")
    assert_stopped(check(files | {SPEC: b"\xff"}), "specification", "can't decode")
    del files["data/README.md"]
    assert_stopped(check(files), "layout", "data/README.md is missing")


@pytest.mark.parametrize(("name", "rule"), [(cert(1), "certificate"), (GOLDEN, "inputs")])
def test_a_gzip_inside_is_refused(files, check, name, rule):
    assert_stopped(check(files | {name: gzip.compress(files[name])}), rule, "is gzipped")


def test_checksums(files, check):
    changed = files | {"data/README.md": files["data/README.md"].swapcase()}
    assert_stopped(check(zipped(changed)), "checksum", "data/README.md sha256 validation failed")
    assert_stopped(check(zipped(files | {"tagmanifest-sha256.txt": b""})), "checksum", "has no")
    del files[cert(1)]
    assert_stopped(check(zipped(files)), "checksum", "has a checksum, but is missing")


def test_a_manifest_cannot_point_outside(files, check):
    files["manifest-sha256.txt"] += b"0" * 64 + b"  ../../outside\n"
    assert_stopped(check(zipped(files)), "checksum", "is unsafe")


def test_a_later_version_is_undecided(files, check):
    edit(files, "bag-info.txt", "Version: 1", "Version: 3")
    assert_stopped(check(files | {"data/new": b""}), "version", "not version 3", "undecided")


def test_a_huge_family_is_never_generated(files, check, monkeypatch):
    edit(files, SPEC, 'family = "ladder"\nstates = 3', 'family = "ladder"\nstates = 9000000')
    monkeypatch.setattr(families, "generate", None)
    assert_stopped(check(files), "other-model", "number of states is 3, and the case's is 9000000")
    edit(files, SPEC, "9000000", "1000000000000")
    assert_stopped(check(files), "limit", "CERTIFY_MAX_STATES", "undecided")


def test_a_certificate_past_a_limit_is_undecided(monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_WALK_PAIRS", "1")
    assert_stopped(check_archive(SAMPLE), "certificate", "CERTIFY_MAX_WALK_PAIRS", "undecided")


def test_a_bomb_is_refused_before_it_is_unpacked(files, check, monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_UNPACKED_BYTES", "1000000")
    monkeypatch.setattr("certify.archive.zips.Zip.unpack", None)
    bomb = files | {cert(1): bytes(10**6)}
    assert_stopped(check(bomb), "limit", "CERTIFY_MAX_UNPACKED_BYTES", "undecided")


def member(name, **attributes):
    info = zipfile.ZipInfo(name)
    for key, value in attributes.items():
        setattr(info, key, value)
    return info


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    ("other", "rule", "reason"),
    [
        ("bag/../../escaped", "member", "not a plain, relative path"),
        ("/bag/escaped", "member", "not a plain, relative path"),
        ("bag\\..\\escaped", "member", "not a plain, relative path"),
        ("bag/data/\x1b[2J", "member", "'bag/data/\\x1b[2J' is not"),
        ("bag/data/results.csv", "member", "twice"),
        ("bag/data/inputs/1/Golden-ratio.csv", "member", "twice"),
        (member("bag/link", external_attr=stat.S_IFLNK << 16), "member", "a link"),
        (member("bag/x", compress_type=zipfile.ZIP_BZIP2), "member", "not packed by deflate"),
        (member("bag/x", extra=struct.pack("<HH", 0x7075, 5) + b"\1abcd"), "zip", "disagree"),
        ("other/file", "layout", "one folder"),
        ("bag/data/empty/", "layout", "the folder 'data/empty'"),
    ],
)
def test_hostile_members(files, check, tmp_path, monkeypatch, other, rule, reason):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    assert_stopped(check(zipped(files, (other, b""))), rule, reason)
    assert {path.name for path in tmp_path.rglob("*")} == {"scratch", "forged.zip"}


def test_zip_files_that_tools_would_read_differently(files, check, tmp_path):
    whole = zipped(files)
    assert_stopped(check(whole[:-30]), "zip", "damaged")
    assert_stopped(check(whole + whole), "zip", "other data before the first member")
    renamed = whole.replace(b"bag/data/results.csv", b"bag/data/resultz.csv", 1)
    assert_stopped(check(renamed), "zip", "the headers of 'bag/data/results.csv' disagree")

    path = tmp_path / "hidden.zip"
    path.write_bytes(whole)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("bag/hidden", "in the data, and not in the directory")
        archive.filelist.pop()
    assert_stopped(check_archive(path), "zip", "a gap or overlap")


def test_a_member_cannot_be_longer_than_it_declares(files, check):
    true, longer = files[RESULTS], files[RESULTS] + b"1"
    whole = zipped(files | {RESULTS: longer}, method=zipfile.ZIP_STORED)
    sums = struct.pack("<LLL", zlib.crc32(longer), len(longer), len(longer))
    assert whole.count(sums) == 2
    for data, reason in ((true, "damaged"), (longer, "does not have the size")):
        lie = struct.pack("<LLL", zlib.crc32(data), len(longer), len(true))
        assert_stopped(check(whole.replace(sums, lie)), "zip", reason)


def test_unusable_arguments(tmp_path, monkeypatch):
    with pytest.raises(certify.InputError, match=r"none\.zip: cannot read the file"):
        check_archive(tmp_path / "none.zip")
    with pytest.raises(certify.InputError, match="the engine is 'fast'"):
        check_archive(SAMPLE, "fast")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(certify.InputError, match="Set TMPDIR"):
        check_archive(SAMPLE)
    monkeypatch.undo()
    monkeypatch.setitem(sys.modules, "bagit", None)
    with pytest.raises(certify.InputError, match="needs the 'archive' extra"):
        check_archive(SAMPLE)


def test_the_manifests_are_matched_where_bagit_spells_paths_with_backslashes(monkeypatch):
    import bagit

    spelt = []

    def opened_on_windows(folder):
        bag = bagit.Bag(folder)
        spelt.extend(map(ntpath.normpath, bag.entries))
        return SimpleNamespace(entries=dict.fromkeys(spelt), validate=bag.validate)

    library = SimpleNamespace(Bag=opened_on_windows, BagError=bagit.BagError)
    monkeypatch.setattr(bags, "library", lambda: library)
    assert check_archive(SAMPLE, "sturm").verdict == "verified"
    assert "data\\results.csv" in spelt
