"""Howard's policy iteration towards a target, in exact rationals."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import mul

import numpy as np
from gmpy2 import mpq

from certify import progress
from certify.errors import ImpreciseError
from certify.solver.chains import Chain
from certify.solver.enclosures import iteration
from certify.solver.enclosures.linear import Equations
from certify.solver.enclosures.system import Flags, Indices
from certify.solver.targets.arena import Arena

WARM_START_FROM = 40  # states
CLOSE = 1e-9  # relative. No term is negative, so floats err far less than this.
TINY = 1e-290


@dataclass(frozen=True)
class Step:
    chosen: Indices
    lost: Flags
    values: list[mpq]  # 0 where lost
    best: Flags  # by pair


class Evaluator:
    """Exact values of policies, and the actions that are best under them."""

    def __init__(self, arena: Arena) -> None:
        self.arena = arena

    def values(self, chosen: Indices, lost: Flags) -> list[mpq]:
        arena = self.arena
        fixed = dict.fromkeys(np.flatnonzero(lost).tolist(), mpq(0))
        fixed |= dict.fromkeys(arena.goal.targets, mpq(0 if arena.is_total else 1))
        return Chain(arena.problem, arena.policy_of(chosen), fixed).values(mpq(1))

    def q(self, pair: int, values: list[mpq]) -> mpq:
        problem = self.arena.problem
        row = problem.rows.row_of[pair]
        later = map(values.__getitem__, problem.rows.targets_in(row))
        return sum(
            map(mul, problem.rows.weights_in(row).probabilities, later), problem.rewards[pair]
        )

    def _contenders(self, values: list[mpq], flags: Flags) -> Flags:
        """Of the flagged pairs, those that floats cannot show to be behind another."""
        system = self.arena.system
        try:
            rough = np.array(list(map(float, values)))
            rewards = np.array(list(map(float, system.rewards)))[system.reward_of]
        except OverflowError:
            return flags
        if max(rough.max(), abs(rewards).max()) > 1 / TINY:
            return flags
        later = (system.chances @ rough)[system.row_of]
        q = rewards - later if self.arena.problem.minimize else rewards + later
        top = np.maximum.reduceat(np.where(flags, q, -np.inf), system.first[:-1])[system.owner]
        close: Flags = top - q <= CLOSE * abs(q) + TINY * (1 + rough.max())
        return flags & close

    def _best(self, lost: Flags, values: list[mpq]) -> Flags:
        arena, owner = self.arena, self.arena.owner
        infinite = arena.infinite_pairs(lost)
        if arena.problem.minimize:
            decided = ~np.logical_or.reduceat(~infinite, arena.system.first[:-1])
        else:
            decided = np.logical_or.reduceat(infinite, arena.system.first[:-1])
        best = self._contenders(values, arena.live & ~infinite & ~decided[owner])
        pairs = np.flatnonzero(best & (np.bincount(owner[best], minlength=len(lost)) > 1)[owner])
        cuts = np.flatnonzero(np.diff(owner[pairs], prepend=-1, append=-1)).tolist()
        best_of, close = min if arena.problem.minimize else max, pairs.tolist()
        equal = []
        for start, end in pairwise(cuts):
            scores = [self.q(pair, values) for pair in close[start:end]]
            top = best_of(scores)
            equal += [score == top for score in scores]
        best[pairs] = equal
        flags: Flags = best | (infinite & decided[owner]) | ~arena.live
        return flags

    def step(self, chosen: Indices) -> Step:
        lost = self.arena.lost(chosen)
        values = self.values(chosen, lost)
        return Step(chosen, lost, values, self._best(lost, values))

    def greedy(self, step: Step, preferred: Indices) -> Indices:
        """Keep an action that is among the best, and otherwise take the first that is."""
        return np.where(step.best[preferred], preferred, self.arena.first_among(step.best))

    def run(self, chosen: Indices) -> Iterator[Step]:
        """Its end is optimal if it loses just the settled states, as it does if the start did."""
        iterations = 0
        while True:
            progress.advance("solving", iterations)
            step = self.step(chosen)
            yield step
            if step.best[chosen].all():
                return
            chosen, iterations = self.greedy(step, chosen), iterations + 1

    def optimum(self, preferred: Indices) -> Step:
        """By any route. The result does not depend on how floats round."""
        arena = self.arena
        for step in self.run(_guess(arena, arena.attaining(preferred))):  # noqa: B007
            pass
        return replace(step, chosen=arena.attaining(self.greedy(step, preferred), step.best))


def _guess(arena: Arena, chosen: Indices) -> Indices:
    """A policy that floats take for optimal. Like the given one, it loses the settled states."""
    if len(chosen) < WARM_START_FROM:
        return chosen
    pairs = arena.open_pairs(chosen)
    system = arena.episodic(pairs, arena.settled)
    choices = iteration.Choices.of(system, np.arange(len(pairs)), 1.0)
    start = np.searchsorted(pairs, chosen)
    with suppress(ImpreciseError):
        found, _ = iteration.optimum(
            choices, system.float_rewards, start, Equations(), must_end=arena.seeks
        )
        return arena.attaining(pairs[found])
    return chosen
