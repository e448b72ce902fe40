"""One list of probabilities as written, read in the way that `--probabilities` asks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from gmpy2 import mpq

from certify.model.rows import Weights
from certify.notation import decimal
from certify.parsing.numbers import ZERO
from certify.parsing.repair import MOST_OFF, is_repair, simple_fractions

MOST_DUST = mpq(1, 10**6)  # rounding, also in single precision, leaves no more below 0
LEAST_LEAK = mpq(1, 10**12)  # a smaller shortfall is rounding, and must not end a run


@dataclass
class RefusedRowError(Exception):
    cause: str  # with {} for the state and action
    remedy: str


class RowReader:
    """Reads rows whose entries are given as places in `numbers`."""

    def __init__(self, numbers: Sequence[mpq], reading: str) -> None:
        self.numbers, self.reading = numbers, reading

    @cached_property
    def _simple(self) -> dict[int, mpq]:
        return simple_fractions(self.numbers)

    def read(self, codes: Sequence[int], dust: Sequence[int]) -> Weights:
        """The weights of the positive entries `codes`, beside which stood the negative `dust`."""
        negative = sum((self.numbers[code] for code in dust), ZERO)
        if negative:
            self._check_dust(negative, min(self.numbers[code] for code in dust))
        row = list(map(self.numbers.__getitem__, codes))
        weights = written = Weights.of(row)
        if self._needs_change(written.mass):
            weights = replace(self._changed(codes, row, written), written=written)
        return replace(weights, dust=negative) if negative else weights

    def _check_dust(self, negative: mpq, least: mpq) -> None:
        cause = f"{{}} has the negative probability {decimal(least)}"
        if negative < -MOST_DUST:
            raise RefusedRowError(cause, "Correct it")
        if self.reading in ("strict", "as-written"):
            raise RefusedRowError(cause, "Correct it, or read it as 0 with --probabilities repair")

    def _needs_change(self, mass: mpq) -> bool:
        if mass == 1 or (self.reading == "leak" and 0 < mass < 1 - LEAST_LEAK):
            return False
        if self.reading == "rescale" and mass > 0:
            return True
        if abs(mass - 1) <= MOST_OFF and self.reading != "strict":
            return self.reading != "as-written"
        cause = f"the probabilities of {{}} sum to {decimal(mass, 20)}, not 1"
        raise RefusedRowError(cause, _remedy(mass))

    def _changed(self, codes: Sequence[int], row: list[mpq], written: Weights) -> Weights:
        """Simple fractions that match the row's digits if they sum to 1, or else it rescaled."""
        if self.reading != "rescale" and not self._simple.keys().isdisjoint(codes):
            simple = list(map(self._simple.get, codes, row))
            if is_repair(simple, row):
                return Weights.of(simple)
        return written.rescaled()


def _remedy(mass: mpq) -> str:
    if abs(mass - 1) <= MOST_OFF:
        return "Write them as exact fractions, or allow a repair with --probabilities repair"
    if not mass:
        return "Give the action a successor, or leave it out"
    remedy = (
        "Only a sum within 1e-5 of 1 is repaired: look for a missing or repeated transition, "
        "or write more digits or fractions such as 1/3. "
    )
    if mass > 1:
        return remedy + "--probabilities rescale divides each row by its sum"
    return remedy + (
        "If a tail was cut off, --probabilities rescale divides each row by its sum, "
        "and --probabilities leak lets the missing mass end the run"
    )


def merged(weights: Weights, repeats: Sequence[int]) -> Weights:
    """With each entry that repeats the successor before it added to that one."""
    sums: list[mpq] = []
    for p, repeat in zip(weights.probabilities, repeats, strict=True):
        sums.append(sums.pop() + p if repeat else p)
    written = weights.written and merged(weights.written, repeats)
    return replace(Weights.of(sums), written=written, dust=weights.dust)


def notices_about(used: Iterable[tuple[Weights, int]], reading: str) -> tuple[str, ...]:
    """What was done with these lists of weights, each with the number of pairs that have it."""
    used = list(used)
    notices = []
    if dusty := [(-own.dust, count) for own, count in used if own.dust]:
        rows, most = _summary(dusty)
        notices.append(
            f"Repaired {rows} with negative probabilities, by reading those as 0; "
            f"they came to at most {most} in a row."
        )
    if changed := [(own.change, count) for own, count in used if own.written]:
        rows, most = _summary(changed)
        verb = "Rescaled" if reading == "rescale" else "Repaired"
        other = " --probabilities as-written keeps such rows." * (reading == "repair" and not dusty)
        notices.append(
            f"{verb} {rows} of probabilities that did not sum to 1; the largest change of an "
            f"entry is {most}.{other}"
        )
    if kept := [(abs(own.mass - 1), count) for own, count in used if own.mass != 1]:
        rows, most = _summary(kept)
        notices.append(
            f"In {rows} of probabilities the missing mass, up to {most}, ends the run."
            if reading == "leak"
            else f"Kept {rows} of probabilities as written, with a sum up to {most} away from 1."
        )
    return tuple(notices)


def _summary(sizes: list[tuple[mpq, int]]) -> tuple[str, str]:
    rows = sum(count for _, count in sizes)
    return "1 row" if rows == 1 else f"{rows:,} rows", decimal(max(sizes)[0], 2)
