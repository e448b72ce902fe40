"""Long and wide runs, solved and checked: python benchmarks/long_runs.py [NAME ...]

It needs `pip install quantecon`, an idle machine, and for `random` this repository's history.
It fails if a count or a target is missed. The targets are in elapsed time.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from measuring import GAMMA, random_file, row, timed

import certify

FIRST_RELEASE = "debc067"
SOLVE = """
import sys, time
from certify import solve
start = time.perf_counter()
solve(sys.argv[1], sys.argv[2], output=sys.argv[3])
print(time.perf_counter() - start)
"""


class Target(NamedTuple):
    iterations: int
    seconds: int | None  # None for half of what the first release takes here
    megabytes: int | None
    options: dict[str, object]


TARGETS = {
    "counter": Target(5 * 2**10 + 2, 300, 5, {"criterion": "blackwell", "compact": True}),
    "ladder": Target(1000, 30, 1, {"gamma": GAMMA, "compact": True}),
    "growth": Target(10, 60, None, {}),
    "growth-compact": Target(10, 30, None, {"compact": True}),
    "random": Target(20, None, None, {"gamma": GAMMA}),
}


def model_of(name: str, folder: Path) -> object:
    if name == "counter":
        return certify.generate("counter", order=10)
    if name == "ladder":
        return certify.generate("ladder", states=1000)
    if name == "random":
        return random_file(folder, 10_000)
    from textbook_models import growth

    return growth()


def seconds_of_first_release(table: object, ours: Path) -> float:
    """It must write the same certificate."""
    folder, theirs = ours.parent, ours.with_name("released.jsonl")
    export = ["git", "archive", FIRST_RELEASE, "certify"]
    source = subprocess.check_output(export, cwd=Path(__file__).parent.parent)
    subprocess.run(["tar", "-x"], input=source, cwd=folder, check=True)
    command = [sys.executable, "-c", SOLVE, str(table), GAMMA, theirs]
    seconds = float(subprocess.check_output(command, cwd=folder))
    if theirs.read_bytes() != ours.read_bytes():
        sys.exit("The first release wrote another certificate.")
    return seconds


def meets(name: str, folder: Path) -> bool:
    target, model, output = TARGETS[name], model_of(name, folder), folder / "certificate.jsonl"
    start = time.perf_counter()
    processor, solution = timed(lambda: certify.solve(model, output=output, **target.options))
    elapsed, megabytes = time.perf_counter() - start, output.stat().st_size / 1e6
    allowed = target.seconds or seconds_of_first_release(model, output) / 2
    met = (
        solution.iterations == target.iterations
        and elapsed <= allowed
        and megabytes <= (target.megabytes or megabytes)
    )
    row(name, solution.iterations, elapsed, allowed, processor, megabytes, "" if met else "missed")
    return met


if __name__ == "__main__":
    names = sys.argv[1:] or list(TARGETS)
    if not set(names) <= set(TARGETS):
        sys.exit(f"Choose among {', '.join(TARGETS)}.")
    row("run", "iterations", "elapsed s", "target s", "processor s", "certificate MB", "")
    row(*["---"] * 7)
    with tempfile.TemporaryDirectory() as scratch:
        results = [meets(name, Path(scratch)) for name in names]
    sys.exit(not all(results))
