"""A model as arrays, to be maximised, and its one-step sums in floats and in integers.

A vector is an array of Python integers over a common `scale`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray
from scipy.sparse import csr_array

from certify.model.mdp import Mdp

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Vector = NDArray[np.object_]

EXTRA_BITS = 64  # an excess is finer than its vectors, so that rounding never looks like a gain
CLEARLY_NEGATIVE, CLEARLY_POSITIVE = 1e-10, 1e-3  # relative to the terms that were summed
TINY = 1e-290
BATCH = 2**18  # transitions multiplied at once


def vector(numbers: Any) -> Vector:
    return np.array(numbers, dtype=object)


def largest(numbers: Vector) -> Any:
    return max(numbers.max(), -numbers.min())


def spans(starts: Indices, lengths: Indices) -> Indices:
    """The ranges that begin at `starts`, one after another."""
    before = np.cumsum(lengths) - lengths
    places: Indices = np.repeat(starts - before, lengths) + np.arange(lengths.sum())
    return places


@dataclass(frozen=True)
class Excess:
    """By pair, reward + γ E[later] - own: in floats, and in integers where floats cannot tell."""

    rough: Floats  # in units of `unit`
    unit: int  # as a multiple of the integers' unit
    pairs: Indices
    fine: Vector  # for `pairs`, times 2^EXTRA_BITS, and too low by less than 2

    def at(self, pairs: Indices) -> Vector:
        return self.fine[np.searchsorted(self.pairs, pairs)]

    def among(self, pairs: Indices) -> "Excess":
        """With 0 for all other pairs."""
        kept = np.zeros(len(self.rough), dtype=bool)
        kept[pairs] = True
        fine = np.where(kept[self.pairs], self.fine, 0)
        return Excess(np.where(kept, self.rough, 0), self.unit, self.pairs, fine)

    def size(self, chosen: Indices) -> int:
        """The greatest excess, or shortfall of a chosen pair."""
        clear = mpq(float(self.rough.max())) * self.unit
        return int(max(clear, self.fine.max(), -self.at(chosen).min()))

    def relative(self, size: int) -> Floats:
        """All excesses in units of `size`. Those that are hugely negative are cut off."""
        floats = self.rough * float(min(mpq(self.unit, size), mpq(10**200)))
        floats[self.pairs] = np.maximum(self.fine, -size * 10**30) / size
        return np.maximum(floats, -1e30)


@dataclass(frozen=True)
class System:
    """Pairs share rows, as in `Rows`. A run ends with the mass that a row lacks."""

    gamma: mpq
    first: Indices  # by state, and at the end the number of pairs
    reward_of: Indices  # by pair
    rewards: list[mpq]
    magnitude: mpq  # no reward is greater in size
    row_of: Indices  # by pair
    chances: csr_array  # by row and successor, in floats
    weight_starts: Indices  # by row, a place in `weights`
    weights: Vector
    totals: Vector  # by row
    leaking: Flags  # by row

    @staticmethod
    def of(mdp: Mdp, gamma: mpq) -> "System":
        rows, lists = mdp.rows, mdp.rows.weights
        rewards, reward_of = mdp.distinct_rewards
        lengths = np.array([len(own.weights) for own in lists])
        weights = vector(list(chain.from_iterable(own.weights for own in lists)))
        totals = vector([own.total for own in lists])
        list_of, starts = np.asarray(rows.weights_of), np.asarray(rows.starts)
        weight_starts = (np.cumsum(lengths) - lengths)[list_of]
        floats = (weights / np.repeat(totals, lengths)).astype(float)
        cells = floats[spans(weight_starts, np.diff(starts))], np.array(rows.targets), starts.copy()
        return System(
            gamma=gamma,
            first=np.array(mdp.first),
            reward_of=np.asarray(reward_of),
            rewards=[-reward for reward in rewards] if mdp.minimize else rewards,
            magnitude=max(max(rewards), -min(rewards)) or mpq(1),
            row_of=np.asarray(rows.row_of),
            chances=csr_array(cells, shape=(len(rows), mdp.n)),
            weight_starts=weight_starts,
            weights=weights,
            totals=totals[list_of],
            leaking=np.array([sum(own.weights) < own.total for own in lists])[list_of],
        )

    def ending_at(self, states: Flags) -> "System":
        """The pairs of these states earn their reward and end the run."""
        old = self.chances
        cells = old.data, old.indices, np.append(old.indptr, old.indptr[-1])
        return replace(
            self,
            row_of=np.where(states[self.owner], old.shape[0], self.row_of),
            chances=csr_array(cells, shape=(old.shape[0] + 1, self.n)),
            weight_starts=np.append(self.weight_starts, 0),
            totals=np.append(self.totals, vector([1])),
            leaking=np.append(self.leaking, True),
        )

    def only(self, chosen: Indices) -> "System":
        """The system whose one policy takes these pairs."""
        first = np.arange(self.n + 1)
        return replace(
            self, first=first, reward_of=self.reward_of[chosen], row_of=self.row_of[chosen]
        )

    @cached_property
    def unpaid(self) -> "System":
        return replace(self, rewards=[mpq(0)], reward_of=np.zeros_like(self.reward_of))

    @property
    def n(self) -> int:
        return len(self.first) - 1

    @cached_property
    def owner(self) -> Indices:
        return np.repeat(np.arange(self.n), np.diff(self.first))

    @cached_property
    def absorbing(self) -> Flags:
        """By state, whether all its pairs stay for certain and earn nothing."""
        starts = self.chances.indptr[self.row_of]
        single = np.flatnonzero(self.chances.indptr[self.row_of + 1] == starts + 1)
        loops = single[self.chances.indices[starts[single]] == self.owner[single]]
        rows = self.row_of[loops]
        certain = self.weights[self.weight_starts[rows]] == self.totals[rows]
        free = vector(self.rewards)[self.reward_of[loops]] == 0
        counts = np.bincount(self.owner[loops[certain & free]], minlength=self.n)
        flags: Flags = counts == np.diff(self.first)
        return flags

    @cached_property
    def float_rewards(self) -> Floats:
        """By pair, in units of `magnitude`."""
        floats = np.array([float(reward / self.magnitude) for reward in self.rewards])
        return floats[self.reward_of]

    def moves(self, pairs: Indices) -> csr_array:
        return self.chances[self.row_of[pairs]]

    def row(self, pair: int) -> tuple[list[int], list[int], int]:
        """The pair's successors, their weights, and the total."""
        row = self.row_of[pair]
        start, end = self.chances.indptr[row : row + 2].tolist()
        place = self.weight_starts[row]
        weights = self.weights[place : place + end - start]
        return self.chances.indices[start:end].tolist(), weights.tolist(), self.totals[row]

    def _sums(self, rows: Indices, later: Vector) -> Vector:
        """For each row, the sum of its weights times `later`."""
        starts = self.chances.indptr[rows]
        lengths = self.chances.indptr[rows + 1] - starts
        sums = np.zeros(len(rows), dtype=object)
        filled = np.flatnonzero(lengths)
        for batch in np.array_split(filled, 1 + lengths.sum() // BATCH):
            own = lengths[batch]
            products = self.weights[spans(self.weight_starts[rows[batch]], own)]
            products *= later[self.chances.indices[spans(starts[batch], own)]]
            sums[batch] = np.add.reduceat(products, np.cumsum(own) - own)
        return sums

    def fine_excess(self, pairs: Indices, later: Vector, own: Vector, scale: int) -> Vector:
        rows, row_places = np.unique(self.row_of[pairs], return_inverse=True)
        above, below = int(self.gamma.numerator) << EXTRA_BITS, int(self.gamma.denominator)
        expected = self._sums(rows, later) * above // (self.totals[rows] * below)
        used, reward_places = np.unique(self.reward_of[pairs], return_inverse=True)
        rewards = map(self.rewards.__getitem__, used.tolist())
        paid = vector([int((r.numerator * scale << EXTRA_BITS) // r.denominator) for r in rewards])
        fine: Vector = paid[reward_places] + expected[row_places]
        fine -= own[self.owner[pairs]] << EXTRA_BITS
        return fine

    def residual(self, chosen: Indices, later: Vector, own: Vector, scale: int) -> int:
        """A whole number of units that is above the size of every chosen pair's excess."""
        return int(largest(self.fine_excess(chosen, later, own, scale)) >> EXTRA_BITS) + 2

    def excess(self, chosen: Indices, later: Vector, own: Vector, scale: int) -> Excess:
        """The chosen pairs are always among those that are summed in integers."""
        unit = int(self.magnitude * scale) + 1
        ahead = (later / unit).astype(float)
        here = (ahead if own is later else (own / unit).astype(float))[self.owner]
        rewards = self.float_rewards * float(self.magnitude * scale / unit)
        rough = rewards + float(self.gamma) * (self.chances @ ahead)[self.row_of] - here
        terms = abs(rewards) + (self.chances @ abs(ahead))[self.row_of] + abs(here) + TINY
        unclear = (rough >= -CLEARLY_NEGATIVE * terms) & (rough <= CLEARLY_POSITIVE * terms)
        unclear[chosen] = True
        pairs = np.flatnonzero(unclear)
        rough[pairs] = 0
        fine = self.fine_excess(pairs, later, own, scale)
        return Excess(rough, unit << EXTRA_BITS, pairs, fine)

    def exact_excess(self, pair: int, later: Vector, own: Vector, scale: int) -> mpq:
        targets, weights, total = self.row(pair)
        expected = mpq(sum(w * later[t] for t, w in zip(targets, weights, strict=True)), total)
        reward = self.rewards[self.reward_of[pair]]
        return reward * scale + self.gamma * expected - own[self.owner[pair]]

    def reaching(self, chosen: Indices, later: Vector, own: Vector, scale: int) -> Flags:
        """By pair, whether its excess is at least 0."""
        excess = self.excess(chosen, later, own, scale)
        flags: Flags = excess.rough > 0
        flags[excess.pairs] = excess.fine >= 0
        for pair in excess.pairs[excess.fine == -1].tolist():
            flags[pair] = self.exact_excess(pair, later, own, scale) >= 0
        return flags

    def exceeding(self, chosen: Indices, values: Vector, scale: int) -> Flags:
        """By pair, whether one step on `values` gives strictly more than they do."""
        excess = self.excess(chosen, values, values, scale)
        flags: Flags = excess.rough > 0
        flags[excess.pairs] = excess.fine > 0
        for pair in excess.pairs[(excess.fine == 0) | (excess.fine == -1)].tolist():
            flags[pair] = self.exact_excess(pair, values, values, scale) > 0
        return flags
