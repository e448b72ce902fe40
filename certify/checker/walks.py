"""The sign polynomials that a deterministic model and a policy define.

After a pair, a policy walks along a path and then round a cycle for ever. The Q-value is the power
series in γ of that walk's rewards, and times 1 - γ^c, for a cycle of length c, it is a polynomial.
That factor is positive below 1, so a sign polynomial has the sign of a difference of Q-values.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, compress, count, cycle, islice, starmap, zip_longest
from operator import sub

from .model import Model
from .polynomials import Polynomial, trimmed

Walk = tuple[list[int], list[int]]  # integer rewards: those of a path, then a cycle's for ever
MEMORY = 10_000_000  # coefficients kept for one policy; all of them would be quadratic in n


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


def _add_reward(f: Polynomial, reward: int, time: int, c: int, d: int) -> None:
    """Add reward · γ^time (1 - γ^c)(1 - γ^d)."""
    f[time] += reward
    f[time + c] -= reward
    f[time + d] -= reward
    f[time + c + d] += reward


class Series:
    """The sign polynomials of one policy, where many walks share their ends.

    A state's *numerator* for d is γ times its value, times (1 - γ^c)(1 - γ^d), where c is the
    length of its cycle. It has 1 + c + d coefficients, and one more for each move to that cycle.
    """

    def __init__(self, model: Model, taken: list[int]) -> None:
        self.model = model
        self.rewards = model.sparse_rewards
        self.successors = model.successors
        self.taken = taken  # by state, the policy's pair
        self.cycle_lengths: dict[int, int] = {}  # by state, of the cycle that it reaches
        self.laps: dict[int, list[int]] = {}  # for one state of each cycle, a lap's rewards
        self.numerators: defaultdict[int, dict[int, Polynomial]] = defaultdict(dict)  # by d, state
        self.stored = 0

    def _cycle_length(self, state: int) -> int:
        lengths, taken, successors = self.cycle_lengths, self.taken, self.successors
        trail: dict[int, int] = {}
        while state not in lengths and state not in trail:
            trail[state] = len(trail)
            state = successors[taken[state]]
        if state in trail:
            members = list(trail)[trail[state] :]
            self.laps[state] = [self.rewards[taken[member]] for member in members]
            lengths[state] = len(members)
        lengths.update(dict.fromkeys(trail, lengths[state]))
        return lengths[state]

    def _numerator(self, start: int, c: int, d: int) -> Polynomial:
        if self.stored > MEMORY:
            self.numerators.clear()
            self.stored = 0
        known, laps, taken = self.numerators[d], self.laps, self.taken
        state, earned = start, []
        while state not in known and state not in laps:
            earned.append(self.rewards[taken[state]])
            state = self.successors[taken[state]]
        if state not in known:  # its value is a lap over 1 - γ^c
            zeros = [0] * d
            known[state] = [0, *map(sub, laps[state] + zeros, zeros + laps[state])]
        f = known[start] = [0] * len(earned) + known[state]
        for time in compress(count(), earned):
            _add_reward(f, earned[time], time + 1, c, d)
        self.stored += len(f)
        return f

    def against(self, chosen: int) -> Iterator[tuple[int, Polynomial]]:
        """Each other pair of the same state, with the polynomial of `chosen` against it."""
        pairs = self.model.pairs(self.model.owners[chosen])
        if len(pairs) == 1:  # nothing to compare, so its walk is not followed
            return
        numerators, rewards, ahead = self.numerators, self.rewards, self.successors[chosen]
        c = self._cycle_length(ahead)
        for pair in pairs:
            if pair == chosen:
                continue
            other = self.successors[pair]
            d = self.cycle_lengths.get(other) or self._cycle_length(other)
            ours = numerators[d].get(ahead) or self._numerator(ahead, c, d)
            theirs = numerators[c].get(other) or self._numerator(other, d, c)
            f = list(starmap(sub, zip_longest(ours, theirs, fillvalue=0)))
            _add_reward(f, rewards[chosen] - rewards[pair], 0, c, d)
            yield pair, trimmed(f)


def comparisons(model: Model, policy: list[int], choices: list[int]) -> Iterator[Polynomial | None]:
    """By pair, the polynomial of its state's choice against it; None for the choice itself."""
    series = Series(model, model.pairs_of(policy))
    for state, choice in enumerate(model.pairs_of(choices)):
        others = series.against(choice)
        for pair in model.pairs(state):
            yield None if pair == choice else next(others)[1]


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
