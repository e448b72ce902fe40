"""What the benchmarks share: model files, clocks, and a fresh process for measuring memory."""

import multiprocessing
import re
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import certify
from certify.formats.models.table import table_text

T = TypeVar("T")

GAMMA = "99/100"


def model_file(folder: Path, family: str, **parameters: int) -> Path:
    path = folder / f"{family}-{'-'.join(map(str, parameters.values()))}.csv"
    if not path.exists():
        path.write_text(table_text(certify.generate(family, **parameters)))
    return path


def random_file(
    folder: Path, states: int, actions: int = 4, successors: int = 1, seed: int = 1
) -> Path:
    sizes = {"states": states, "actions": actions, "successors": successors}
    return model_file(folder, "random", **sizes, bits=8, seed=seed)


def _processor_seconds() -> float:
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The least processor time of so many runs, child processes included; and the last result."""
    times = []
    for _ in range(repeats):
        start = _processor_seconds()
        result = work()
        times.append(_processor_seconds() - start)
    return min(times), result


def peak_megabytes() -> int:
    # getrusage would report the parent's peak if that is higher.
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(peak[0]) // 1000


def _measure(verb: str, path: Path, options: dict[str, Any]) -> tuple[float, int, str]:
    def work() -> str:
        try:
            return str(getattr(certify, verb)(path, **options).verdict)
        except certify.UndecidedError as error:
            return f"undecided: {error}"

    seconds, verdict = timed(work)
    return seconds, peak_megabytes(), verdict


def in_fresh_process(verb: str, path: Path, **options: Any) -> tuple[float, int, str]:
    """Seconds, imports included; peak megabytes, on Linux; and the verdict."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, verb, path, options).result()


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells) + " |",
        flush=True,
    )
