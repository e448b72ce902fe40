"""The model of a certificate of either format, in the shape of CheckerStatements.v's `problem`."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import lcm, mpq

from certify.coq import reading
from certify.coq.reading import Record, fields, indices, items, require
from certify.limits import enforce

Policy = tuple[int, ...]

SHARED_KEYS = ("states", "rewards", "minimize", "graph", "symbolic", "repairs")
KEYS = {
    1: ("actions", "successors", "shift", "scale", "bits", "inexact_rows", "largest_repair"),
    2: (
        *("initial", "action_lists", "state_actions", "pair_rewards", "distributions"),
        *("row_distributions", "row_states", "pair_rows", "probabilities"),
    ),
}


class Vector(NamedTuple):
    denominator: mpq
    numerators: tuple[mpq, ...]


class Row(NamedTuple):
    total: mpq
    targets: tuple[int, ...]
    weights: tuple[mpq, ...]


class Action(NamedTuple):
    label: str | None  # None in a terminal state
    reward: mpq
    row: int


@dataclass(frozen=True)
class Problem:
    minimize: bool
    gamma: mpq
    states: list[str]
    actions: list[list[Action]]
    rows: list[Row]

    @property
    def is_deterministic(self) -> bool:
        return all(row.weights == (row.total,) for row in self.rows)

    def read_policy(self, value: object) -> Policy:
        entries = zip(items(value, "a policy", len(self.states)), self.actions, strict=True)
        return tuple(reading.index(entry, "an action", len(own)) for entry, own in entries)


def over_one_denominator(numbers: list[mpq]) -> Vector:
    common = 1
    for denominator in {number.denominator for number in numbers}:
        common = lcm(common, denominator)
        size = len(numbers) * common.num_digits()
        enforce("COQ_BYTES", size, f"The file for Coq would have about {size:,} bytes or more")
    return Vector(mpq(common), tuple(number * common for number in numbers))


def _labels(value: object) -> list[str | None]:
    return [None] if value == [None] else list(map(reading.label, items(value, "actions")))


def _grouped(
    labels: list[list[str | None]], rewards: list[mpq], rows: list[int]
) -> list[list[Action]]:
    pairs = sum(map(len, labels))
    require(len(rewards) == len(rows) == pairs, "each pair needs one reward and one row")
    rest = iter(zip(rewards, rows, strict=True))
    return [[Action(label, *next(rest)) for label in own] for own in labels]


def _row_of_format_1(value: object, n: int) -> Row:
    if not isinstance(value, list):
        return Row(mpq(1), (reading.index(value, "a successor", n),), (mpq(1),))
    moves = [items(move, "a move", 2) for move in value]
    targets = tuple(reading.index(target, "a successor", n) for target, _ in moves)
    total, weights = over_one_denominator([reading.rational(p, "a probability") for _, p in moves])
    return Row(total, targets, weights)


def _format_1(model: Record, n: int) -> tuple[list[list[Action]], list[Row]]:
    numbers: dict[Row, int] = {}
    pair_rows = [
        numbers.setdefault(_row_of_format_1(value, n), len(numbers))
        for value in items(model["successors"], "successors")
    ]
    labels = [_labels(own) for own in items(model["actions"], "actions", n)]
    rewards = reading.rationals(model["rewards"], "rewards")
    return _grouped(labels, rewards, pair_rows), list(numbers)


def _rows_of_format_2(model: Record, n: int) -> list[Row]:
    distributions = []
    for value in items(model["distributions"], "distributions"):
        record = fields(value, "a distribution", "weights", "total")
        weights = tuple(reading.integers(record["weights"], "weights"))
        distributions.append((reading.integer(record["total"], "a total"), weights))
    targets = indices(model["row_states"], "row_states", n)
    rows, start = [], 0
    for number in indices(model["row_distributions"], "row_distributions", len(distributions)):
        total, weights = distributions[number]
        rows.append(Row(total, tuple(targets[start : start + len(weights)]), weights))
        start += len(weights)
    require(start == len(targets), "row_states has the wrong length")
    return rows


def _format_2(model: Record, n: int) -> tuple[list[list[Action]], list[Row]]:
    rows = _rows_of_format_2(model, n)
    lists = [_labels(own) for own in items(model["action_lists"], "action_lists")]
    labels = [lists[i] for i in indices(model["state_actions"], "state_actions", len(lists), n)]
    table = reading.rationals(model["rewards"], "rewards")
    rewards = [table[i] for i in indices(model["pair_rewards"], "pair_rewards", len(table))]
    return _grouped(labels, rewards, indices(model["pair_rows"], "pair_rows", len(rows))), rows


def _without_dead_ends(graph: Problem) -> Problem:
    """All else in a graph's certificate refers to the states from which a walk can go on."""
    require(graph.is_deterministic, "a graph must be deterministic")
    sources = defaultdict(list)
    for state, own in enumerate(graph.actions):
        for action in own:
            sources[graph.rows[action.row].targets[0]].append(state)
    left = [len(own) for own in graph.actions]
    dead = [state for state, count in enumerate(left) if count == 0]
    while dead:
        for source in sources[dead.pop()]:
            left[source] -= 1
            if left[source] == 0:
                dead.append(source)
    kept = [state for state, count in enumerate(left) if count > 0]
    number = {state: i for i, state in enumerate(kept)}
    actions: list[list[Action]] = [[] for _ in kept]
    for state in kept:
        for action in graph.actions[state]:
            (target,) = graph.rows[action.row].targets
            if target in number:
                actions[number[state]].append(action._replace(row=number[target]))
    rows = [Row(mpq(1), (i,), (mpq(1),)) for i in range(len(kept))]
    return replace(graph, states=[graph.states[s] for s in kept], actions=actions, rows=rows)


def read_problem(value: object, version: int, gamma: mpq) -> Problem:
    model = fields(value, "the model", *SHARED_KEYS, *KEYS[version])
    states = [reading.label(state) for state in items(model["states"], "states")]
    actions, rows = (_format_1 if version == 1 else _format_2)(model, len(states))
    ascending = all(a < b for row in rows for a, b in pairwise(row.targets))
    require(ascending, "the successors of a row do not ascend")
    problem = Problem(reading.flag(model["minimize"], "minimize"), gamma, states, actions, rows)
    if reading.flag(model["graph"], "graph"):
        problem = _without_dead_ends(problem)
    require(bool(problem.states), "the model has no state")
    return problem
