"""Graphs with small rewards on which Howard's policy iteration is slow under average reward.

The construction is Asadi, Chatterjee and de Raaij's: "Lower Bound on Howard Policy Iteration for
Deterministic Markov Decision Processes" (UAI 2025).
"""

from collections.abc import Iterator

from certify.families.row import Row


def size(order: int) -> tuple[int, int]:
    return 2 * order, order * (5 * order + 1) // 2


def labels(order: int) -> list[str]:
    return [f"{kind}_{i}" for kind, i in _nodes(order)]


def rows(order: int) -> Iterator[Row]:
    """An action is an arc, and has its target's label."""
    nodes, names = _nodes(order), labels(order)
    for state, source in enumerate(nodes):
        for successor, target in enumerate(nodes):
            reward = _reward(order, source, target)
            if reward is not None:
                yield state, names[successor], successor, reward


def _nodes(n: int) -> list[tuple[str, int]]:
    tops = [("t", i) for i in range(1, n + 1)]
    return [tops[0], *(("b", i) for i in range(1, n + 1)), *tops[1:]]


def _reward(n: int, source: tuple[str, int], target: tuple[str, int]) -> int | None:
    """None where there is no arc."""
    (kind, i), (target_kind, j) = source, target
    if target_kind == "b":
        return (n + 1) ** 2 if j < i or (j == i and kind == "t") else None
    if kind == "b" or j < i:
        return 0
    return n * (n + 1) + i if j == i else None
