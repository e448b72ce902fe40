"""Howard's policy iteration in exact rationals: at a discount, or (None) under average reward."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import mul
from typing import TYPE_CHECKING

from gmpy2 import lcm, mpq

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import episodes
from certify.solver.paths import Paths

if TYPE_CHECKING:
    from certify.solver.chains import Chain

Scores = list[mpq] | list[tuple[mpq, mpq]]  # by pair

WARM_START_FROM = {True: 200, False: 40}  # states, by whether the model is deterministic


@dataclass(frozen=True)
class Step:
    policy: Policy
    values: list[mpq]  # or gains
    biases: list[mpq] | None
    q: list[mpq]
    scores: Scores  # what the next policy's choices are best at
    choices: Policy


def _one_step_on(problem: Mdp, values: list[mpq]) -> list[mpq]:
    if problem.deterministic:
        return list(map(values.__getitem__, problem.successors))
    common = lcm(*{value.denominator for value in values})
    numerators = [value.numerator * (common // value.denominator) for value in values]
    rows, by_row = problem.rows, []
    for row in range(len(rows)):
        own = rows.weights_in(row)
        later = map(numerators.__getitem__, rows.targets_in(row))
        by_row.append(mpq(sum(map(mul, own.weights, later)), own.total * common))
    return list(map(by_row.__getitem__, rows.row_of))


def greedy(problem: Mdp, scores: Scores, policy: Policy) -> Policy:
    """Keep an action that is among the best, and otherwise take the first that is."""
    best_of, choices = min if problem.minimize else max, []
    for (start, end), action in zip(pairwise(problem.first), policy, strict=True):
        own = scores[start:end]
        best = best_of(own)
        choices.append(action if own[action] == best else own.index(best))
    return choices


def evaluate(problem: Mdp, gamma: mpq | None, policy: Policy) -> Step:
    chain: Paths | Chain
    if problem.deterministic:
        chain = Paths(problem, policy)
    else:
        from certify.solver import chains  # SciPy is slow to load

        chain = chains.Chain(problem, policy)
    if gamma is not None:
        values = chain.values(gamma)
        later = _one_step_on(problem, [gamma * value for value in values])
        q = [reward + rest for reward, rest in zip(problem.rewards, later, strict=True)]
        return Step(policy, values, None, q, q, greedy(problem, q, policy))

    gains, biases = chain.gains_and_biases()
    terms = zip(problem.rewards, _one_step_on(problem, biases), problem.owner, strict=True)
    q = [reward + bias - gains[state] for reward, bias, state in terms]
    scores: Scores = q
    if gains and min(gains) != max(gains):
        scores = _one_step_on(problem, gains)
        if (choices := greedy(problem, scores, policy)) != policy:
            return Step(policy, gains, biases, q, scores, choices)
        scores = list(zip(scores, q, strict=True))
    return Step(policy, gains, biases, q, scores, greedy(problem, scores, policy))


def run(problem: Mdp, gamma: mpq | None, policy: Policy) -> Iterator[Step]:
    """Every step from `policy`, which at discount 1 must terminate, to an optimal one."""
    iterations = 0
    while True:
        progress.advance("solving", iterations)
        step = evaluate(problem, gamma, policy)
        yield step
        if step.choices == policy:
            return
        policy, iterations = step.choices, iterations + 1
        if gamma == 1:
            episodes.refuse_unbounded(problem, policy)


def guess(problem: Mdp, gamma: mpq | None, policy: Policy) -> Policy:
    """A policy that floats take for optimal, where that is worth the trouble."""
    # Sparse LU differs between machines. Only `optimum` below 1 can undo that, by its tie rule.
    repeatable = gamma != 1 and (problem.deterministic or gamma is not None)
    if not repeatable or problem.n < WARM_START_FROM[problem.deterministic]:
        return policy
    from certify.solver import floats

    return floats.nearly_optimal(problem, gamma, policy)


def optimum(problem: Mdp, gamma: mpq | None, preferred: Policy) -> Step:
    """An optimal policy, by any route. The result does not depend on how floats round."""
    start = guess(problem, gamma, preferred)
    for step in run(problem, gamma, start):  # noqa: B007
        pass
    if start is preferred or gamma is None:
        return step
    settled = greedy(problem, step.scores, preferred)
    return replace(step, policy=settled, choices=settled)
