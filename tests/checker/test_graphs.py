"""The graph searches, against the transitive closure."""

import random

import pytest

from certify.checker import graphs


def drawn(seed):
    """A graph backwards, and for each node all that it reaches by one arc or more."""
    draw = random.Random(seed)
    nodes = range(draw.randint(1, 9))
    arcs = [draw.choices(nodes, k=draw.choice([0, 1, 1, 1, 2])) for _ in nodes]
    onward = [set(own) for own in arcs]
    for _ in nodes:
        onward = [own.union(*(arcs[node] for node in own)) for own in onward]
    return [[s for s in nodes for t in arcs[s] if t == node] for node in nodes], onward


@pytest.mark.parametrize("seed", range(60))
def test_against_the_closure(seed):
    sources, onward = drawn(seed)
    reach = [own | {node} for node, own in enumerate(onward)]
    targets = set(range(1, len(sources), 4))
    assert graphs.reaching(sources, targets) == [bool(own & targets) for own in reach]
    recurrent = [own for node, own in enumerate(reach) if all(node in reach[t] for t in own)]
    assert sorted(graphs.recurrent_anchors(sources, len(sources))) == sorted(
        set(map(min, recurrent))
    )
    assert graphs.dead_ends(sources) == [not any(t in onward[t] for t in own) for own in reach]
