"""What a model's graph decides about a target, and policies that make the most of it.

A state is *lost* for a policy if its probability is 0 there, or its total infinite. The *settled*
states are those that an optimal policy loses.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from certify.model.goals import Goal
from certify.model.mdp import Mdp, Policy
from certify.model.ragged import gather, owners
from certify.solver.enclosures.system import Flags, Indices, System

SEED, NO_WAY = -1, -2


class Arena:
    """A model with a goal. A policy is held as `chosen`: by state, the pair that it takes."""

    def __init__(self, problem: Mdp, goal: Goal) -> None:
        self.problem, self.goal = problem, goal
        self.system = system = System.of(problem, mpq(1))
        self.is_total = goal.criterion == "total"
        # Whether an optimal policy heads for the target, or else away from it.
        self.seeks = self.is_total == problem.minimize
        self.targets, self.stops = self._flags(goal.targets), self._flags(goal.stops)
        self.owner = system.owner
        self.live: Flags = ~self.stops[self.owner]  # by pair
        self.leaking: Flags = system.leaking[system.row_of] & self.live
        self.starts = np.asarray(problem.rows.starts)
        self.successors = np.asarray(problem.rows.targets)

    def _flags(self, states: set[int]) -> Flags:
        flags = np.zeros(self.problem.n, dtype=bool)
        flags[list(states)] = True
        return flags

    def pairs_of(self, policy: Policy) -> Indices:
        chosen: Indices = self.system.first[:-1] + np.array(policy)
        return chosen

    def policy_of(self, chosen: Indices) -> Policy:
        policy: Policy = (chosen - self.system.first[:-1]).tolist()
        return policy

    def entering(self, states: Flags) -> Flags:
        """By pair, whether it may lead to one of these states."""
        counts = np.concatenate([[0], np.cumsum(states[self.successors])])
        flags: Flags = (np.diff(counts[self.starts]) > 0)[self.system.row_of]
        return flags

    def first_among(self, flags: Flags) -> Indices:
        """By state, its first pair that is flagged, or NO_WAY."""
        pairs = np.flatnonzero(flags)
        pairs = pairs[np.diff(self.owner[pairs], prepend=-1) > 0]
        found = np.full(self.problem.n, NO_WAY)
        found[self.owner[pairs]] = pairs
        return found

    def _arcs(self, pairs: Indices) -> tuple[Indices, Indices]:
        """For each transition of these pairs, its pair and its successor."""
        places, starts = gather(self.starts, self.system.row_of[pairs])
        return pairs[owners(starts)], self.successors[places]

    def toward(self, seeds: Flags, pairs: Indices) -> Indices:
        """By state, one of these pairs that begins a shortest path to a seed; SEED; or NO_WAY."""
        n, roots = self.problem.n, np.flatnonzero(seeds)
        if len(roots) in (0, n):
            return np.where(seeds, SEED, NO_WAY)
        pairs = pairs[self.live[pairs]]
        by, successors = self._arcs(pairs)
        root = n + len(self.owner)  # the nodes are the states, the pairs, and this
        tails = np.concatenate([successors, n + pairs, np.full(len(roots), root)])
        heads = np.concatenate([n + by, self.owner[pairs], roots])
        ends = tails.astype(np.int32), heads.astype(np.int32)
        backwards = csr_array((np.ones(len(tails)), ends), shape=(root + 1, root + 1))
        before = breadth_first_order(backwards, root)[1][:n].astype(np.intp)
        return np.where(seeds, SEED, np.where(before < 0, NO_WAY, before - n))

    def lost(self, chosen: Indices) -> Flags:
        astray: Flags = self.toward(self.targets, chosen) == NO_WAY
        if not self.is_total:
            return astray
        missing: Flags = self.toward(astray | self.leaking[chosen], chosen) != NO_WAY
        return missing

    @cached_property
    def _live_pairs(self) -> Indices:
        return np.flatnonzero(self.live)

    @cached_property
    def cut_off(self) -> Flags:
        """The states with no path to the target."""
        flags: Flags = self.toward(self.targets, self._live_pairs) == NO_WAY
        return flags

    @cached_property
    def _pairs_into(self) -> tuple[list[int], list[int], list[int]]:
        """Each state's start in a list of the pairs that may lead to it; that list; and owners."""
        by, successors = self._arcs(self._live_pairs)
        shape = self.problem.n, len(self.owner)
        into = csr_array((np.ones(len(by), dtype=bool), (successors, by)), shape=shape)
        return into.indptr.tolist(), into.indices.tolist(), self.owner.tolist()

    def _forced(self, seeds: list[int], usable: list[bool], left: list[int]) -> list[int]:
        """Strike out the pairs into the seeds, and into each state that has none `left` then."""
        starts, pairs, owner = self._pairs_into
        for state in seeds:  # it grows
            for pair in pairs[starts[state] : starts[state + 1]]:
                if usable[pair]:
                    usable[pair] = False
                    left[owner[pair]] -= 1
                    if left[owner[pair]] == 0:
                        seeds.append(owner[pair])
        return seeds

    @cached_property
    def _evading(self) -> Flags:
        """The largest set off the target in which some action always stays."""
        counts = np.diff(self.system.first).tolist()
        flags = np.ones(self.problem.n, dtype=bool)
        flags[self._forced(sorted(self.goal.targets), self.live.tolist(), counts)] = False
        return flags

    @cached_property
    def ranks(self) -> Indices:
        """0 where some policy reaches the target surely. Elsewhere, the order of being found."""
        n = self.problem.n
        ranks = np.zeros(n, dtype=np.intp)
        safe = self.live & ~self.leaking
        by, successors = self._arcs(self._live_pairs)
        # A pair that only stays is no way out, and without it whole chains fall in one round.
        safe &= np.bincount(by[successors != self.owner[by]], minlength=len(safe)) > 0
        while True:
            stuck = (self.toward(self.targets, np.flatnonzero(safe)) == NO_WAY) & (ranks == 0)
            if not stuck.any():
                return ranks
            safe &= ~stuck[self.owner]
            usable, left = safe.tolist(), np.bincount(self.owner[safe], minlength=n).tolist()
            fallen = self._forced(np.flatnonzero(stuck).tolist(), usable, left)[stuck.sum() :]
            ranks[stuck] = rank = ranks.max() + 1
            ranks[fallen] = rank + 1 + np.arange(len(fallen))
            safe = np.array(usable)

    @cached_property
    def _to_miss(self) -> Indices:
        """By state, a pair by which the target can be missed, as `toward` gives them."""
        staying = self.first_among(~self.entering(~self._evading))
        ways = np.where(self._evading, staying, NO_WAY)
        if self.is_total:
            ways = np.where(self._evading, ways, self.first_among(self.leaking))
            further = self.toward(self._evading | (ways >= 0), self._live_pairs)
            ways = np.where(further >= 0, further, ways)
        return np.where(self.stops & ~self.targets, SEED, ways)

    @cached_property
    def settled(self) -> Flags:
        if not self.seeks:
            flags: Flags = self._to_miss != NO_WAY
            return flags
        return self.ranks > 0 if self.is_total else self.cut_off

    def infinite_pairs(self, lost: Flags) -> Flags:
        """By pair, whether its Q-value is infinite for a policy that loses these states."""
        if not self.is_total:
            return np.zeros(len(self.owner), dtype=bool)
        return (self.entering(lost) | self.leaking) & self.live

    @cached_property
    def useful(self) -> Flags:
        """By pair, whether it is of a state that is still open, and keeps the value finite."""
        return self.live & ~self.settled[self.owner] & ~self.infinite_pairs(self.settled)

    def attaining(self, chosen: Indices, among: Flags | None = None) -> Indices:
        """The policy, changed so that it loses just the settled states, and only where it must."""
        lost = self.lost(chosen)
        if np.array_equal(lost, self.settled):
            return chosen
        if not self.seeks:
            return np.where(self.settled & ~lost, self._to_miss, chosen)
        usable = self.useful if among is None else self.useful & among
        ways = self.toward(~lost, np.flatnonzero(usable))
        return np.where(ways >= 0, ways, chosen)

    def indifferent(self) -> set[int]:
        """The states in which no choice changes any value."""
        hopeless = self.settled if self.seeks else self.cut_off
        return set(np.flatnonzero(self.stops | hopeless).tolist())

    def episodic(self, pairs: Indices, lost: Flags) -> System:
        """The system of these pairs, to be maximised, which ends in the target and where lost."""
        system, ends = self.system, self.targets | lost
        prize = mpq(0 if self.is_total else -1 if self.problem.minimize else 1)
        count, owner = len(system.rewards), self.owner[pairs]
        paid = np.where(ends[owner], count + self.targets[owner], system.reward_of[pairs])
        return replace(
            system,
            first=np.searchsorted(owner, np.arange(system.n + 1)),
            rewards=[*system.rewards, mpq(0), prize],
            reward_of=paid,
            row_of=system.row_of[pairs],
        ).ending_at(ends)

    def open_pairs(self, chosen: Indices) -> Indices:
        """The useful pairs, and the chosen one in each state that has none."""
        flags = self.useful.copy()
        flags[chosen[self.targets | self.settled]] = True
        return np.flatnonzero(flags)
