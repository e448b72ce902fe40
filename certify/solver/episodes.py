"""Discount 1: which policies terminate, and finding one that does."""

from collections import deque
from collections.abc import Iterable

from certify.errors import InputError
from certify.model.mdp import Mdp, Policy
from certify.notation import some


def _attract(problem: Mdp, goal: Iterable[int], usable: Iterable[int]) -> dict[int, int | None]:
    """The states with a way to `goal` over `usable` pairs, each with a pair that gets closer."""
    entering: list[list[int]] = [[] for _ in range(problem.n)]
    way: dict[int, int | None] = dict.fromkeys(goal)
    for pair in usable:
        for target in problem.targets(pair):
            entering[target].append(pair)
        if problem.leaks and problem.weights(pair).mass < 1:  # the run may end at once
            way.setdefault(problem.owner[pair], pair)
    queue = deque(way)
    while queue:
        for pair in entering[queue.popleft()]:
            if (state := problem.owner[pair]) not in way:
                way[state] = pair
                queue.append(state)
    return way


def _terminating(problem: Mdp, policy: Policy) -> dict[int, int | None]:
    terminal = [
        state
        for state in range(problem.n)
        if all(
            not problem.rewards[p] and problem.successor(p) == state for p in problem.pairs(state)
        )
    ]
    return _attract(problem, terminal, problem.chosen(policy))


def endless(problem: Mdp, policy: Policy) -> list[str]:
    """The labels of the states from which the policy never terminates."""
    safe = _terminating(problem, policy)
    return [label for state, label in enumerate(problem.states) if state not in safe]


def made_to_terminate(problem: Mdp, policy: Policy) -> Policy:
    """The policy, changed only in the states from which it never terminates."""
    way = _attract(problem, _terminating(problem, policy), range(len(problem.rewards)))
    if len(way) < problem.n:
        stuck = some(label for state, label in enumerate(problem.states) if state not in way)
        raise InputError(
            f"at discount 1 every state needs a way to a terminal state, but no policy ever ends "
            f"from these: {stuck}. Use a discount below 1 or the average criterion, or add an "
            "absorbing state of reward 0."
        )
    return [
        action if (pair := way[state]) is None else pair - problem.first[state]
        for state, action in enumerate(policy)
    ]


def refuse_unbounded(problem: Mdp, improved: Policy) -> None:
    """Improving a policy that terminates gives one that does not only if a cycle pays for ever."""
    if states := endless(problem, improved):
        raise InputError(
            f"at discount 1 the values are unbounded: a cycle can be repeated at a profit, "
            f"from these states: {some(states)}. Use a discount below 1 or the average criterion."
        )
