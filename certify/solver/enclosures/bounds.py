"""Intervals around estimates, wide enough that one step of a policy stays inside them."""

from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from certify.errors import ImpreciseError
from certify.solver.enclosures.iteration import steps_to_end
from certify.solver.enclosures.linear import Equations
from certify.solver.enclosures.system import (
    EXTRA_BITS,
    Excess,
    Indices,
    System,
    Vector,
)

WIDENINGS = 4


@dataclass(frozen=True)
class Bounds:
    low: Vector
    high: Vector

    @property
    def widest(self) -> mpq:
        return mpq((self.high - self.low).max())

    @property
    def largest(self) -> mpq:
        """The greatest size that some enclosed number is known to have."""
        return mpq(max(self.low.max(), -self.high.min(), 0))


def _whole(size: int) -> int:
    return (size >> EXTRA_BITS) + 2


def _padded(
    system: System, centre: Vector, pairs: Indices, slack: int, equations: Equations
) -> Vector:
    """`centre`, raised so that it falls by the slack along each pair outside the end components.

    On each end component it is made level.
    """
    steps, part = steps_to_end(system, pairs, equations)
    if part.max() + 1 < system.n:
        tops = np.full(part.max() + 1, centre.min(), dtype=object)
        np.maximum.at(tops, part, centre)
        centre = tops[part]
    padded: Vector = centre + steps.astype(object) * slack
    return padded


def _ceiling(system: System, centre: Vector, excess: Excess, slack: int) -> Vector:
    """Padded for all pairs that the padding itself could bring into play."""
    margin = 100 * slack
    for _ in range(WIDENINGS):
        pairs = np.flatnonzero(excess.relative(margin << EXTRA_BITS) >= -1)
        high = _padded(system, centre, pairs, slack, Equations())
        if (raised := (high - centre).max()) < margin:
            return high
        margin = 100 * raised
    raise ImpreciseError("no bound was found on what the unsettled actions can earn")


def discounted(system: System, chosen: Indices, centre: Vector, scale: int, horizon: mpq) -> Bounds:
    """The high ends bound every policy."""
    slack = _whole(system.excess(chosen, centre, centre, scale).size(chosen))
    radius = np.full(system.n, int(slack * horizon) + 1, dtype=object)
    radius[system.absorbing & (centre == 0)] = 0
    return Bounds(centre - radius, centre + radius)


def terminating(
    system: System, chosen: Indices, centre: Vector, scale: int, equations: Equations
) -> Bounds:
    slack = system.residual(chosen, centre, centre, scale)
    high = _padded(system, centre, chosen, slack, equations)
    return Bounds(2 * centre - high, high)


def terminating_with_ceiling(
    system: System, chosen: Indices, centre: Vector, scale: int, bounds: Bounds
) -> Bounds:
    excess = system.excess(chosen, centre, centre, scale)
    high = _ceiling(system, centre, excess, _whole(excess.size(chosen)))
    if system.exceeding(chosen, high, scale).any():
        raise ImpreciseError("unsettled actions form a cycle that may pay for ever")
    return Bounds(bounds.low, high)


def gains(
    system: System, chosen: Indices, centre: Vector, biases: Vector, scale: int, *, ceiling: bool
) -> Bounds:
    """With `ceiling`, the high ends bound every policy."""
    level = centre.min() == centre.max()
    slack = system.residual(chosen, biases, centre + biases, scale)
    if ceiling:
        drift = system.unpaid.excess(chosen, centre, centre, scale)
        keeping = np.flatnonzero(drift.relative(10**6 << EXTRA_BITS) >= -1)
        excess = system.excess(chosen, biases, centre + biases, scale).among(keeping)
        slack = _whole(max(excess.size(chosen), drift.size(chosen)))
    if level:
        return Bounds(centre - slack, centre + slack)
    slack = max(slack, system.unpaid.residual(chosen, centre, centre, scale))
    high = _padded(system, centre, chosen, slack, Equations()) + slack
    return Bounds(
        2 * centre - high, _ceiling(system, centre, drift, slack) + slack if ceiling else high
    )


def biases(
    stopped: System, centre: Vector, slack: int, anchors: Indices, equations: Equations
) -> Bounds:
    """`stopped` is the policy's chain, ending at the anchors."""
    high = _padded(stopped, centre, np.arange(stopped.n), slack, equations)
    high[anchors] = 0
    return Bounds(2 * centre - high, high)
