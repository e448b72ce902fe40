"""A certificate that is checked while another process writes it is the one written alone."""

import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import gymnasium
import pytest

import certify
from certify import processes, progress
from certify.api import second_core
from certify.errors import RejectedError
from certify.solver import records, runs

LADDER = certify.generate("ladder", states=12)


@pytest.fixture
def shared(monkeypatch):
    """Notes each process that is started, and each certificate that this process writes itself."""
    noted = SimpleNamespace(processes=[], written_here=0)
    start, write = processes.start, records.write

    def starting(*arguments):
        noted.processes.append(start(*arguments))
        return noted.processes[-1]

    def writing(*arguments, **options):
        noted.written_here += 1
        write(*arguments, **options)

    def begin():
        monkeypatch.setattr(processes, "cores", lambda: 2)
        monkeypatch.setattr(second_core, "WORTH_A_PROCESS", 0)
        monkeypatch.setattr(processes, "start", starting)
        monkeypatch.setattr(records, "write", writing)
        return noted

    yield begin
    assert all(process.returncode is not None for process in noted.processes if process)


def solved(model, path, **options):
    solution = certify.solve(model, output=path, **options)
    return solution, path.read_bytes()


def with_dead_ends(folder):
    path = folder / "graph.d"
    path.write_text("p example 4 5\na 1 2 3\na 2 1 2\na 2 2 4\na 2 3 90\na 3 4 1\n")
    return path


@pytest.mark.parametrize(
    ("model", "name", "options"),
    [
        (lambda _: certify.generate("random", states=400), "run.jsonl", {"gamma": "0.99"}),
        (lambda _: certify.generate("random", states=400), "run.gz", {"gamma": "0.99"}),
        (lambda _: gymnasium.make("CliffWalking-v1"), "run.jsonl", {"gamma": "0.9"}),
        (with_dead_ends, "run.jsonl", {"criterion": "blackwell", "minimize": True}),
    ],
)
def test_the_bytes_and_the_result_are_the_same(model, name, options, shared, tmp_path):
    alone = solved(model(tmp_path), tmp_path / name, **options)
    noted = shared()
    assert solved(model(tmp_path), tmp_path / name, **options) == alone
    assert (len(noted.processes), noted.written_here) == (1, 0)


SEND = "import pickle, sys; pickle.load(sys.stdin.buffer); sys.stdout.buffer.write({!r}); exit({})"


@pytest.mark.parametrize(
    "program",
    [
        lambda whole: "pass",
        lambda whole: SEND.format(whole[: len(whole) // 2], 1),
        lambda whole: SEND.format(whole[:-1], 1),  # the checker accepts a last line with no end
        lambda whole: SEND.format(whole.replace(b'"iterations":12', b'"iterations":120'), 0),
    ],
)
def test_where_the_other_process_fails_this_one_writes(program, shared, monkeypatch, tmp_path):
    alone = solved(LADDER, tmp_path / "alone.jsonl", gamma="0.9")
    (tmp_path / "writer.py").write_text(program(alone[1]))
    command, pipe = [sys.executable, tmp_path / "writer.py"], subprocess.PIPE
    noted = shared()
    monkeypatch.setattr(
        processes, "start", lambda *_: subprocess.Popen(command, stdin=pipe, stdout=pipe)
    )
    assert solved(LADDER, tmp_path / "shared.jsonl", gamma="0.9") == alone
    assert noted.written_here == 1


@pytest.mark.parametrize("python", ["/no/such/python", "/usr/bin/blender", None])
def test_with_no_python_to_start_this_process_writes(python, shared, monkeypatch):
    noted = shared()
    monkeypatch.setattr(sys, "executable", python)
    assert certify.solve(LADDER, "0.9").iterations == 12
    assert noted.written_here == 1 and not any(noted.processes)


def test_a_false_plan_is_rejected_and_leaves_no_file(shared, monkeypatch, tmp_path):
    plan = runs.TwoPassRun.plan

    def cut_short(run):
        true = plan(run)
        return replace(true, switches=true.switches[:-1])

    monkeypatch.setattr(runs.TwoPassRun, "plan", cut_short)
    shared()
    with pytest.raises(RejectedError, match="howard"):
        certify.solve(LADDER, "0.9", output=tmp_path / "run.jsonl")
    assert list(tmp_path.iterdir()) == []


def test_a_limit_of_the_checker_ends_both(shared, monkeypatch, tmp_path):
    monkeypatch.setenv("CERTIFY_MAX_UNPACKED_BYTES", "5000")
    noted, ladder = shared(), certify.generate("ladder", states=60)
    with pytest.raises(certify.UndecidedError, match=r"CERTIFY_MAX_UNPACKED_BYTES.*--compact"):
        certify.solve(ladder, criterion="blackwell", output=tmp_path / "run.gz")
    assert list(tmp_path.iterdir()) == [] and noted.written_here == 0


def test_progress_counts_the_steps(shared):
    heard = []
    shared()
    with progress.listening(SimpleNamespace(advance=lambda *said: heard.append(said))):
        certify.solve(LADDER, "0.9")
    assert heard[-13:] == [("writing and checking", step, 13) for step in range(13)]
