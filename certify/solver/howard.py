"""Howard's policy iteration in exact rationals: at a discount, or (None) under average reward."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import mul
from typing import TYPE_CHECKING, TypeAlias

from gmpy2 import lcm, mpq, mpz

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import episodes
from certify.solver.paths import Paths

if TYPE_CHECKING:
    from certify.solver.chains import Chain

Score: TypeAlias = mpq | tuple[mpq, mpq]

WARM_START_FROM = {True: 200, False: 40}  # states, by whether the model is deterministic


@dataclass(frozen=True)
class Step:
    policy: Policy
    values: list[mpq]  # or gains
    biases: list[mpq] | None
    q: Callable[[int], mpq]  # of a pair; a list of them all could fill memory
    score: Callable[[int], Score]  # of a pair: what the next policy's choices are best at
    choices: Policy


def _expectations(problem: Mdp, values: list[mpq]) -> tuple[Callable[[int], mpq], mpz]:
    """For a pair, the expected next value times a factor; and that factor.

    With the values' common denominator as the factor, no step needs the gcd of two long numbers.
    """
    if problem.deterministic:
        successors = problem.successors
        return lambda pair: values[successors[pair]], mpz(1)
    common = lcm(*{value.denominator for value in values})
    numerators = [value.numerator * (common // value.denominator) for value in values]
    rows, by_row = problem.rows, []
    for row in range(len(rows)):
        own = rows.weights_in(row)
        later = map(numerators.__getitem__, rows.targets_in(row))
        by_row.append(mpq(sum(map(mul, own.weights, later)), own.total))
    return lambda pair: by_row[rows.row_of[pair]], common


def _backups(problem: Mdp, values: list[mpq]) -> tuple[Callable[[int], mpq], mpz]:
    """The same, with the pair's reward added."""
    later, factor = _expectations(problem, values)
    rewards = problem.rewards
    if factor == 1:
        return lambda pair: rewards[pair] + later(pair), factor
    return lambda pair: rewards[pair] * factor + later(pair), factor


def greedy(problem: Mdp, score: Callable[[int], Score], policy: Policy) -> Policy:
    """Keep an action that is among the best, and otherwise take the first that is."""
    best_of, choices = min if problem.minimize else max, []
    for (start, end), action in zip(pairwise(problem.first), policy, strict=True):
        own = list(map(score, range(start, end)))
        best = best_of(own)
        choices.append(action if own[action] == best else own.index(best))
    return choices


def evaluate(problem: Mdp, gamma: mpq | None, policy: Policy, rule: str = "two-phase") -> Step:
    chain: Paths | Chain
    if problem.deterministic:
        chain = Paths(problem, policy)
    else:
        from certify.solver import chains  # SciPy is slow to load

        chain = chains.Chain(problem, policy)
    if gamma is not None:
        values = chain.values(gamma)
        backup, factor = _backups(problem, [gamma * value for value in values])
        choices = greedy(problem, backup, policy)
        return Step(policy, values, None, lambda pair: backup(pair) / factor, backup, choices)

    gains, biases = chain.gains_and_biases()
    backup, factor = _backups(problem, biases)

    def q(pair: int) -> mpq:
        return backup(pair) / factor - gains[problem.owner[pair]]

    if not gains or min(gains) == max(gains):
        return Step(policy, gains, biases, q, backup, greedy(problem, backup, policy))
    next_gain, _ = _expectations(problem, gains)
    if rule == "two-phase" and (choices := greedy(problem, next_gain, policy)) != policy:
        return Step(policy, gains, biases, q, next_gain, choices)

    def gain_then_bias(pair: int) -> Score:
        return next_gain(pair), backup(pair)

    return Step(policy, gains, biases, q, gain_then_bias, greedy(problem, gain_then_bias, policy))


def run(problem: Mdp, gamma: mpq | None, policy: Policy, rule: str = "two-phase") -> Iterator[Step]:
    """Every step from `policy`, which at discount 1 must terminate, to an optimal one."""
    iterations = 0
    while True:
        progress.advance("solving", iterations)
        step = evaluate(problem, gamma, policy, rule)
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
    settled = greedy(problem, step.score, preferred)
    return replace(step, policy=settled, choices=settled)
