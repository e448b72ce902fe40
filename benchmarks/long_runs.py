"""Long and wide runs, solved and checked: python benchmarks/long_runs.py [NAME ...]

It needs `pip install quantecon`, and fails if a count or a target is missed. Times are CPU time.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from measuring import GAMMA, random_file, row

import certify


class Target(NamedTuple):
    iterations: int
    seconds: int | None
    megabytes: int | None
    options: dict[str, object]


TARGETS = {
    "counter": Target(5 * 2**10 + 2, 300, 5, {"criterion": "blackwell", "compact": True}),
    "ladder": Target(1000, 30, 1, {"gamma": GAMMA, "compact": True}),
    "growth": Target(10, 60, None, {}),
    "growth-compact": Target(10, 30, None, {"compact": True}),
    # Its target is half of what version 0.1.0 takes on the same machine.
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


def meets(name: str, folder: Path) -> bool:
    target, model, output = TARGETS[name], model_of(name, folder), folder / "certificate.jsonl"
    start = time.process_time()
    iterations = certify.solve(model, output=output, **target.options).iterations
    seconds, megabytes = time.process_time() - start, output.stat().st_size / 1e6
    met = (
        iterations == target.iterations
        and seconds <= (target.seconds or seconds)
        and megabytes <= (target.megabytes or megabytes)
    )
    row(name, iterations, seconds, megabytes, "" if met else "missed")
    return met


if __name__ == "__main__":
    names = sys.argv[1:] or list(TARGETS)
    if not set(names) <= set(TARGETS):
        sys.exit(f"Choose among {', '.join(TARGETS)}.")
    row("run", "iterations", "seconds", "certificate MB", "")
    row(*["---"] * 5)
    with tempfile.TemporaryDirectory() as scratch:
        results = [meets(name, Path(scratch)) for name in names]
    sys.exit(not all(results))
