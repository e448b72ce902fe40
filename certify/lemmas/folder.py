"""Writing a ledger into a folder, and sparing whatever else is there."""

import re
from pathlib import Path

from certify.errors import bad_input
from certify.files import atomic_output
from certify.lemmas.ledger import MARK, PAGES


def earlier_files(folder: Path) -> set[str]:
    """The files that a ledger in `folder` links to. Raises if a page there is someone else's."""
    if folder.exists() and not folder.is_dir():
        raise bad_input(str(folder), None, "this is not a folder", "Name a folder to write")
    linked: set[str] = set()
    for page in (folder / name for name in PAGES):
        try:
            text = page.read_text(encoding="utf-8", errors="replace")
        except FileNotFoundError:
            continue
        except OSError as error:
            cause = f"cannot read the file ({error.strerror})"
            raise bad_input(str(page), None, cause, "Choose another folder") from error
        if not text.startswith(MARK):
            cause = "this file is not part of a ledger, and would be overwritten"
            raise bad_input(str(page), None, cause, "Choose another folder")
        linked |= set(re.findall(r"\]\(((?:smt|counterexamples)/[\w.-]+)\)", text))
    return linked


def write(folder: Path, files: dict[str, bytes]) -> None:
    """Write the files, and remove those of an earlier ledger that are not among them."""
    stale = earlier_files(folder) - files.keys()
    try:
        for name in stale:
            (folder / name).unlink(missing_ok=True)
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with atomic_output(folder / name) as stream:
                stream.write(content)
    except OSError as error:
        cause = f"cannot write the ledger ({error.strerror})"
        raise bad_input(str(folder), None, cause, "Choose a folder that is writable") from error
