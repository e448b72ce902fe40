"""How close to 1 a comparison must be for its sign to be settled, in floats and for all at once.

With ε = 1 - γ, a pair's Q-value is g / ε + q - ε R. Here g is the gain and q the reward less g plus
the next Cesàro bias. R is the discounted sum of the biases along the walk. Those sum to 0 round the
cycle, so |R| is at most the sum of their sizes over the path and one lap. The margins only spare
the solver exact work: one that was too wide would give a certificate that the checker rejects.
"""

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray

from certify.model.mdp import Mdp, Policy
from certify.solver.paths import Paths

Floats = NDArray[np.float64]
ROUNDING = 1e-12  # far above that of the few operations on each number


def _expansions(problem: Mdp, policy: Policy) -> tuple[NDArray[np.int64], Floats, Floats, Floats]:
    """By state: a number shared by equal gains, the gain, the bias, and the bound on R."""
    paths, unit, n = Paths(problem, policy), mpz(2) ** problem.normal_form.bits, problem.n
    rewards = [mpq(problem.integer_rewards[pair], unit) for pair in paths.chosen]
    gains, biases, bounds = [mpq(0)] * n, [mpq(0)] * n, [0.0] * n
    for cycle in paths.cycles:
        gain = sum(rewards[state] for state in cycle) / len(cycle)
        bias = -sum((rewards[state] - gain) * (i + 1) for i, state in enumerate(cycle)) / len(cycle)
        size = 0.0
        for state in cycle:
            gains[state], biases[state] = gain, bias
            size += abs(float(bias))
            bias -= rewards[state] - gain
        for state in cycle:
            bounds[state] = size
    on_cycle = {state for cycle in paths.cycles for state in cycle}
    for state in paths.order:
        if state not in on_cycle:
            after = paths.following[state]
            gains[state] = gains[after]
            biases[state] = rewards[state] - gains[after] + biases[after]
            bounds[state] = bounds[after] + abs(float(biases[state]))
    numbers: dict[mpq, int] = {}
    levels = [numbers.setdefault(gain, len(numbers)) for gain in gains]
    floats = (np.array(list(map(float, exact))) for exact in (gains, biases))
    return np.array(levels), next(floats), next(floats), np.array(bounds)


class Margins:
    def __init__(self, problem: Mdp) -> None:
        self.problem = problem
        unit = 2**problem.normal_form.bits
        self.rewards = np.array([reward / unit for reward in problem.integer_rewards])
        self.successors, self.owner = np.array(problem.successors), np.array(problem.owner)

    def narrowest_first(self, policy: Policy, choices: Policy) -> tuple[list[int], list[float]]:
        """The pairs that are not chosen, each with a margin: there is no root closer to 1."""
        levels, gains, biases, bounds = _expansions(self.problem, policy)
        chosen = np.array(self.problem.chosen(choices))[self.owner]
        ahead, chosen_ahead = self.successors, self.successors[chosen]
        q = self.rewards - gains[ahead] + biases[ahead]
        slack = ROUNDING * (1 + np.abs(biases).max())
        by_bias = np.abs(q[chosen] - q)
        by_gain = np.maximum(np.abs(gains[chosen_ahead] - gains[ahead]) - ROUNDING, 0)
        rest = bounds[chosen_ahead] + bounds[ahead] + slack
        # The ε at which the terms after the first could add up to it.
        second = by_bias + slack
        margins = np.where(
            levels[chosen_ahead] == levels[ahead],
            (by_bias - slack) / rest,
            2 * by_gain / (second + np.sqrt(second**2 + 4 * rest * by_gain)),
        )
        others = np.flatnonzero(chosen != np.arange(len(chosen)))
        order = others[np.argsort(margins[others])]
        return order.tolist(), (0.999 * margins[order]).tolist()
