"""Evaluating a policy of a stochastic model, one strongly connected block at a time."""

from graphlib import TopologicalSorter

from flint import fmpq, fmpq_mat
from gmpy2 import mpq
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from certify.limits import enforce
from certify.model.mdp import Mdp, Policy

Equation = tuple[dict[int, mpq], mpq]  # coefficients by unknown, and the right side


def _to_flint(number: mpq) -> fmpq:
    return fmpq(int(number.numerator), int(number.denominator))


def _solve(equations: list[Equation]) -> list[mpq]:
    size = len(equations)
    if size == 1:
        return [equations[0][1] / equations[0][0][0]]
    enforce("COUPLED_STATES", size, f"a policy links {size:,} states in one exact linear system")
    matrix = fmpq_mat(size, size)
    for row, (coefficients, _) in enumerate(equations):
        for column, coefficient in coefficients.items():
            matrix[row, column] = _to_flint(coefficient)
    right = fmpq_mat(size, 1, [_to_flint(side) for _, side in equations])
    return [mpq(int(x.p), int(x.q)) for x in matrix.solve(right).entries()]


class Chain:
    def __init__(self, problem: Mdp, policy: Policy) -> None:
        chosen = problem.chosen(policy)
        self.rows = [problem.row(pair) for pair in chosen]
        self.rewards = [problem.rewards[pair] for pair in chosen]
        arcs = [(state, target) for state, row in enumerate(self.rows) for target, _ in row]
        ends = tuple(zip(*arcs, strict=True))
        graph = coo_array(([1] * len(arcs), ends), shape=(problem.n, problem.n))
        count, labels = connected_components(graph, connection="strong")
        block_of = labels.tolist()
        members: list[list[int]] = [[] for _ in range(count)]
        for state, block in enumerate(block_of):
            members[block].append(state)
        needs: dict[int, set[int]] = {block: set() for block in range(count)}
        for state, target in arcs:
            if block_of[state] != block_of[target]:
                needs[block_of[state]].add(block_of[target])
        leaking = {block_of[s] for s, pair in enumerate(chosen) if problem.weights(pair).mass < 1}
        # Each block with whether it is closed, after all the blocks that it leads to.
        self.blocks = [
            (members[block], not needs[block] and block not in leaking)
            for block in TopologicalSorter(needs).static_order()
        ]

    def _equations(
        self, block: list[int], gamma: mpq, income: list[mpq], known: list[mpq]
    ) -> list[Equation]:
        """x = income + γ P x on the block, with x `known` outside it."""
        column = {state: index for index, state in enumerate(block)}
        equations = []
        for state, side in zip(block, income, strict=True):
            coefficients = {column[state]: mpq(1)}
            for target, p in self.rows[state]:
                if target in column:
                    coefficients[column[target]] = (target == state) - gamma * p
                else:
                    side += gamma * p * known[target]
            equations.append((coefficients, side))
        return equations

    def _fill(self, block: list[int], gamma: mpq, income: list[mpq], known: list[mpq]) -> None:
        solution = _solve(self._equations(block, gamma, income, known))
        for state, value in zip(block, solution, strict=True):
            known[state] = value

    def values(self, gamma: mpq) -> list[mpq]:
        """At discount 1 the policy must terminate, and so every closed block is worth 0."""
        values = [mpq(0)] * len(self.rows)
        for block, closed in self.blocks:
            if gamma < 1 or not closed:
                self._fill(block, gamma, [self.rewards[state] for state in block], values)
        return values

    def gains_and_biases(self) -> tuple[list[mpq], list[mpq]]:
        gains, biases, one = [mpq(0)] * len(self.rows), [mpq(0)] * len(self.rows), mpq(1)
        for block, closed in self.blocks:
            if closed:  # the first state's bias is 0, so its column is free to hold the gain
                equations = self._equations(block, one, [self.rewards[s] for s in block], biases)
                gain, *rest = _solve([(row | {0: one}, side) for row, side in equations])
                for state, bias in zip(block, [mpq(0), *rest], strict=True):
                    gains[state], biases[state] = gain, bias
            else:
                self._fill(block, one, [mpq(0)] * len(block), gains)
                self._fill(block, one, [self.rewards[s] - gains[s] for s in block], biases)
        return gains, biases
