"""Transition probabilities, with each distinct row and each distinct list of weights held once."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from operator import mul
from typing import TypeAlias

from gmpy2 import denom, divexact, gcd, lcm, mpq, mpz, numer

# An entry reads as a Python int, and numpy.asarray views the whole without a copy.
Integers: TypeAlias = "array[int]"
# (state, probability), ascending by state, each probability positive.
Distribution = tuple[tuple[int, mpq], ...]


def integers(entries: Iterable[int] = ()) -> Integers:
    return array("q", entries)


@dataclass(frozen=True)
class Weights:
    """The probabilities `weights[i] / total`, all positive, with no factor common to all."""

    weights: tuple[int, ...]
    total: int
    written: "Weights | None" = None  # if they were repaired: as written, in the same order
    dust: mpq | None = None  # the sum of the tiny negative entries that were read as 0

    @staticmethod
    def of(probabilities: Sequence[mpq]) -> "Weights":
        denominators = list(map(denom, probabilities))
        total = lcm(*denominators)
        factors = map(divexact, repeat(total), denominators)
        weights = map(mul, map(numer, probabilities), factors)
        return Weights(tuple(map(int, weights)), int(total))

    def rescaled(self) -> "Weights":
        """These probabilities divided by their sum."""
        common = int(gcd(*self.weights))
        weights = self.weights if common == 1 else tuple(w // common for w in self.weights)
        return Weights(weights, sum(weights))

    @cached_property
    def probabilities(self) -> tuple[mpq, ...]:
        total = mpz(self.total)
        return tuple([mpq(weight, total) for weight in self.weights])

    @cached_property
    def mass(self) -> mpq:
        """The sum of the probabilities."""
        return mpq(sum(self.weights), self.total)

    @cached_property
    def change(self) -> mpq:
        """The most by which a repair moved a positive entry."""
        if self.written is None:
            return mpq(0)
        old, total = self.written, self.total
        if old.weights == self.weights:
            return mpq(max(self.weights) * abs(old.total - total), old.total * total)
        entries = zip(self.weights, old.weights, strict=True)
        return mpq(max(abs(p * old.total - q * total) for p, q in entries), old.total * total)

    @property
    def certain(self) -> bool:
        """Whether there is one successor, of probability 1."""
        return self.total == 1 and self.weights == (1,)


CERTAIN = Weights((1,), 1)


@dataclass(frozen=True)
class Rows:
    """Row r leads to `targets[starts[r] : starts[r + 1]]`, ascending, by `weights[weights_of[r]]`.

    Every row and every entry of `weights` is in use. Two that are equal after a repair stay apart
    if they were written differently.
    """

    row_of: Integers  # by pair
    starts: Integers
    targets: Integers
    weights_of: Integers
    weights: list[Weights]

    @staticmethod
    def certain(successors: Sequence[int]) -> "Rows":
        """The rows of pairs that each have one successor."""
        number = {target: row for row, target in enumerate(dict.fromkeys(successors))}
        return Rows(
            row_of=integers(map(number.__getitem__, successors)),
            starts=integers(range(len(number) + 1)),
            targets=integers(number),
            weights_of=integers([0]) * len(number),
            weights=[CERTAIN] if number else [],
        )

    @staticmethod
    def of(distributions: Iterable[Distribution]) -> "Rows":
        """The rows of pairs whose distributions are known to be well formed."""
        lists: dict[tuple[mpq, ...], int] = {}
        rows: dict[tuple[int, tuple[int, ...]], int] = {}
        row_of, starts, targets = integers(), integers([0]), integers()
        for distribution in distributions:
            states, probabilities = zip(*distribution, strict=True)
            key = lists.setdefault(probabilities, len(lists)), states
            row_of.append(rows.setdefault(key, len(rows)))
        for _, states in rows:
            targets.extend(states)
            starts.append(len(targets))
        weights_of = integers(number for number, _ in rows)
        return Rows(row_of, starts, targets, weights_of, list(map(Weights.of, lists)))

    def __len__(self) -> int:
        return len(self.weights_of)

    def targets_in(self, row: int) -> Integers:
        return self.targets[self.starts[row] : self.starts[row + 1]]

    def weights_in(self, row: int) -> Weights:
        return self.weights[self.weights_of[row]]
