"""A first pass over policies that finds their threshold, which a header must state up front."""

from collections.abc import Iterable, Iterator

from gmpy2 import mpq

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import howard, records, series
from certify.solver.records import Record
from certify.solver.roots import LargestRoot
from certify.solver.series import PolicySeries

BYTES_PER_COEFFICIENT = 6  # with its share of the Q-values; measured at γ = 99/100


class Survey:
    """Policies, their largest root, and a discount: the one given, or one above that root."""

    def __init__(self, steps: Iterable[tuple[PolicySeries, Policy]], gamma: mpq | None) -> None:
        self.policies: list[Policy] = []
        self.largest, size = LargestRoot(), 0
        for q, choices in steps:
            progress.advance("solving", len(self.policies))
            self.policies.append(q.policy)
            for _, f in q.against(choices):
                self.largest.offer(f)
                size += 50 + BYTES_PER_COEFFICIENT * len(f)
            if size > records.LARGE:
                progress.warn(records.TOO_LARGE)
        self.gamma = self.largest.simple_discount_above() if gamma is None else gamma
        criterion = "blackwell" if gamma is None else "discounted"
        self.keys = records.criterion_keys(criterion, self.gamma, self.largest.number.record())

    def lines(self, problem: Mdp, *, q: bool) -> Iterator[Record]:
        for number, policy in enumerate(self.policies):
            progress.advance("writing", number, len(self.policies))
            step = howard.evaluate(problem, self.gamma, policy)
            yield records.step_line(problem, number, step, q=q, polynomials=True)


def of_run(problem: Mdp, gamma: mpq | None, start: Policy) -> Survey:
    """Of a run at a discount, or (None) under Blackwell's criterion."""
    if gamma is None:
        return Survey(series.run(problem, start), None)
    steps = howard.run(problem, gamma, start)
    return Survey(((PolicySeries(problem, s.policy), s.choices) for s in steps), gamma)


def of_blackwell_optimum(problem: Mdp, preferred: Policy, others: list[Policy]) -> Survey:
    """Of a Blackwell-optimal policy, followed by the `others`."""
    best = series.optimum(problem, howard.guess(problem, None, preferred))
    each = (PolicySeries(problem, p) for p in [best.greedy(preferred=preferred), *others])
    return Survey(((q, q.greedy()) for q in each), None)
