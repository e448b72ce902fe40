"""Audit QuantEcon's answers to textbook models, by default and by enclosures, beside its own solve.

    python benchmarks/real_models.py [--million] [--only NAME ...] [--timeout SECONDS]

Every figure is from a process of its own: processor time from the user's arrays to the checked
verdict, and that process's peak memory, which includes the arrays. It needs Linux.
"""

import argparse
import multiprocessing
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import textbook_models as models
from measuring import peak_megabytes, row

import certify

DIGITS = 30
MODELS: dict[str, Callable[[], Any]] = {
    "car rental": models.car_rental,
    "savings": models.savings,
    "grid 40": partial(models.slippery_grid, 40),
    "grid 100": partial(models.slippery_grid, 100),
    "open grid 100": partial(models.slippery_grid, 100, pits=0),
    "grid 316": partial(models.slippery_grid, 316),
    "grid 1000": partial(models.slippery_grid, 1000),
}
# On these, QuantEcon's modified policy iteration stands in, and one of its actions is turned round.
LARGE = ("grid 316", "grid 1000")


def _quantecon(name: str, problem: Any) -> tuple[str, Any]:
    if name in LARGE:
        found = problem.solve("modified_policy_iteration", epsilon=1e-10, max_iter=10_000)
    else:
        found = problem.solve("policy_iteration")
    return f"{found.method}, {found.num_iter} iterations", found.sigma


def _solve(name: str, problem: Any) -> tuple[str, Any]:
    return certify.solve(problem, digits=DIGITS).verdict, None


def _audit(name: str, problem: Any, policy: Any, digits: int | None) -> tuple[str, Any]:
    report = certify.audit(problem, policy, digits=digits)
    judged = {True: "optimal", False: "not optimal", None: "undecided"}[report.optimal]
    if report.optimal is False:
        loss = report.max_loss if report.exact else report.loss_bounds[1]
        judged += f", loses {float(loss):.1g} in state {report.worst_state}"
    return f"{judged}; {'exact' if report.exact else 'enclosures'}", None


def _measure(work: Callable[..., tuple[str, Any]], name: str, *arguments: Any) -> tuple[Any, ...]:
    problem = MODELS[name]()
    if work is _quantecon:  # its compilation is not timed
        _quantecon(name, models.car_rental(3) if name == "car rental" else models.slippery_grid(3))
    start = time.process_time()
    outcome, policy = work(name, problem, *arguments)
    return problem.num_states, time.process_time() - start, peak_megabytes(), outcome, policy


def _report(timeout: int, what: str, work: Callable[..., Any], name: str, *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            *cells, policy = pool.apply_async(_measure, (work, name, *arguments)).get(timeout)
        except multiprocessing.TimeoutError:
            row(name, "", what, "", "", f"stopped after {timeout} s of wall time")
            return None
    row(name, f"{cells[0]:,}", what, *cells[1:])
    return policy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--million", action="store_true", help="add the grid of a million states")
    parser.add_argument("--only", nargs="+", choices=MODELS, metavar="NAME")
    parser.add_argument("--timeout", type=int, default=1800, help="for each figure")
    arguments = parser.parse_args()
    report = partial(_report, arguments.timeout)
    row("model", "states", "work", "seconds", "peak MB", "outcome")
    row(*["---"] * 6)
    for name in arguments.only or list(MODELS)[: None if arguments.million else -1]:
        theirs = report("QuantEcon's solve", _quantecon, name)
        what = f"audit, {DIGITS} digits"
        if theirs is not None and name in LARGE:
            state = len(theirs) // 3
            theirs[state] = (theirs[state] + 2) % 4
            report(f"{what}, state {state} spoilt", _audit, name, theirs, DIGITS)
        elif theirs is not None:
            report("audit", _audit, name, theirs, None)
            report(what, _audit, name, theirs, DIGITS)
        report(f"solve, {DIGITS} digits", _solve, name)


if __name__ == "__main__":
    main()
