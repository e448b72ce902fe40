"""Long lists with few distinct entries, which are then held once."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

T = TypeVar("T")


def distinct(
    entries: Sequence[T], key: Callable[[T], Hashable] | None = None
) -> tuple[list[T], list[int]]:
    """The distinct entries in order of first use, and for each entry its place among them."""
    # Hashing a rational is slow, so each object is hashed once, however often it is listed.
    objects = dict(zip(map(id, entries), entries, strict=True))
    found: list[T] = []
    by_value: dict[object, int] = {}
    by_identity: dict[int, int] = {}
    for identity, entry in objects.items():
        place = by_value.setdefault(entry if key is None else key(entry), len(found))
        by_identity[identity] = place
        if place == len(found):
            found.append(entry)
    return found, list(map(by_identity.__getitem__, map(id, entries)))


def shared(entries: Sequence[T], key: Callable[[T], Hashable] | None = None) -> list[T]:
    """The same entries, with equal ones made one object."""
    found, places = distinct(entries, key)
    return list(map(found.__getitem__, places))
