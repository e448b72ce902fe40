"""A policy that mixes actions, as an ordinary policy of a model with one more action there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import gcd, lcm

from gmpy2 import mpq

from certify.model.mdp import Mdp, Policy
from certify.model.rows import Rows, Weights, integers
from certify.solver.records import Record, texts

Parts = tuple[tuple[int, mpq], ...]  # rows, each with its probability


@dataclass(frozen=True)
class Draw:
    """The probability of each of a state's actions; and if they were repaired, as written."""

    chances: tuple[mpq, ...]
    written: tuple[mpq, ...] | None = None


def _average(rows: Rows, parts: Parts) -> tuple[list[int], Weights]:
    below = [int(p.denominator) * rows.weights_in(row).total for row, p in parts]
    total = lcm(*below)
    sums: dict[int, int] = {}
    for (row, p), own in zip(parts, below, strict=True):
        factor = int(p.numerator) * (total // own)
        for target, weight in zip(rows.targets_in(row), rows.weights_in(row).weights, strict=True):
            sums[target] = sums.get(target, 0) + factor * weight
    common, targets = gcd(total, *sums.values()), sorted(sums)
    return targets, Weights(tuple(sums[target] // common for target in targets), total // common)


@dataclass(frozen=True)
class Mixed:
    """In the states of `draws` it draws an action, and elsewhere it is `likeliest`."""

    problem: Mdp
    likeliest: Policy
    draws: Mapping[int, Draw]

    @cached_property
    def policy(self) -> Policy:
        """As a policy of `extended`."""
        policy = self.likeliest[:]
        for state, draw in self.draws.items():
            policy[state] = len(draw.chances)
        return policy

    def parts(self, state: int) -> list[tuple[int, mpq]]:
        """The pairs of `problem` that it may take, each with its probability."""
        if state not in self.draws:
            return [(self.problem.first[state] + self.likeliest[state], mpq(1))]
        pairs = zip(self.problem.pairs(state), self.draws[state].chances, strict=True)
        return [(pair, p) for pair, p in pairs if p]

    @cached_property
    def pairs(self) -> list[int]:
        """All the pairs of `problem` that it may take."""
        return [pair for state in range(self.problem.n) for pair, _ in self.parts(state)]

    @cached_property
    def extended(self) -> Mdp:
        """Each state of `draws` has a last action that is the average of its others."""
        problem, old = self.problem, self.problem.rows
        rows = Rows(integers(), old.starts[:], old.targets[:], old.weights_of[:], old.weights[:])
        actions, rewards = problem.actions[:], list[mpq]()
        places: dict[Weights, int] = {}
        for state in range(problem.n):
            start, end = problem.first[state : state + 2]
            rewards += problem.rewards[start:end]
            rows.row_of.extend(old.row_of[start:end])
            if state in self.draws:
                parts = self.parts(state)
                targets, own = _average(old, tuple((old.row_of[pair], p) for pair, p in parts))
                if places.setdefault(own, len(rows.weights)) == len(rows.weights):
                    rows.weights.append(own)
                actions[state] = [*actions[state], "(mixed)"]
                rewards.append(sum(p * problem.rewards[pair] for pair, p in parts))
                rows.row_of.append(len(rows))
                rows.weights_of.append(places[own])
                rows.targets.extend(targets)
                rows.starts.append(len(rows.targets))
        return replace(problem, actions=actions, rewards=rewards, rows=rows)

    def without_draws(self, policy: Sequence[int]) -> Policy:
        """A policy of `extended`, with the likeliest action wherever it takes a mixture."""
        choices = zip(policy, self.likeliest, self.problem.actions, strict=True)
        return [action if action < len(own) else likeliest for action, likeliest, own in choices]

    def keys(self) -> Record:
        """What the variant adds to a header, and the header's policy."""
        table: dict[Draw, int] = {}
        places: list[int | None] = [None] * self.problem.n
        for state, draw in sorted(self.draws.items()):
            places[state] = table.setdefault(draw, len(table))
        mixtures = [
            {
                "probabilities": texts(list(draw.chances)),
                "written": draw.written and texts(list(draw.written)),
            }
            for draw in table
        ]
        return {"policy": self.policy, "mixtures": mixtures, "state_mixtures": places}
