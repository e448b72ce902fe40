"""Models as nested tuples, and the walks that a policy takes through a deterministic one."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import combinations_with_replacement, permutations, product
from math import gcd, lcm
from typing import NamedTuple

from certify.lemmas.reference.polynomials import Number
from certify.public_model import Model


class Action(NamedTuple):
    reward: int
    moves: tuple[tuple[int, Number], ...]  # next state, probability

    @property
    def next(self) -> int:
        ((state, _),) = self.moves
        return state

    def mean(self, values: tuple[Fraction, ...]) -> Fraction:
        """The expectation of `values` at the next state."""
        return sum((p * values[state] for state, p in self.moves), Fraction(0))


Mdp = tuple[tuple[Action, ...], ...]  # by state, then by action
Policy = tuple[int, ...]
Values = tuple[Fraction, ...]


def dmdp(*states: Iterable[tuple[int, int]]) -> Mdp:
    """A deterministic model, from the (next state, reward) of each state's actions."""
    return tuple(tuple(Action(r, ((t, 1),)) for t, r in actions) for actions in states)


def from_model(model: Model) -> Mdp:
    """A model with integer expected rewards and no terminal state, numbered in its own order."""
    number = {label: state for state, label in enumerate(model.states)}
    moves: dict[tuple[str, str], list[tuple[int, Fraction]]] = {}
    rewards: dict[tuple[str, str], Fraction] = {}
    for state, action, target, reward, probability in model.transitions():
        moves.setdefault((state, action), []).append((number[target], probability))
        rewards[state, action] = rewards.get((state, action), 0) + probability * reward
    if any(reward.denominator != 1 for reward in rewards.values()):
        raise ValueError("the reference code takes integer rewards only")
    return tuple(
        tuple(Action(int(rewards[s, a]), tuple(moves[s, a])) for a in model.actions(s))
        for s in model.states
    )


def to_model(mdp: Mdp) -> Model:
    rows = [
        (str(s), str(a), str(target), action.reward, probability)
        for s, actions in enumerate(mdp)
        for a, action in enumerate(actions)
        for target, probability in action.moves
    ]
    return Model(rows, states=[str(s) for s in range(len(mdp))])


def numbered(policy: Mapping[str, str]) -> Policy:
    """The tuple for a policy of a model that `to_model` made."""
    return tuple(int(policy[str(s)]) for s in range(len(policy)))


def first_policy(mdp: Mdp) -> Policy:
    return (0,) * len(mdp)


def all_policies(mdp: Mdp) -> Iterator[Policy]:
    return product(*(range(len(actions)) for actions in mdp))


def all_dmdps(states: int, bits: int) -> Iterator[Mdp]:
    """Every model with two actions a state, once for all numberings of its states and actions."""
    edges = list(product(range(states), range(2**bits)))
    seen = set()
    for graph in product(combinations_with_replacement(edges, 2), repeat=states):
        if graph not in seen:
            yield dmdp(*graph)
            for new in permutations(range(states)):
                rows = {
                    new[s]: tuple(sorted((new[t], r) for t, r in graph[s])) for s in range(states)
                }
                seen.add(tuple(rows[s] for s in range(states)))


def rescaled(mdp: Mdp, scale: int, shift: int) -> Mdp:
    return tuple(tuple(Action(scale * r + shift, moves) for r, moves in row) for row in mdp)


def least_integers(rewards: Iterable[Number]) -> list[int]:
    """The rewards shifted to start at 0 and divided by their greatest common divisor."""
    given = list(rewards)
    least, denominator = min(given), lcm(*(r.denominator for r in given))
    whole = [int((r - least) * denominator) for r in given]
    divisor = gcd(*whole) or 1
    return [r // divisor for r in whole]


def normalised(mdp: Mdp) -> Mdp:
    rewards = iter(least_integers(action.reward for row in mdp for action in row))
    return tuple(tuple(Action(next(rewards), action.moves) for action in row) for row in mdp)


def bit_size(mdp: Mdp) -> int:
    return max(1, *(action.reward.bit_length() for row in normalised(mdp) for action in row))


def walk(mdp: Mdp, policy: Policy, state: int) -> tuple[list[int], list[int]]:
    """The states of the path from `state`, and then of the cycle that it reaches."""
    visited: list[int] = []
    while state not in visited:
        visited.append(state)
        state = mdp[state][policy[state]].next
    entry = visited.index(state)
    return visited[:entry], visited[entry:]


def walk_rewards(mdp: Mdp, policy: Policy, state: int) -> tuple[list[int], list[int]]:
    path, cycle = ([mdp[s][policy[s]].reward for s in part] for part in walk(mdp, policy, state))
    return path, cycle


def written(run: Iterable[Policy]) -> str:
    """A run, with each policy as its string of actions."""
    return " → ".join("".join(map(str, policy)) for policy in run)
