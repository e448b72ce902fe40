"""How large exact values will be, told from a policy's graph before any exact work begins."""

from dataclasses import dataclass
from math import log10

import numpy as np
from gmpy2 import mpq

from certify.model.mdp import Mdp, Policy
from certify.solver.enclosures import graphs
from certify.solver.enclosures.estimates import NEARLY_ONE, far_sighted
from certify.solver.enclosures.linear import Equations
from certify.solver.enclosures.system import System


@dataclass(frozen=True)
class Forecast:
    policy: Policy
    coupled: int  # the states of its largest strongly connected part
    digits: int  # of all its exact values together, if nothing cancels


def of_policy(system: System, policy: Policy) -> Forecast:
    """A value has about the digits of all the rows along the longest way on from its state."""
    chosen = system.first[:-1] + np.array(policy)
    part, tails, heads = graphs.condensation(system.moves(chosen))
    totals = system.totals[system.row_of[chosen]] * int(system.gamma.denominator)
    own = np.bincount(part, list(map(log10, totals))).tolist()
    longest = own[:]
    # SciPy numbers each part after those that it leads to. Any other order would underestimate.
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        longest[tail] = max(longest[tail], own[tail] + longest[head])
    sizes = np.bincount(part)
    return Forecast(policy, int(sizes.max()), int(2 * sizes @ np.array(longest)))


def forecasts(problem: Mdp, gamma: mpq | None, start: Policy) -> tuple[Forecast, Forecast]:
    """For `start`, and for a policy that floats take for nearly optimal."""
    system = System.of(problem, mpq(1) if gamma is None else gamma)
    discount = min(float(system.gamma), NEARLY_ONE / float(problem.largest_sum))
    first = system.first[:-1]
    best = far_sighted(system, first + np.array(start), Equations(), discount)
    return of_policy(system, start), of_policy(system, (best - first).tolist())
