"""`certify show --html`, from the command line."""

import json
import sys
import tempfile
import zipfile

import pytest
from typer.testing import CliRunner

from certify.cli import app


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(("kind", "code"), [("stochastic", 0), ("values", 1), ("rejected", 1)])
def test_the_page_is_written_with_the_verdict_and_code_of_a_check(
    certificate, page_of, tmp_path, kind, code
):
    output = tmp_path / "page.html"
    shown = run("show", certificate(kind), "--html", output, "--json")
    checked = run("check", certificate(kind), "--json")
    assert shown.exit_code == checked.exit_code == code
    assert json.loads(shown.stdout) == json.loads(checked.stdout) | {"page": str(output)}
    assert output.read_text(encoding="utf-8") == page_of(kind).source


def test_an_archive_gets_a_page_of_its_results(tmp_path, cases, save):
    pytest.importorskip("bagit")
    (tmp_path / "golden.csv").write_bytes((cases / "models/golden-ratio.csv").read_bytes())
    specification, archive, output = (tmp_path / name for name in ("s.toml", "s.zip", "s.html"))
    specification.write_text(
        '[[cases]]\ntask = "run"\nmodel = "golden.csv"\ngamma = ["1/2", "9/10"]\n'
    )
    assert run("experiment", specification, "-o", archive, "--jobs", 1).exit_code == 0
    shown = run("show", archive, "--html", output, "--json")
    assert (shown.exit_code, json.loads(shown.stdout)["verdict"]) == (0, "verified")
    text = save(output.read_text(encoding="utf-8")).text()
    assert "Verified: 2 of 2 cases" in text
    assert "2 | 0.9 | 9 |" in text  # state 0 earns 0 and then 1 for ever

    with zipfile.ZipFile(archive, "a") as altered:
        altered.writestr("stray.txt", "")
    assert run("show", archive, "--html", output).exit_code == 1
    assert save(output.read_text(encoding="utf-8")).text().startswith("Rejected: this archive")


def test_an_undecided_check_exits_with_3(certificate, tmp_path, monkeypatch):
    path = certificate("stochastic")
    monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", "50")
    assert run("show", path, "--html", tmp_path / "page.html").exit_code == 3
    assert "Undecided" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("content", [b"", b"\xff\xfe", b'{"\\ud800": [[]], "step": {}}\n'])
def test_a_file_that_is_no_certificate_gets_a_rejection(tmp_path, content):
    (tmp_path / "junk").write_bytes(content)
    assert run("show", tmp_path / "junk", "--html", tmp_path / "page.html").exit_code == 1
    assert "Rejected" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_the_input_is_never_overwritten(certificate, tmp_path):
    path, before = certificate("stochastic"), certificate("stochastic").read_bytes()
    (tmp_path / "link.html").symlink_to(path)
    result = run("show", path, "--html", tmp_path / "link.html")
    assert result.exit_code == 2
    assert "would overwrite an input" in result.stderr
    assert path.read_bytes() == before


def test_a_missing_input_leaves_an_earlier_page_whole(tmp_path):
    (tmp_path / "page.html").write_text("earlier")
    result = run("show", tmp_path / "absent.cert", "--html", tmp_path / "page.html")
    assert result.exit_code == 2
    assert "cannot read the file" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_unwritable_places_are_named(certificate, tmp_path, monkeypatch):
    path = certificate("stochastic")
    result = run("show", path, "--html", tmp_path / "absent" / "page.html")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "cannot write the file" in result.stderr
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    result = run("show", path, "--html", tmp_path / "page.html")
    assert result.exit_code == 2
    assert "TMPDIR" in result.stderr


@pytest.mark.parametrize("package", ["jinja2", "matplotlib", "networkx"])
def test_a_missing_extra_gets_its_install_command(certificate, tmp_path, monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    result = run("show", certificate("stochastic"), "--html", tmp_path / "page.html")
    assert result.exit_code == 2
    assert "pip install '.[report]'" in result.stderr
