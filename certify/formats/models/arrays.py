"""Models as arrays: which layout they are in, and the pairs of each layout.

pymdptoolbox has P[a][s][s'], MATLAB's toolbox P[s][s'][a], and QuantEcon and mdpsolver Q[s][a][s'].
Rewards are R[s], R[s][a], or in the shape of the probabilities.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from certify.errors import CertifyError, bad_input
from certify.formats.models import elementwise
from certify.formats.models.array_entries import (
    Access,
    Matrix,
    Values,
    is_sparse,
    objects,
    shape_of,
)
from certify.formats.models.array_pairs import Pairs, mdp_of_pairs
from certify.formats.models.frames import check_alignment
from certify.formats.models.options import Options
from certify.formats.names import ARRAY_FORMATS
from certify.model import ragged
from certify.model.mdp import Mdp
from certify.model.ragged import Indices


def read_arrays(
    arrays: Sequence[Any], options: Options, source: str | None = None, *, named: bool = False
) -> Mdp:
    """If two arrays are `named`, the first is known to hold the probabilities."""
    options.refuse_rewards(source)
    if options.format not in (None, *ARRAY_FORMATS):
        cause = f"format {options.format} is not a layout of arrays"
        raise bad_input(source, None, cause, f"Choose {', '.join(ARRAY_FORMATS)}, or leave it out")
    arrays = list(map(_cells_as_list, arrays))
    check_alignment(arrays)
    reader = _Layouts(source)
    by_state = options.format in (None, "quantecon", "mdpsolver")
    if len(arrays) == 2:
        pairs = reader.of_two(arrays[0], arrays[1], options.format, named)
    elif len(arrays) == 3 and not shape_of(arrays[2]):
        raise reader.error("the third item is not an array", "Give a discount as gamma instead")
    elif len(arrays) == 3 and by_state:
        pairs = reader.by_state(*arrays)
    elif len(arrays) == 4 and by_state:
        pairs = reader.by_pair(*arrays)
    else:
        raise reader.error(f"{len(arrays)} arrays do not make a model")
    mdp = mdp_of_pairs(pairs, reader, options)
    return replace(mdp, notices=reader.notices + mdp.notices)


def _cells_as_list(array: Any) -> Any:
    """SciPy gives a MATLAB cell array as one row or column of objects."""
    cells = isinstance(array, np.ndarray) and array.dtype == object and array.ndim == 2
    if cells and min(array.shape) == 1 and all(len(shape_of(own)) == 2 for own in array.flat):
        return _Cells(array.flat)
    return array


class _Cells(list[object]):
    """A matrix for each action, whatever the layout of the other array."""


class _Layouts(Access):
    notices: tuple[str, ...] = ()

    def of_two(self, first: Any, second: Any, layout: str | None, named: bool) -> Pairs:
        shapes = shape_of(first), shape_of(second)
        unfit = self.error(
            f"arrays of the shapes {shapes[0]} and {shapes[1]} do not make a model"
            + (f" in the layout {layout}" if layout else "")
        )
        if not all(1 <= len(shape) <= 3 and 0 not in shape for shape in shapes):
            raise unfit
        if max(map(len, shapes)) < 3:
            if pairs := self._of_two_tables(first, second, layout, named):
                return pairs
            raise unfit
        if len(shapes[0]) == len(shapes[1]):
            swapped = not named and self._is_second(first, second, layout)
        else:
            swapped = len(shapes[1]) == 3
        chances, rewards = (second, first) if swapped else (first, second)
        shape = shape_of(chances)
        if isinstance(chances, _Cells) and layout in (None, "matlab", "toolbox"):
            # Beside cells, MATLAB's toolbox takes a plain array of rewards as (S, S, A).
            return self.by_action(chances, self._actions_first(rewards, "R", layout != "toolbox"))
        if layout is None and shape[0] == shape[1] == shape[2] > 1:
            layout = self._of_a_cube(chances, swapped)
        if layout in (None, "quantecon", "mdpsolver") and shape[0] == shape[2]:
            return self.by_state(rewards, chances)
        if layout in (None, "toolbox") and shape[1] == shape[2]:
            return self.by_action(chances, rewards)
        if layout in (None, "matlab") and shape[0] == shape[1]:
            chances, rewards = self._actions_first(chances, "P"), self._actions_first(rewards, "R")
            return self.by_action(chances, rewards, "[{0}][:][{1}]")
        raise unfit

    def _of_a_cube(self, chances: Any, swapped: bool) -> str:
        """Only pymdptoolbox takes a list of sparse matrices, and only mdpsolver ragged lists."""
        matrices = self.items(chances, "P", None)
        if is_sparse(matrices[0]) and not swapped:
            return "toolbox"
        if len(set(map(shape_of, matrices))) > 1:
            return "mdpsolver"
        raise self.error(
            f"with {len(matrices)} states and {len(matrices)} actions, the shapes do not tell "
            "P[action, state, next] from Q[state, action, next] or P[state, next, action]",
            'Give format="toolbox" for the first, format="quantecon" for the second or '
            'format="matlab" for the third (--format on the command line)',
        )

    def _is_second(self, first: Any, second: Any, layout: str | None) -> bool:
        """Whether of two arrays with equally many axes the second has the probabilities."""
        shape = shape_of(first)
        if len(shape) == 3 and (layout in ("toolbox", "matlab") or shape[0] != shape[2]):
            return False
        if layout is None and len(shape) == 3 and shape[0] == shape[1]:
            return False
        if not self._has_unit_rows(second):
            return False
        if self._has_unit_rows(first):
            raise self.error(
                "the rows of both arrays sum to 1, so either could hold the probabilities",
                'Name them, as in {"P": P, "R": R}',
            )
        return True

    def _has_unit_rows(self, array: Any) -> bool:
        """Whether it looks like probabilities, rows of zeros and cut-off tails allowed."""
        shape = shape_of(array)
        try:
            matrices = self.items(array, "P", None) if len(shape) == 3 else [array]
            counts = [(*shape_of(matrix), 0)[0] for matrix in matrices]
            rows = self.matrices(matrices, "P", counts, shape[-1])
            values = np.array(list(map(float, rows.values)), np.float64)
        except (CertifyError, TypeError, ValueError, OverflowError):
            return False
        sums = np.bincount(ragged.owners(rows.starts), values)
        return bool(len(values) and values.min() > -1e-5 and abs(sums[sums != 0] - 1).max() < 0.01)

    def _of_two_tables(
        self, first: Any, second: Any, layout: str | None, named: bool
    ) -> Pairs | None:
        """A Markov chain with its rewards, or mdpsolver's rewards and elementwise rows."""
        orders = [(first, second)] if named else [(first, second), (second, first)]
        for chances, rewards in orders:
            if layout in (None, "mdpsolver") and elementwise.are_rows(chances, rewards, self):
                return elementwise.pairs_of_arrays(rewards, chances, self)
        for chances, rewards in orders:
            size = shape_of(chances)[0]
            fitting = (size,), (size, 1), (1, size), (size, size)
            if shape_of(chances) == (size, size) and shape_of(rewards) in fitting:
                if not named and size > 1 and shape_of(rewards) == (size, size):
                    swapped = self._is_second(chances, rewards, layout)
                    chances, rewards = (rewards, chances) if swapped else (chances, rewards)
                self.notices = ("One matrix is a Markov chain: a model with one action, 0.",)
                by_move = shape_of(rewards) == (size, size)
                return self.by_action([chances], [rewards] if by_move else rewards, "[{0}]")
        return None

    def _actions_first(self, array: Any, name: str, wanted: bool = True) -> Any:
        """MATLAB's array[s][s'][a] as array[a][s][s']."""
        if not wanted or isinstance(array, _Cells) or len(shape_of(array)) != 3:
            return array
        items = self.items(array, name, None)
        if not isinstance(items, np.ndarray) or items.ndim != 3:
            size, _, width = shape_of(items)
            tables = [self.table(own, f"{name}[{s}]", size) for s, own in enumerate(items)]
            if any((lengths != width).any() for _, lengths in tables):
                raise self.error(f"the rows of {name} differ in length")
            items = objects(x for own, _ in tables for x in own).reshape(size, size, width)
        return items.transpose(2, 0, 1)

    def by_action(self, chances: Any, rewards: Any, row: str = "[{1}][{0}]") -> Pairs:
        """`row` is how the user indexes the row of state {0} and action {1}."""
        width, size, _ = shape_of(chances)
        self.check_size(size, width * size)
        actions, states = np.divmod(np.arange(width * size), size)
        shape = shape_of(rewards)
        if shape == (1, size) and shape != (size, width):
            rewards, shape = self.items(rewards, "R", 1)[0], (size,)
        earned: Values | Matrix
        if len(shape) == 3:
            earned, form = self.matrices(rewards, "R", [size] * width, size), f"R{row}"
        elif len(shape) == 1:
            earned, form = self.vector(rewards, "R", size)[states], "R[{0}]"
        else:
            earned, lengths = self.table(rewards, "R", None)
            if shape not in ((size, width), (size, 1)) or (lengths != shape[1]).any():
                cause = f"R has the shape {shape}, but P has {size} states, {width} actions"
                remedy = f"Give R the shape {size, width}, with a full row for each state"
                raise self.error(cause, remedy)
            earned, form = earned[states * shape[1] + actions % shape[1]], "R[{0}][{1}]"
        return Pairs(
            size,
            states,
            actions,
            self.matrices(chances, "P", [size] * width, size),
            earned,
            lambda pair: "P" + row.format(states[pair], actions[pair]),
            lambda pair: form.format(states[pair], actions[pair]),
        )

    def by_state(self, rewards: Any, chances: Any, columns: Any = None) -> Pairs:
        """With `columns`, mdpsolver's sparse form: the successors to which `chances` belong."""
        matrices = self.items(chances, "Q", None)
        size = len(matrices)
        if not size:
            raise self.error("Q is empty")
        counts = [self._length(own, f"Q[{s}]") for s, own in enumerate(matrices)]
        self.check_size(size, sum(counts))
        starts = ragged.starts_of(np.array(counts))
        states = ragged.owners(starts)
        actions = np.arange(len(states)) - starts[states]
        if columns is None:
            rows = self.matrices(matrices, "Q", counts, size)
        else:
            rows = self._listed(matrices, columns, states, actions)
        earned: Values | Matrix
        if len(shape_of(rewards)) == 3 and columns is None:
            earned = self.matrices(rewards, "R", counts, size)
        elif len(shape_of(rewards)) == 1 and columns is None:
            earned = self.vector(rewards, "R", size)[states]
        else:
            earned = elementwise.rewards_by_pair(rewards, states, actions, self)
        return Pairs(
            size,
            states,
            actions,
            rows,
            earned,
            lambda pair: f"Q[{states[pair]}][{actions[pair]}]",
            lambda pair: f"R[{states[pair]}][{actions[pair]}]",
        )

    def _listed(self, chances: Any, columns: Any, states: Indices, actions: Indices) -> Matrix:
        size = len(chances)
        rows = []
        for s, own in enumerate(self.items(columns, "columns", size)):
            given = self.items(chances[s], f"Q[{s}]", None)
            for a, listed in enumerate(self.items(own, f"columns[{s}]", len(given))):
                targets = self.items(listed, f"columns[{s}][{a}]", None)
                rows.append((targets, self.items(given[a], f"Q[{s}][{a}]", len(targets))))
        matrix = Matrix.of_rows([(range(len(targets)), row) for targets, row in rows])

        def name(entry: int) -> str:
            pair = matrix.row_at(entry)
            return f"an entry of columns[{states[pair]}][{actions[pair]}]"

        successors = objects(target for targets, _ in rows for target in targets)
        return replace(matrix, columns=self.indices(successors, name, size))

    def by_pair(self, rewards: Any, chances: Any, states: Any, actions: Any) -> Pairs:
        if len(shape_of(chances)) != 2:
            raise self.error(f"Q has the shape {shape_of(chances)}, not (pairs, states)")
        count, size = shape_of(chances)
        self.check_size(size, count)
        return Pairs(
            size,
            self.indices(self.vector(states, "s_indices", count), "s_indices[{}]".format, size),
            self.indices(self.vector(actions, "a_indices", count), "a_indices[{}]".format, 10**18),
            self.matrix(chances, "Q", count, size),
            self.vector(rewards, "R", count),
            "Q[{}]".format,
            "R[{}]".format,
        )

    def _length(self, matrix: Any, name: str) -> int:
        return int(matrix.shape[0]) if is_sparse(matrix) else len(self.items(matrix, name, None))
