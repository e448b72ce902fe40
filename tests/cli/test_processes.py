"""What needs a real process: the checker alone, limits under a cap, and things going wrong."""

import gzip
import json
import os
import pty
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import gmpy2
import pytest
import z3
from support import ROOT, as_bytes, case, command, sample

import certify
from certify.formats.models.table import table_text

FROZEN = ROOT / "tests" / "frozen" / "v1"
CERTIFY = [sys.executable, "-m", "certify"]


def test_the_checker_runs_alone_with_only_gmpy2_and_z3(tmp_path):
    shutil.copytree(ROOT / "certify" / "checker", tmp_path / "checker")
    site = Path(gmpy2.__file__).parent.parent
    for package in (*site.glob("gmpy2*"), Path(z3.__file__).parent):
        (tmp_path / package.name).symlink_to(package)
    (tmp_path / "cut.jsonl").write_bytes(as_bytes(sample("sweep")[:-1]))

    def alone(*arguments, **environment):
        call = [sys.executable, "-S", "-O", "-m", "checker", *map(str, arguments)]
        done = subprocess.run(call, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done.returncode, (done.stdout + done.stderr).split()[0]

    assert alone(FROZEN / "run-discounted.jsonl", "--engine", "both") == (0, "verified:")
    assert alone(FROZEN / "audit-discounted.jsonl") == (1, "verified:")
    assert alone("cut.jsonl") == (1, "rejected")
    assert alone("absent.jsonl") == (2, "cannot")
    assert alone(FROZEN / "sweep.jsonl", CERTIFY_MAX_DIGITS="2") == (3, "undecided")


def test_the_checker_has_no_assert():
    lines = [
        line
        for path in (ROOT / "certify" / "checker").rglob("*.py")
        for line in path.read_text().splitlines()
    ]
    assert lines and not any(line.lstrip().startswith("assert ") for line in lines)


def test_help_loads_no_heavy_package():
    code = "import sys, certify.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.split()
    assert "typer" in loaded
    assert not {"numpy", "sympy", "z3", "flint", "gmpy2", "hypothesis", "rich"} & set(loaded)


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def with_field(name, place, key, value):
    lines = sample(name)
    place(lines)[key] = value
    return as_bytes(lines)


@pytest.mark.parametrize(
    ("make", "code", "words"),
    [
        (
            lambda: with_field("sweep", lambda r: r[0]["model"]["rewards"], 0, "1e999999999"),
            1,
            "expected",
        ),
        (
            lambda: with_field("sweep", lambda r: r[0]["model"], "states", 10**12),
            1,
            "expected a list",
        ),
        (lambda: with_field("sweep", lambda r: r[0]["model"], "bits", 10**12), 1, "bits is stated"),
        (
            lambda: with_field("run-average", lambda r: r[1]["gains"], 0, "7" * (10**7 + 1)),
            3,
            "DIGITS",
        ),
        (
            lambda: with_field(
                "run-blackwell", lambda r: r[0]["threshold"], "polynomial", [1] * 10**6
            ),
            1,
            "degree 1 to 6",
        ),
        (
            lambda: with_field(
                "run-blackwell", lambda r: r[1]["polynomials"][0], "coefficients", [1] * 10**6
            ),
            1,
            "(polynomial)",
        ),
        (
            lambda: with_field(
                "threshold-exact", lambda r: r[2]["conclusion"], "walk_pairs", 10**12
            ),
            3,
            "WALK_PAIRS",
        ),
        (lambda: b'{"a":' * 10**6, 1, "nests too deeply"),
        (lambda: gzip.compress(b" " * 2**24) * 256, 3, "LINE_BYTES"),
        (lambda: gzip.compress(b"\n" * 2**24) * 256, 1, "not UTF-8 JSON"),
    ],
)
def test_hostile_certificates_are_refused_under_a_cap(make, code, words, tmp_path):
    (tmp_path / "c").write_bytes(make())
    done = command("check", tmp_path / "c", preexec_fn=capped)
    assert done.returncode == code and words in done.stdout and len(done.stdout) < 500


@pytest.fixture
def earlier(tmp_path):
    """An output file from before, which must stay whole and alone in its folder."""
    path = tmp_path / "out" / "c.jsonl"
    path.parent.mkdir()
    path.write_text("earlier")
    yield path
    assert path.read_text() == "earlier" and list(path.parent.iterdir()) == [path]


@pytest.fixture
def slow_model(tmp_path):
    path = tmp_path / "ladder.csv"
    path.write_text(table_text(certify.generate("ladder", states=400)))
    return path


def test_a_full_disk(earlier):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    for output, words in ((["-o", earlier], "cannot write the file"), ([], "Set TMPDIR")):
        done = command("solve", case("gridworld"), "--gamma", "0.9", *output, preexec_fn=small_disk)
        assert done.returncode == 2 and words in done.stderr


@pytest.mark.parametrize("name", ["absent/c.jsonl", "c.jsonl/below", "."])
def test_a_place_that_cannot_be_written(name, earlier):
    done = command("solve", case("golden-ratio"), "--gamma", "0.9", "-o", earlier.parent / name)
    assert done.returncode == 2 and str(earlier.parent) in done.stderr


def test_the_output_never_overwrites_an_input(tmp_path):
    model, policy = Path(shutil.copy(case("golden-ratio"), tmp_path)), tmp_path / "policy.txt"
    policy.write_text("0\n0\n0\n0\n")
    (tmp_path / "link").symlink_to(model)
    calls = [
        ("solve", "--start", policy),
        ("audit", "--policy", model),
        ("sweep", "--policy", tmp_path / "link"),
    ]
    for verb, option, output in calls:
        done = command(verb, model, "--gamma", "0.5", option, policy, "-o", output)
        assert done.returncode == 2 and "would overwrite an input" in done.stderr
    assert (
        model.read_bytes() == case("golden-ratio").read_bytes() and policy.read_text() == "0\n" * 4
    )


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interruption(sent, earlier, slow_model):
    call = [*CERTIFY, "solve", slow_model, "--gamma", "0.9", "-o", earlier]

    def with_signal():  # a test run in the background inherits it ignored
        signal.signal(sent, signal.SIG_DFL)

    with subprocess.Popen(
        call, stderr=subprocess.PIPE, text=True, preexec_fn=with_signal
    ) as process:
        while len(list(earlier.parent.iterdir())) == 1 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(sent)
        assert "Traceback" not in process.communicate()[1] and process.returncode == 130


def test_an_interruption_as_the_file_is_made(earlier, monkeypatch):
    def interrupted(path, mode):
        path.touch()
        raise KeyboardInterrupt

    monkeypatch.setattr("certify.files.open", interrupted, raising=False)
    with pytest.raises(KeyboardInterrupt):
        certify.solve(case("golden-ratio"), 0.9, output=earlier)


def test_nohup_keeps_the_work_going(tmp_path):
    output = tmp_path / "run.jsonl"
    call = ["nohup", *CERTIFY, "solve", case("golden-ratio"), "--gamma", "0.9", "-o", output]
    with subprocess.Popen(call, stdout=subprocess.DEVNULL) as process:
        while not any(tmp_path.iterdir()) and process.poll() is None:
            time.sleep(0.005)
        process.send_signal(signal.SIGHUP)
    assert process.returncode == 0 and output.exists()


def test_a_closed_pipe_keeps_the_verdict_as_the_exit_code():
    reading, writing = os.pipe()
    os.close(reading)
    for name, code in (("sweep", 0), ("audit-discounted", 1)):
        done = subprocess.run(
            [*CERTIFY, "check", FROZEN / f"{name}.jsonl"], stdout=writing, stderr=subprocess.PIPE
        )
        assert (done.returncode, done.stderr) == (code, b"")
    os.close(writing)


def test_a_certificate_from_a_pipe_and_a_terminal_without_unicode():
    text = (FROZEN / "run-discounted.jsonl").read_text()
    assert (
        json.loads(command("check", "/dev/stdin", "--json", input=text).stdout)["iterations"] == 2
    )
    done = command(
        "check", FROZEN / "run-discounted.jsonl", env={**os.environ, "PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 0 and "\\u03b3 = 9/10" in done.stdout


def test_long_work_shows_a_progress_bar_on_a_terminal(slow_model):
    screen, terminal = pty.openpty()
    call = [*CERTIFY, "solve", slow_model, "--gamma", "0.9"]
    with subprocess.Popen(
        call, stderr=terminal, stdout=subprocess.DEVNULL, env={**os.environ, "TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        while b"solving" not in shown and b"writing" not in shown:
            shown += os.read(screen, 4096)
        process.kill()
    os.close(screen)
    assert "━".encode() in shown
