"""What the arcs of a system decide: termination, recurrent classes and end components."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from certify.solver.enclosures.system import Flags, Floats, Indices


def _arcs(moves: csr_array, owner: Indices) -> tuple[Indices, Indices]:
    """For each transition, its row of `moves` and that row's state."""
    rows = np.repeat(np.arange(len(owner)), np.diff(moves.indptr))
    return rows, owner[rows]


def _graph(tails: Indices, heads: Indices, n: int) -> csr_array:
    ends = tails.astype(np.int32), heads.astype(np.int32)
    return csr_array((np.ones(len(tails)), ends), shape=(n, n))


def distances(moves: csr_array, owner: Indices, goal: Flags) -> Floats:
    """By state, the fewest of these moves that can lead to the goal."""
    if not goal.any():
        return np.full(len(goal), np.inf)
    backwards = _graph(moves.indices, _arcs(moves, owner)[1], len(goal))
    found = dijkstra(backwards, indices=np.flatnonzero(goal), unweighted=True, min_only=True)
    return np.asarray(found)


def endless(moves: csr_array, leaking: Flags) -> Flags:
    """The states from which a policy with these moves cannot end."""
    return np.isinf(distances(moves, np.arange(len(leaking)), leaking))


def progress(moves: csr_array, owner: Indices, leaking: Flags, safe: Flags) -> Floats:
    """By move, 0 if it cannot come closer to an end or a safe state; else more, the likelier."""
    goal = safe.copy()
    goal[owner[leaking]] = True
    distance = distances(moves, owner, goal)
    rows, tails = _arcs(moves, owner)
    closer = distance[moves.indices] < distance[tails]
    chance = np.bincount(rows, closer * moves.data, len(owner))
    chance += leaking * (1 - moves.sum(axis=1))
    possible = leaking | (np.bincount(rows, closer, len(owner)) > 0)
    return np.where(possible, 1 + chance.round(9), 0)


def condensation(moves: csr_array) -> tuple[Indices, Indices, Indices]:
    """By state of a policy, its strongly connected part; and the arcs between parts, in order."""
    n = moves.shape[0]
    tails, _ = _arcs(moves, np.arange(n))
    count, part = connected_components(_graph(tails, moves.indices, n), connection="strong")
    tails, heads = part[tails], part[moves.indices]
    between = _graph(tails[tails != heads], heads[tails != heads], count)
    return part, _arcs(between, np.arange(count))[1], between.indices


def recurrent_classes(moves: csr_array, leaking: Flags) -> Indices:
    """By state of a policy, a number for its recurrent class, or -1 if it is transient."""
    part, left, _ = condensation(moves)
    closed = np.ones(part.max() + 1, dtype=bool)
    closed[left] = False
    closed[part[leaking]] = False
    return np.where(closed[part], part, -1)


def end_components(moves: csr_array, owner: Indices, leaking: Flags) -> tuple[Indices, Flags]:
    """A number for each state, shared within a maximal end component; and the moves inside one."""
    n = moves.shape[1]
    if len(owner) == n:
        classes = recurrent_classes(moves, leaking)
        apart = np.where(classes < 0, n + np.arange(n), classes)
        return np.unique(apart, return_inverse=True)[1], classes >= 0
    rows, tails = _arcs(moves, owner)
    heads, inside = moves.indices, ~leaking
    while True:
        kept = inside[rows]
        rows, tails, heads = rows[kept], tails[kept], heads[kept]
        _, part = connected_components(_graph(tails, heads, n), connection="strong")
        leaving = rows[part[tails] != part[heads]]
        if not len(leaving):
            return part, inside
        inside[leaving] = False
