"""Evaluating a policy of a stochastic model exactly, one strongly connected block at a time."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from operator import mul
from typing import cast

import numpy as np
from flint import fmpq_mat, fmpz_mat
from gmpy2 import lcm, mpq, mpz
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from certify.limits import enforce, limit
from certify.model.mdp import Mdp, Policy
from certify.model.ragged import Indices, gather, owners, starts_of
from certify.solver.lifting import IntegerSystem, lift

LIFT_FROM = 100  # unknowns
DENSE = 8  # a matrix is, if more than one entry in so many is not 0
SHORT_BITS = 16  # times the square of the limit on unknowns: all the digits sought beyond it
ZERO, ONE = mpq(0), mpq(1)


def _solve(system: IntegerSystem, states: int) -> tuple[list[mpz], mpz]:
    """Numerators and their denominator. `states` is the size of the block, for the limit."""
    size, most = system.size, limit("COUPLED_STATES")
    if size >= LIFT_FROM and len(system.entries) * DENSE <= size * size:
        cap = None if states <= most else SHORT_BITS * most * most // size + 1
        if (found := lift(system, cap)) is not None:
            return found
    what = f"a policy links {states:,} states in one exact linear system"
    enforce("COUPLED_STATES", states, what)
    matrix = fmpz_mat(size, size)
    for row, (columns, entries) in enumerate(system.equations()):
        for column, entry in zip(columns, entries, strict=True):
            matrix[row, column] = entry
    solution = matrix.solve(fmpz_mat(size, 1, list(map(int, system.sides))))
    numerators, denominator = cast(fmpq_mat, solution).numer_denom()
    return [mpz(int(numerator)) for numerator in numerators.entries()], mpz(int(denominator))


def _whole(numbers: Sequence[mpq]) -> tuple[list[mpz], mpz]:
    """The numbers times their least common denominator, and that."""
    denominators = [number.denominator for number in numbers]
    common = lcm(*set(denominators))
    terms = zip(numbers, denominators, strict=True)
    return [number.numerator * (common // own) for number, own in terms], common


def _ranks(count: int, tails: Indices, heads: Indices) -> Indices:
    """By block, a place after all the blocks that it leads to."""
    if (tails > heads).all():  # as SciPy numbers them, though it does not promise to
        return np.arange(count)
    sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(count), ()))
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        sorter.add(tail, head)
    return np.argsort(list(sorter.static_order()))


class Chain:
    """The equations x = income + γ P x of a policy, in every state whose value is not `fixed`."""

    def __init__(
        self, problem: Mdp, policy: Policy, fixed: Mapping[int, mpq] | None = None
    ) -> None:
        chosen, rows, n = problem.chosen(policy), problem.rows, problem.n
        self.rows, self.fixed = rows, fixed or {}
        self.rewards = [problem.rewards[pair] for pair in chosen]
        row_of = np.asarray(rows.row_of)[chosen]
        self.row_of: list[int] = row_of.tolist()

        is_free = np.ones(n, bool)
        is_free[list(self.fixed)] = False
        free = np.flatnonzero(is_free)
        places, starts = gather(np.asarray(rows.starts), row_of[free])
        tails, heads = free[owners(starts)], np.asarray(rows.targets)[places]
        arcs = tails.astype(np.int32), heads.astype(np.int32)
        graph = csr_array((np.ones(len(tails)), arcs), shape=(n, n))
        count, block_of = connected_components(graph, connection="strong")
        leaving = block_of[tails] != block_of[heads]
        tails, heads = tails[leaving], heads[leaving]
        block_of = _ranks(count, block_of[tails], block_of[heads])[block_of]

        leaks = np.array([own.mass < 1 for own in rows.weights], bool)
        closed = np.ones(count, bool)
        closed[block_of[tails]] = False
        closed[block_of[leaks[np.asarray(rows.weights_of)[row_of]]]] = False
        self._closed: list[bool] = closed.tolist()
        self._members: list[int] = free[np.argsort(block_of[free], kind="stable")].tolist()
        self._starts: list[int] = starts_of(np.bincount(block_of[free], minlength=count)).tolist()

    def blocks(self) -> Iterator[tuple[list[int], bool]]:
        """Each block, ascending, and whether it is closed; after all those that it leads to."""
        for (start, end), closed in zip(pairwise(self._starts), self._closed, strict=True):
            if start < end:
                yield self._members[start:end], closed

    def _fill_one(self, state: int, gamma: mpq, income: mpq, known: list[mpq]) -> None:
        row = self.row_of[state]
        own, targets = self.rows.weights_in(row), self.rows.targets_in(row)
        known[state] = ZERO
        later = list(map(known.__getitem__, targets))
        if own.mass == 1 and later.count(later[0]) == len(later) and state not in targets:
            known[state] = income + gamma * later[0]  # as in most states of a model checker's model
            return
        ahead, common = _whole([income, *later])
        scale, above = own.total * gamma.denominator, gamma.numerator
        staying = own.weights[targets.index(state)] if state in targets else 0
        side = scale * ahead[0] + above * sum(map(mul, own.weights, ahead[1:]))
        known[state] = mpq(side, (scale - above * staying) * common)

    def _fill(
        self,
        block: list[int],
        gamma: mpq,
        income: Sequence[mpq],
        known: list[mpq],
        *,
        less_gain: bool = False,
    ) -> mpq:
        """Solve for the block's entries of `known`, from its `income` and the entries outside it.

        With `less_gain`, an unknown gain is taken from every income, and returned. The first
        state's entry is then 0, which leaves its column free to hold the gain.
        """
        if len(block) == 1 and not less_gain:
            self._fill_one(block[0], gamma, income[0], known)
            return ZERO
        # States with one row differ only by their incomes, so they share an unknown.
        leaders: dict[int, tuple[int, mpq]] = {}
        column_of = {}
        for state, own in zip(block, income, strict=True):
            column_of[state], first = leaders.setdefault(self.row_of[state], (len(leaders), own))
            known[state] = own - first
        met = list({state for row in leaders for state in self.rows.targets_in(row)})
        incomes = [own for _, own in leaders.values()]
        scaled, common = _whole([*incomes, *map(known.__getitem__, met)])
        ahead = dict(zip(met, scaled[len(incomes) :], strict=True))

        system = IntegerSystem([0], [], [], [])
        above, below = int(gamma.numerator), int(gamma.denominator)
        for number, row in enumerate(leaders):
            weights, targets = self.rows.weights_in(row), self.rows.targets_in(row)
            scale = weights.total * below
            entries = {number: scale}
            for column, weight in zip(map(column_of.get, targets), weights.weights, strict=True):
                if column is not None:
                    entries[column] = entries.get(column, 0) - above * weight
            if less_gain:
                entries[0] = scale
            system.columns.extend(entries)
            system.entries.extend(entries.values())
            system.starts.append(len(system.entries))
            expected = sum(map(mul, weights.weights, map(ahead.__getitem__, targets)))
            system.sides.append(scale * scaled[number] + above * expected)

        numerators, denominator = _solve(system, len(block))
        denominator *= common
        solution = [mpq(numerator, denominator) for numerator in numerators]
        gain = ZERO
        if less_gain:
            gain, solution[0] = solution[0], ZERO
        for state, column in column_of.items():
            known[state] += solution[column]
        return gain

    def values(self, gamma: mpq, income: Sequence[mpq] | None = None) -> list[mpq]:
        """By state. `income` stands in for the rewards. At discount 1 a closed block is worth 0."""
        earned = self.rewards if income is None else income
        values = [ZERO] * len(self.row_of)
        for state, value in self.fixed.items():
            values[state] = mpq(value)
        is_discounted = gamma < 1
        for block, closed in self.blocks():
            if is_discounted or not closed:
                self._fill(block, gamma, [earned[state] for state in block], values)
        return values

    def gains_and_biases(self) -> tuple[list[mpq], list[mpq]]:
        """The bias is 0 in the first state of each closed block. No value may be fixed."""
        gains, biases = [ZERO] * len(self.row_of), [ZERO] * len(self.row_of)
        for block, closed in self.blocks():
            if closed:
                rewards = [self.rewards[state] for state in block]
                gain = self._fill(block, ONE, rewards, biases, less_gain=True)
                for state in block:
                    gains[state] = gain
            else:
                self._fill_gains(block, gains)
                self._fill(block, ONE, [self.rewards[s] - gains[s] for s in block], biases)
        return gains, biases

    def _fill_gains(self, block: list[int], gains: list[mpq]) -> None:
        """A block whose exits all have one gain has it too, and needs no solve."""
        rows = {self.row_of[state] for state in block}
        exits = {state for row in rows for state in self.rows.targets_in(row)}.difference(block)
        gain = gains[min(exits)]
        if all(gains[state] == gain for state in exits):
            for state in block:
                gains[state] = gain
        else:
            self._fill(block, ONE, [ZERO] * len(block), gains)
