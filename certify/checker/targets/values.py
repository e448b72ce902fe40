"""That stated numbers are a policy's own, and which actions Howard's rule may take next.

The graph gives the values of the target and of the states that the policy loses. The policy leaves
the other states surely, so there V = r + E[V] has one solution. Without that first part, a loop
that never reaches the target would satisfy its equation with any value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from gmpy2 import mpq

from ..errors import Rejected, brief
from ..model import Policy
from ..reading import Lines, Record, items, rationals
from ..vectors import limit_size, scaled_backup, vector_of
from .facts import Flags, Paths

Value: TypeAlias = mpq | None  # None is infinite
INFINITY = "infinity"


@dataclass(frozen=True)
class Valued:
    """A policy with its own values. In a target state or an avoided one, all actions tie."""

    policy: Policy
    lost: Flags
    values: list[Value]
    q: Callable[[int], Value]
    best: Flags  # by pair, whether no pair of its state has a better Q-value
    score_name = "Q-value"

    def score_text(self, pair: int) -> str:
        return text(self.q(pair))


def order(value: Value) -> tuple[bool, mpq]:
    """A key that sorts infinity last."""
    return (True, mpq(0)) if value is None else (False, value)


def text(value: Value) -> str:
    return INFINITY if value is None else brief(value)


def read_values(value: object, what: str, n: int) -> tuple[list[mpq], set[int]]:
    """The numbers, with 0 in place of infinity; and the states that have infinity."""
    texts = items(value, what, n)
    infinite = {state for state, entry in enumerate(texts) if entry == INFINITY}
    return rationals(["0" if entry == INFINITY else entry for entry in texts], what), infinite


def with_infinity(numbers: list[mpq], infinite: set[int]) -> list[Value]:
    return [None if state in infinite else number for state, number in enumerate(numbers)]


def _check_given(paths: Paths, lost: Flags, numbers: list[mpq], infinite: set[int]) -> None:
    """The values that follow from the graph."""
    wrong = infinite ^ paths.infinite(lost)
    wrong.update(state for state, flag in enumerate(lost) if flag and numbers[state] != 0)
    if wrong:
        name = paths.model.name(min(wrong))
        raise Rejected("lost", f"the policy's paths do not give {name} this value")
    prize = paths.goal.prize
    for state in paths.goal.targets:
        if numbers[state] != prize:
            message = f"{paths.model.name(state)} is a target, and must have {prize}"
            raise Rejected("terminal-value", message)


def read_step(paths: Paths, lines: Lines, record: Record) -> Valued:
    """What the line just read proves about its policy."""
    model, stops = paths.model, paths.goal.stops
    lines.numbered(record, "step", "policy", "values")
    policy = model.read_policy(record["policy"], "policy")
    numbers, infinite = read_values(record["values"], "values", len(policy))
    limit_size(model, max(map(len, record["values"])))
    lost = paths.lost(policy)
    _check_given(paths, lost, numbers, infinite)

    vector = vector_of(model, numbers)
    scaled_q = scaled_backup(model, mpq(1), vector)
    for state, pair in enumerate(model.pairs_of(policy)):
        if not lost[state] and state not in stops and vector.scaled[state] != scaled_q(pair):
            true = brief(scaled_q(pair) / vector.unit)
            message = f"the value is {brief(numbers[state])}, but its equation gives {true}"
            raise Rejected("bellman", f"{model.name_pair(pair)}: {message}")

    infinite_pairs = paths.infinite_pairs(lost)
    best_of = min if model.minimize else max
    best = [True] * len(model.rewards)
    for state, count in enumerate(model.action_counts):
        if count > 1 and state not in stops:
            pairs = model.pairs(state)
            scores = [order(None if p in infinite_pairs else scaled_q(p)) for p in pairs]
            top = best_of(scores)
            best[pairs.start : pairs.stop] = [score == top for score in scores]
    values = with_infinity(numbers, infinite)

    def q(pair: int) -> Value:
        if model.owners[pair] in stops:
            return values[model.owners[pair]]
        return None if pair in infinite_pairs else scaled_q(pair) / vector.unit

    return Valued(policy, lost, values, q, best)
