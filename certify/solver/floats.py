"""What floats spare the exact solver: most iterations, and most comparisons of actions."""

from collections import deque
from itertools import pairwise

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from certify import progress
from certify.model.mdp import Mdp, Policy

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

LARGEST_DISCOUNT = 1 - 1e-7  # stands in for average reward and Blackwell's criterion
NOISE = 1e-13
HUGE = 1e300  # sums stay finite below it, and underflow loses less than its inverse
PATIENCE, MOST_ITERATIONS = 50, 400


def _by_doubling(rewards: Floats, following: Indices, gamma: float) -> Floats:
    """Each round doubles the number of steps summed."""
    values = rewards
    while gamma > 1e-18:
        values = values + gamma * values[following]
        following, gamma = following[following], gamma * gamma
    return values


def _spread(
    problem: Mdp, rewards: Floats, gamma: float, values: Floats, switched: dict[int, int]
) -> dict[int, int]:
    """Carry improvements backwards. Howard's rule would move one state per step along a ladder."""
    entering: list[list[int]] = [[] for _ in range(problem.n)]
    for pair, target in enumerate(problem.successors):
        entering[target].append(pair)
    reward, value, queue = rewards.tolist(), values.tolist(), deque(switched)
    while queue:
        target = queue.popleft()
        for pair in entering[target]:
            state, q = problem.owner[pair], reward[pair] + gamma * value[target]
            if state not in switched and q > value[state] * (1 + NOISE):
                switched[state], value[state] = pair, q
                queue.append(state)
    return switched


def contenders(problem: Mdp, later: list[mpq]) -> list[list[int]] | None:
    """By state, the pairs whose r + E[later] may be the best, however floats have rounded."""
    from certify.model.floats import reward_vector, row_matrix

    try:
        rewards, ahead = reward_vector(problem), np.array(list(map(float, later)))
    except OverflowError:
        return None
    if max(abs(rewards).max(), abs(ahead).max()) > HUGE:
        return None
    moves, row_of = row_matrix(problem), np.asarray(problem.rows.row_of)
    q = (rewards + (moves @ ahead)[row_of]) * (-1 if problem.minimize else 1)
    roundings = np.diff(moves.indptr)[row_of] + 8
    sizes = abs(rewards) + (moves @ abs(ahead))[row_of]
    error = roundings * (2.0**-50 * sizes + (1 + abs(ahead).max()) / HUGE)
    assured = np.maximum.reduceat(q - error, problem.first[:-1])
    pairs = np.flatnonzero(q + error >= np.repeat(assured, np.diff(problem.first)))
    listed, starts = pairs.tolist(), np.searchsorted(pairs, problem.first).tolist()
    return [listed[start:end] for start, end in pairwise(starts)]


def nearly_optimal(problem: Mdp, discount: mpq | None, policy: Policy) -> Policy:
    """Policy iteration in floats. It only proposes a start: exact steps confirm or finish."""
    gamma = LARGEST_DISCOUNT if discount is None else min(float(discount), LARGEST_DISCOUNT)
    try:
        rewards = np.array(list(map(float, problem.rewards))) * (-1 if problem.minimize else 1)
    except OverflowError:
        return policy
    lift = -rewards.min() / 2  # to make them non-negative, so that errors are relative
    if problem.leaks:
        lift = max(lift, 0)
    rewards = rewards / 2 + lift
    if problem.leaks:  # a run that has ended must go on earning the lift
        missing = np.array([float(1 - own.mass) for own in problem.rows.weights])
        missing = missing[np.asarray(problem.rows.weights_of)[np.asarray(problem.rows.row_of)]]
        rewards += lift * gamma / (1 - gamma) * missing
    rewards /= rewards.max() or 1
    first, owner = np.array(problem.first[:-1]), np.array(problem.owner)
    chosen = first + policy
    if problem.deterministic:
        successors = np.array(problem.successors)
    else:
        from scipy.sparse import eye_array
        from scipy.sparse.linalg import spsolve

        from certify.model.floats import row_matrix

        moves, row_of = row_matrix(problem), np.asarray(problem.rows.row_of)
        gamma /= float(problem.largest_sum) if gamma * problem.largest_sum >= 1 - 1e-7 else 1

    for iteration in range(MOST_ITERATIONS):
        progress.advance("estimating", iteration)
        if problem.deterministic:
            values = _by_doubling(rewards[chosen], successors[chosen], gamma)
            q = rewards + gamma * values[successors]
        else:
            system = eye_array(problem.n, format="csr") - gamma * moves[row_of[chosen]]
            values = spsolve(system.tocsc(), rewards[chosen])
            q = rewards + gamma * (moves @ values)[row_of]
        best = np.maximum.reduceat(q, first)
        better = np.flatnonzero(best > q[chosen] * (1 + NOISE))
        if not len(better):
            break
        places_of_best = np.where(q == best[owner], np.arange(len(q)), len(q))
        chosen[better] = np.minimum.reduceat(places_of_best, first)[better]
        if problem.deterministic and iteration % PATIENCE == PATIENCE - 1:
            switched = dict(zip(better.tolist(), chosen[better].tolist(), strict=True))
            switched = _spread(problem, rewards, gamma, best, switched)
            chosen[list(switched)] = list(switched.values())
    found: Policy = (chosen - first).tolist()
    return found
