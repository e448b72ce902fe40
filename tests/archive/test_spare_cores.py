"""Several processes give the verdict and the message that one gives."""

import subprocess
import sys
from contextlib import contextmanager

import pytest
from forging import SAMPLE, files_of, resealed, zipped

from certify import processes
from certify.archive import check_archive, spare_cores
from certify.archive.case_checks import CaseChecker


@pytest.fixture
def alone(monkeypatch):
    def check(path):
        with monkeypatch.context() as patch:
            patch.setattr(processes, "cores", lambda: 1)
            return check_archive(path)

    return check


@pytest.fixture
def checked_here(monkeypatch):
    numbers, findings = [], CaseChecker.findings

    def noted(self, number):
        numbers.append(number)
        return findings(self, number)

    monkeypatch.setattr(CaseChecker, "findings", noted)
    return numbers


def give_head_start(monkeypatch, meanwhile):
    """`meanwhile` acts on the shared cases before this process takes any."""
    sharing = spare_cores.sharing

    @contextmanager
    def waiting(checker):
        with sharing(checker) as cases:
            meanwhile(cases)
            yield cases

    monkeypatch.setattr(processes, "cores", lambda: 2)
    monkeypatch.setattr(spare_cores, "DELAY", 1000)
    monkeypatch.setattr(spare_cores, "sharing", waiting)


def let_another_do_all(cases):
    cases.start_processes()
    assert [process.wait(120) for process in cases.processes] == [0]


def test_another_process_finds_the_same(alone, checked_here, monkeypatch):
    expected = alone(SAMPLE)
    checked_here.clear()
    give_head_start(monkeypatch, let_another_do_all)
    assert check_archive(SAMPLE) == expected
    assert (expected.verdict, checked_here) == ("verified", [])


def test_the_first_fault_is_found_again_here(alone, checked_here, monkeypatch, tmp_path):
    files = files_of(SAMPLE)
    for case in (3, 5):
        files[f"data/certificates/{case:06}.jsonl"] += b"{}\n"
    (tmp_path / "forged.zip").write_bytes(zipped(resealed(files)))
    expected = alone(tmp_path / "forged.zip")
    checked_here.clear()
    give_head_start(monkeypatch, let_another_do_all)
    assert check_archive(tmp_path / "forged.zip") == expected
    assert expected.message.startswith("case 3: ") and checked_here == [3]


def test_a_case_whose_process_died_is_checked_here(alone, checked_here, monkeypatch):
    expected = alone(SAMPLE)
    checked_here.clear()
    give_head_start(monkeypatch, lambda cases: (cases.board.folder / "2.taken").touch())
    assert check_archive(SAMPLE) == expected
    assert sorted(checked_here) == list(range(1, 17))


SCRIPT = """
import sys
from certify import processes
from certify.archive import check_archive, spare_cores
print("begun", flush=True)
spare_cores.DELAY, processes.cores = 0, lambda: 2
print(check_archive(sys.argv[1]).verdict)
"""


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "script.py", SAMPLE]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("begun\nverified\n", "")
