"""The sentences and tables that a summary is made of. They belong to no one outlet."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import singledispatch
from itertools import islice
from typing import Literal, TypeVar

T = TypeVar("T")


class Label(str):
    """A user's own text. In HTML it is set apart, so that it cannot pass for our words."""


class Strong(str):
    """The words or the number that a reader looks for first."""


class Formula(str):
    """One of our own formulas, whose powers HTML raises."""


# Plain words, one of the above, or several in a row. An f-string would make them all plain.
Text = str | tuple["Text", ...]
# A "detail" explains the sentence before it, and a "qualification" limits the claim.
Role = Literal["verdict", "qualification", "finding", "detail", "note"]


@dataclass(frozen=True)
class Sentence:
    text: Text
    role: Role = "finding"


@dataclass(frozen=True)
class Table:
    name: str  # by which a page that has a fuller table of its own leaves this one out
    caption: str
    headers: tuple[str, ...]
    rows: tuple[tuple[Text, ...], ...]
    more: int  # how many rows were cut


@dataclass(frozen=True)
class Gap:
    """An empty line in plain text."""


Block = Sentence | Table | Gap


@singledispatch
def summary(result: object) -> Iterator[Block]:
    """All that is said about a result, its verdict first. Each kind's wording registers its own."""
    raise TypeError(f"no wording is registered for {type(result).__name__}")


def table(
    name: str,
    headers: Iterable[str],
    entries: Collection[T],
    row: Callable[[T], Iterable[Text]],
    *,
    most: int,
    caption: str = "",
) -> Table:
    """A row for each of the first `most` entries. The others are only counted."""
    rows = tuple(tuple(row(entry)) for entry in islice(entries, most))
    return Table(name, caption, tuple(headers), rows, len(entries) - len(rows))


def listed(entries: Collection[T], text: Callable[[T], Text], most: int = 10) -> Text:
    """The first `most` entries between commas, and a count of the others."""
    parts: list[Text] = []
    for entry in islice(entries, most):
        parts += [", ", text(entry)]
    if len(entries) > most:
        parts.append(f" and {len(entries) - most:,} more")
    return tuple(parts[1:])


def short_label(name: str) -> Label:
    return Label(name[:60])


def labels(names: Collection[str], most: int = 10) -> Text:
    return listed(names, short_label, most)
