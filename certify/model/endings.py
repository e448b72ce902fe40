"""A model in which every state has an action: terminal states loop, and dead ends are left out."""

from dataclasses import replace

from gmpy2 import mpq

from certify.model.mdp import Mdp
from certify.model.rows import CERTAIN, Rows, integers

LOOP = [""]  # the actions of a terminal state; no user's action has an empty label


def playable(mdp: Mdp) -> Mdp:
    """The model that the solver works on. Its `given` is `mdp`."""
    if mdp.graph:
        return _without_dead_ends(mdp)
    return mdp if all(mdp.actions) else _with_loops(mdp)


def _with_loops(mdp: Mdp) -> Mdp:
    old, zero = mdp.rows, mpq(0)
    weights = old.weights if CERTAIN in old.weights else [*old.weights, CERTAIN]
    certain = weights.index(CERTAIN)
    rows = Rows(integers(), old.starts[:], old.targets[:], old.weights_of[:], weights)
    row_into = {
        old.targets[old.starts[row]]: row
        for row, own in enumerate(old.weights_of)
        if own == certain
    }
    rewards: list[mpq] = []
    done = 0
    for state in (state for state, labels in enumerate(mdp.actions) if not labels):
        if state not in row_into:
            row_into[state] = len(rows)
            rows.targets.append(state)
            rows.starts.append(len(rows.targets))
            rows.weights_of.append(certain)
        end = mdp.first[state]
        rewards += [*mdp.rewards[done:end], zero]
        rows.row_of.extend(old.row_of[done:end])
        rows.row_of.append(row_into[state])
        done = end
    rewards += mdp.rewards[done:]
    rows.row_of.extend(old.row_of[done:])
    actions = [labels or LOOP for labels in mdp.actions]
    return replace(mdp, actions=actions, rewards=rewards, rows=rows, made_from=mdp)


def _reaching_a_cycle(graph: Mdp) -> list[int]:
    """Search depth first: a node is alive if it leads to an open or a living node."""
    alive: dict[int, bool] = {}
    for root in range(graph.n):
        if root in alive:
            continue
        alive[root], stack = True, [(root, iter(graph.pairs(root)))]
        while stack:
            pair = next(stack[-1][1], None)
            if pair is None:
                alive[stack.pop()[0]] = False
            elif (target := graph.successors[pair]) not in alive:
                alive[target] = True
                stack.append((target, iter(graph.pairs(target))))
            elif alive[target]:
                break
    return [node for node in range(graph.n) if alive[node]]


def _without_dead_ends(graph: Mdp) -> Mdp:
    kept = _reaching_a_cycle(graph)
    number = {node: new for new, node in enumerate(kept)}
    arcs = [[p for p in graph.pairs(node) if graph.successors[p] in number] for node in kept]
    actions = [
        [graph.actions[node][pair - graph.first[node]] for pair in own]
        for node, own in zip(kept, arcs, strict=True)
    ]
    return replace(
        graph,
        states=[graph.states[node] for node in kept],
        actions=actions,
        rewards=[graph.rewards[pair] for own in arcs for pair in own],
        rows=Rows.certain([number[graph.successors[pair]] for own in arcs for pair in own]),
        made_from=graph,
        kept=kept,
    )
