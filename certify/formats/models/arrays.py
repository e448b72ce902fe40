"""Models as arrays: dense, sparse or nested lists.

pymdptoolbox has P[a][s][s'], with R[s], R[s][a] or R[a][s][s']. QuantEcon and mdpsolver have
R[s][a] and Q[s][a][s'], where a reward of -inf marks an absent action.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import Any

import numpy
from gmpy2 import mpq

from certify.errors import InputError, bad_input, place
from certify.formats.models.options import Options
from certify.limits import enforce
from certify.model.mdp import Mdp
from certify.parsing.assembly import Choice, assemble
from certify.parsing.combinations import Reward
from certify.parsing.numbers import ZERO, parse_number, quoted
from certify.parsing.rewards import parse_reward

Shape = tuple[int, ...]
_LAYOUTS = (
    "Give (P, R) with P of shape (A, S, S) as for pymdptoolbox, or (R, Q) of shapes (S, A) and "
    "(S, A, S) or (R, Q, s_indices, a_indices) as for QuantEcon"
)


def read_arrays(arrays: Sequence[Any], options: Options, source: str | None = None) -> Mdp:
    options.refuse_rewards(source)
    if options.format not in (None, "toolbox", "quantecon"):
        cause = f"format {options.format} is not a layout of arrays"
        raise bad_input(source, None, cause, "Choose toolbox or quantecon, or leave it out")
    reader = _Reader(source, options)
    if len(arrays) == 2:
        return reader.pair(*arrays)
    if len(arrays) == 3 and not shape_of(arrays[2]):
        raise reader.error("the third item is not an array", "Give a discount as gamma instead")
    if len(arrays) == 3 and options.format != "toolbox":
        return reader.by_state(*arrays)
    if len(arrays) == 4 and options.format != "toolbox":
        return reader.by_pair(*arrays)
    raise bad_input(source, None, f"{len(arrays)} arrays do not make a model", _LAYOUTS)


def _is_sparse(array: object) -> bool:
    return hasattr(array, "tocsr")


def _plain(array: Any) -> Any:
    """A list, tuple or sparse matrix as it is; another array as NumPy's; a scalar as None."""
    if isinstance(array, list | tuple) or _is_sparse(array):
        return array
    if isinstance(array, numpy.ma.MaskedArray) and numpy.ma.is_masked(array):
        raise InputError("An array has masked entries. Fill them in.")
    return numpy.asarray(array) if hasattr(array, "__array__") and numpy.ndim(array) else None


def shape_of(array: Any, depth: int = 0) -> Shape:
    """The shape, judged by first elements: lists may be ragged, and may hold sparse matrices."""
    array = _plain(array)
    if array is None or depth > 4:
        return ()
    if _is_sparse(array) or (isinstance(array, numpy.ndarray) and array.dtype != object):
        return tuple(array.shape)
    return (len(array), *(shape_of(array[0], depth + 1) if len(array) else ()))


def _is_absent(reward: object) -> bool:
    return isinstance(reward, float | numpy.floating) and bool(reward == -inf)


