"""The folder beside an archive in which finished cases wait, so that a stopped run can resume."""

import json
import shutil
from hashlib import sha256
from pathlib import Path

from certify.errors import bad_input
from certify.experiments.jobs import Finished
from certify.files import atomic_output

_MARK = "hpi-certify-cases"


class Journal:
    def __init__(self, archive: Path) -> None:
        self.folder = archive.with_name(f"{archive.name}.unfinished")
        self.cases, self.scratch = self.folder / _MARK, self.folder / "scratch"

    def open(self) -> None:
        # The folder is removed in the end, so it must hold nothing of the user's.
        is_free = not self.folder.exists() or (
            self.folder.is_dir() and (self.cases.is_dir() or not any(self.folder.iterdir()))
        )
        if self.folder.is_symlink() or not is_free:
            cause = "the experiment needs this name for its finished cases"
            raise bad_input(str(self.folder), None, cause, "Move it, or name another output")
        self.folder.mkdir(exist_ok=True)
        self.cases.mkdir(exist_ok=True)
        self.clear_scratch()
        self.scratch.mkdir(exist_ok=True)

    def save(self, key: str, finished: Finished) -> None:
        head = {name: value for name, value in vars(finished).items() if name != "certificate"}
        body = json.dumps(head).encode() + b"\n" + finished.certificate
        with atomic_output(self.cases / key) as stream:
            stream.write(_digest(key, body))
            stream.write(body)

    def load(self, key: str) -> Finished | None:
        """None if the case is not there, or its file is damaged."""
        try:
            data = (self.cases / key).read_bytes()
        except FileNotFoundError:
            return None
        if data[:32] != _digest(key, data[32:]):
            return None
        head, _, certificate = data[32:].partition(b"\n")
        kept = json.loads(head)
        if not isinstance(kept, dict):  # left by an earlier release, which kept no qualifications
            return None
        kept |= {name: tuple(kept[name]) for name in ("versions", "notices")}
        return Finished(**kept, certificate=certificate)

    def clear_scratch(self) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)

    def remove(self) -> None:
        self.clear_scratch()
        shutil.rmtree(self.cases, ignore_errors=True)
        if not any(self.folder.iterdir()):
            self.folder.rmdir()


def _digest(key: str, body: bytes) -> bytes:
    return sha256(key.encode() + body).digest()
