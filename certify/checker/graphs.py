"""Searches in a directed graph, each in time linear in its size.

Nodes are numbers from 0, and a graph is given backwards: for each node, those with an arc to it.
"""

from collections.abc import Iterable

Sources = list[list[int]]


def _mark_backwards(sources: Sources, seed: int, marked: list[bool]) -> None:
    """Mark `seed`, and all that leads to it through unmarked nodes."""
    marked[seed] = True
    waiting = [seed]
    while waiting:
        for source in sources[waiting.pop()]:
            if not marked[source]:
                marked[source] = True
                waiting.append(source)


def reaching(sources: Sources, targets: Iterable[int]) -> list[bool]:
    """For each node, whether it has a path, perhaps empty, to one of the targets."""
    marked = [False] * len(sources)
    for target in targets:
        if not marked[target]:
            _mark_backwards(sources, target, marked)
    return marked


def reverse(sources: Sources) -> Sources:
    """The graph with every arc turned round."""
    turned: Sources = [[] for _ in sources]
    for node, own in enumerate(sources):
        for source in own:
            turned[source].append(node)
    return turned


def _leading_to_no_earlier(sources: Sources, nodes: Iterable[int]) -> list[int]:
    """Those of the nodes that have no path to a node that comes before them."""
    marked = [False] * len(sources)
    found = []
    for node in nodes:
        if not marked[node]:
            found.append(node)
            _mark_backwards(sources, node, marked)
    return found


def recurrent_anchors(sources: Sources, count: int) -> list[int]:
    """The lowest node of each recurrent class. Every node must lead to one below `count`.

    A class leads only to itself, so its lowest node is kept by the first pass, and the second.
    Any other node that the first pass keeps leads to a higher anchor, so the second drops it.
    """
    candidates = _leading_to_no_earlier(sources, range(count))
    return _leading_to_no_earlier(sources, reversed(candidates))


def dead_ends(sources: Sources) -> list[bool]:
    """For each node, whether every walk from it comes to an end."""
    exits = [0] * len(sources)
    for own in sources:
        for source in own:
            exits[source] += 1
    waiting = [node for node, count in enumerate(exits) if count == 0]
    while waiting:
        for source in sources[waiting.pop()]:
            exits[source] -= 1
            if exits[source] == 0:
                waiting.append(source)
    return [count == 0 for count in exits]
