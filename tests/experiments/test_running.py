"""`certify experiment` with real processes, real kills and a real cluster on the loopback."""

import csv
import io
import json
import os
import resource
import shutil
import signal
import socket
import subprocess
import sys
import time
import zipfile
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from functools import partial
from pathlib import Path

import bagit
import gmpy2
import psutil
import pytest
from forging import SAMPLE, files_of
from typer.testing import CliRunner

import certify
from certify.archive import check_archive
from certify.archive.solver_settings import SOLVERS
from certify.cli import app
from certify.experiments import cluster, other_solvers
from certify.experiments.running import run_experiment
from certify.public_model import mdp_of

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "certify", "experiment", "grid.toml", "-o", "grid.zip"]
GRID = """
[[cases]]
task = "run"
model = "golden-ratio.csv"
gamma = [0.5, 0.9]

[[cases]]
task = "run"
family = "random"
states = 150
criterion = "average"
seed = { from = 1, to = 22 }
"""
# mdpsolver spends minutes on this inside its C++ library, holding the interpreter.
STUCK = """
[[cases]]
task = "audit"
family = "random"
states = 200
gamma = 0.999999999
solver = "mdpsolver-mpi"
"""
QUICK = '[[cases]]\ntask = "final"\nfamily = "ladder"\ngamma = 0.5\n'


def write_grid(folder, text=GRID):
    folder.mkdir(exist_ok=True)
    shutil.copy(ROOT / "examples" / "golden-ratio.csv", folder)
    (folder / "grid.toml").write_text(text)
    return str(folder / "grid.toml"), str(folder / "grid.zip")


def wait_for(condition):
    for _ in range(12_000):
        if found := condition():
            return found
        time.sleep(0.01)
    pytest.fail("it never happened")


