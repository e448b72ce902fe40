"""The policies that a page steps through, each cut down to what a reader can take in."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from gmpy2 import mpq, mpz

from certify.checker.model import Model
from certify.results.making.step_lines import Line, next_gain
from certify.results.steps import VECTORS, SignPolynomial, Vector

MOST_FRAMES = 60
MOST_ACTIONS = 8  # of one state
ALL_STATES, SOME_STATES = 70, 20  # a model of up to so many is listed whole, else so many
PAGE_ROWS = 1500  # for the states of all frames together, and again for their polynomials


@dataclass(frozen=True)
class QValue:
    action: str | None
    value: mpq
    next_gain: mpq | None  # only where the state's actions differ in it
    role: str  # "taken", "next" or ""


@dataclass(frozen=True)
class StateRow:
    state: str
    action: str | None
    switch: str | None
    numbers: list[mpq]
    q: list[QValue]
    more_actions: int
    advantage: mpq | None  # of the switch: rounded Q-values can hide it
    by_gain: bool  # the advantage is one of next gain


@dataclass(frozen=True)
class Comparison:
    """The sign polynomial of a state's chosen action against another, in one step."""

    step: int
    state: str
    chosen: str | None
    other: str | None
    coefficients: list[int]
    sign: int
    multiplicity: int


@dataclass(frozen=True)
class Frame:
    title: str
    meaning: str  # of the dashed arcs
    taken: list[int]  # pairs
    dashed: list[int]
    switches: int
    headers: list[str]  # of each row's numbers
    rows: list[StateRow]
    more_states: int
    comparisons: list[Comparison]
    more_comparisons: int


def ends(count: int, most: int = MOST_FRAMES) -> list[int]:
    """All numbers below `count`, or if those are too many, the first and the last ones."""
    if count <= most:
        return list(range(count))
    return [*range(most // 2), *range(count - most // 2, count)]


def action_of(model: Model, pair: int) -> str | None:
    state = model.owners[pair]
    return model.actions[state][pair - model.first[state]]


def comparison(model: Model, line: Line, pair: int, entry: SignPolynomial) -> Comparison:
    state = model.owners[pair]
    return Comparison(
        line["step"],
        model.states[state],
        model.actions[state][line["choices"][state]],
        action_of(model, pair),
        [int(mpz(c)) for c in entry["coefficients"]],
        entry["sign"],
        entry["multiplicity"],
    )


def _own_pairs(model: Model, state: int, *needed: int) -> list[int]:
    """The state's pairs, or if those are too many, the needed ones and the first others."""
    start, end = model.first[state : state + 2]
    pairs = dict.fromkeys([*needed, *range(start, min(end, start + MOST_ACTIONS))])
    return sorted(islice(pairs, MOST_ACTIONS))


def _row(model: Model, line: Line, keys: list[Vector], state: int, old: int, new: int) -> StateRow:
    q, advantage, by_gain = list[QValue](), None, False
    if "q" in line and action_of(model, old) is not None:
        pairs = _own_pairs(model, state, old, new)
        gains = {pair: next_gain(model, line, pair) for pair in pairs if "gains" in line}
        gains = gains if len(set(gains.values())) > 1 else {}
        roles = {new: "next", old: "taken"}
        values = {pair: mpq(line["q"][pair]) for pair in pairs}
        q = [QValue(action_of(model, p), values[p], gains.get(p), roles.get(p, "")) for p in pairs]
        if new != old:
            by_gain = gains.get(new) != gains.get(old)
            compared = gains if by_gain else values
            advantage = abs(compared[new] - compared[old])
    return StateRow(
        model.states[state],
        action_of(model, old),
        None if new == old else action_of(model, new),
        [mpq(line[key][state]) for key in keys],
        q,
        len(model.actions[state]) - len(q) if q else 0,
        advantage,
        by_gain,
    )


def frame(
    model: Model,
    line: Line,
    title: str,
    *,
    among: int,
    towards: list[int] | None = None,
    meaning: str = "",
) -> Frame:
    """One of `among` frames: the line's policy, and its switches `towards` another."""
    n, room = len(model.states), PAGE_ROWS // among
    old = model.pairs_of(line["policy"])
    new = old if towards is None else model.pairs_of(towards)
    states = list(range(n))
    if n > min(ALL_STATES, room):
        states.sort(key=lambda s: (old[s] == new[s], len(model.actions[s]) == 1))
        del states[SOME_STATES:]
        room = SOME_STATES

    def compared() -> Iterator[Comparison]:
        for state in states if "polynomials" in line else ():
            for pair in _own_pairs(model, state, old[state]):
                if (entry := line["polynomials"][pair]) is not None:
                    yield comparison(model, line, pair, entry)

    headers = {"values": "value", "gains": "gain", "biases": "anchored bias"}
    keys = [key for key in VECTORS if key in line]
    comparisons = list(islice(compared(), min(room, 200)))
    dashed = [pair for pair, before in zip(new, old, strict=True) if pair != before]
    return Frame(
        title,
        meaning,
        old,
        dashed,
        len(dashed),
        [headers[key] for key in keys],
        [_row(model, line, keys, state, old[state], new[state]) for state in states],
        n - len(states),
        comparisons,
        model.first[-1] - n - len(comparisons) if "polynomials" in line else 0,
    )
