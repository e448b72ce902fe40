"""Steps under Blackwell's criterion, with the threshold that a header must state up front."""

from collections.abc import Iterable, Iterator

from gmpy2 import mpq

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import howard, records
from certify.solver.records import Record
from certify.solver.roots import LargestRoot, at_one, coefficients
from certify.solver.value_functions.policies import VARIANT, PolicyFunctions, run

VARIANTS = [VARIANT]
NEAR_ONE = mpq(999_999, 10**6)  # the discount at which floats propose a start


class Survey:
    """Policies, the largest root of their steps, and a discount above that root."""

    def __init__(self, each: Iterable[PolicyFunctions]) -> None:
        self.policies: list[Policy] = []
        largest = LargestRoot()
        for functions in each:
            self.policies.append(functions.policy)
            for _, f in functions.against(functions.greedy()):
                progress.advance("solving", len(self.policies) - 1)
                largest.offer(f)
        self.gamma = largest.simple_discount_above()
        self.keys = records.criterion_keys("blackwell", self.gamma, largest.number.record())

    def header(self, kind: str, problem: Mdp) -> Record:
        return records.header(kind, problem, variants=VARIANTS, **self.keys)

    def lines(self, problem: Mdp, *, q: bool) -> Iterator[Record]:
        for number, policy in enumerate(self.policies):
            progress.advance("writing", number, len(self.policies))
            yield step_line(problem, number, howard.evaluate(problem, self.gamma, policy), q=q)


def step_line(problem: Mdp, number: int, step: howard.Step, *, q: bool) -> Record:
    functions = PolicyFunctions(problem, step.policy)
    line = records.step_line(problem, number, step, q=q, polynomials=False)
    polynomials = _polynomials(functions, step.choices)
    return {**line, "polynomials": polynomials, "functions": functions.record()}


def _polynomials(functions: PolicyFunctions, choices: Policy) -> list[Record | None]:
    entries: list[Record | None] = [None] * len(functions.problem.rewards)
    for pair, f in functions.against(choices):
        sign, roots_at_one = at_one(f)[:2] if f else (0, 0)
        entries[pair] = {
            "coefficients": coefficients(f),
            "sign": sign,
            "multiplicity": roots_at_one,
        }
    return entries


def of_blackwell_optimum(problem: Mdp, preferred: Policy, others: list[Policy]) -> Survey:
    """Of a Blackwell-optimal policy, which does not depend on the start, and then the `others`."""
    start = PolicyFunctions(problem, howard.guess(problem, NEAR_ONE, preferred))
    for iterations, best in enumerate(run(start)):  # noqa: B007
        progress.advance("solving", iterations)
    policies = [best.greedy(preferred=preferred), *others]
    return Survey(PolicyFunctions(problem, policy) for policy in policies)


def certify_run(problem: Mdp, start: Policy) -> Iterator[Record]:
    found = Survey(run(PolicyFunctions(problem, start)))
    yield found.header("run", problem)
    yield from found.lines(problem, q=True)
    yield {"conclusion": {"iterations": len(found.policies) - 1, "policy": found.policies[-1]}}


def certify_final(problem: Mdp, start: Policy) -> Iterator[Record]:
    found = of_blackwell_optimum(problem, start, [])
    yield found.header("final", problem)
    yield from found.lines(problem, q=False)
    yield {"conclusion": {"policy": found.policies[0]}}
