"""An interval for each state, and the one-step sums that the rules compare with its ends."""

from dataclasses import dataclass
from functools import cached_property
from operator import add, mul, sub

from gmpy2 import mpq, mpz

from ..errors import require
from ..model import Model
from ..reading import Record, big_integers, fields
from ..vectors import ByPair, limit_size

Interval = tuple[mpq, mpq]


@dataclass(frozen=True)
class Intervals:
    """By state, the ends times `denominator`. Nearly all are in fact of type mpz."""

    low: list[mpq]
    high: list[mpq]
    denominator: mpz

    def at(self, state: int) -> Interval:
        return mpq(self.low[state], self.denominator), mpq(self.high[state], self.denominator)

    @property
    def greatest(self) -> Interval:
        """It holds the greatest of the enclosed numbers."""
        return mpq(max(self.low), self.denominator), mpq(max(self.high), self.denominator)

    @property
    def widest(self) -> mpq:
        return mpq(max(map(sub, self.high, self.low)), self.denominator)

    def negated(self) -> "Intervals":
        return Intervals([-x for x in self.high], [-x for x in self.low], self.denominator)

    def narrowed(self, exact: dict[int, mpq]) -> "Intervals":
        low, high = self.low[:], self.high[:]
        for state, value in exact.items():
            low[state] = high[state] = value * self.denominator
        return Intervals(low, high, self.denominator)


@dataclass(frozen=True)
class Setting:
    """What all lines of a certificate share. Under average reward γ is 1."""

    model: Model
    gamma: mpq
    denominator: mpz

    @cached_property
    def rewards(self) -> list[mpq]:
        return [-r for r in self.model.rewards] if self.model.minimize else self.model.rewards

    def read(self, value: object, what: str) -> tuple[Intervals, Record]:
        record, n = fields(value, "low", "widths", "blocks"), len(self.model.states)
        low = big_integers(record["low"], what, n)
        widths = big_integers(record["widths"], what, n)
        require(min(widths) >= 0, "type", f"{what}: a width is negative")
        longest = max(max(low), -min(low), max(widths), self.denominator)
        limit_size(self.model, longest.num_digits() + self.gamma.denominator.num_digits())
        return Intervals(low, list(map(add, low, widths)), self.denominator), record

    def expected(self, x: list[mpq]) -> ByPair:
        """γ E[x]. A row is summed once, when it is first needed."""
        rows, pair_rows = self.model.rows, self.model.pair_rows
        above, below = self.gamma.numerator, self.gamma.denominator
        known: list[mpq | None] = [None] * len(rows)

        def of_pair(pair: int) -> mpq:
            row = pair_rows[pair]
            if known[row] is None:
                own = rows.distribution(row)
                weighted = sum(map(mul, own.weights, map(x.__getitem__, rows.successors(row))))
                known[row] = mpq(above * weighted, below * own.total)
            return known[row]

        return of_pair

    def backup(self, x: list[mpq]) -> ByPair:
        """r + γ E[x], where both x and the result are times the denominator."""
        expected, rewards, denominator = self.expected(x), self.rewards, self.denominator
        return lambda pair: rewards[pair] * denominator + expected(pair)
