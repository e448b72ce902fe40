"""A deterministic model's arcs followed backwards, to find what a change of policy affects."""

from functools import cached_property
from itertools import compress, count
from operator import ne

from certify.model.mdp import Mdp, Policy

Switches = list[tuple[int, int]]  # each a state and its new action


def switches_between(old: Policy, new: Policy) -> Switches:
    return [(state, new[state]) for state in compress(count(), map(ne, old, new))]


class Arcs:
    def __init__(self, problem: Mdp) -> None:
        self.problem = problem
        self.contested = [state for state, labels in enumerate(problem.actions) if len(labels) > 1]
        # The states at which a comparison's walks begin.
        self.compared = {problem.successors[p] for s in self.contested for p in problem.pairs(s)}

    @cached_property
    def _entering(self) -> list[list[tuple[int, int]]]:
        """By state, the states and actions that lead to it."""
        problem = self.problem
        entering: list[list[tuple[int, int]]] = [[] for _ in problem.states]
        for pair, (state, target) in enumerate(zip(problem.owner, problem.successors, strict=True)):
            entering[target].append((state, pair - problem.first[state]))
        return entering

    def affected(self, old: Policy, new: Policy) -> tuple[list[int], list[int]]:
        """The states whose walks change; and those with a choice and an arc to one of them."""
        rerouted = [state for state, _ in switches_between(old, new)]
        before = set[int]()
        for target in rerouted:  # which grows
            for state, action in self._entering[target]:
                before.add(state)
                if old[state] == action == new[state]:
                    rerouted.append(state)
        return rerouted, sorted(before.intersection(self.contested))
