"""`python -m checker`, run inside this process: what it prints, and its exit codes."""

import runpy
import sys

import pytest
from support import as_bytes, sample

from certify import checker
from certify.checker import smt


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(records, *flags):
        monkeypatch.chdir(tmp_path)
        if records:
            (tmp_path / "proof").write_bytes(as_bytes(records))
        monkeypatch.setattr(sys, "argv", ["checker", "proof", *flags])
        with pytest.raises(SystemExit) as stop:
            runpy.run_module("certify.checker", run_name="__main__")
        return stop.value.code, *capsys.readouterr()

    return run


def test_each_verdict(run, monkeypatch):
    lines = sample("run-repaired")
    code, text, error = run(lines)
    assert (code, error) == (0, "") and text.startswith("verified: run\nThe last policy is optimal")
    assert "repaired to sum to 1" in text
    code, text, _ = run(sample("audit-discounted"))
    assert code == 1 and text.startswith("verified: audit; the audited output is wrong\n")
    lines[0]["gamma"] = "2"
    reason = "line 1: \\u03b3 = 2 does not define values on this model"
    assert run(lines) == (1, f"rejected (criterion): {reason}\n", "")
    monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", "9")
    code, text, _ = run(lines)
    assert code == 3 and text.startswith("undecided (limit): line 1: the length of the line")


def test_a_missing_file(run):
    assert run(None) == (2, "", "cannot read 'proof': No such file or directory\n")


def test_the_choice_of_engine(run, monkeypatch):
    monkeypatch.setattr(smt, "keeps_sign", lambda *arguments: False)
    lines = sample("run-blackwell")
    assert run(lines, "--engine", "sturm")[0] == 0
    assert run(lines)[1].startswith("undecided (engines)")
    code, _, error = run(lines, "--engine", "guess")
    assert code == 2 and "invalid choice" in error and error.startswith("usage: python -m checker")
    code, text, _ = run(lines, "--help")
    assert code == 0 and "\nCheck a certificate.\n" in text


def test_an_interrupt(run, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(checker, "check", interrupted)
    assert run(sample("sweep")) == (130, "", "")
