"""The entries of users' arrays, be they dense, sparse or nested lists, as flat NumPy arrays."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeVar

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.errors import InputError, bad_input, place
from certify.limits import enforce
from certify.model import ragged
from certify.model.ragged import Indices
from certify.parsing.numbers import parse_number, quoted

Shape = tuple[int, ...]
Values = NDArray[np.generic]  # of one numeric type, or else of objects
Namer = Callable[[int], str]  # from a place in a flat array to what the user calls that entry
Number = TypeVar("Number")

LAYOUTS = (
    "Give (P, R) with P of shape (A, S, S) as for pymdptoolbox or (S, S, A) as for MATLAB, or "
    "(R, Q) of shapes (S, A) and (S, A, S) or (R, Q, s_indices, a_indices) as for QuantEcon"
)


@dataclass(frozen=True)
class Matrix:
    """The entries that are not plainly 0: row r has those from `starts[r]` to `starts[r + 1]`."""

    starts: Indices
    columns: Indices
    values: Values

    @staticmethod
    def of_rows(rows: Sequence[tuple[Sequence[int], Iterable[object]]]) -> "Matrix":
        """From each row's columns and values."""
        starts = ragged.starts_of(np.array([len(columns) for columns, _ in rows], np.int64))
        columns = np.fromiter(chain.from_iterable(columns for columns, _ in rows), np.int64)
        return Matrix(starts, columns, objects(chain.from_iterable(own for _, own in rows)))

    @staticmethod
    def stacked(parts: Sequence["Matrix"]) -> "Matrix":
        lengths = np.concatenate([np.diff(part.starts) for part in parts])
        columns = np.concatenate([part.columns for part in parts])
        return Matrix(ragged.starts_of(lengths), columns, joined([part.values for part in parts]))

    def rows(self, chosen: Indices) -> "Matrix":
        places, starts = ragged.gather(self.starts, chosen)
        return Matrix(starts, self.columns[places], self.values[places])

    def row_at(self, entry: int) -> int:
        return int(np.searchsorted(self.starts, entry, side="right")) - 1

    def at_entries_of(self, other: "Matrix", width: int) -> Values:
        """The value here for each entry of `other`. The columns of each row must ascend."""
        wanted = ragged.owners(other.starts) * width + other.columns
        found = np.zeros(len(wanted), self.values.dtype)
        keys = ragged.owners(self.starts) * width + self.columns
        if len(keys):
            places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            present = keys[places] == wanted
            found[present] = self.values[places[present]]
        return found


def objects(entries: Iterable[object]) -> Values:
    return np.fromiter(entries, object)


def joined(parts: Sequence[Values]) -> Values:
    """A float32 equals the double that it widens to, but has another shortest decimal."""
    if len({part.dtype for part in parts}) == 1:
        return np.concatenate(parts)
    return objects(chain.from_iterable(parts))


def is_sparse(array: object) -> bool:
    return hasattr(array, "tocsr")


def is_numeric(array: object) -> bool:
    return isinstance(array, np.ndarray) and array.dtype.kind in "biuf"


def plain(array: Any) -> Any:
    """A list, tuple or sparse matrix as it is; another array as NumPy's; a scalar as None."""
    if isinstance(array, list | tuple) or is_sparse(array):
        return array
    if isinstance(array, np.ma.MaskedArray) and np.ma.is_masked(array):
        raise InputError("An array has masked entries. Fill them in.")
    return np.asarray(array) if hasattr(array, "__array__") and np.ndim(array) else None


def shape_of(array: Any, depth: int = 0) -> Shape:
    """The shape, judged by first elements: lists may be ragged, and may hold sparse matrices."""
    array = plain(array)
    if array is None or depth > 4:
        return ()
    if is_sparse(array) or (isinstance(array, np.ndarray) and array.dtype != object):
        return tuple(array.shape)
    return (len(array), *(shape_of(array[0], depth + 1) if len(array) else ()))


