"""Lists of integers laid end to end in one array: list i is `entries[starts[i]:starts[i + 1]]`."""

from itertools import count

import numpy as np
from numpy.typing import NDArray

from certify.model.rows import Integers, integers

Indices = NDArray[np.int64]


def packed(entries: Indices) -> Integers:
    result = integers()
    result.frombytes(np.ascontiguousarray(entries, np.int64).view(np.uint8).data)
    return result


def starts_of(lengths: Indices) -> Indices:
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


def owners(starts: Indices) -> Indices:
    """By entry, the number of its list."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def gather(starts: Indices, lists: Indices) -> tuple[Indices, Indices]:
    """The places of the entries of these lists, and the starts that the lists have among them."""
    lengths = np.diff(starts)[lists]
    new = starts_of(lengths)
    places = np.repeat(starts[lists] - new[:-1], lengths)
    places += np.arange(len(places))
    return places, new


def starts_after(starts: Indices, kept: NDArray[np.bool_]) -> Indices:
    """The starts once only the `kept` entries are left."""
    return starts - np.searchsorted(np.flatnonzero(~kept), starts)


def distinct_lists(
    starts: Indices, entries: Indices, tags: Indices | None = None
) -> tuple[Indices, Indices]:
    """The first list of each kind, ascending, and by list its kind. Unlike `tags` set lists apart.

    Lists are grouped by a hash and then compared in full, so a collision only costs a new round.
    """
    lengths = np.diff(starts)
    tags = lengths if tags is None else tags
    seeds = count(1)
    while True:
        hashes = _hashes(starts, entries, tags, next(seeds))
        _, firsts, kinds = np.unique(hashes, return_index=True, return_inverse=True)
        leaders = firsts[kinds]
        if (
            np.array_equal(lengths[leaders], lengths)
            and np.array_equal(tags[leaders], tags)
            and np.array_equal(entries[gather(starts, leaders)[0]], entries)
        ):
            leads = leaders == np.arange(len(leaders))
            return np.flatnonzero(leads), (np.cumsum(leads) - 1)[leaders]


def _hashes(starts: Indices, entries: Indices, tags: Indices, seed: int) -> NDArray[np.uint64]:
    lengths = np.diff(starts)
    positions = np.arange(len(entries))
    positions -= np.repeat(starts[:-1], lengths)
    salts = _mixed(np.arange(lengths.max(initial=0), dtype=np.uint64) + np.uint64(seed << 40))
    terms = salts[positions]
    del positions
    terms += entries.view(np.uint64)
    sums = np.zeros(len(entries) + 1, np.uint64)
    np.cumsum(_mixed(terms), out=sums[1:])
    return np.diff(sums[starts]) + _mixed(tags.astype(np.uint64) + np.uint64(seed << 50))


def _mixed(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Scramble the bits, in place."""
    for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9):
        words *= np.uint64(factor)
        words ^= words >> np.uint64(31)
    return words
