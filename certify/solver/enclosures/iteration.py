"""Policy iteration in floats, with sweeps of value iteration between the solves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from certify import progress
from certify.errors import ImpreciseError
from certify.solver.enclosures import graphs
from certify.solver.enclosures.linear import Equations
from certify.solver.enclosures.system import Flags, Floats, Indices, System

NOISE = 2e-14  # relative to the largest value
MOST_ITERATIONS = 300
LEAST_SWEEPS = 5


@dataclass(frozen=True)
class Choices:
    """Some pairs of each state, numbered anew, with their discounted moves."""

    owner: Indices
    moves: csr_array  # by row
    row_of: Indices
    leaking: Flags

    @staticmethod
    def of(system: System, pairs: Indices, gamma: float) -> "Choices":
        rows = system.row_of[pairs]
        used, row_of = np.unique(rows, return_inverse=True)
        moves = system.chances[used] * gamma
        return Choices(system.owner[pairs], moves, row_of, system.leaking[rows])

    @cached_property
    def first(self) -> Indices:
        return np.flatnonzero(np.diff(self.owner, prepend=-1))

    def q(self, rewards: Floats, values: Floats) -> Floats:
        q: Floats = (self.moves @ values)[self.row_of]
        q += rewards
        return q

    def best(self, q: Floats) -> Floats:
        """By state, its greatest Q-value."""
        best = np.full(len(self.first), -np.inf)
        np.maximum.at(best, self.owner, q)
        return best

    def greedy(self, q: Floats, chosen: Indices, noise: float) -> Indices:
        """Each state's first best pair, unless the chosen one is within the noise of it."""
        best = self.best(q)
        return np.where(
            best > q[chosen] + noise, first_of(q == best[self.owner], self.owner), chosen
        )

    def looking_ahead(self, rewards: Floats, q: Floats, cost: int, noise: float) -> Floats:
        """The Q-values after sweeps of about this cost. A solve carries news one step only."""
        values = self.best(q)
        for sweep in range(LEAST_SWEEPS + cost // (self.moves.nnz + 4 * len(q))):
            q = self.q(rewards, values)
            before, values = values, self.best(q)
            if sweep % 8 == 0 and np.ptp(values - before) <= noise:
                break
        return q

    def terminating(self, new: Indices, old: Indices) -> Indices:
        """The new policy where it can end, and elsewhere the old, which always can."""
        return np.where(graphs.endless(self.moves[self.row_of[new]], self.leaking[new]), old, new)


def first_of(flags: Flags, owner: Indices) -> Indices:
    """By state, its first pair that is flagged. Each state has one."""
    pairs = np.flatnonzero(flags)
    return pairs[np.diff(owner[pairs], prepend=-1) > 0]


@dataclass
class Patience:
    """How many more times a policy may be improved, over all the rounds of one estimate."""

    left: int

    def spend(self) -> None:
        self.left -= 1
        if self.left < 0:
            raise ImpreciseError("improvements creep along paths that are too long for floats")


def optimum(
    choices: Choices,
    rewards: Floats,
    chosen: Indices,
    equations: Equations,
    *,
    must_end: bool,
    patience: Patience | None = None,
) -> tuple[Indices, Floats]:
    """A policy that floats cannot improve, and its values."""
    seen = set()
    for iteration in range(MOST_ITERATIONS):
        progress.advance("estimating", iteration)
        seen.add(hash(chosen.tobytes()))
        equations.use(choices.moves[choices.row_of[chosen]])
        values = equations.solve(rewards[chosen])
        q = choices.q(rewards, values)
        noise = max(NOISE * abs(values).max(), 4 * abs(q[chosen] - values).max())
        if not (q > values[choices.owner] + 2 * noise).any():
            break
        if patience is not None:
            patience.spend()
        # Many iterations mean that news has far to go, and sweeps carry it more cheaply.
        ahead = choices.looking_ahead(rewards, q, equations.cost * (1 + iteration // 4), noise)
        for scores in (ahead, q):
            following = choices.greedy(scores, chosen, noise / 4 if scores is ahead else noise)
            if must_end:
                following = choices.terminating(following, chosen)
            if hash(following.tobytes()) not in seen:
                break
        else:
            break
        if iteration + 1 < MOST_ITERATIONS:
            chosen = following
    return chosen, values


def steps_to_end(system: System, pairs: Indices, equations: Equations) -> tuple[Indices, Indices]:
    """By state, a whole T and its end component under these pairs, where T is the same throughout.

    For each pair that is inside no end component, T is at least 2 + E[T].
    """
    moves, owner = system.moves(pairs), system.owner[pairs]
    part, inside = graphs.end_components(moves, owner, system.leaking[system.row_of[pairs]])
    count, leaving = part.max() + 1, np.flatnonzero(~inside)
    if count == system.n:
        part = np.arange(count)  # in the model's own order, factors can be used again
    merging = csr_array((np.ones(system.n), (np.arange(system.n), part)), shape=(system.n, count))
    merged = csr_array(moves[leaving] @ merging)
    merged.resize((len(leaving) + 1, count))  # an empty row, for components with no way out
    closed = np.setdiff1d(np.arange(count), part[owner[leaving]])
    owners = np.concatenate([part[owner[leaving]], closed])
    order = np.argsort(owners, kind="stable")
    row_of = np.minimum(order, len(leaving))
    choices = Choices(owners[order], merged, row_of, row_of == len(leaving))
    rewards = np.where(choices.leaking, 0.0, 1.0)
    _, steps = optimum(choices, rewards, choices.first, equations, must_end=False)
    error = (choices.q(rewards, steps) - steps[choices.owner]).max()
    if not (error < 0.1 and steps.min() > -0.1 and steps.max() < 1e13):
        raise ImpreciseError("a policy takes too many steps to end or to come back, for floats")
    # The odd offset keeps whole numbers of steps away from where rounding changes.
    return np.floor(4 * steps + 0.382).astype(np.intp)[part], part
