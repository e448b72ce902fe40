"""gamma_q over all policies of a stochastic model, or else a witnessed lower bound."""

import random
from collections.abc import Iterable, Iterator
from itertools import combinations, islice, product
from math import comb, prod

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.notation import count
from certify.solver.records import Record
from certify.solver.roots import LargestRoot
from certify.solver.value_functions import sizes, surveys
from certify.solver.value_functions.policies import PolicyFunctions, run

SEARCH = 300_000  # the most of the budget's units that are spent on a lower bound
MOST_TRIES = 30  # for each pair of the model
UNIT_DIGITS = 100  # a polynomial counts once more for each so many digits


def policy_cost(problem: Mdp) -> int:
    """What one policy counts for in the budget, whose unit takes about as long as two walks."""
    polynomials = problem.n + sum(comb(len(labels), 2) for labels in problem.actions)
    return polynomials * (2 + problem.n * sizes.coefficient_digits(problem) // UNIT_DIGITS)


class Search:
    """The largest root seen so far, with a policy and two pairs that have it."""

    def __init__(self, problem: Mdp) -> None:
        self.problem = problem
        self.largest = LargestRoot()
        self.best: tuple[PolicyFunctions, int, int] | None = None

    def _offer(self, functions: PolicyFunctions, rivals: Iterable[tuple[int, int]]) -> None:
        for pair, other in rivals:
            if self.largest.offer(functions.sign_polynomial(pair, other)):
                self.best = functions, pair, other

    def _try(self, functions: PolicyFunctions) -> None:
        for state in range(self.problem.n):
            self._offer(functions, combinations(self.problem.pairs(state), 2))

    def try_all(self, total: int) -> Iterator[Record]:
        """Each policy's value functions."""
        for policy_number, policy in enumerate(
            product(*map(range, map(len, self.problem.actions)))
        ):
            progress.advance("comparing policies", policy_number, total)
            functions = PolicyFunctions(self.problem, list(policy))
            self._try(functions)
            yield functions.record()

    def climb(self, optimal: Policy) -> None:
        """Try the optimum, the default Blackwell run, and then changes to the best witness."""
        problem = self.problem
        optimum = PolicyFunctions(problem, optimal)
        for state, own in enumerate(problem.chosen(optimal)):  # these reach gamma_bw
            self._offer(optimum, ((own, pair) for pair in problem.pairs(state)))
        tries = min(SEARCH // policy_cost(problem), MOST_TRIES * len(problem.rewards))
        for number, functions in enumerate(islice(self._candidates(optimum), tries)):
            progress.advance("searching for a lower bound", number, tries)
            self._try(functions)

    def _candidates(self, optimum: PolicyFunctions) -> Iterator[PolicyFunctions]:
        problem = self.problem
        yield optimum
        yield from run(PolicyFunctions(problem, [0] * problem.n))
        draw = random.Random(0).random  # the one method whose stream Python keeps fixed
        while True:
            policy = list((optimum if self.best is None else self.best[0]).policy)
            for _ in range(1 + int(draw() ** 3 * problem.n)):
                state = int(draw() * problem.n)
                policy[state] = int(draw() * len(problem.actions[state]))
            yield PolicyFunctions(problem, policy)

    def witness(self) -> Record | None:
        if self.best is None:
            return None
        functions, *pairs = self.best
        state = self.problem.owner[pairs[0]]
        return {
            "policy": functions.policy,
            "state": state,
            "actions": [pair - self.problem.first[state] for pair in pairs],
            "functions": functions.record(),
        }


def certify_thresholds(problem: Mdp, budget: int) -> Iterator[Record]:
    total = prod(map(len, problem.actions))
    needed = total * policy_cost(problem)
    if needed > budget:
        progress.warn(
            f"The exact gamma_q needs all {count(total)} policies, and for those a --budget of "
            f"{count(needed)}. With {budget:,}, a lower bound is certified instead."
        )
    found = surveys.of_blackwell_optimum(problem, [0] * problem.n, [])
    yield found.header("threshold", problem)
    yield from found.lines(problem, q=False)
    search, policies = Search(problem), None
    if needed > budget:
        search.climb(found.policies[0])
    else:
        policies = list(search.try_all(total))
    lower = search.largest.number.record()
    yield {
        "conclusion": {"gamma_q_lower": lower, "witness": search.witness(), "policies": policies}
    }
