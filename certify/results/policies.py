"""The policies of a compact run, each spelt out only when it is asked for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import eq
from typing import overload

from certify.results.frozen import Frozen


@dataclass(frozen=True, eq=False, repr=False)
class Policies(Sequence[Mapping[str, str]]):
    """It equals the tuple of its policies."""

    _start: Mapping[str, str]
    _switches: tuple[Mapping[str, str], ...]  # by iteration

    def __len__(self) -> int:
        return len(self._switches) + 1

    def _at(self, numbers: range) -> Iterator[Mapping[str, str]]:
        """The numbers ascend."""
        policy, reached = dict(self._start), 0
        for number in numbers:
            for switches in self._switches[reached:number]:
                policy.update(switches)
            reached = number
            yield Frozen(policy)

    def __iter__(self) -> Iterator[Mapping[str, str]]:
        return self._at(range(len(self)))

    @overload
    def __getitem__(self, place: int) -> Mapping[str, str]: ...

    @overload
    def __getitem__(self, place: slice) -> tuple[Mapping[str, str], ...]: ...

    def __getitem__(self, place: int | slice) -> Mapping[str, str] | tuple[Mapping[str, str], ...]:
        numbers = range(len(self))[place]
        if isinstance(numbers, int):
            return next(self._at(range(numbers, numbers + 1)))
        if numbers.step < 0:
            return tuple(self._at(numbers[::-1]))[::-1]
        return tuple(self._at(numbers))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Policies | tuple):
            return NotImplemented
        return len(self) == len(other) and all(map(eq, self, other))

    def __repr__(self) -> str:
        return f"<the {len(self):,} policies of a compact run>"