@contextmanager
def started(command, folder):
    folder.mkdir(exist_ok=True)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell that runs the tests in the background has them ignore Ctrl-C.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"cwd": folder, "start_new_session": True, "preexec_fn": heed}
    with subprocess.Popen(command, **options, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def kept(folder):
    return list(folder.glob("grid.zip.unfinished/hpi-certify-cases/[!.]*"))


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    specification, output = write_grid(tmp_path_factory.mktemp("undisturbed"))
    results, earlier = run_experiment(specification, output, jobs=1)
    assert (earlier, len(results.rows)) == (0, 24)
    assert check_archive(output) == results
    return Path(output)


def test_the_archive_is_a_bag_that_says_nothing_of_this_machine(undisturbed, tmp_path):
    with zipfile.ZipFile(undisturbed) as archive:
        archive.extractall(tmp_path)
    assert bagit.Bag(str(tmp_path / "grid")).is_valid()
    files = files_of(undisturbed)
    assert files["data/certificate-format.md"] == (ROOT / "docs/certificate-format.md").read_bytes()
    assert f"gmpy2 {gmpy2.version()}\n".encode() in files["data/versions.txt"]
    assert not [name for name, data in files.items() if bytes(undisturbed.parent.parent) in data]
    assert sorted(os.listdir(undisturbed.parent)) == ["golden-ratio.csv", "grid.toml", "grid.zip"]


def test_the_samples_specification_still_gives_its_results(tmp_path):
    files = files_of(SAMPLE)
    for name, data in files.items():
        if name.startswith("data/inputs/"):
            (tmp_path / Path(name).name).write_bytes(data)
    text = files["data/specification.toml"].decode().replace("timeout = 5", "")
    (tmp_path / "s.toml").write_text(text.rpartition("[[cases]]")[0])
    arguments = ["experiment", str(tmp_path / "s.toml"), "-o", str(tmp_path / "s.zip"), "--json"]
    done = CliRunner().invoke(app, arguments)
    assert done.exit_code == 0
    rows, stored = json.loads(done.stdout)["results"], check_archive(SAMPLE).rows
    assert rows[:14] == list(stored[:14])
    # Case 15 sweeps a stochastic model, which the sample's release refused.
    assert (stored[14]["status"], rows[14]["status"]) == ("failed", "verified")
    assert list(check_archive(tmp_path / "s.zip").rows) == rows


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_resumes(undisturbed, tmp_path, how):
    specification, output = write_grid(tmp_path)
    Path(output).write_text("an earlier archive")
    with started([*COMMAND, "--jobs", "2"], tmp_path) as process:
        wait_for(lambda: len(kept(tmp_path)) >= 3)
        workers = psutil.Process(process.pid).children()
        os.killpg(process.pid, how)
        errors = process.communicate()[1]
    assert len(workers) == 2
    wait_for(lambda: all(map(has_ended, workers)))
    assert Path(output).read_text() == "an earlier archive"
    if how == signal.SIGINT:
        assert (process.returncode, errors.strip()[:33]) == (
            130,
            "Stopped. Finished cases are kept:",
        )

    finished = kept(tmp_path)
    finished[0].write_bytes(finished[0].read_bytes()[:-1])  # a damaged one is done again
    assert run_experiment(specification, output)[1] == len(finished) - 1
    assert Path(output).read_bytes() == undisturbed.read_bytes()
    assert sorted(os.listdir(tmp_path)) == ["golden-ratio.csv", "grid.toml", "grid.zip"]


def test_an_edited_model_meets_no_stale_result(tmp_path, monkeypatch):
    text = QUICK + '[[cases]]\ntask = "final"\nmodel = "loop.csv"\ngamma = 0.5'
    specification, output = write_grid(tmp_path, text)
    (tmp_path / "loop.csv").write_text("state,action,next_state,reward\na,b,a,1\n")
    with monkeypatch.context() as patch, pytest.raises(TypeError):
        patch.setattr("certify.experiments.packing.pack", None)
        run_experiment(specification, output, jobs=1)
    (tmp_path / "loop.csv").write_text("state,action,next_state,reward\na,b,a,3\n")
    results, earlier = run_experiment(specification, output, jobs=1)
    assert (earlier, results.rows[1]["value"]) == (1, "6")


def test_the_time_limit_stops_a_c_library(tmp_path):
    specification, output = write_grid(tmp_path, "timeout = 3" + STUCK + QUICK)
    run_experiment(specification, output, jobs=1)
    assert [row["status"] for row in check_archive(output).rows] == ["timed-out", "verified"]
    assert not [child for child in psutil.Process().children() if "-P" in child.cmdline()]


def busy_worker(process):
    """The worker process, once it is well into a case."""

    def at_work():
        for child in psutil.Process(process.pid).children():
            scratch = child.environ().get("TMPDIR", "")
            if "unfinished" in scratch and any(path.is_dir() for path in Path(scratch).iterdir()):
                return child

    worker = wait_for(at_work)
    begun = worker.cpu_times().user
    wait_for(lambda: worker.cpu_times().user > begun + 0.3)
    return worker


def test_a_worker_inside_a_c_library_dies_with_the_command(tmp_path):
    write_grid(tmp_path, STUCK)
    with started(COMMAND, tmp_path) as process:
        worker = busy_worker(process)
    try:
        assert wait_for(lambda: has_ended(worker))
    finally:
        with suppress(psutil.NoSuchProcess):
            worker.kill()


def test_a_case_whose_process_dies_is_recorded_as_failed(tmp_path):
    _, output = write_grid(tmp_path, STUCK)
    with started(COMMAND, tmp_path) as process:
        worker = busy_worker(process)
        worker.terminate()  # ignored, as when a batch system signals a whole job
        worker.kill()
        assert "Undecided (nothing-proved)" in process.communicate()[0]
    assert process.returncode == 3
    record = files_of(output)["data/unfinished/000001.txt"]
    assert record.startswith(b"failed\nits process ended with code -9")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(undisturbed, tmp_path):
    from distributed import Client

    port, home = free_port(), tmp_path / "home"
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(name, *arguments):
            (tmp_path / name).mkdir()
            log = stack.enter_context((tmp_path / name / "log").open("w"))
            environment = os.environ | {"TMPDIR": str(tmp_path / name)}
            command = [*dask, *arguments, *local]
            process = subprocess.Popen(command, cwd=tmp_path / name, stderr=log, env=environment)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return psutil.Process(process.pid)

        start("scheduler", "scheduler", "--port", str(port))
        workers = [start(n, "worker", address, "--nthreads", "1", "--no-nanny") for n in "ab"]
        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)

        _, output = write_grid(home)
        with started([*COMMAND, "--scheduler", address], home) as process:
            wait_for(lambda: all(worker.children() for worker in workers))
            (home / "golden-ratio.csv").unlink()  # no worker may need it
            wait_for(lambda: kept(home))
            workers[0].kill()
            assert 0 < len(kept(home)) < 24
            assert process.communicate()[1] == ""
        assert process.returncode == 0
        assert Path(output).read_bytes() == undisturbed.read_bytes()

        specification, output = write_grid(home, "timeout = 3" + STUCK + QUICK)
        results, _ = run_experiment(specification, output, address)
        assert [row["status"] for row in results.rows] == ["timed-out", "verified"]
        assert workers[1].children() == []


def test_an_absent_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    specification, output = write_grid(tmp_path, QUICK)
    with pytest.raises(certify.InputError, match="no Dask scheduler answers at"):
        run_experiment(specification, output, f"tcp://127.0.0.1:{free_port()}")
    assert sorted(os.listdir(tmp_path)) == ["golden-ratio.csv", "grid.toml"]
    for address in ("foo://127.0.0.1:1", "127.0.0.1:x", "127.0.0.1:99999", ""):
        with pytest.raises(certify.InputError, match="Give a host and a port"):
            run_experiment(specification, output, address)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(certify.InputError, match="needs the 'cluster' extra"):
        run_experiment(specification, output, "tcp://127.0.0.1:1")


