"""Evaluating a policy of a deterministic model by its paths and cycles."""

from itertools import zip_longest
from operator import add

from gmpy2 import mpq

from certify.limits import enforce, limit
from certify.model.mdp import Mdp, Policy


def paths_and_cycles(following: list[int]) -> tuple[list[list[int]], list[int]]:
    """The cycles, each from its lowest state; and all other states, each after its successor.

    A cycle's states but its first count among those others.
    """
    visit = [-1] * len(following)
    cycles: list[list[int]] = []
    order: list[int] = []
    for start in range(len(following)):
        state, trail = start, []
        while visit[state] < 0:
            visit[state] = start
            trail.append(state)
            state = following[state]
        if trail and visit[state] == start:
            entry = trail.index(state)
            lowest = trail.index(min(trail[entry:]))
            cycles.append(trail[lowest:] + trail[entry:lowest])
            trail = trail[:entry] + cycles[-1][1:]
        order += reversed(trail)
    return cycles, order


def _discounted_sum(terms: list[mpq], gamma: mpq) -> mpq:
    """Neighbours are summed in pairs: Horner's rule would take quadratic time on a long cycle."""
    while len(terms) > 1:
        terms = [a + gamma * b for a, b in zip_longest(terms[::2], terms[1::2], fillvalue=0)]
        gamma = gamma * gamma
    return terms[0]


class Paths:
    def __init__(self, problem: Mdp, policy: Policy) -> None:
        self.chosen = chosen = problem.chosen(policy)
        self.following = [problem.successors[pair] for pair in chosen]
        self.rewards = [problem.rewards[pair] for pair in chosen]
        self.cycles, self.order = paths_and_cycles(self.following)

    def lengths(self) -> tuple[list[int], list[int]]:
        """By state, the moves until it is on a cycle, and the length of that cycle."""
        depths, periods = [0] * len(self.following), [0] * len(self.following)
        for cycle in self.cycles:
            for state in cycle:
                periods[state] = len(cycle)
        for state in self.order:
            if not periods[state]:
                after = self.following[state]
                depths[state], periods[state] = depths[after] + 1, periods[after]
        return depths, periods

    def _refuse_huge_values(self, gamma: mpq) -> None:
        """A value has digits in proportion to its walk, so long walks fill memory quickly."""
        n, digits = len(self.following), (gamma.denominator - 1).bit_length() * 0.55
        if 2 * n * n * digits > limit("LINE_BYTES"):
            length = map(add, *self.lengths())
            # Equal rewards along a walk cancel, so count only walks on which they vary.
            varied = [False] * n
            for cycle in self.cycles:
                varied[cycle[0]] = len({self.rewards[state] for state in cycle}) > 1
            for state in self.order:
                after = self.following[state]
                varied[state] = varied[after] or self.rewards[state] != self.rewards[after]
            size = int(digits * sum(k for k, v in zip(length, varied, strict=True) if v))
            enforce("LINE_BYTES", size, f"one policy's exact values would take some {size:,} bytes")

    def values(self, gamma: mpq) -> list[mpq]:
        """At discount 1 the policy must terminate, and so every cycle is worth 0."""
        self._refuse_huge_values(gamma)
        rewards, following = self.rewards, self.following
        values = [mpq(0)] * len(rewards)
        for cycle in self.cycles if gamma < 1 else ():
            lap = _discounted_sum([rewards[state] for state in cycle], gamma)
            values[cycle[0]] = lap / (1 - gamma ** len(cycle))
        for state in self.order:
            values[state] = rewards[state] + gamma * values[following[state]]
        return values

    def gains_and_biases(self) -> tuple[list[mpq], list[mpq]]:
        rewards, following = self.rewards, self.following
        gains, biases = [mpq(0)] * len(rewards), [mpq(0)] * len(rewards)
        for cycle in self.cycles:
            gains[cycle[0]] = sum(rewards[state] for state in cycle) / len(cycle)
        for state in self.order:
            gains[state] = gain = gains[following[state]]
            biases[state] = rewards[state] - gain + biases[following[state]]
        return gains, biases
