"""What every verb takes: the keywords of `load`, and `progress`."""

import inspect
import sys
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import certify
from certify import progress_bar
from certify.cli import app

VERBS = [certify.solve, certify.audit, certify.threshold, certify.sweep, certify.check]
# Action a leads to state a. With two states and two actions the layout must be named.
ARRAYS = [[[1, 0], [1, 0]], [[0, 1], [0, 1]]], [[0, 1], [2, 0]]


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_has_the_keywords_of_load(verb):
    own = inspect.signature(verb).parameters
    _, *keywords = inspect.signature(certify.load).parameters.values()
    assert [own[keyword.name].default for keyword in keywords] == [k.default for k in keywords]


def test_the_keywords_reach_the_reader(tmp_path):
    with pytest.raises(certify.InputError, match="toolbox"):
        certify.audit(ARRAYS, [1, 0], gamma=0.9)
    assert certify.audit(ARRAYS, [1, 0], gamma=0.9, format="toolbox").optimal
    costs = {"format": "toolbox", "minimize": True}
    staying = {"0": "0", "1": "1"}
    path = tmp_path / "run.jsonl"
    assert certify.solve(ARRAYS, 0.9, output=path, **costs).policy == staying
    assert certify.threshold(ARRAYS, **costs).policy == staying
    assert certify.sweep(ARRAYS, **costs).pieces[-1].policy == staying
    assert certify.check(path, model=ARRAYS, **costs).verdict == "verified"
    assert certify.check(path, model=ARRAYS, format="toolbox").rule == "other-model"
    with pytest.raises(certify.InputError, match="Add `model`"):
        certify.check(path, minimize=True)


def test_progress_is_shown_only_on_request(monkeypatch, capsys):
    monkeypatch.setattr(progress_bar, "QUIET_SECONDS", 0)
    certify.solve(certify.generate("ring"), 0.9)
    assert capsys.readouterr() == ("", "")
    certify.solve(certify.generate("ring"), 0.9, progress=True)
    printed = capsys.readouterr()
    assert printed.out == "" and "checking: 0%" in printed.err


def test_progress_in_a_notebook(monkeypatch, capsys):
    shown = []

    def keep(bundle, raw):
        shown.append(bundle)

    display = SimpleNamespace(DisplayHandle=lambda: SimpleNamespace(display=keep, update=keep))
    ipython = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None))
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    monkeypatch.setattr(progress_bar, "QUIET_SECONDS", 0)
    certify.solve(certify.generate("ring"), 0.9, progress=True)
    assert shown[1]["text/html"].startswith("<progress")
    assert shown[-1] == {"text/plain": ""}
    assert capsys.readouterr() == ("", "")


def test_version():
    done = CliRunner().invoke(app, ["--version"])
    assert (done.exit_code, done.stdout) == (0, f"hpi-certify {certify.__version__}\n")
