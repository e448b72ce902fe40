"""Howard's policy iteration in exact rationals: at a discount, or (None) under average reward."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress, pairwise, repeat
from operator import eq, mul
from typing import TYPE_CHECKING, TypeAlias

from gmpy2 import mpq, mpz

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import episodes, vectors
from certify.solver.paths import Paths

if TYPE_CHECKING:
    from certify.solver.chains import Chain

Score: TypeAlias = mpq | tuple[mpq, mpq]
Contenders: TypeAlias = Sequence[Sequence[int]]  # by state, ascending pairs that hold all its best

WARM_START_FROM = {True: 200, False: 40}  # states, by whether the model is deterministic
SCREEN_FROM = 2000  # transitions


@dataclass(frozen=True)
class Step:
    policy: Policy
    values: list[mpq]  # or gains
    biases: list[mpq] | None
    q: Callable[[int], mpq]  # of a pair; a list of them all could fill memory
    score: Callable[[int], Score]  # of a pair: what the next policy's choices are best at
    choices: Policy
    among: Contenders | None = None


def _expectations(problem: Mdp, values: list[mpq]) -> tuple[Callable[[int], mpq], mpz]:
    """For a pair, the expected next value times a factor; and that factor.

    With the values' common denominator as the factor, no step needs the gcd of two long numbers.
    """
    if problem.deterministic:
        successors = problem.successors
        return lambda pair: values[successors[pair]], mpz(1)
    scaled, common = vectors.over_one_denominator(values) or (values, mpz(1))
    rows = problem.rows

    @cache
    def of_row(row: int) -> mpq:
        own = rows.weights_in(row)
        later = map(scaled.__getitem__, rows.targets_in(row))
        return mpq(sum(map(mul, own.weights, later)), own.total)

    return lambda pair: of_row(rows.row_of[pair]), common


def _backups(problem: Mdp, values: list[mpq]) -> tuple[Callable[[int], mpq], mpz]:
    """The same, with the pair's reward added."""
    later, factor = _expectations(problem, values)
    rewards = problem.rewards
    if factor == 1:
        return lambda pair: rewards[pair] + later(pair), factor
    return lambda pair: rewards[pair] * factor + later(pair), factor


def _contenders(problem: Mdp, later: list[mpq]) -> Contenders | None:
    if problem.deterministic or problem.transition_count < SCREEN_FROM:
        return None
    from certify.solver import floats

    return floats.contenders(problem, later)


def greedy(
    problem: Mdp, score: Callable[[int], Score], policy: Policy, among: Contenders | None = None
) -> Policy:
    """Keep an action that is among the best, and otherwise take the first that is."""
    best_of, choices = min if problem.minimize else max, []
    for state, (start, end) in enumerate(pairwise(problem.first)):
        pairs = range(start, end) if among is None else among[state]
        if len(pairs) > 1:
            own = list(map(score, pairs))
            best = best_of(own)
            pairs = list(compress(pairs, map(eq, own, repeat(best))))
        choices.append(policy[state] if start + policy[state] in pairs else pairs[0] - start)
    return choices


def step_at(problem: Mdp, gamma: mpq, policy: Policy, values: list[mpq]) -> Step:
    """The step from a policy whose values are known."""
    later = [gamma * value for value in values]
    backup, factor = _backups(problem, later)
    among = _contenders(problem, later)
    choices = greedy(problem, backup, policy, among)
    return Step(policy, values, None, lambda pair: backup(pair) / factor, backup, choices, among)


def evaluate(problem: Mdp, gamma: mpq | None, policy: Policy, rule: str = "two-phase") -> Step:
    chain: Paths | Chain
    if problem.deterministic:
        chain = Paths(problem, policy)
    else:
        from certify.solver import chains  # SciPy is slow to load

        chain = chains.Chain(problem, policy)
    if gamma is not None:
        return step_at(problem, gamma, policy, chain.values(gamma))

    gains, biases = chain.gains_and_biases()
    backup, factor = _backups(problem, biases)

    def q(pair: int) -> mpq:
        return backup(pair) / factor - gains[problem.owner[pair]]

    if not gains or min(gains) == max(gains):
        among = _contenders(problem, biases)
        return Step(policy, gains, biases, q, backup, greedy(problem, backup, policy, among), among)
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


def optimum(
    problem: Mdp, gamma: mpq | None, preferred: Policy, met: list[Step] | None = None
) -> Step:
    """An optimal policy, by any route. The result does not depend on how floats round.

    If the route evaluates `preferred`, that step is added to `met`.
    """
    start = guess(problem, gamma, preferred)
    for step in run(problem, gamma, start):
        if met is not None and step.policy == preferred:
            met.append(step)
    if start is preferred or gamma is None:
        return step
    settled = greedy(problem, step.score, preferred, step.among)
    return replace(step, policy=settled, choices=settled)