def test_a_client_that_cannot_start_prints_one_line(tmp_path):
    write_grid(tmp_path, QUICK)
    with started([*COMMAND, "--scheduler", f"tls://127.0.0.1:{free_port()}"], tmp_path) as process:
        errors = process.communicate()[1]
    assert (process.returncode, errors.count("\n")) == (2, 1)
    assert "TLS configuration" in errors


@pytest.mark.parametrize(("most", "cause"), [(500, "a worker cannot"), (5000, "the archive")])
def test_a_full_disk_leaves_the_earlier_archive_whole(tmp_path, most, cause):
    _, output = write_grid(tmp_path, QUICK)
    Path(output).write_text("an earlier archive")
    done = subprocess.run(
        COMMAND,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)),
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr and "File too large" in done.stderr
    assert Path(output).read_text() == "an earlier archive"


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("grid.toml", "would overwrite an input"),
        ("golden-ratio.csv", "would overwrite an input"),
        ("absent/grid.zip", "cannot write the archive"),
        ("mine.unfinished", "not a regular file"),
        ("mine", "needs this name for its finished cases"),
    ],
)
def test_bad_outputs_are_refused_before_any_work(tmp_path, output, message):
    specification, _ = write_grid(tmp_path)
    (tmp_path / "mine.unfinished" / "scratch").mkdir(parents=True)
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    with pytest.raises(certify.InputError, match=message):
        run_experiment(specification, str(tmp_path / output))
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


def test_unusable_inputs_are_refused_before_any_work(tmp_path, monkeypatch):
    with pytest.raises(certify.InputError, match=r"golden\.csv: cannot read the file"):
        run_experiment(*write_grid(tmp_path, GRID.replace("golden-ratio", "golden")))
    monkeypatch.setattr(other_solvers, "find_spec", lambda name: None)
    with pytest.raises(certify.InputError, match="needs the 'solvers' extra"):
        run_experiment(*write_grid(tmp_path, STUCK))


def test_awkward_names_and_models(tmp_path):
    name = "=1+1, modèle;@x.csv"
    (tmp_path / name).write_text("state,action,next_state,reward\na,stay,a,-1\na,go,end,-5\n")
    (tmp_path / "policy.txt").write_text("a,go\n")
    (tmp_path / "graph.d").write_text("p sp 3 3\na 1 2 9\na 3 1 9\na 3 3 4\n")
    text = f"""
        [[cases]]
        task = ["run", "final"]
        model = "{name}"
        gamma = 1
        [[cases]]
        task = "audit"
        model = "{name}"
        policy = "policy.txt"
        gamma = "1/3"
        [[cases]]
        task = "run"
        model = "graph.d"
        criterion = "average"
    """
    (tmp_path / "s.toml").write_text(text, encoding="utf-16", newline="\r\n")
    run_experiment(str(tmp_path / "s.toml"), str(tmp_path / "my results.zip"), jobs=1)
    rows = check_archive(tmp_path / "my results.zip").rows
    assert [(row["status"], row["value"], row["max_loss"]) for row in rows] == [
        ("failed", "", ""),  # staying never terminates, so no run can start there
        ("verified", "-5", ""),
        ("verified", "", "3.5"),
        ("verified", "", ""),  # the first node reaches no cycle
    ]
    assert rows[2]["model"] == name
    table = files_of(tmp_path / "my results.zip")["data/results.csv"].decode()
    written = list(csv.DictReader(io.StringIO(table)))[2]
    assert (written["model"], written["gamma"]) == ("'=1+1, modèle;'@x.csv", "'1/3")


@pytest.mark.parametrize("name", SOLVERS)
def test_each_solver_is_given_the_model(name):
    """Costs, a terminal state, and states with different numbers of actions."""
    rows = [
        ("a", "dear", "b", 9),
        ("a", "cheap", "b", 1),
        ("a", "stay", "a", 5),
        ("b", "x", "c", 1),
    ]
    mdp = mdp_of(certify.Model(rows, minimize=True))
    assert other_solvers.policy(name, mdp, Fraction(9, 10), Fraction(1, 1000), None) == [1, 0, 0]


@pytest.mark.parametrize(
    ("folder", "name"),
    [
        ("wrong-mdpsolver-near-tie", "mdpsolver-vi"),
        ("wrong-toolbox-vi-near-tie", "pymdptoolbox-vi"),
        ("wrong-quantecon-vi-iteration-cap", "quantecon-vi"),
    ],
)
def test_recorded_mistakes_of_the_solvers_come_again(folder, name):
    case = ROOT / "tests" / "cases" / "audits" / folder
    expected, model = json.loads((case / "expected.json").read_text()), case / "model.csv"
    gamma, mdp = Fraction(expected["gamma"]), mdp_of(certify.load(model))
    policy = other_solvers.policy(name, mdp, gamma, SOLVERS[name].tolerance, None)
    assert certify.audit(model, policy, gamma=gamma).max_loss == Fraction(expected["max_loss"])
    if name == "quantecon-vi":
        policy = other_solvers.policy(name, mdp, gamma, SOLVERS[name].tolerance, 10**5)
        assert certify.audit(model, policy, gamma=gamma).optimal
