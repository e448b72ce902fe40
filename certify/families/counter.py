"""Models on which Howard's policy iteration counts in binary.

The construction is Zhong and Ye's (arXiv 2609.40147). docs/families.md states it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpz_poly

from certify.families.row import Row

X = fmpz_poly([0, 1])
ZERO = fmpz_poly()

# By order d, F_0 / (1 - x)^2d from the constant term up. proofs/experiments/lattice_search.py
# finds them. They are stated here because another release of FLINT may reduce to other vectors.
COFACTORS = {
    3: (1,),
    4: (1, 1),
    5: (1, 2, 2, 1),
    6: (1, 3, 4, 3, 1),
    7: (1, 5, 12, 18, 18, 12, 5, 1),
    8: (1, 8, 31, 78, 143, 202, 226, 202, 143, 78, 31, 8, 1),
}


@dataclass(frozen=True)
class Chain:
    """An action: `blocks` equally long stretches of moves, of which the first two may pay."""

    target: str
    blocks: int
    pays: fmpz_poly | None = None
    then: fmpz_poly | None = None


@dataclass(frozen=True)
class Counter:
    """The model of the polynomials F_i and G_i, one of each for a bit."""

    f: list[fmpz_poly]
    g: list[fmpz_poly]

    @property
    def block_length(self) -> int:
        return 2 + max(polynomial.degree() for polynomial in self.f + self.g)

    def size(self) -> tuple[int, int]:
        d = len(self.f)
        states = (67 * d + 5) * self.block_length - 16 * d - 1
        return states, states + 16 * d + 1

    def labels(self) -> list[str]:
        """The named states, and then those inside each chain as state/action/move."""
        length = self.block_length
        named = self._named_states()
        inner = [
            f"{state}/{action}/{move}"
            for state, chains in named.items()
            for action, chain in chains.items()
            for move in range(1, chain.blocks * length)
        ]
        return [*named, *inner]

    def rows(self) -> Iterator[Row]:
        length = self.block_length
        named = self._named_states()
        numbers = {state: number for number, state in enumerate(named)}
        inner: list[Row] = []
        for state, chains in named.items():
            for action, chain in chains.items():
                first = len(named) + len(inner)
                path = [*range(first, first + chain.blocks * length - 1), numbers[chain.target]]
                rewards = X * ((chain.pays or ZERO) + (chain.then or ZERO) * X**length)
                yield numbers[state], action, first, 0
                for move in range(1, len(path)):
                    inner.append((path[move - 1], 0, path[move], int(rewards[move])))
        yield from inner

    def _named_states(self) -> dict[str, dict[int, Chain]]:
        """Each state's actions, with that of the published start first."""
        d, top = len(self.f), self.f[-1]
        states: dict[str, dict[int, Chain]] = {}
        for i in range(d):
            states |= self._bit(i)
        states[f"s_{d}"] = {1: Chain("s_0", 1), 0: Chain("t_0", 1, 16 * top)}
        states[f"t_{d}"] = {0: Chain("t_0", 1)}
        states["c_-1"] = {0: Chain("t_0", 1, 16 * top)}
        states["z_-1"] = {0: Chain("t_0", 1)}
        return states

    def _bit(self, i: int) -> dict[str, dict[int, Chain]]:
        f, low, top = self.f[i], self.f[0], self.f[-1]
        kg = (96 * len(self.f) + 16) * self.g[i]
        states = {}
        for lane in "st":
            for j in range(4):
                leave, go_on = Chain(f"{lane}_{i + 1}", 6 - j), Chain(f"{lane}_{i}_{j + 1}", 1)
                actions = {1: go_on, 0: leave} if lane == "s" and j else {0: leave, 1: go_on}
                states[f"{lane}_{i}_{j}" if j else f"{lane}_{i}"] = actions
        restart = Chain(f"s_{i}_1", 1, -32 * top - 4 * f)
        pairs = {
            f"s_{i}_4": (Chain(f"s_{i}_5", 1, kg), Chain(f"c_{i}", 2, 4 * f - 16 * top - 2 * low)),
            f"s_{i}_5": (Chain(f"s_{i + 1}", 1, -kg), Chain(f"z_{i}", 1, -kg - 4 * f - low)),
            f"t_{i}_4": (Chain(f"t_{i + 1}", 2, kg, -kg), Chain(f"s_{i}", 1, -32 * top)),
            f"c_{i}": (Chain(f"r_{i}_0", 1), Chain(f"r_{i}_1", 1)),
            f"z_{i}": (Chain(f"r_{i}_0", 1), Chain(f"r_{i}_2", 1)),
            f"r_{i}_0": (
                Chain(f"z_{i - 1}", 1, 4 * f),
                Chain(f"s_{i + 1}", 6, -32 * top - 4 * f + 4 * low, -4 * low),
            ),
            f"r_{i}_1": (Chain(f"c_{i - 1}", 1), restart),
            f"r_{i}_2": (Chain(f"z_{i - 1}", 1), restart),
        }
        return states | {state: dict(enumerate(pair)) for state, pair in pairs.items()}


def with_powers(order: int) -> Counter:
    """Their Theorem 1.1: few states, and rewards that are powers of 2."""
    f = [fmpz_poly([2**i]) for i in range(order)]
    return Counter(f, [2 ** (order + 1) * polynomial for polynomial in f])


def with_products(m: int) -> Counter:
    """Their Proposition 5.1: m² bits, and small rewards."""
    f = [2**r * (1 - X ** (2**j)) ** m for j in range(m) for r in range(m)]
    return Counter(f, [2 * polynomial.inflate(2**m) for polynomial in f])


def with_short_vector(order: int) -> Counter:
    """Their Theorem 1.2: small rewards, from a polynomial that is very flat at 1."""
    flat = (1 - X) ** (2 * order) * fmpz_poly(list(COFACTORS[order]))
    stretched = [flat.inflate(k) for k in range(1, 2 * order + 1)]
    return Counter(stretched[:order], stretched[order:])
