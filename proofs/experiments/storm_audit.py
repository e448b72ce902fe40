"""Audit Storm's answers in floats, and its schedulers, and keep the audits as an archive.

    python proofs/experiments/storm_audit.py ARCHIVE.zip [FOLDER [NAME ...]]

FOLDER holds questions of the Quantitative Verification Benchmark Set, as benchmarks/reach_rows.py
describes. Without it, the questions are about three small models that this script writes.
Storm solves each in two ways: as stormpy does by default, which is sound, and in a plain
environment, which does not enforce soundness. This needs stormpy 2, and
the extra 'archive'.
"""

import gzip
import json
import math
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import stormpy

from certify.experiments.running import run_experiment

sys.path.insert(0, str(Path(__file__).parents[2] / "benchmarks"))
from reach_rows import Row, rows_of

PRECISION = 1e-6  # Storm's default, which is relative
ENVIRONMENTS = {"sound": stormpy.environments.sound, "plain": stormpy.Environment}
Actions = dict[str, tuple[int, dict[int, str]]]  # name -> reward, and successors


def as_drn(states: list[Actions], initial: int, target: int) -> str:
    lines = ["@type: MDP", "@parameters", "", "@reward_models", "steps", "@nr_states"]
    lines += [str(len(states)), "@nr_choices", str(sum(map(len, states))), "@model"]
    for state, actions in enumerate(states):
        labels = " init" * (state == initial) + " target" * (state == target)
        lines.append(f"state {state} [0]{labels}")
        for name, (reward, row) in actions.items():
            lines.append(f"\taction {name} [{reward}]")
            lines += [f"\t\t{successor} : {row[successor]}" for successor in sorted(row)]
    return "\n".join(lines) + "\n"


def gambler(goal: int, win: str, lose: str) -> list[Actions]:
    """It may bet 1 or 2, or wait, which makes every state an end component."""
    states: list[Actions] = []
    for purse in range(goal + 1):
        bets = range(1, min(2, purse, goal - purse) + 1)
        moves = {f"bet{bet}": (1, {purse - bet: lose, purse + bet: win}) for bet in bets}
        states.append({"wait": (0, {purse: "1"}), **moves})
    return states


def corridor(length: int) -> list[Actions]:
    """A fair walk, with a lift beside it that is slightly quicker from the far end alone."""
    states: list[Actions] = [{"walk": (1, {0: "0.5", 1: "0.5"})}]
    states += [{"walk": (1, {s - 1: "0.5", s + 1: "0.5"})} for s in range(1, length)]
    states[0]["lift"] = (length * (length + 1) - 1, {length: "1"})
    return [*states, {"stay": (0, {length: "1"})}]


def own_rows(folder: Path) -> Iterator[Row]:
    """Their answers follow from the theory of random walks."""
    fair, walk = as_drn(gambler(60, "0.5", "0.5"), 30, 60), as_drn(corridor(40), 0, 40)
    unfair = as_drn(gambler(20, "0.6", "0.4"), 10, 20)
    for name, text, query, answer in (
        ("fair-gambler", fair, "Pmax", Fraction(1, 2)),
        ("lucky-gambler", unfair, "Pmax", 1 / (1 + Fraction(2, 3) ** 10)),
        ("corridor-least", walk, "Rmin", Fraction(1639)),
        ("corridor-most", walk, "Rmax", Fraction(1640)),
    ):
        path = folder / f"{name}.drn.gz"
        path.write_bytes(gzip.compress(text.encode()))
        criterion = "reach" if query[0] == "P" else "total"
        keywords = {"criterion": criterion, "target": "target", "minimize": "min" in query}
        yield Row(path, text.count("state "), f'{query}=? [F "target"]', keywords, answer)


def case_of(row: Row, way: str, path: Path) -> tuple[str, float]:
    """Storm's files and the case that audits them; and Storm's value in the initial state."""
    model = stormpy.build_model_from_drn(str(path))
    (question,) = stormpy.parse_properties(row.query)
    environment = ENVIRONMENTS[way]()
    result = stormpy.model_checking(
        model, question, environment=environment, extract_scheduler=True
    )
    values = [result.get_value(state) for state in range(model.nr_states)]
    choices = map(result.get_scheduler().get_choice, range(model.nr_states))
    policy = [choice.get_deterministic_choice() if choice.defined else 0 for choice in choices]
    keys = {"task": "audit", "model": path.name, **row.keywords}
    # With 17 digits after the point, the allowance for printed digits is of no account.
    for key, entries in (("policy", map(str, policy)), ("values", map("{:.17e}".format, values))):
        keys[key] = f"{row.name}.{way}.{key}.txt"
        (path.parent / keys[key]).write_text("\n".join(entries) + "\n")
    keys["tolerance"] = f"{PRECISION * max(filter(math.isfinite, values)):.6e}"
    lines = (f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    return "\n[[cases]]\n" + "".join(lines), values[model.initial_states[0]]


def relative_error(archive: str, case: int) -> float:
    """The greatest in any state, from the case's certificate, which was checked."""
    with zipfile.ZipFile(archive) as bag:
        names = (name for name in bag.namelist() if name.endswith(".jsonl"))
        (name,) = (name for name in names if int(Path(name).stem) == case)
        with bag.open(name) as lines:
            claimed = json.loads(next(lines))["values"]["claimed"]
            true = json.loads(next(lines))["values"]
    errors = [0.0]
    for theirs, ours in set(zip(claimed, true, strict=True)):
        if theirs != ours:
            is_endless = "infinity" in (theirs, ours) or ours == "0"
            errors.append(math.inf if is_endless else abs(Fraction(theirs) / Fraction(ours) - 1))
    return float(max(errors))


def main(archive: str, source: str | None = None, *names: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        rows = list(own_rows(folder)) if source is None else rows_of(Path(source))
        rows = [row for row in rows if not names or row.name in names]
        asked = [(row, way) for row in rows for way in ENVIRONMENTS]
        cases = [case_of(row, way, row.unpacked(folder)) for row, way in asked]
        title = f"Answers and schedulers of stormpy {stormpy.__version__}, in floats"
        specification = folder / "storm.toml"
        specification.write_text(f'title = "{title}"\n' + "".join(text for text, _ in cases))
        checked, _ = run_experiment(str(specification), archive, jobs=1)
    print("| question | way | status | optimal | greatest loss | relative error: initial, any |")
    for number, ((row, way), (_, value)) in enumerate(zip(asked, cases, strict=True), 1):
        cells = checked.rows[number - 1]
        initial = float(abs(Fraction(value) / row.answer - 1))
        anywhere = relative_error(archive, number) if cells["status"] == "verified" else math.nan
        found = [row.name, way, cells["status"], cells["optimal"], cells["max_loss"]]
        print(f"| {' | '.join(found)} | {initial:.2e}, {anywhere:.2e} |")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 1 else sys.exit(__doc__)
