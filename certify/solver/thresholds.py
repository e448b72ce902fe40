"""gamma_q, over all pairs of walks that one policy can hold, or else a witnessed lower bound."""

import random
from collections.abc import Iterator
from itertools import combinations
from math import comb

from flint import fmpz_poly

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import records, run_threshold, series
from certify.solver.records import Record
from certify.solver.roots import LargestRoot
from certify.solver.series import PolicySeries, Series, preceded, sign_polynomial

Walk = tuple[tuple[int, ...], tuple[int, ...], int]  # states, their pairs, and the state reached

LONG_WALK = 64  # states; a pair of walks that are longer counts for more in the budget
SEARCH = 100_000  # the most comparisons spent on the lower bound when gamma_q is out of reach
MOST_IN_ONE_POLICY = 5_000_000  # comparisons; with more, the lower bound is just gamma_bw


def _walks(problem: Mdp, start: int, stop_at: set[int]) -> Iterator[Walk]:
    """Every walk from `start` up to a state that is its own, or one of `stop_at`."""
    first, successors = problem.first, problem.successors
    stack: list[Walk] = [((), (), start)]
    while stack:
        states, pairs, end = walk = stack.pop()
        if end in stop_at or end in states:
            yield walk
        else:
            states += (end,)
            for pair in range(first[end], first[end + 1]):
                stack.append((states, (*pairs, pair), successors[pair]))


def _first_walks(problem: Mdp) -> Iterator[tuple[int, Walk]]:
    """Each pair that has a later rival, with each walk after it."""
    for state in range(problem.n):
        for pair in problem.pairs(state)[:-1]:
            for walk in _walks(problem, problem.successors[pair], set()):
                yield pair, walk


def _second_walks(problem: Mdp, pair: int, first: Walk) -> Iterator[tuple[int, Walk]]:
    fixed = set(first[0])
    for rival in range(pair + 1, problem.first[problem.owner[pair] + 1]):
        for walk in _walks(problem, problem.successors[rival], fixed):
            yield rival, walk


def count_pairs(problem: Mdp, budget: int) -> int | None:
    """The number of pairs of walks, or None as soon as they are seen to pass the budget."""
    count = work = 0
    for pair, first in _first_walks(problem):
        progress.advance("counting pairs of walks", work, budget)
        for _, second in _second_walks(problem, pair, first):
            count += 1
            work += 1 + ((len(first[0]) + len(second[0])) // LONG_WALK) ** 2
            if work > budget:
                return None
    return count


class Search:
    """The largest root seen so far, with a policy, a state and two actions that have it."""

    def __init__(self, problem: Mdp) -> None:
        self.problem, self.largest = problem, LargestRoot()
        self.witness: Record | None = None
        self.best_policy: Policy | None = None  # that of the witness
        self.work = 0

    def _witnessed(self, policy: Policy, state: int, actions: list[int]) -> None:
        self.best_policy = policy
        self.witness = {"policy": policy, "state": state, "actions": actions}

    def _lasso(self, walk: Walk, start: int = 0) -> Series:
        """The value of the state at place `start` of a walk that closes its own cycle."""
        states, pairs, end = walk
        rewards = [self.problem.integer_rewards[pair] for pair in pairs]
        entry = states.index(end)
        return preceded(rewards[start:], (fmpz_poly(rewards[entry:]), len(states) - entry))

    def try_all_walks(self, total: int) -> None:
        problem, rewards, done = self.problem, self.problem.integer_rewards, 0
        for pair, first in _first_walks(problem):
            progress.advance("comparing walks", done, total)
            along = {first[0][0]: self._lasso(first)}
            q = preceded([rewards[pair]], along[first[0][0]])
            for rival, second in _second_walks(problem, pair, first):
                states, pairs, end = second
                if end in states:
                    rival_q = preceded([rewards[rival]], self._lasso(second))
                else:
                    if end not in along:
                        along[end] = self._lasso(first, first[0].index(end))
                    rival_q = preceded([rewards[p] for p in (rival, *pairs)], along[end])
                done += 1
                if self.largest.offer(sign_polynomial(q, rival_q)):
                    policy = [0] * problem.n
                    for state, taken in zip(first[0] + states, first[1] + pairs, strict=True):
                        policy[state] = taken - problem.first[state]
                    state = problem.owner[pair]
                    actions = [p - problem.first[state] for p in (pair, rival)]
                    self._witnessed(policy, state, actions)

    def try_policy(self, policy: Policy) -> None:
        self.work += self.problem.n // 4 + 1
        for state, q in PolicySeries(self.problem, policy).contested():
            for one, other in combinations(range(len(q)), 2):
                f = sign_polynomial(q[one], q[other])
                self.work += 1 + len(f) // LONG_WALK
                if self.largest.offer(f):
                    self._witnessed(policy, state, [one, other])

    def _reach_gamma_bw(self, optimal: Policy) -> None:
        problem = self.problem
        for pair, f in PolicySeries(problem, optimal).against(optimal):
            progress.advance("searching for a lower bound", pair, len(problem.rewards))
            if self.largest.offer(f):
                state = problem.owner[pair]
                self._witnessed(optimal, state, [optimal[state], pair - problem.first[state]])

    def climb(self, optimal: Policy) -> None:
        """Try the optimum, the default Blackwell run, and then changes to the best witness."""
        problem, most = self.problem, min(SEARCH, 300 * len(self.problem.rewards))
        if sum(comb(len(labels), 2) for labels in problem.actions) > MOST_IN_ONE_POLICY:
            self._reach_gamma_bw(optimal)
            return
        self.try_policy(optimal)
        for q, _ in series.run(problem, [0] * problem.n):
            self.try_policy(q.policy)
            if self.work > most:
                return
        draw = random.Random(0).random  # the one method whose stream Python keeps fixed
        while self.work < most:
            progress.advance("searching for a lower bound", self.work, most)
            policy = list(self.best_policy or optimal)
            for _ in range(1 + int(draw() ** 3 * problem.n)):
                state = int(draw() * problem.n)
                policy[state] = int(draw() * len(problem.actions[state]))
            self.try_policy(policy)


def certify_thresholds(problem: Mdp, budget: int) -> Iterator[Record]:
    pairs = count_pairs(problem, budget)
    if pairs is None:
        progress.warn(
            f"The exact gamma_q needs more than the budget of {budget:,} pairs of walks, "
            "so a bracket is certified instead. Raise --budget to try for it."
        )
    found = run_threshold.of_blackwell_optimum(problem, [0] * problem.n, [])
    yield records.header("threshold", problem, **found.keys)
    yield from found.lines(problem, q=False)
    search = Search(problem)
    if pairs is None:
        search.climb(found.first)
    else:
        search.try_all_walks(pairs)
    lower = search.largest.number.record()
    yield {"conclusion": {"gamma_q_lower": lower, "witness": search.witness, "walk_pairs": pairs}}
