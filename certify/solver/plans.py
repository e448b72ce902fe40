"""The second pass over a deterministic run: from its switches to the lines of its certificate."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import add

from gmpy2 import mpq

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import records
from certify.solver.arcs import Switches
from certify.solver.paths import Paths
from certify.solver.polynomial_entries import Entries
from certify.solver.records import Record


def step_lines(
    problem: Mdp, gamma: mpq, policy: Policy, switches: list[Switches], *, q: bool
) -> Iterator[Record]:
    """From `policy` to the optimal one that the switches lead to."""
    entries = Entries(problem)
    for number, made in enumerate([*switches, []]):
        progress.advance("writing", number, len(switches) + 1)
        choices = list(policy)
        for state, action in made:
            choices[state] = action
        values = Paths(problem, policy).values(gamma)
        line: Record = {"step": number, "policy": policy, "values": records.texts(values)}
        if q:
            later = map([gamma * value for value in values].__getitem__, problem.successors)
            line["q"] = list(map(str, map(add, problem.rewards, later)))
        polynomials = records.Verbatim(entries.of_step(policy, choices))
        yield line | {"choices": choices, "polynomials": polynomials}
        policy = choices


@dataclass(frozen=True)
class Plan:
    """All that a full certificate is made from, so that another process can write it."""

    problem: Mdp
    keys: records.CriterionKeys
    gamma: mpq
    first: Policy
    switches: list[Switches]
    last: Policy
    size: int  # roughly, in bytes

    def __iter__(self) -> Iterator[Record]:
        yield records.header("run", self.problem, **self.keys)
        yield from step_lines(self.problem, self.gamma, self.first, self.switches, q=True)
        yield {"conclusion": {"iterations": len(self.switches), "policy": self.last}}
