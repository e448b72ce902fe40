"""Exact answers on the Quantitative Verification Benchmark Set, timed beside Storm's.

    python benchmarks/reachability.py FOLDER [NAME ...]

FOLDER holds DRN files and their answers.tsv, as `reach_rows.py` describes. Each tool starts from
the same unpacked file, in this process, and is timed by CPU time. Ours includes writing the
certificate and checking it. Storm's is stormpy's exact topological solver. Without stormpy, only
ours is timed. The exit code is 1 if an answer is not the published one.
"""

import gc
import sys
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

from reach_rows import Row, rows_of

import certify


def ours(row: Row, path: Path) -> Fraction:
    solution = certify.solve(path, final=True, **row.keywords)
    return (solution.values or {})[solution.initial_states[0]]


def storms(row: Row, path: Path) -> Fraction:
    import stormpy

    model = stormpy.build_model_from_drn[stormpy.Rational](str(path))
    environment = stormpy.environments.exact()
    environment.solver().min_max().method = stormpy.environments.MinMaxMethod.TOPOLOGICAL
    (question,) = stormpy.parse_properties(row.query)
    result = stormpy.model_checking(model, question, environment=environment)
    return Fraction(str(result.get_value(model.initial_states[0])))


def timed(solver: Callable[[Row, Path], Fraction], row: Row, path: Path) -> tuple[float, bool]:
    gc.collect()
    start = time.process_time()
    answer = solver(row, path)
    return time.process_time() - start, answer == row.answer


def main(folder: str, *names: str) -> int:
    rows = [row for row in rows_of(Path(folder)) if not names or row.name in names]
    solvers = [ours, storms] if find_spec("stormpy") else [ours]
    totals, wrong = [0.0] * len(solvers), []
    print("| model and property | states | ours, s | Storm, s | ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for solver in solvers:  # so that no row pays for the imports
            solver(rows[0], rows[0].unpacked(Path(scratch)))
        for row in rows:
            path = row.unpacked(Path(scratch))
            runs = [timed(solver, row, path) for solver in solvers]
            totals = [total + seconds for total, (seconds, _) in zip(totals, runs, strict=True)]
            wrong += [row.name for _, is_right in runs if not is_right]
            print(f"| `{row.name}` | {row.states:,} | {cells([s for s, _ in runs])} |", flush=True)
    print(f"| all {len(rows)} | {sum(row.states for row in rows):,} | {cells(totals)} |")
    print(f"Not the published answer: {wrong}" if wrong else "Every answer is the published one.")
    return int(bool(wrong))


def cells(seconds: list[float]) -> str:
    ratio = f"{seconds[0] / seconds[1]:.2f}" if len(seconds) > 1 else " | "
    return " | ".join([*(f"{own:.3f}" for own in seconds), ratio])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
