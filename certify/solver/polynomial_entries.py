"""The sign polynomials of a deterministic model's steps, as a certificate states them."""

from flint import fmpz_poly

from certify.model.mdp import Mdp, Policy
from certify.solver.entry_texts import entry_text, listed
from certify.solver.roots import at_one
from certify.solver.series import PolicySeries

IN_BULK_FROM = 2000  # pairs, so that it pays to load NumPy


def entry_of(f: fmpz_poly) -> bytes:
    sign, multiplicity = at_one(f)[:2] if f else (0, 0)
    return entry_text(listed(list(map(int, f.coeffs())), f.height_bits()), sign, multiplicity)


def many_pairs(problem: Mdp, states: list[int]) -> bool:
    """Whether these states have so many that whole arrays are quicker than one at a time."""
    count = sum(len(problem.actions[state]) for state in states)
    return count >= max(IN_BULK_FROM, len(problem.rewards) // 20)


class Entries:
    """Those of one step, or of a run's steps in turn. Only what may have changed is made again."""

    def __init__(self, problem: Mdp) -> None:
        self.problem = problem
        self.series: PolicySeries | None = None
        self.entries = [b"null"] * len(problem.rewards)

    def of_step(self, policy: Policy, choices: Policy) -> bytes:
        """As a JSON list."""
        problem = self.problem
        series = PolicySeries(problem, policy) if self.series is None else self.series.after(policy)
        self.series = series
        for state in series.stale:
            self.entries[problem.first[state] + choices[state]] = b"null"
        if many_pairs(problem, series.stale):
            from certify.solver import polynomial_arrays

            found = polynomial_arrays.against(problem, policy, choices, series.stale)
        else:
            found = ((pair, entry_of(f)) for pair, f in series.against(choices, series.stale))
        for pair, entry in found:
            self.entries[pair] = entry
        return b"[%b]" % b",".join(self.entries)
