"""The conditions on a model that both versions of the format share."""

from dataclasses import replace
from itertools import accumulate

from gmpy2 import mpq

from . import graphs
from .errors import Rejected, brief, require
from .model import Model, Rows
from .reading import items

SLACK = mpq(1, 10**5)  # how far from 1 the probabilities of a row may sum
MOST_MOVED = mpq(1, 10**4)  # how far a small repair may move a probability
TERMINAL: list[str | None] = [None]  # the actions of a terminal state


def read_labels(value: object, what: str) -> list[str]:
    labels = items(value, what)
    try:
        "".join(labels).encode()
    except (TypeError, UnicodeError):
        raise Rejected("labels", f"{what} must be Unicode text: {brief(labels)}") from None
    if len(set(labels)) < len(labels):
        raise Rejected("labels", f"{what} must differ: {brief(labels)}")
    return labels


def read_states(value: object) -> list[str]:
    states = read_labels(value, "states")
    require(len(states) > 0, "model", "the model has no state")
    return states


def read_actions(value: object) -> list[str | None]:
    if value == TERMINAL:
        return TERMINAL
    return list(read_labels(value, "a state's actions"))


def first_pairs(actions: list[list[str | None]]) -> list[int]:
    return [0, *accumulate(map(len, actions))]


def small_change(used: list[mpq], written: list[mpq]) -> mpq | None:
    """The largest change of an entry, if `used` is a small repair of `written`; else None."""
    if sum(used) != 1 or min(written) <= 0 or not 0 < abs(sum(written) - 1) <= SLACK:
        return None
    change = max(abs(p - q) for p, q in zip(used, written, strict=True))
    return change if change <= MOST_MOVED else None


def check_symbolic(model: Model, *, unshifted: bool = False) -> None:
    """Rewards that could not be shifted may all differ by multiples of one integer."""
    if model.symbolic:
        form = model.normal_form
        scaled = form.scale.denominator == 1 if unshifted else form.scale == 1
        integral = scaled and form.shift.denominator == 1
        require(integral, "normal-form", "symbolic rewards must be given as their integer model")


def playable(model: Model) -> Model:
    """The model in which every state has a pair: a graph loses its dead ends."""
    if model.graph:
        message = "a graph has neither probabilities nor terminal states"
        require(model.deterministic and TERMINAL not in model.actions, "model", message)
        require(not model.initial, "model", "a graph has no initial state")
        return _without_dead_ends(model)
    for state, labels in enumerate(model.actions):
        if not labels or (labels == TERMINAL and not model.is_absorbing(state)):
            message = "needs an action, or if it is terminal a loop of reward 0"
            raise Rejected("model", f"{model.name(state)} {message}")
    return model


def _without_dead_ends(graph: Model) -> Model:
    """Keep the nodes from which a walk can go on for ever, and the arcs between them."""
    nodes = range(len(graph.states))
    sources: graphs.Sources = [[] for _ in nodes]
    for node in nodes:
        for pair in graph.pairs(node):
            sources[graph.successors[pair]].append(node)
    is_dead = graphs.dead_ends(sources)
    if not any(is_dead):
        return graph

    live = [node for node in nodes if not is_dead[node]]
    new_number = {old: new for new, old in enumerate(live)}
    actions, kept_pairs = [], []
    for node in live:
        own = [pair for pair in graph.pairs(node) if not is_dead[graph.successors[pair]]]
        actions.append([graph.actions[node][pair - graph.first[node]] for pair in own])
        kept_pairs += own
    return replace(
        graph,
        states=[graph.states[node] for node in live],
        actions=actions,
        first=first_pairs(actions),
        rewards=[graph.rewards[pair] for pair in kept_pairs],
        pair_rows=[new_number[graph.successors[pair]] for pair in kept_pairs],
        rows=Rows.certain(len(live)),
        dead_ends=tuple(graph.states[node] for node in nodes if is_dead[node]),
        whole_graph=graph,
    )
