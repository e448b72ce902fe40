"""The sign polynomials that a deterministic model and a policy define.

After a pair, a policy walks along a path and then round a cycle for ever. The Q-value is the power
series in γ of that walk's rewards, and times 1 - γ^c, for a cycle of length c, it is a polynomial.
That factor is positive below 1, so a sign polynomial has the sign of a difference of Q-values.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, cycle, islice
from operator import sub

from .model import Model
from .polynomials import Polynomial, trimmed

Walk = tuple[list[int], list[int]]  # integer rewards: those of a path, then a cycle's for ever


class Walks:
    """Where each pair leads when `chosen` (state -> pair) is followed after it."""

    def __init__(self, model: Model, chosen: Sequence[int] | Mapping[int, int]) -> None:
        self.rewards = model.integer_rewards
        self.successors = model.successors
        self.chosen = chosen
        self.known: dict[int, Walk] = {}

    def after(self, pair: int) -> Walk:
        start = self.successors[pair]
        path, loop = self.known.get(start) or self._follow(start)
        return [self.rewards[pair], *path], loop

    def _follow(self, start: int) -> Walk:
        state = start
        rewards: list[int] = []
        position: dict[int, int] = {}
        while state not in position and state not in self.known:
            position[state] = len(rewards)
            rewards.append(self.rewards[self.chosen[state]])
            state = self.successors[self.chosen[state]]
        if state in position:
            walk = rewards[: position[state]], rewards[position[state] :]
        else:
            walk = rewards + self.known[state][0], self.known[state][1]
        # Keeping long walks would take memory quadratic in n.
        if len(walk[0]) + len(walk[1]) < 1000:
            self.known[start] = walk
        return walk


def sign_polynomial(one: Walk, other: Walk) -> Polynomial:
    """(Q - Q')(1 - γ^c)(1 - γ^c'). Past the longer path and both cycles, the series cancels."""
    (path, loop), (other_path, other_loop) = one, other
    length = max(len(path), len(other_path)) + len(loop) + len(other_loop)
    gaps = map(sub, chain(path, cycle(loop)), chain(other_path, cycle(other_loop)))
    f = list(islice(gaps, length))
    for c in (len(loop), len(other_loop)):
        f[c:] = map(sub, f[c:], f)  # times 1 - γ^c
    return trimmed(f)


def comparisons(model: Model, policy: list[int], choices: list[int]) -> Iterator[Polynomial | None]:
    """By pair, the polynomial of its state's choice against it; None for the choice itself."""
    walks = Walks(model, model.pairs_of(policy))
    for state, choice in enumerate(model.pairs_of(choices)):
        pairs = model.pairs(state)
        if len(pairs) == 1:  # nothing to compare, so its walk is not followed
            yield None
            continue
        chosen = walks.after(choice)
        for pair in pairs:
            yield None if pair == choice else sign_polynomial(chosen, walks.after(pair))


def completions(model: Model, start: int, chosen: dict[int, int]) -> Iterator[None]:
    """Pause once for each way to extend `chosen` so that it fixes the whole walk from `start`.

    Every state in `chosen` must already have its whole walk fixed. It is left as it was found.
    """
    trail: list[int] = []  # the states that were added, in the order of the walk
    state = start
    while True:
        while state not in chosen:
            trail.append(state)
            chosen[state] = model.first[state]
            state = model.successors[chosen[state]]
        yield
        while trail and chosen[trail[-1]] == model.pairs(trail[-1])[-1]:
            del chosen[trail.pop()]
        if not trail:
            return
        chosen[trail[-1]] += 1
        state = model.successors[chosen[trail[-1]]]
