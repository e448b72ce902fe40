"""A first pass over policies that finds their threshold, which a header must state up front."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from gmpy2 import mpq

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import howard, records, series
from certify.solver.arcs import Switches, switches_between
from certify.solver.paths import Paths
from certify.solver.plans import Plan, step_lines
from certify.solver.polynomial_entries import many_pairs
from certify.solver.records import Record
from certify.solver.roots import LargestRoot
from certify.solver.series import PolicySeries, sign_polynomial

if TYPE_CHECKING:
    from certify.solver.margins import Margins


def _numbers_per_step(problem: Mdp, policy: Policy) -> tuple[int, int]:
    """Roughly, the polynomials' coefficients; and the powers of γ in all values and Q-values."""
    depths, periods = Paths(problem, policy).lengths()
    pairs = len(problem.successors)
    paths = sum(map(depths.__getitem__, problem.successors))
    cycles = sum(map(periods.__getitem__, problem.successors))
    coefficients = (paths + 2 * cycles) * (pairs - problem.n) // pairs
    return coefficients, paths + cycles + sum(depths) + sum(periods)


class Survey:
    """Policies, their largest root, and a discount: the one given, or one above that root."""

    def __init__(
        self,
        problem: Mdp,
        steps: Iterable[tuple[PolicySeries, Policy]],
        gamma: mpq | None,
        *,
        compact: bool = False,
    ) -> None:
        self.problem, self.largest = problem, LargestRoot()
        self.switches: list[Switches] = []  # from each policy to the next
        self.coefficients = self.powers = self.size = 0
        for number, (q, choices) in enumerate(steps):
            progress.advance("solving", number)
            if number == 0:
                self.first = self.last = q.policy
            else:
                self.switches.append(switches_between(self.last, q.policy))
                self.last = q.policy
            self._offer(q, choices)
            if not compact:
                self._warn_if_large(gamma)
        self.largest.settle()
        self.gamma = self.largest.simple_discount_above() if gamma is None else gamma
        criterion = "blackwell" if gamma is None else "discounted"
        self.keys = records.criterion_keys(criterion, self.gamma, self.largest.number.record())

    @cached_property
    def _margins(self) -> "Margins":
        from certify.solver.margins import Margins  # NumPy is slow to load

        return Margins(self.problem)

    def _offer(self, q: PolicySeries, choices: Policy) -> None:
        problem, largest = self.problem, self.largest
        if not many_pairs(problem, q.stale):
            for _, f in q.against(choices, q.stale):
                largest.offer_soon(f)
            return
        chosen, stale = problem.chosen(choices), set(q.stale)
        for pair, margin in zip(*self._margins.narrowest_first(q.policy, choices), strict=True):
            if margin > int(largest.gap.p) / int(largest.gap.q):
                return
            if problem.owner[pair] in stale:
                largest.offer(sign_polynomial(q.q(chosen[problem.owner[pair]]), q.q(pair)))

    def _warn_if_large(self, gamma: mpq | None) -> None:
        """Under Blackwell's criterion the discount, and so the size, can only grow from here."""
        problem = self.problem
        coefficients, powers = _numbers_per_step(problem, self.last)
        self.coefficients += coefficients
        self.powers += powers
        discount = self.largest.simple_discount_above() if gamma is None else gamma
        size = 60 * len(problem.rewards) * (len(self.switches) + 1)
        size += self.coefficients * (2 + problem.normal_form.bits // 4)
        size += self.powers * (discount.denominator - 1).bit_length() // 2
        self.size = size
        if size > records.LARGE:
            progress.warn(records.TOO_LARGE)

    def lines(self, problem: Mdp, *, q: bool) -> Iterator[Record]:
        """Of an optimal policy, or of a run up to one."""
        return step_lines(problem, self.gamma, self.first, self.switches, q=q)

    def plan(self) -> Plan:
        """Of a run."""
        return Plan(
            self.problem, self.keys, self.gamma, self.first, self.switches, self.last, self.size
        )


def of_run(problem: Mdp, gamma: mpq | None, start: Policy, *, compact: bool = False) -> Survey:
    """Of a run at a discount, or (None) under Blackwell's criterion."""
    if gamma is None:
        return Survey(problem, series.run(problem, start), None, compact=compact)
    sign = series.sign_at(gamma)

    def choose(q: PolicySeries) -> Policy:
        if 20 * len(q.stale) < problem.n and q.policy is not start:
            return q.greedy(sign, states=q.stale)
        return howard.evaluate(problem, gamma, q.policy).choices

    return Survey(problem, series.run_by(problem, start, choose), gamma, compact=compact)


def of_blackwell_optimum(problem: Mdp, preferred: Policy, others: list[Policy]) -> Survey:
    """Of a Blackwell-optimal policy, followed by the `others`."""
    best = series.optimum(problem, howard.guess(problem, None, preferred))
    each = (PolicySeries(problem, p) for p in [best.greedy(preferred=preferred), *others])
    return Survey(problem, ((q, q.greedy()) for q in each), None)
