"""Checking an archive's cases on all cores, with the verdict that one core would give.

Other processes only work ahead, and only their successes are used. A case that fails in one, or
that one leaves undone, is checked here in its turn. So the first fault is always the one reported.
"""

import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from certify import processes
from certify.archive.case_checks import CaseChecker, read_specification
from certify.archive.findings import Findings

DELAY = 0.5  # seconds; a check that is over by then starts no process


class _Board:
    """A folder in which a process takes a case by making its file, and then posts what it found."""

    def __init__(self, folder: Path, checker: CaseChecker) -> None:
        self.folder, self.checker = folder, checker
        self.untried = iter(range(1, len(checker.experiment.cases) + 1))

    def take(self) -> int | None:
        """The first case that no process has taken."""
        for number in self.untried:
            with suppress(FileExistsError):
                (self.folder / f"{number}.taken").touch(exist_ok=False)
                return number
        return None

    def work_ahead(self, number: int) -> None:
        try:
            found = vars(self.checker.findings(number))
        except Exception:  # it is raised again when the case's turn comes
            found = None
        draft = self.folder / f"{number}.draft"
        draft.write_text(json.dumps(found))
        draft.replace(self.folder / f"{number}.json")

    def is_posted(self, number: int) -> bool:
        return (self.folder / f"{number}.json").exists()

    def success(self, number: int) -> Findings | None:
        if not self.is_posted(number):
            return None
        found = json.loads((self.folder / f"{number}.json").read_text())
        if found is None:
            return None
        return Findings(found["cells"], found["qualifications"], tuple(found["notices"]))


class SharedCases:
    def __init__(self, folder: Path, checker: CaseChecker) -> None:
        self.checker, self.board = checker, _Board(folder, checker)
        self.processes: list[subprocess.Popen[bytes]] = []

    def findings(self, number: int) -> Findings:
        """As `CaseChecker.findings`, for a caller that asks for the cases in order."""
        while not self.board.is_posted(number):
            taken = self.board.take()
            if taken == number:
                break
            if taken is not None:
                self.board.work_ahead(taken)
            elif any(process.poll() is None for process in self.processes):
                time.sleep(0.01)
            else:
                break
        return self.board.success(number) or self.checker.findings(number)

    def start_processes(self) -> None:
        checker = self.checker
        task = [str(self.board.folder), str(checker.bag), checker.version, checker.engine]
        for _ in range(min(processes.spare_cores(), len(checker.experiment.cases) - 1)):
            process = processes.start(__name__, json.dumps(task))
            if process is not None:  # fewer processes are only slower
                self.processes.append(process)

    def stop_processes(self) -> None:
        for process in self.processes:
            processes.stop(process)


@contextmanager
def sharing(checker: CaseChecker) -> Iterator[SharedCases | CaseChecker]:
    if not processes.spare_cores():
        yield checker
        return
    with tempfile.TemporaryDirectory(prefix="certify-") as folder:
        cases = SharedCases(Path(folder), checker)
        timer = threading.Timer(DELAY, cases.start_processes)
        timer.start()
        try:
            yield cases
        finally:
            timer.cancel()
            timer.join()
            cases.stop_processes()


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


def main(task: str) -> None:
    """What each of the other processes does."""
    folder, bag, version, engine = json.loads(task)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    checker = CaseChecker(Path(bag), version, engine, read_specification(Path(bag), version))
    board = _Board(Path(folder), checker)
    while (number := board.take()) is not None:
        board.work_ahead(number)
