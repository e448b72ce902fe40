"""`certify show --html`: check a certificate or archive, then write its page."""

import os

import typer

from certify import report
from certify.cli import judgements
from certify.cli.terminal import print_json, reporting, say
from certify.files import atomic_output
from certify.results import Check
from certify.results.archives import ArchiveCheck


def _checked_page(file: str, engine: str, is_archive: bool) -> tuple[Check | ArchiveCheck, str]:
    report.require_extra()
    if not is_archive:
        from certify.report.certificates import certificate_page

        return certificate_page(file, engine)
    from certify.archive import check_archive
    from certify.report.archives import archive_page

    checked = check_archive(file, engine)
    return checked, archive_page(checked, os.path.basename(file))


def show_page(file: str, html: str, engine: str, *, is_archive: bool, as_json: bool) -> None:
    # The output is opened first, so that a bad name is found before a long check.
    with reporting(as_json), atomic_output(html, [file]) as stream:
        checked, page = _checked_page(file, engine, is_archive)
        stream.write(page.encode())
    code, document = judgements.of_check(checked, as_json)
    if as_json:
        print_json({"file": file, **document, "page": html})
    else:
        say(f"The page is in {html}.")
    raise typer.Exit(code)
