"""`certify show --html`: check a certificate or archive, then write its page."""

import os

import typer

from certify import report
from certify.cli import certificates, experiment
from certify.cli.terminal import Judgement, print_json, reporting, say
from certify.files import atomic_output


def _of_certificate(file: str, html: str, engine: str, as_json: bool) -> Judgement:
    # The output is opened first, so that a bad name is found before a long check.
    with reporting(as_json), atomic_output(html, [file]) as stream:
        report.require_extra()
        from certify.report.certificates import certificate_page

        checked, page = certificate_page(file, engine)
        stream.write(page.encode())
    return certificates.judgement_of(checked, as_json)


def _of_archive(file: str, html: str, engine: str, as_json: bool) -> Judgement:
    with reporting(as_json), atomic_output(html, [file]) as stream:
        report.require_extra()
        from certify.archive import check_archive
        from certify.report.archives import archive_page

        checked = check_archive(file, engine)
        stream.write(archive_page(checked, os.path.basename(file)).encode())
    return experiment.judgement_of(checked, as_json)


def show_page(file: str, html: str, engine: str, as_json: bool) -> None:
    write = _of_archive if certificates.is_archive(file) else _of_certificate
    code, document = write(file, html, engine, as_json)
    if as_json:
        print_json({"file": file, **document, "page": html})
    else:
        say(f"The page is in {html}.")
    raise typer.Exit(code)
