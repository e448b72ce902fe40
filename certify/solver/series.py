"""Values of a deterministic model as functions of the discount, and their sign polynomials."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import lru_cache
from itertools import compress, count

from flint import fmpq, fmpz_poly
from gmpy2 import mpq

from certify.model.mdp import Mdp, Policy
from certify.solver.arcs import Arcs
from certify.solver.roots import first_derivative_at_one

Series = tuple[fmpz_poly, int]  # (N, c) stands for N / (1 - γ^c)
Sign = Callable[[fmpz_poly], int]


@lru_cache(maxsize=4096)
def _denominator(c: int) -> fmpz_poly:
    return 1 - fmpz_poly([1]).left_shift(c)


def preceded(rewards: list[int], series: Series) -> Series:
    """Earning `rewards` first, and then the series."""
    numerator, c = series
    earned = fmpz_poly(rewards)
    return earned - earned.left_shift(c) + numerator.left_shift(len(rewards)), c


def sign_polynomial(one: Series, other: Series) -> fmpz_poly:
    if one[1] == other[1]:
        gap = one[0] - other[0]
        return gap - gap.left_shift(one[1])
    return one[0] * _denominator(other[1]) - other[0] * _denominator(one[1])


def sign_below_one(f: fmpz_poly) -> int:
    return first_derivative_at_one(f)[0] if f else 0


def sign_at(gamma: mpq) -> Sign:
    point = fmpq(int(gamma.numerator), int(gamma.denominator))

    def sign(f: fmpz_poly) -> int:
        value = f(point)
        return int(value > 0) - int(value < 0)

    return sign


class PolicySeries:
    """The Q-values of one policy, each worked out when it is first asked for.

    `stale` holds the states with a choice. If this policy came `after` another, it holds only those
    with a Q-value that may have changed.
    """

    def __init__(self, problem: Mdp, policy: Policy) -> None:
        self.problem, self.policy = problem, policy
        self.arcs = Arcs(problem)
        self.stale = self.arcs.contested
        self.known: dict[int, Series] = {}

    def after(self, choices: Policy) -> "PolicySeries":
        """Those of the next policy, which keep what is known of the walks that stay the same."""
        rerouted, stale = self.arcs.affected(self.policy, choices)
        following = copy(self)
        following.policy, following.stale, following.known = choices, stale, dict(self.known)
        for state in rerouted:
            following.known.pop(state, None)
        return following

    def _value(self, start: int) -> Series:
        known, problem, policy = self.known, self.problem, self.policy
        first, rewards, successors = problem.first, problem.integer_rewards, problem.successors
        state, trail = start, dict[int, int]()  # with each state's reward
        while state not in known and state not in trail:
            pair = first[state] + policy[state]
            trail[state] = rewards[pair]
            state = successors[pair]
        states, earned = list(trail), list(trail.values())
        if state in trail:
            lap = earned[states.index(state) :]
            known[state] = fmpz_poly(lap), len(lap)
        # Only the states that a comparison starts from are kept, so a long chain costs little.
        series, end = known[state], len(states)
        wanted = compress(count(), map(self.arcs.compared.__contains__, states))
        for place in reversed(list(wanted)):
            series = known[states[place]] = preceded(earned[place:end], series)
            end = place
        return known[start]

    def q(self, pair: int) -> Series:
        """Of a pair whose state has a choice."""
        successor = self.problem.successors[pair]
        numerator, c = self.known.get(successor) or self._value(successor)
        return self.problem.integer_rewards[pair] * _denominator(c) + numerator.left_shift(1), c

    def contested(self, states: list[int] | None = None) -> Iterator[tuple[int, list[Series]]]:
        """Each of these states, or each that has a choice, with the Q-values of its actions."""
        for state in self.arcs.contested if states is None else states:
            yield state, list(map(self.q, self.problem.pairs(state)))

    def greedy(
        self,
        sign: Sign = sign_below_one,
        preferred: Policy | None = None,
        states: list[int] | None = None,
    ) -> Policy:
        """Howard's choices when `sign` compares Q-values."""
        choices = list(preferred or self.policy)
        for state, q in self.contested(states):
            kept = choices[state]
            for action, series in enumerate(q):
                if action != kept and sign(sign_polynomial(series, q[choices[state]])) > 0:
                    choices[state] = action
        return choices

    def against(
        self, choices: Policy, states: list[int] | None = None
    ) -> Iterator[tuple[int, fmpz_poly]]:
        """Each pair that is not chosen, with the sign polynomial of the choice against it."""
        for state, q in self.contested(states):
            for action, series in enumerate(q):
                if action != choices[state]:
                    f = sign_polynomial(q[choices[state]], series)
                    yield self.problem.first[state] + action, f


def run_by(
    problem: Mdp, policy: Policy, choose: Callable[[PolicySeries], Policy]
) -> Iterator[tuple[PolicySeries, Policy]]:
    """Each policy's Q-values, and the next policy."""
    series = PolicySeries(problem, policy)
    while True:
        choices = choose(series)
        yield series, choices
        if choices == series.policy:
            return
        series = series.after(choices)


def run(
    problem: Mdp, policy: Policy, sign: Sign = sign_below_one
) -> Iterator[tuple[PolicySeries, Policy]]:
    """Howard's policy iteration under `sign`. A state that is not stale has its best action."""
    return run_by(problem, policy, lambda series: series.greedy(sign, states=series.stale))


def optimum(problem: Mdp, policy: Policy, sign: Sign = sign_below_one) -> PolicySeries:
    return next(
        series for series, choices in run(problem, policy, sign) if choices == series.policy
    )