class _Reader:
    def __init__(self, source: str | None, options: Options) -> None:
        self.source, self.options, self.at = source, options, place(source, None)
        self.parsed: dict[tuple[type, object], mpq] = {}

    def error(self, cause: str, remedy: str = _LAYOUTS) -> InputError:
        return bad_input(self.source, None, cause, remedy)

    def pair(self, first: Any, second: Any) -> Mdp:
        """Two arrays, of which the one with three axes, or else the first, has probabilities."""
        shapes = shape_of(first), shape_of(second)
        chances, rewards = (first, second) if len(shapes[0]) == 3 else (second, first)
        shape, layout = shape_of(chances), self.options.format
        unfit = f"arrays of the shapes {shapes[0]} and {shapes[1]} do not make a model"
        if len(shape) != 3 or 0 in shape or not 1 <= len(shape_of(rewards)) <= 3:
            raise self.error(unfit)
        if layout is None and shape[0] == shape[1] == shape[2] > 1:
            # Only pymdptoolbox takes a list of sparse matrices, and only mdpsolver ragged lists.
            matrices = self.items(chances, "P", None)
            if _is_sparse(matrices[0]) and chances is first:
                layout = "toolbox"
            elif len(set(map(shape_of, matrices))) == 1:
                raise self.error(
                    f"with {shape[0]} states and {shape[0]} actions, the shapes do not tell "
                    "P[action, state, next] from Q[state, action, next]",
                    'Give format="toolbox" for the first or format="quantecon" for the second '
                    "(--format on the command line)",
                )
        if layout != "toolbox" and shape[0] == shape[2] and len(shape_of(rewards)) == 2:
            return self.by_state(rewards, chances)
        if layout != "quantecon" and shape[1] == shape[2]:
            return self.by_action(chances, rewards)
        raise self.error(unfit + (f" in the layout {layout}" if layout else ""))

    def by_action(self, chances: Any, rewards: Any) -> Mdp:
        width, size, _ = shape_of(chances)
        self.check_size(size, width * size)
        axes = len(shape_of(rewards))
        if axes == 2 and shape_of(rewards) != (size, width):
            cause = f"R has the shape {shape_of(rewards)}, but P has {size} states, {width} actions"
            raise self.error(cause, f"Give R the shape {size, width}, with a row for each state")
        listed = self.items(rewards, "R", width if axes == 3 else size)
        if axes == 2:
            listed = [self.items(row, f"R[{s}]", width) for s, row in enumerate(listed)]
        choices = []
        for a, matrix in enumerate(self.items(chances, "P", width)):
            earned = self.rows(listed[a], f"R[{a}]", size, size) if axes == 3 else None
            for s, row in enumerate(self.rows(matrix, f"P[{a}]", size, size)):
                choice = self.choice(s, a, row, f"P[{a}][{s}]")
                if earned is not None:
                    own = dict(next(earned))
                    choice.rewards = [
                        self.reward(own[t], f"R[{a}][{s}][{t}]") if t in own else ZERO
                        for t in choice.targets
                    ]
                elif axes == 2:
                    choice.reward = self.reward(listed[s][a], f"R[{s}][{a}]")
                else:
                    choice.reward = self.reward(listed[s], f"R[{s}]")
                choices.append(choice)
        return self.model(size, choices)

    def by_state(self, rewards: Any, chances: Any, columns: Any = None) -> Mdp:
        """With `columns`, mdpsolver's sparse form: the successors to which `chances` belong."""
        size = (*shape_of(rewards), 0)[0]
        self.check_size(size, size * (*shape_of(rewards), 0, 0)[1])
        matrices = self.items(chances, "Q", size)
        successors = None if columns is None else self.items(columns, "columns", size)
        choices = []
        for s, given in enumerate(self.items(rewards, "R", size)):
            own = self.items(given, f"R[{s}]", None)
            if successors is None:
                rows = self.rows(matrices[s], f"Q[{s}]", len(own), size)
            else:
                rows = self.listed_rows(matrices[s], successors[s], s, len(own), size)
            for a, (reward, row) in enumerate(zip(own, rows, strict=True)):
                if not _is_absent(reward):
                    choices.append(self.choice(s, a, row, f"Q[{s}][{a}]"))
                    choices[-1].reward = self.reward(reward, f"R[{s}][{a}]")
        return self.model(size, choices)

    def by_pair(self, rewards: Any, chances: Any, states: Any, actions: Any) -> Mdp:
        if len(shape_of(chances)) != 2:
            raise self.error(f"Q has the shape {shape_of(chances)}, not (pairs, states)")
        count, size = shape_of(chances)
        self.check_size(size, count)
        states, actions = (
            self.items(states, "s_indices", count),
            self.items(actions, "a_indices", count),
        )
        rewards = self.items(rewards, "R", count)
        choices: dict[tuple[int, int], Choice] = {}
        for i, row in enumerate(self.rows(chances, "Q", count, size)):
            s = self.index(states[i], f"s_indices[{i}]", size)
            a = self.index(actions[i], f"a_indices[{i}]", 10**18)
            if (s, a) in choices:
                raise self.error(f"state {s}, action {a} is listed twice", "Remove one")
            if not _is_absent(rewards[i]):
                choices[s, a] = self.choice(s, a, row, f"Q[{i}]")
                choices[s, a].reward = self.reward(rewards[i], f"R[{i}]")
        return self.model(size, [choices[key] for key in sorted(choices)])

    def check_size(self, size: int, pairs: int) -> None:
        enforce("STATES", size, f"{self.at}the arrays have {size:,} states")
        enforce("TRANSITIONS", pairs, f"{self.at}the arrays have {pairs:,} state-action pairs")

    def model(self, size: int, choices: list[Choice]) -> Mdp:
        acting = {choice.state for choice in choices}
        if len(acting) < size:
            state = next(state for state in range(size) if state not in acting)
            raise self.error(f"state {state} has no action", "If it is terminal, give it a loop")
        states = list(map(str, range(size)))
        return assemble(states, choices, self.source, self.options.probabilities)

    def items(self, array: Any, name: str, length: int | None) -> Any:
        """An array, to be indexed along its first axis."""
        plain = _plain(array)
        if plain is None:
            raise self.error(f"{name} is {quoted(array)}, where an array is needed")
        if _is_sparse(plain):
            size = int(numpy.prod(plain.shape, dtype=object))
            enforce("TRANSITIONS", size, f"{self.at}{name} has {size:,} entries")
            plain = plain.toarray()
        if length is not None and len(plain) != length:
            raise self.error(f"{name} has {len(plain):,} entries, where {length:,} are needed")
        return plain

    def rows(
        self, matrix: Any, name: str, count: int, size: int
    ) -> Iterator[list[tuple[int, Any]]]:
        """The column and value of each row's entries that are not 0."""
        if _is_sparse(matrix):
            if matrix.shape != (count, size):
                raise self.error(f"{name} has the shape {matrix.shape}, not {count, size}")
            matrix = matrix.tocsr(copy=True)
            matrix.sum_duplicates()
            starts, columns = matrix.indptr.tolist(), matrix.indices.tolist()
            values = list(matrix.data)
            for start, end in pairwise(starts):
                yield list(zip(columns[start:end], values[start:end], strict=True))
            return
        for i, given in enumerate(self.items(matrix, name, count)):
            row = self.items(given, f"{name}[{i}]", size)
            if isinstance(row, numpy.ndarray) and row.ndim == 1 and row.dtype.kind in "biuf":
                filled = numpy.flatnonzero(row)
                yield list(zip(filled.tolist(), row[filled], strict=True))
            else:
                yield [(t, x) for t, x in enumerate(row) if type(x) not in (int, float) or x]

    def listed_rows(
        self, chances: Any, columns: Any, state: int, count: int, size: int
    ) -> Iterator[list[tuple[int, Any]]]:
        chances = self.items(chances, f"Q[{state}]", count)
        for a, given in enumerate(self.items(columns, f"columns[{state}]", count)):
            name = f"columns[{state}][{a}]"
            targets = [
                self.index(t, f"an entry of {name}", size) for t in self.items(given, name, None)
            ]
            row = self.items(chances[a], f"Q[{state}][{a}]", len(targets))
            yield list(zip(targets, row, strict=True))

    def index(self, value: object, name: str, size: int) -> int:
        number = parse_number(value, f"{self.at}{name}")
        if number.denominator != 1 or not 0 <= number < size:
            raise self.error(f"{name} is {quoted(number)}", f"Give a whole number below {size:,}")
        return int(number)

    def choice(self, state: int, action: int, row: list[tuple[int, Any]], name: str) -> Choice:
        choice = Choice(state, str(action))
        for target, value in row:
            if probability := self.probability(value, f"{name}[{target}]"):
                choice.targets.append(target)
                choice.probabilities.append(probability)
        return choice

    def probability(self, value: Any, name: str) -> mpq:
        # A Boolean array is a natural way to write deterministic moves.
        if isinstance(value, numpy.bool_):
            return mpq(int(value))
        return self.number(value, name)

    def reward(self, value: Any, name: str) -> Reward:
        if isinstance(value, float | int | numpy.number):
            return self.number(value, name)
        return parse_reward(value, self.at + name)

    def number(self, value: Any, name: str) -> mpq:
        if not isinstance(value, float | int | numpy.number):
            return parse_number(value, self.at + name)
        # A float32 equals the double that it widens to, but has another shortest decimal.
        key = type(value), value
        if key not in self.parsed:
            self.parsed[key] = parse_number(value, self.at + name)
        return self.parsed[key]
