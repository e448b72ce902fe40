"""A run's policies, held as the first of them and the switches of each iteration."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, count
from operator import ne

from .model import Policy

Switches = dict[int, int]  # state -> its new action


def differing(policy: Policy, other: Policy) -> list[int]:
    """The states in which they take different actions."""
    return list(compress(count(), map(ne, policy, other)))


def switched(policy: Policy, switches: Switches) -> Policy:
    after = list(policy)
    for state, action in switches.items():
        after[state] = action
    return after


@dataclass(frozen=True)
class Policies:
    start: Policy
    switches: tuple[Switches, ...]  # by iteration; none is empty

    def __len__(self) -> int:
        return len(self.switches) + 1

    def __iter__(self) -> Iterator[Policy]:
        policy = self.start
        yield policy
        for switches in self.switches:
            policy = switched(policy, switches)
            yield policy

    def __getitem__(self, number: int) -> Policy:
        latest: Switches = {}
        for switches in self.switches[: range(len(self))[number]]:
            latest |= switches
        return switched(self.start, latest)
