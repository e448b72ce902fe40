"""The two shapes to which every solver's output is brought, before it meets the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from numpy.typing import NDArray

from certify.errors import InputError, bad_input

Array = NDArray[Any]  # of whatever the user handed in
Role = Literal["policy", "values"]  # what the user gave the output as


class Entry(NamedTuple):
    state: object  # None where the entry's position gives its state
    item: object
    line: int | None = None


@dataclass(frozen=True)
class Listing:
    """An item for each state: an action, a value, or a row with a number for each action."""

    source: str | None
    items: Sequence[object]
    states: Sequence[object] | None = None  # None where positions give the states
    lines: Sequence[int | None] | None = None
    delimiter: str = ""
    whole: bool = False  # the format has an entry for every state, terminal or not
    from_one: bool = False  # written by MATLAB or R, which count from 1
    labelled: bool = False  # its actions are known to be the model's own labels

    @classmethod
    def of(cls, source: str | None, entries: list[Entry], keyed: bool, delimiter: str = "") -> Self:
        states = [entry.state for entry in entries] if keyed else None
        lines = [entry.line for entry in entries]
        return cls(source, [entry.item for entry in entries], states, lines, delimiter)

    def line(self, at: int) -> int | None:
        return None if self.lines is None else self.lines[at]

    def if_garbled(self, label: str) -> str:
        """What to add to the remedy for an unknown label."""
        if self.source is None or label.isascii():
            return ""
        return ". If the label looks garbled, name the file's encoding with --encoding"

    def error(self, at: int | None, cause: str, remedy: str) -> InputError:
        """An error about the item at this position, or about them all."""
        return bad_input(self.source, None if at is None else self.line(at), cause, remedy)


@dataclass(frozen=True)
class Table:
    """An array of two axes or more: a row for each state, or the map of a grid."""

    rows: Listing  # its items are the rows' positions in `cells`
    cells: Array
    columns: list[str] | None = None  # the actions that head them
