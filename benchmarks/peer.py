"""Our speed beside Storm's exact engine, from model file to answer, in one process.

python benchmarks/peer.py [GRAPH...]

It needs `pip install stormpy`. Each GRAPH is a DIMACS file whose best cycle mean is timed too.
"""

import json
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import stormpy
from gmpy2 import mpq
from measuring import GAMMA, in_fresh_process, random_file, row, timed
from stormpy.environments import MinMaxMethod

import certify
from certify.api.checking import without_collection
from certify.model.endings import playable
from certify.public_model import mdp_of
from certify.solver import records
from certify.solver.runs import certify_run

GRIDWORLD = Path(__file__).parent.parent / "examples" / "gridworld.csv"


def drn_file(table: Path, gamma: Fraction | None) -> Path:
    """Storm has no exact discounting, so each move ends in a sink with probability 1 - γ."""
    model = certify.load(table)
    n, moves = len(model.states), dict[str, dict[str, list[str]]]()
    for state, action, target, reward, p in model.transitions():
        opening = [f"\taction {action} [{reward}]", *([f"\t\t{n} : {1 - gamma}"] if gamma else [])]
        lines = moves.setdefault(state, {}).setdefault(action, opening)
        lines.insert(len(lines) - bool(gamma), f"\t\t{target} : {p * (gamma or 1)}")
    body = []
    for state in model.states:
        body.append(f"state {state} [0] init")
        body += [line for lines in moves[state].values() for line in lines]
    if gamma:
        body += [f"state {n} [0] sink", "\taction 0 [0]", f"\t\t{n} : 1"]
    choices = sum(line.startswith("\taction") for line in body)
    head = "@type: MDP\n@parameters\n\n@reward_models\nr\n"
    head += f"@nr_states\n{n + bool(gamma)}\n@nr_choices\n{choices}\n@model\n"
    path = table.with_suffix(".drn")
    path.write_text(head + "\n".join(body) + "\n")
    return path


def storm(path: Path, formula: str) -> stormpy.CheckResult:
    environment = stormpy.Environment()
    environment.solver().min_max().method = MinMaxMethod.POLICY_ITERATION
    model = stormpy.build_model_from_drn[stormpy.Rational](path)
    return stormpy.model_checking(model, stormpy.parse_property(formula), environment=environment)


def side_by_side(name: str, table: Path, *, average: bool = False, repeats: int = 5) -> None:
    drn = drn_file(table, None if average else Fraction(GAMMA))
    formula = "Rmax=? [LRA]" if average else 'Rmax=? [F "sink"]'
    options = {"criterion": "average"} if average else {"gamma": GAMMA}
    ours, solution = timed(lambda: certify.solve(table, final=True, **options), 5)
    theirs, result = timed(lambda: storm(drn, formula), repeats)
    numbers = solution.gains or solution.values
    if any(mpq(str(result[int(state)].value)) != value for state, value in numbers.items()):
        sys.exit(f"{name}: the answers differ")
    row(name, ours, f"Storm {theirs:.2f}", f"{theirs / ours:.1f} times as fast; answers equal")


def every_step(table: Path) -> None:
    path = table.with_suffix(".jsonl")

    def write() -> None:
        problem = playable(mdp_of(certify.load(table)))
        with path.open("wb") as stream:
            lines = certify_run(problem, "discounted", mpq(GAMMA), [0] * problem.n)
            records.write(stream, lines, packed=False)

    def parse() -> None:
        with path.open("rb") as stream:
            for line in stream:
                json.loads(line)

    with without_collection():  # as in the product, and to the benefit of json.loads
        writing, parsing = timed(write)[0], timed(parse, 2)[0]
    checking, checked = timed(lambda: certify.check(path))
    megabytes = in_fresh_process("check", path)[1]
    size = (
        f"{sum(checked.result.methods.values()):,} polynomials, {path.stat().st_size / 1e6:.0f} MB"
    )
    ratio = f"{checking / parsing:.1f} times json.loads; peak {megabytes} MB"
    row(
        f"check every step, 10,000 states ({size})",
        checking,
        f"json.loads {parsing:.2f}, writing {writing:.2f}",
        ratio,
    )


def command(*arguments: str) -> float:
    call = [str(Path(sys.executable).with_name("certify")), *arguments]
    return timed(lambda: subprocess.run(call, check=True, capture_output=True), 5)[0]


def main(folder: Path) -> None:
    row("work", "seconds", "reference", "outcome")
    row("---", "---", "---", "---")
    large = random_file(folder, 10_000)
    side_by_side("final, deterministic, 10,000 states", large)
    side_by_side(
        "final, 3 successors, 200 states", random_file(folder, 200, successors=3), repeats=1
    )
    stochastic = random_file(folder, 1000, successors=3)
    row(
        "final, 3 successors, 1,000 states",
        timed(lambda: certify.solve(stochastic, GAMMA, final=True))[0],
        "",
        "",
    )
    easy = random_file(folder, 10_000, seed=2)  # with seed 1, Storm runs for minutes
    side_by_side("final, average reward, 10,000 states", easy, average=True, repeats=2)
    for graph in map(Path, sys.argv[1:]):
        seconds, megabytes, verdict = in_fresh_process(
            "solve", graph, criterion="average", final=True
        )
        row(f"final, average reward, {graph.name}", seconds, "", f"{verdict}; peak {megabytes} MB")
    every_step(large)
    certify.solve(GRIDWORLD, "9/10", output=folder / "gridworld.jsonl")
    row("certify --help", command("--help"), "", "")
    row("certify check, gridworld", command("check", str(folder / "gridworld.jsonl")), "", "")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