class Access:
    """Reads the arrays of one model. `name` is always what the user calls the array."""

    def __init__(self, source: str | None) -> None:
        self.source, self.at = source, place(source, None)

    def error(self, cause: str, remedy: str = LAYOUTS) -> InputError:
        return bad_input(self.source, None, cause, remedy)

    def check_size(self, size: int, pairs: int) -> None:
        enforce("STATES", size, f"{self.at}the arrays have {size:,} states")
        enforce("TRANSITIONS", pairs, f"{self.at}the arrays have {pairs:,} state-action pairs")

    def items(self, array: Any, name: str, length: int | None) -> Any:
        """An array, to be indexed along its first axis."""
        items = plain(array)
        if items is None:
            raise self.error(f"{name} is {quoted(array)}, where an array is needed")
        if is_sparse(items):
            size = int(np.prod(items.shape, dtype=object))
            enforce("TRANSITIONS", size, f"{self.at}{name} has {size:,} entries")
            items = items.toarray()
        if length is not None and len(items) != length:
            raise self.error(f"{name} has {len(items):,} entries, where {length:,} are needed")
        return items

    def vector(self, array: Any, name: str, length: int | None) -> Values:
        items = self.items(array, name, length)
        return items if is_numeric(items) and items.ndim == 1 else objects(items)

    def table(self, array: Any, name: str, count: int | None) -> tuple[Values, Indices]:
        """The entries of all rows, which may be ragged, and the length of each."""
        items = self.items(array, name, count)
        if is_numeric(items) and items.ndim == 2:
            return items.ravel(), np.full(len(items), items.shape[1])
        rows = [self.vector(row, f"{name}[{i}]", None) for i, row in enumerate(items)]
        return joined(rows), np.array(list(map(len, rows)), np.int64)

    def matrix(self, array: Any, name: str, count: int, size: int) -> Matrix:
        if is_sparse(array):
            if array.shape != (count, size):
                raise self.error(f"{name} has the shape {array.shape}, not {count, size}")
            csr = array.tocsr(copy=True)
            csr.sum_duplicates()
            return Matrix(csr.indptr.astype(np.int64), csr.indices.astype(np.int64), csr.data)
        items = self.items(array, name, count)
        if is_numeric(items) and items.shape == (count, size):
            filled = items != 0
            starts = ragged.starts_of(np.count_nonzero(filled, axis=1))
            return Matrix(starts, np.flatnonzero(filled) % size, items[filled])
        rows = (self.items(row, f"{name}[{i}]", size) for i, row in enumerate(items))
        return Matrix.of_rows(list(map(_filled, rows)))

    def matrices(self, array: Any, name: str, counts: Sequence[int], size: int) -> Matrix:
        """The rows of an array with three axes, one matrix after another."""
        items = enumerate(self.items(array, name, len(counts)))
        return Matrix.stacked(
            [self.matrix(own, f"{name}[{i}]", counts[i], size) for i, own in items]
        )

    def exact(
        self, values: Values, parse: Callable[[object, str], Number], name: Namer
    ) -> tuple[list[Number | mpq], Indices]:
        """The distinct values, each converted once, and by entry the place of its own."""
        if not is_numeric(values):
            return self._exact_objects(values, parse, name)
        # Refuse the first entry that is no number, and Booleans if `parse` takes none.
        for entry in np.flatnonzero(~np.isfinite(values))[:1].tolist() or range(len(values[:1])):
            parse(values[entry], self.at + name(entry))
        distinct = np.unique(values)
        codes = np.searchsorted(distinct, values).astype(np.int64, copy=False)
        if values.dtype == np.float64:
            return [mpq(repr(value)) for value in distinct.tolist()], codes
        return [parse(value, "an entry") for value in distinct], codes

    def _exact_objects(
        self, values: Values, parse: Callable[[object, str], Number], name: Namer
    ) -> tuple[list[Number | mpq], Indices]:
        numbers: list[Number | mpq] = []
        known: dict[object, int] = {}
        codes = []
        for entry, value in enumerate(values):
            simple = isinstance(value, float | int | str | np.number)
            code = known.setdefault((type(value), value) if simple else entry, len(numbers))
            if code == len(numbers):
                numbers.append(parse(value, self.at + name(entry)))
            codes.append(code)
        return numbers, np.array(codes, np.int64)

    def indices(self, values: Values, name: Namer, size: int) -> Indices:
        """Whole numbers from 0, below `size`."""
        if values.dtype.kind in "iu":
            signed = values.astype(np.int64)
            if ((signed >= 0) & (signed < size)).all():
                return signed
        numbers, codes = self.exact(values, parse_number, name)
        valid = np.array([x.denominator == 1 and 0 <= x < size for x in numbers], np.bool_)
        for entry in np.flatnonzero(~valid[codes])[:1].tolist():
            cause = f"{name(entry)} is {quoted(numbers[codes[entry]])}"
            raise self.error(cause, f"Give a whole number from 0, below {size:,}")
        return np.array(list(map(int, numbers)), np.int64)[codes]


def _filled(row: Any) -> tuple[Sequence[int], Iterable[object]]:
    if is_numeric(row) and row.ndim == 1:
        filled = np.flatnonzero(row)
        return filled.tolist(), row[filled]
    columns = [t for t, x in enumerate(row) if type(x) not in (int, float) or x]
    return columns, [row[t] for t in columns]
