"""Generated cases. Drawing costs more than most tests, so claims share batches of them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import hypothesis
from hypothesis.strategies import SearchStrategy

Case = Mapping[str, object]  # the keyword arguments of a predicate

BATCH = 100


@dataclass(frozen=True)
class Sampling:
    seed: int
    examples: int


class _Falsified(Exception):
    pass


def _explore(strategy: SearchStrategy[Case], key: str, test: Callable[[Case], None]) -> None:
    @hypothesis.seed(key)
    @hypothesis.settings(
        max_examples=BATCH,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def probe(case: Case) -> None:
        test(case)

    probe()


@lru_cache(maxsize=256)
def _batch(strategy: SearchStrategy[Case], key: str) -> list[Case]:
    cases: list[Case] = []
    _explore(strategy, key, cases.append)
    return cases


@dataclass(frozen=True)
class Source:
    """The cases of a strategy, each cut or turned by `view` to what a predicate takes."""

    strategy: SearchStrategy[Case]
    view: Callable[[Case], Case] = dict

    def cases(self, seed: int) -> Iterator[tuple[str, Case]]:
        """Cases without end, each with the key of its batch."""
        for key in (f"{seed} {number}" for number in count()):
            for case in _batch(self.strategy, key):
                yield key, self.view(case)

    def shrunk(self, key: str, failing: Case, holds: Callable[[Case], bool]) -> Case:
        """Draw the batch again, this time letting Hypothesis see the failure and shrink it."""
        failures = [failing]

        def test(case: Case) -> None:
            if not holds(self.view(case)):
                failures.append(self.view(case))
                raise _Falsified

        with suppress(_Falsified):
            _explore(self.strategy, key, test)
        return failures[-1]  # Hypothesis replays the smallest last
