"""Solving x = b + P x in floats, for one sparse P and many b."""

import numpy as np
from scipy.sparse import csr_array, identity
from scipy.sparse.linalg import SuperLU, bicgstab, splu

from certify.errors import ImpreciseError
from certify.solver.enclosures.system import Floats

ITERATE_FROM = 2000  # states
STEPS, ROUNDS, LEAST_PROGRESS = 40, 12, 1e-2
SINGULAR = "a policy's equations are too close to singular for floats"


class Equations:
    """Factors fill in hopelessly on well-mixed models, and that is where iteration is quick.

    So large systems are iterated until that once proves slow, and factorised from then on.
    """

    def __init__(self) -> None:
        self.iterating = True
        self.moves = self.matrix = csr_array((0, 0))
        self.factors: SuperLU | None = None

    def use(self, moves: csr_array) -> None:
        """Take `moves` for P. The factors are kept if it is the same as before."""
        if moves.shape == self.moves.shape and not (moves != self.moves).nnz:
            return
        n = moves.shape[0]
        self.moves, self.factors = moves, None
        self.matrix = csr_array(identity(n, format="csr") - moves)
        self.iterating &= n >= ITERATE_FROM and moves.nnz > n

    @property
    def cost(self) -> int:
        """Of a solve with a new P, roughly, in products of a probability and a value."""
        if self.factors is None:
            return int(STEPS * self.moves.nnz)
        fill = int(self.factors.nnz)
        return fill * min(max(20, fill // int(self.moves.shape[0])), 100)

    def solve(self, side: Floats) -> Floats:
        if not side.any():
            return np.zeros(len(side))
        if self.iterating and (solution := self._iterated(side)) is not None:
            return solution
        self.iterating = False
        solution = self._factorised().solve(side, "T")
        if not np.isfinite(solution).all():
            raise ImpreciseError(SINGULAR)
        return np.asarray(solution)

    def _factorised(self) -> SuperLU:
        if self.factors is None:
            # The diagonal dominates, so no pivoting is needed. Narrow panels suit sparse chains.
            try:
                self.factors = splu(self.matrix.T, diag_pivot_thresh=0, relax=1, panel_size=2)
            except RuntimeError:
                raise ImpreciseError(SINGULAR) from None
        return self.factors

    def _iterated(self, side: Floats) -> Floats | None:
        solution, residual = np.zeros(len(side)), side
        # From a start of zeros, the method breaks down on a side with few entries.
        start = np.sin(np.arange(len(side)))
        for _ in range(ROUNDS):
            size = abs(residual).max()
            with np.errstate(all="ignore"):
                step, _ = bicgstab(self.matrix, residual / size, start, rtol=1e-15, maxiter=STEPS)
                solution = solution + size * step
                residual = side - self.matrix @ solution
            if abs(residual).max() <= 1e-14 * abs(solution).max() < np.inf:
                return np.asarray(solution)
            if not abs(residual).max() <= LEAST_PROGRESS * size:
                break
        return None
