"""Values of a deterministic model as functions of the discount, and their sign polynomials."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from flint import fmpz_poly

from certify.model.mdp import Mdp, Policy
from certify.solver.paths import Paths
from certify.solver.roots import at_one

Series = tuple[fmpz_poly, int]  # (N, c) stands for N / (1 - γ^c)
Sign = Callable[[fmpz_poly], int]


@lru_cache(maxsize=4096)
def _denominator(c: int) -> fmpz_poly:
    return 1 - fmpz_poly([1]).left_shift(c)


def preceded(rewards: list[int], series: Series) -> Series:
    """Earning `rewards` first, and then the series."""
    numerator, c = series
    return fmpz_poly(rewards) * _denominator(c) + numerator.left_shift(len(rewards)), c


def sign_polynomial(one: Series, other: Series) -> fmpz_poly:
    return one[0] * _denominator(other[1]) - other[0] * _denominator(one[1])


def sign_below_one(f: fmpz_poly) -> int:
    return at_one(f)[0] if f else 0


class PolicySeries:
    """The Q-values of one policy."""

    def __init__(self, problem: Mdp, policy: Policy) -> None:
        self.problem, self.policy = problem, policy
        paths = Paths(problem, policy)
        self.following = paths.following
        self.rewards = [problem.integer_rewards[pair] for pair in paths.chosen]
        self.known: dict[int, Series] = {
            cycle[0]: (fmpz_poly([self.rewards[state] for state in cycle]), len(cycle))
            for cycle in paths.cycles
        }
        # Only the states that a comparison starts from, so that a long chain costs little.
        wanted = {
            problem.successors[pair]
            for state, labels in enumerate(problem.actions)
            if len(labels) > 1
            for pair in problem.pairs(state)
        }
        for state in filter(wanted.__contains__, paths.order):
            earned, end = [], state
            while end not in self.known:
                earned.append(self.rewards[end])
                end = self.following[end]
            self.known[state] = preceded(earned, self.known[end])

    def contested(self) -> Iterator[tuple[int, list[Series]]]:
        """Each state that has a choice, with the Q-values of its actions."""
        problem, rewards = self.problem, self.problem.integer_rewards
        for state, labels in enumerate(problem.actions):
            if len(labels) > 1:
                pairs = problem.pairs(state)
                yield (
                    state,
                    [preceded([rewards[p]], self.known[problem.successors[p]]) for p in pairs],
                )

    def greedy(self, sign: Sign = sign_below_one, preferred: Policy | None = None) -> Policy:
        """Howard's choices when `sign` compares Q-values."""
        choices = list(preferred or self.policy)
        for state, q in self.contested():
            for action, series in enumerate(q):
                if (
                    action != choices[state]
                    and sign(sign_polynomial(series, q[choices[state]])) > 0
                ):
                    choices[state] = action
        return choices

    def against(self, choices: Policy) -> Iterator[tuple[int, fmpz_poly]]:
        """Each pair that is not chosen, with the sign polynomial of the choice against it."""
        for state, q in self.contested():
            for action, series in enumerate(q):
                if action != choices[state]:
                    f = sign_polynomial(q[choices[state]], series)
                    yield self.problem.first[state] + action, f


def run(
    problem: Mdp, policy: Policy, sign: Sign = sign_below_one
) -> Iterator[tuple[PolicySeries, Policy]]:
    """Howard's policy iteration under `sign`: each policy's Q-values, and the next policy."""
    while True:
        series = PolicySeries(problem, policy)
        choices = series.greedy(sign)
        yield series, choices
        if choices == policy:
            return
        policy = choices


def optimum(problem: Mdp, policy: Policy, sign: Sign = sign_below_one) -> PolicySeries:
    return next(
        series for series, choices in run(problem, policy, sign) if choices == series.policy
    )
