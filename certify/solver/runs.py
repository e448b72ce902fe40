"""Certificates of a whole run, in full or compact, and of a final policy alone."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gmpy2 import mpq

from certify.model.mdp import Mdp, Policy
from certify.solver import howard, records
from certify.solver.arcs import switches_between
from certify.solver.records import Record

if TYPE_CHECKING:
    from certify.solver.plans import Plan


@dataclass(frozen=True)
class TwoPassRun:
    """A run with sign polynomials, at a discount or (None) under Blackwell's criterion."""

    problem: Mdp
    gamma: mpq | None
    start: Policy

    def plan(self) -> "Plan":
        """The first pass."""
        from certify.solver import run_threshold

        return run_threshold.of_run(self.problem, self.gamma, self.start).plan()

    def __iter__(self) -> Iterator[Record]:
        return iter(self.plan())


def certify_run(
    problem: Mdp, criterion: str, gamma: mpq | None, start: Policy, rule: str = "two-phase"
) -> Iterable[Record]:
    if criterion == "blackwell" and not problem.deterministic:
        from certify.solver.value_functions import surveys

        return surveys.certify_run(problem, start)
    if problem.deterministic and criterion != "average" and gamma != 1:
        return TwoPassRun(problem, gamma, start)
    return _one_pass_run(problem, criterion, gamma, start, rule)


def _one_pass_run(
    problem: Mdp, criterion: str, gamma: mpq | None, start: Policy, rule: str
) -> Iterator[Record]:
    keys = records.criterion_keys(criterion, gamma)
    yield records.header("run", problem, variants=records.rule_variants(rule), **keys)
    for iterations, step in enumerate(howard.run(problem, gamma, start, rule)):
        yield records.step_line(problem, iterations, step, q=True, polynomials=False)
    yield {"conclusion": {"iterations": iterations, "policy": step.policy}}


def certify_compact_run(
    problem: Mdp, criterion: str, gamma: mpq | None, start: Policy, rule: str = "two-phase"
) -> Iterator[Record]:
    """Of a deterministic model."""
    if criterion != "average" and gamma != 1:
        from certify.solver import run_threshold

        found = run_threshold.of_run(problem, gamma, start, compact=True)
        keys, switches, policy = found.keys, [*found.switches, []], found.last
    else:
        keys, switches = records.criterion_keys(criterion, gamma), []
        for step in howard.run(problem, gamma, start, rule):
            switches.append(switches_between(step.policy, step.choices))
        policy = step.policy
    variants = ["compact", *records.rule_variants(rule)]
    yield records.header("run", problem, variants=variants, **keys, start=start)
    for number, made in enumerate(switches):
        yield {"step": number, "switches": made}
    yield {"conclusion": {"iterations": len(switches) - 1, "policy": policy}}


def certify_final(
    problem: Mdp, criterion: str, gamma: mpq | None, start: Policy
) -> Iterator[Record]:
    if criterion == "blackwell" and not problem.deterministic:
        from certify.solver.value_functions import surveys

        yield from surveys.certify_final(problem, start)
        return
    if criterion == "blackwell":
        from certify.solver import run_threshold

        found = run_threshold.of_blackwell_optimum(problem, start, [])
        yield records.header("final", problem, **found.keys)
        yield from found.lines(problem, q=False)
        policy = found.first
    else:
        step = howard.optimum(problem, gamma, start)
        yield records.header("final", problem, **records.criterion_keys(criterion, gamma))
        yield records.step_line(problem, 0, step, q=False, polynomials=False)
        policy = step.policy
    yield {"conclusion": {"policy": policy}}
