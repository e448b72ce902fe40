"""Checked sweeps, thresholds and Blackwell's criterion on stochastic models, in CPU seconds.

python benchmarks/stochastic_signs.py. It fails if an answer is wrong or takes over a minute.
"""

import json
import sys
from fractions import Fraction
from functools import partial
from pathlib import Path

from measuring import row, timed

import certify

CASES = Path(__file__).parents[1] / "tests" / "cases" / "stochastic"
MOST_SECONDS = 60


def agrees(swept: certify.Sweep, expected: list[str]) -> bool:
    errors = (root.low - Fraction(x) for root, x in zip(swept.breakpoints, expected, strict=False))
    return len(swept.breakpoints) == len(expected) and max(map(abs, errors)) < Fraction(1, 10**30)


def main() -> bool:
    expected = json.loads((CASES / "expected.json").read_text())
    times, right = [], True
    row("work", "CPU seconds", "found")
    row(*["---"] * 3)
    for name in ("frozenlake-4x4.csv", "random-30.csv", "frozenlake-8x8.csv"):
        seconds, swept = timed(partial(certify.sweep, CASES / name))
        same = agrees(swept, expected[name]["breakpoints"])
        verdict = "as expected" if same else "WRONG"
        row(f"sweep, {name}", seconds, f"{len(swept.breakpoints)} breakpoints, {verdict}")
        times.append(seconds)
        right &= same

    solve = partial(certify.solve, CASES / "random-100.csv", criterion="blackwell")
    seconds, final = timed(partial(solve, final=True))
    row("Blackwell, --final, random-100.csv", seconds, f"gamma_bw {float(final.gamma_bw or 0):.6f}")
    times.append(seconds)
    seconds, run = timed(solve)
    row("Blackwell, every step, random-100.csv", seconds, f"{run.iterations} iterations")
    times.append(seconds)

    small = certify.generate("random", states=10, actions=2, successors=3, bits=4, seed=1)
    seconds, found = timed(partial(certify.threshold, small))
    row("gamma_q, 10 states, 2 actions", seconds, "exact" if found.gamma_q else "a lower bound")
    return right and max(times) < MOST_SECONDS


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
