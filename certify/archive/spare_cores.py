"""Checking an archive's cases on all cores, with the verdict that one core would give.

Other processes only work ahead, and only their successes are used. A case that fails in one, or
that one leaves undone, is checked here in its turn. So the first fault is always the one reported.

They are plain subprocesses. `multiprocessing` would run an unguarded script again, is unsafe to
fork from a notebook's threads, and is barred in another pool's worker.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from certify.archive.case_checks import CaseChecker, read_specification
from certify.archive.findings import Findings

DELAY = 0.5  # seconds; a check that is over by then starts no process
_BOOT = "import sys; sys.path[:] = sys.argv[2:]; import certify.archive.spare_cores as s; s.main()"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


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
        task = [__file__, str(self.board.folder), str(checker.bag), checker.version, checker.engine]
        command = [sys.executable, "-P", "-c", _BOOT, json.dumps(task), *map(str, sys.path)]
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        with suppress(OSError):  # fewer processes are only slower
            for _ in range(min(cores(), len(checker.experiment.cases)) - 1):
                process = subprocess.Popen(command, stdin=pipe, stdout=nowhere, stderr=nowhere)
                self.processes.append(process)

    def stop_processes(self) -> None:
        for process in self.processes:
            process.kill()
            process.communicate()


@contextmanager
def sharing(checker: CaseChecker) -> Iterator[SharedCases | CaseChecker]:
    # In a program that embeds Python, the executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if not is_python or cores() == 1:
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


def main() -> None:
    """What each of the other processes does."""
    module, folder, bag, version, engine = json.loads(sys.argv[1])
    if not os.path.samefile(module, __file__):  # another installation must not judge
        return
    threading.Thread(target=_end_with_parent, daemon=True).start()
    checker = CaseChecker(Path(bag), version, engine, read_specification(Path(bag), version))
    board = _Board(Path(folder), checker)
    while (number := board.take()) is not None:
        board.work_ahead(number)
