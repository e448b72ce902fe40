"""Optimal values to any number of digits, by iterative refinement of the whole decision problem.

What the values lack is the optimum of the same model with each reward replaced by the pair's
advantage. Advantages are summed in integers and scaled to the size of 1, and floats solve that
problem. So each round both adds digits and makes the improvements that were too small to see.
"""

import numpy as np
from gmpy2 import mpq

from certify import progress
from certify.errors import ImpreciseError
from certify.solver.enclosures import graphs, iteration
from certify.solver.enclosures.iteration import Choices, first_of
from certify.solver.enclosures.linear import Equations
from certify.solver.enclosures.system import (
    EXTRA_BITS,
    Flags,
    Floats,
    Indices,
    System,
    Vector,
)

LONG_PATH = 10_000  # states of a deterministic model
MOST_IMPROVEMENTS = 60  # of the policy of such a model
SETTLED = 100 << EXTRA_BITS  # a residual that rounding to whole units does not get in the way of
PATIENCE = 5  # rounds that do not halve the residual
NEARLY_ONE = 1 - 1e-6
STALLED = "floats do not bring the values closer"


def in_units(floats: Floats, size: int) -> Vector:
    """`floats` times an excess of this size, in whole units."""
    top = float(abs(floats).max()) or 1.0
    whole = np.rint(floats / top * 2.0**52).astype(np.int64).astype(object)
    scaled: Vector = whole * int(mpq(top) * size) >> (52 + EXTRA_BITS)
    return scaled


def rounded(fine: Vector, factor: int) -> Vector:
    """To the nearest multiple, nearly: short decimals must not lie where the result changes."""
    coarse: Vector = (fine + factor * 49_371 // 100_003) // factor
    return coarse


class Stall:
    """Gives up on a refinement whose residual has stopped shrinking."""

    def __init__(self) -> None:
        self.least: int | None = None
        self.rounds = 0

    def note(self, size: int) -> None:
        if self.least is None or 2 * size < self.least:
            self.least, self.rounds = size, 0
        self.rounds += 1
        if self.rounds > PATIENCE:
            raise ImpreciseError(STALLED)


def endless(system: System, chosen: Indices) -> Flags:
    return graphs.endless(system.moves(chosen), system.leaking[system.row_of[chosen]])


def made_to_end(system: System, chosen: Indices, usable: Indices) -> Indices:
    """The policy, with usable pairs that head for an end wherever it cannot reach one."""
    stuck = endless(system, chosen)
    if not stuck.any():
        return chosen
    owner, leaking = system.owner[usable], system.leaking[system.row_of[usable]]
    score = graphs.progress(system.moves(usable), owner, leaking, ~stuck)
    best = np.zeros(system.n)
    np.maximum.at(best, owner, score)
    return np.where(stuck, usable[first_of(score == best[owner], owner)], chosen)


def far_sighted(
    system: System, chosen: Indices, equations: Equations, discount: float = NEARLY_ONE
) -> Indices:
    """A policy that is good at a discount below 1, where no policy's equations are singular."""
    if len(system.row_of) == system.n:
        return chosen
    choices = Choices.of(system, np.arange(len(system.row_of)), discount)
    return iteration.optimum(choices, system.float_rewards, chosen, equations, must_end=False)[0]


class ValueEstimate:
    """A policy and its values times `scale`, which `refine` brings close to the optimum."""

    def __init__(self, system: System, chosen: Indices, horizon: mpq | None) -> None:
        """`horizon` bounds the discounted number of steps. At discount 1 there is none."""
        self.system, self.horizon, self.equations = system, horizon, Equations()
        self.values: Vector = np.zeros(system.n, dtype=object)
        self.scale = 1
        self.chosen = chosen
        # Along a long path, each further digit improves a few more states, for hours.
        may_creep = system.n >= LONG_PATH and system.chances.nnz <= system.chances.shape[0]
        self.patience = iteration.Patience(MOST_IMPROVEMENTS) if may_creep else None
        if horizon is None:
            every = np.arange(len(system.row_of))
            self.chosen = made_to_end(system, far_sighted(system, chosen, self.equations), every)

    def refine(self, scale: int) -> None:
        system, stall = self.system, Stall()
        self.values, self.scale = self.values * (scale // self.scale), scale
        reach = 1e15 if self.horizon is None else 3 * float(min(self.horizon, mpq(10**15)))
        while True:
            progress.advance("refining")
            self.excess = system.excess(self.chosen, self.values, self.values, scale)
            size = self.excess.size(self.chosen)
            if size <= SETTLED:
                return
            stall.note(size)
            advantages = self.excess.relative(size)
            pairs = np.flatnonzero(advantages > -reach)
            chosen, correction = iteration.optimum(
                Choices.of(system, pairs, float(system.gamma)),
                advantages[pairs],
                np.searchsorted(pairs, self.chosen),
                self.equations,
                must_end=self.horizon is None,
                patience=self.patience,
            )
            self.chosen = pairs[chosen]
            self.values = self.values + in_units(correction, size)

    def has_shortfall(self, least: int, most: int) -> bool:
        """Whether some pair is behind the best by an amount in this range."""
        behind = -self.excess.fine >> EXTRA_BITS
        return bool(((behind > least) & (behind < most)).any())

    def plain_choice(self, preferred: Indices, within: int) -> Indices:
        """Among the pairs this close to the best, the preferred or else the first.

        That does not depend on the way by which floats came to the optimum.
        """
        system = self.system
        close = np.zeros(len(system.row_of), dtype=bool)
        close[self.excess.pairs[self.excess.fine >= -within << EXTRA_BITS]] = True
        chosen = np.where(close[preferred], preferred, first_of(close, system.owner))
        return chosen if self.horizon else made_to_end(system, chosen, np.flatnonzero(close))
