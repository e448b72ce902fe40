"""The graph of the Markov chain that a policy makes: where it ends, and where it stays."""

from . import graphs
from .model import Model, Policy


def sources(model: Model, policy: Policy) -> graphs.Sources:
    """The chain's graph, whose first nodes are the states.

    In a stochastic model each row is a further node, between its states and its successors. So the
    graph is no larger than the model, however many states share a long row.
    """
    found: graphs.Sources = [[] for _ in policy]
    if model.deterministic:
        for state, pair in enumerate(model.pairs_of(policy)):
            found[model.successors[pair]].append(state)
        return found
    row_nodes: dict[int, int] = {}
    for state, pair in enumerate(model.pairs_of(policy)):
        row = model.pair_rows[pair]
        if row not in row_nodes:
            row_nodes[row] = len(found)
            found.append([])
            for successor in model.rows.successors(row):
                found[successor].append(row_nodes[row])
        found[row_nodes[row]].append(state)
    return found


def endless_states(model: Model, policy: Policy) -> list[int]:
    """The states from which the policy has no way to an absorbing state or a row that leaks."""
    leaking = [state for state, pair in enumerate(model.pairs_of(policy)) if model.leaks(pair)]
    can_end = graphs.reaching(sources(model, policy), model.absorbing_states + leaking)
    return [state for state in range(len(policy)) if not can_end[state]]


def recurrent_anchors(model: Model, policy: Policy) -> list[int]:
    """The lowest-numbered state of each of the policy's recurrent classes."""
    return graphs.recurrent_anchors(sources(model, policy), len(policy))
