"""The checker's numbers and lists as plain, frozen Python values under the user's labels."""

from collections.abc import Iterable

from gmpy2 import mpq

from certify.checker.algebraic import Root
from certify.checker.model import Model
from certify.results.frozen import Frozen, fraction
from certify.results.types import Algebraic, Policy, Values


def algebraic(root: Root) -> Algebraic:
    return Algebraic(tuple(root.polynomial), fraction(root.low), fraction(root.high))


def values(model: Model, by_state: list[mpq]) -> Values:
    return Frozen(zip(model.states, map(fraction, by_state), strict=True))


def policy(model: Model, actions: list[int]) -> Policy:
    chosen = zip(model.states, map(list.__getitem__, model.actions, actions), strict=True)
    return Frozen((state, action) for state, action in chosen if action is not None)


def action(model: Model, state: int, pair: int) -> str:
    return str(model.actions[state][pair - model.first[state]])


def actions_by_state(model: Model, pairs: Iterable[int], least: int) -> Frozen[tuple[str, ...]]:
    """The states that own at least so many of the pairs, with those actions."""
    marked, found = set(pairs), {}
    for state, label in enumerate(model.states):
        own = tuple(action(model, state, pair) for pair in model.pairs(state) if pair in marked)
        if len(own) >= least:
            found[label] = own
    return Frozen(found)
