"""Coq's verdict on a certificate, joined with the Python checker's."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from certify import coq
from certify.api.checking import require_path
from certify.errors import bad_input
from certify.files import FilePath, refuse_overwriting
from certify.results import Check
from certify.results.archives import ArchiveCheck


def require_rereadable(certificate: FilePath, keep: FilePath | None, model: object) -> None:
    require_path(certificate)
    if os.path.exists(certificate) and not os.path.isfile(certificate):
        cause = "this is not a regular file, and Coq has to read it a second time"
        raise bad_input(str(certificate), None, cause, "Save it to a file first")
    if keep is not None:
        refuse_overwriting(keep, [certificate, model])


@contextmanager
def private_copy(certificate: FilePath) -> Iterator[FilePath]:
    """Both judges must read the same bytes, even if the file is replaced meanwhile."""
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="certify-"))
            copy = shutil.copyfile(certificate, os.path.join(folder, "certificate"))
        except OSError as error:
            cause = f"cannot copy the file for Coq ({error.strerror or error})"
            remedy = "Name a certificate, and set TMPDIR to a folder with room for it"
            raise bad_input(os.fspath(certificate), None, cause, remedy) from error
        yield copy


def with_coq(checked: Check, certificate: FilePath, keep: FilePath | None) -> Check:
    """The certificate stays verified only if Coq verifies it too."""
    found = coq.judge(certificate, keep)
    checked = replace(
        checked,
        coq=found.verdict,
        coq_message=found.message,
        coq_proved=found.proved,
        coq_not_judged=found.not_judged,
    )
    if checked.verdict != "verified" or found.verdict == "verified":
        return checked
    rule = "engines" if found.verdict == "rejected" else "coq"
    message = "the Python checker verified this certificate, but Coq did not"
    return replace(checked, verdict="undecided", rule=rule, message=message, result=None)


def unjudged_archive(checked: ArchiveCheck) -> Check:
    why = "Coq does not judge archives. Unzip this one, and check its certificates."
    if checked.verdict != "verified":
        return Check(checked.verdict, checked.rule, checked.message, None, "undecided", why)
    message = "the Python checker verified this archive, but Coq did not"
    return Check("undecided", "coq", message, None, "undecided", why, (), ("an archive",))
