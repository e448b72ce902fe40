"""Optimal gains and their biases to any number of digits, by Howard's two-phase rule."""

import numpy as np
from scipy.sparse import csr_array

from certify import progress
from certify.errors import ImpreciseError
from certify.solver.enclosures import graphs
from certify.solver.enclosures.estimates import SETTLED, Stall, far_sighted, in_units
from certify.solver.enclosures.iteration import NOISE, Choices
from certify.solver.enclosures.linear import Equations
from certify.solver.enclosures.system import (
    EXTRA_BITS,
    Floats,
    Indices,
    System,
    Vector,
    largest,
)

LOOK_AHEAD_FOR, MOST_ITERATIONS = 60, 1000


def _anchors(moves: csr_array, classes: Indices) -> Indices:
    """In each recurrent class, the first state that is among its most visited.

    Biases are sums until an anchor is reached, so a rare one would need more than floats have.
    """
    recurrent = np.flatnonzero(classes >= 0)
    own = classes[recurrent]
    equations = Equations()
    equations.use(csr_array(moves[recurrent][:, recurrent].T * (1 - 1e-8)))
    visits = equations.solve(np.ones(len(own)))
    most = np.zeros(own.max() + 1)
    np.maximum.at(most, own, visits)
    frequent = np.flatnonzero(visits > 0.618 * most[own])
    return np.sort(recurrent[frequent[np.unique(own[frequent], return_index=True)[1]]])


class GainEstimate:
    """A policy with its gains and biases times `scale`, which `refine` makes nearly optimal."""

    def __init__(self, system: System, chosen: Indices) -> None:
        self.system, self.equations = system, Equations()
        self.gains: Vector = np.zeros(system.n, dtype=object)
        self.biases: Vector = np.zeros(system.n, dtype=object)
        self.scale = 1
        self._take(far_sighted(system, chosen, self.equations))

    def _take(self, chosen: Indices) -> None:
        system, moves = self.system, self.system.moves(chosen)
        self.chosen = chosen
        self.classes = graphs.recurrent_classes(moves, np.zeros(system.n, dtype=bool))
        self.anchors = _anchors(moves, self.classes)
        self.is_anchor = np.isin(np.arange(system.n), self.anchors)
        self.from_anchors = moves[self.anchors]
        self.stopped = system.only(chosen).ending_at(self.is_anchor)
        self.equations.use(self.stopped.moves(np.arange(system.n)))
        self.steps = self._until_anchor(np.ones(system.n))
        self.gains = np.zeros(system.n, dtype=object)
        self.biases = np.zeros(system.n, dtype=object)

    def _until_anchor(self, income: Floats) -> Floats:
        sums = self.equations.solve(np.where(self.is_anchor, 0, income))
        sums[self.anchors] = 0
        return sums

    def _gain_correction(self, drift: Floats, surplus: Floats) -> Floats:
        """A class's gain is what a round trip from its anchor earns, over its length."""
        earned = surplus[self.anchors] + self.from_anchors @ self._until_anchor(surplus)
        rates = earned / (1 + self.from_anchors @ self.steps)
        if len(rates) == 1:
            return np.full(self.system.n, rates[0])
        side = drift.copy()
        side[self.anchors] = rates
        by_class = np.zeros(self.classes.max() + 1)
        by_class[self.classes[self.anchors]] = rates
        return np.where(self.classes >= 0, by_class[self.classes], self.equations.solve(side))

    def _evaluate(self) -> None:
        system, chosen, stall = self.system, self.chosen, Stall()
        while True:
            own = self.gains + self.biases
            surplus = system.fine_excess(chosen, self.biases, own, self.scale)
            drift = np.zeros(system.n, dtype=object)
            if len(self.anchors) > 1:
                drift = system.unpaid.fine_excess(chosen, self.gains, self.gains, self.scale)
            size = max(largest(surplus), largest(drift))
            if size <= SETTLED:
                return
            stall.note(size)
            income = (surplus / size).astype(float)
            gains = self._gain_correction((drift / size).astype(float), income)
            self.gains = self.gains + in_units(gains, size)
            self.biases = self.biases + in_units(self._until_anchor(income - gains), size)

    def _improved(self, *, look_ahead: bool) -> Indices:
        system, chosen, scale = self.system, self.chosen, self.scale
        steps = int(self.steps.max()) + 2
        noise = 10 * SETTLED * steps * (steps if len(self.anchors) > 1 else 1)
        pairs = np.arange(len(system.row_of))
        level = (self.gains.max() - self.gains.min()) << EXTRA_BITS <= noise
        if not level:
            drift = system.unpaid.excess(chosen, self.gains, self.gains, scale)
            if (size := drift.size(chosen)) > noise:
                choices = Choices.of(system, pairs, 1.0)
                return choices.greedy(drift.relative(size), chosen, max(noise / size / 2, NOISE))
            pairs = np.flatnonzero(drift.relative(noise) >= -1)
        excess = system.excess(chosen, self.biases, self.gains + self.biases, scale)
        excess = excess.among(pairs)
        if (size := excess.size(chosen)) <= noise:
            return chosen
        choices, own = Choices.of(system, pairs, 1.0), np.searchsorted(pairs, chosen)
        advantages, least = excess.relative(size)[pairs], max(noise / size / 2, NOISE)
        if level and look_ahead:
            ahead = choices.looking_ahead(advantages, advantages, self.equations.cost, least)
            following = choices.greedy(ahead, own, least * max(1, abs(choices.best(ahead)).max()))
            if (following != own).any():
                return pairs[following]
        return pairs[choices.greedy(advantages, own, least)]

    def refine(self, scale: int) -> None:
        factor, self.scale = scale // self.scale, scale
        self.gains, self.biases = self.gains * factor, self.biases * factor
        seen, look_ahead = set(), True
        for iteration in range(MOST_ITERATIONS):
            progress.advance("refining", iteration)
            self._evaluate()
            look_ahead &= iteration < LOOK_AHEAD_FOR and hash(self.chosen.tobytes()) not in seen
            seen.add(hash(self.chosen.tobytes()))
            following = self._improved(look_ahead=look_ahead)
            if (following == self.chosen).all():
                return
            self._take(following)
        raise ImpreciseError("policy iteration does not come to rest")
