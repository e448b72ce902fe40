"""Many sign polynomials at once, as the rows of an array."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray

from certify.model.mdp import Mdp, Policy
from certify.solver.entry_texts import entry_text, listed
from certify.solver.paths import Paths
from certify.solver.roots import at_one

Integers = NDArray[np.int64]  # or Python's own, where these could overflow
CELLS = 2**18  # of one array
TABLE_BITS = 16  # the texts of shorter coefficients are looked up


class _Walks:
    def __init__(self, problem: Mdp, policy: Policy) -> None:
        paths = Paths(problem, policy)
        self.depths, self.periods = map(np.array, paths.lengths())
        longest = int(self.depths.max() + 2 * self.periods.max()) + 1
        fits = (4 * longest**3) << problem.normal_form.bits < 2**63  # with two running sums
        self.rewards = np.array(problem.integer_rewards, np.int64 if fits else object)
        self.successors = np.array(problem.successors)
        self.next_pair = np.array(paths.chosen)[self.successors]

    def polynomials(self, ours: Integers, theirs: Integers, cycles: list[int], n: int) -> Integers:
        """With n coefficients each, of pairs whose walks end in cycles of these two lengths."""
        both, f = np.stack([ours, theirs]), np.empty((n, len(ours)), self.rewards.dtype)
        for time in range(n):
            earned = self.rewards[both]
            f[time] = earned[0] - earned[1]
            both = self.next_pair[both]
        for c in cycles:
            f[c:] = f[c:] - f[:-c]
        return np.ascontiguousarray(f.T)


@lru_cache
def _texts(bits: int) -> NDArray[np.bytes_]:
    """Each integer of so many bits with a comma, padded with zero bytes. Negative ones are last."""
    return np.array([b"%d," % c for c in (*range(2**bits), *range(-(2**bits), 0))], "S8")


def _listed(f: Integers, bits: int) -> Iterator[bytes]:
    used = f != 0
    lengths = np.where(used.any(1), f.shape[1] - used[:, ::-1].argmax(1), 0).tolist()
    if bits > TABLE_BITS or f.dtype == object:
        return (listed(row[:n], bits) for row, n in zip(f.tolist(), lengths, strict=True))
    rows = zip(_texts(bits)[f], lengths, strict=True)
    return (row[:n].tobytes().translate(None, b"\0")[:-1] for row, n in rows)


def _entries(f: Integers, bits: int) -> Iterator[bytes]:
    once = f.cumsum(1)  # divided by 1 - γ
    firsts, seconds = once.sum(1).tolist(), once.cumsum(1).sum(1).tolist()
    for row, (terms, first, second) in enumerate(
        zip(_listed(f, bits), firsts, seconds, strict=True)
    ):
        if first or second:
            sign, multiplicity = (1 if (first or second) > 0 else -1), (1 if first else 2)
        else:
            sign, multiplicity = at_one(fmpz_poly(f[row].tolist()))[:2] if terms else (0, 0)
        yield entry_text(terms, sign, multiplicity)


def against(
    problem: Mdp, policy: Policy, choices: Policy, states: list[int]
) -> Iterator[tuple[int, bytes]]:
    """The pairs of these states that are not chosen, in any order, with their entries."""
    walks, owner = _Walks(problem, policy), np.array(problem.owner)
    chosen = np.array(problem.chosen(choices))[owner]
    theirs = np.flatnonzero(np.isin(owner, states) & (chosen != np.arange(len(owner))))
    ahead = walks.successors[np.stack([chosen[theirs], theirs])]
    cycles = np.sort(walks.periods[ahead], 0)
    lengths = 1 + walks.depths[ahead].max(0) + cycles.sum(0)
    order = np.lexsort((-lengths, *cycles))
    bits = problem.normal_form.bits + 2  # of a coefficient
    for group in np.split(order, 1 + np.flatnonzero(np.diff(cycles[:, order]).any(0))):
        while len(group):
            length, both = int(lengths[group[0]]), cycles[:, group[0]].tolist()
            part, group = np.split(group, [max(CELLS // length, 64)])
            f = walks.polynomials(chosen[theirs[part]], theirs[part], both, length)
            yield from zip(theirs[part].tolist(), _entries(f, bits), strict=True)
