"""One policy's enclosure at one precision, with what it settles about the other actions."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from gmpy2 import mpq, mpz

from certify import progress
from certify.errors import ImpreciseError
from certify.solver.enclosures import bounds
from certify.solver.enclosures.blocks import Blocks, simplest_between
from certify.solver.enclosures.bounds import Bounds
from certify.solver.enclosures.estimates import ValueEstimate, rounded
from certify.solver.enclosures.gain_estimates import GainEstimate
from certify.solver.enclosures.system import Flags, Indices, System, Vector
from certify.solver.records import Record

LARGE = 2**53  # from here on, an integer is written as a string


def stated_integers(numbers: Iterable[int]) -> list[int | str]:
    return [int(number) if -LARGE < number < LARGE else str(mpz(number)) for number in numbers]


def _stated(own: Bounds, blocks: Blocks) -> Record:
    return {
        "low": stated_integers(own.low.tolist()),
        "widths": stated_integers((own.high - own.low).tolist()),
        "blocks": blocks.stated(),
    }


def _ends_of(system: System, pairs: Indices) -> list[int]:
    """The states of these pairs, and their successors."""
    return sorted({*system.owner[pairs].tolist(), *system.moves(pairs).indices.tolist()})


class Enclosure(ABC):
    system: System
    chosen: Indices
    scale: int
    centre: Vector
    bounds: Bounds  # of values or gains
    blocks: Blocks
    tied: Flags  # by pair; this and `unsettled` are set by `compare`
    unsettled: Indices  # states
    is_coarse = False  # more digits are known to settle a comparison that these leave open

    @abstractmethod
    def compare(self) -> None:
        """Set every pair against the policy's, and settle what structure can."""

    @abstractmethod
    def raise_ceiling(self) -> None:
        """Make the high ends bound every policy, and compare again."""

    @abstractmethod
    def stated(self) -> Record:
        """The keys of its line, but for the step and the policy."""

    def is_matched(self, pairs: Indices, other: "Enclosure") -> bool:
        """Whether the other policy, which takes these pairs, is as good as this optimal one."""
        return bool(self.tied[pairs].all())

    def make_exact(self, states: list[int]) -> None:
        """Give these states exact values or gains, where that is cheap."""
        self._solve(self.blocks, self.bounds, states)

    def narrowed(self) -> Bounds:
        low, high = self.bounds.low.copy(), self.bounds.high.copy()
        for state, value in self.blocks.exact.items():
            low[state] = high[state] = value * self.scale
        return Bounds(low, high)

    def _solve(self, blocks: Blocks, own: Bounds, states: list[int]) -> None:
        blocks.guess(states, own.low, own.high, self.scale)
        blocks.solve(states)

    def _untied(self, blocks: Blocks, own: Bounds, pairs: Indices) -> Indices:
        """Try equal rows, then a partition, then exact values."""
        progress.advance("settling ties")
        if len(pairs := blocks.untied(pairs)):
            blocks.merge(own.low, own.high)
            pairs = blocks.untied(pairs)
        if len(pairs):
            self._solve(blocks, own, _ends_of(self.system, pairs))
            pairs = blocks.untied(pairs)
        return pairs


class ValueEnclosure(Enclosure):
    """`guard` is the factor by which the estimate is finer than the certificate."""

    def __init__(
        self, estimate: ValueEstimate, scale: int, guard: int, preferred: Indices, ends: Flags
    ) -> None:
        estimate.refine(scale * guard)
        self.system, self.scale, self.horizon = estimate.system, scale, estimate.horizon
        self.centre, self.ends = rounded(estimate.values, guard), ends
        self.chosen = estimate.plain_choice(preferred, guard // 100)
        arguments = self.system, self.chosen, self.centre, scale
        if self.horizon is not None:
            self.bounds = bounds.discounted(*arguments, self.horizon)
        else:
            self._bound_until_the_end(estimate)
        self.is_coarse = estimate.has_shortfall(guard // 100, int(2 * self.bounds.widest * guard))
        self.blocks = Blocks(self.system, self.chosen)
        rewards = self.system.reward_of[self.chosen]
        self.blocks.fix({s: self.system.rewards[rewards[s]] for s in np.flatnonzero(ends).tolist()})

    def _bound_until_the_end(self, estimate: ValueEstimate) -> None:
        rest = self.centre, self.scale, estimate.equations
        with suppress(ImpreciseError):  # a choice among ties can put off the end for ages
            self.bounds = bounds.terminating(self.system, self.chosen, *rest)
            return
        self.chosen = estimate.chosen
        self.bounds = bounds.terminating(self.system, self.chosen, *rest)

    def compare(self) -> None:
        system = self.system
        self.tied = system.reaching(self.chosen, self.bounds.high, self.bounds.low, self.scale)
        untied = self._untied(self.blocks, self.bounds, np.flatnonzero(self.tied))
        self.tied[untied] = False
        self.unsettled = np.unique(system.owner[untied])

    def raise_ceiling(self) -> None:
        if self.horizon is None:
            arguments = self.system, self.chosen, self.centre, self.scale
            self.bounds = bounds.terminating_with_ceiling(*arguments, self.bounds)
            self.compare()

    def stated(self) -> Record:
        return {"values": _stated(self.bounds, self.blocks)}


class GainEnclosure(Enclosure):
    def __init__(self, estimate: GainEstimate, scale: int, guard: int) -> None:
        estimate.refine(scale * guard)
        self.system, self.chosen, self.scale = estimate.system, estimate.chosen, scale
        self.estimate, self.recurrent = estimate, estimate.classes >= 0
        self.centre, self.middle = rounded(estimate.gains, guard), rounded(estimate.biases, guard)
        self._enclose(ceiling=False)
        self.anchors = estimate.anchors.tolist()
        self.blocks = Blocks(self.system.unpaid, self.chosen, self.anchors)
        self.bias_blocks = Blocks(self.system, self.chosen, gains=self.blocks)
        self.bias_blocks.fix(dict.fromkeys(self.anchors, mpq(0)))
        self._solve_classes()
        self.blocks.merge(self.bounds.low, self.bounds.high)

    def _enclose(self, *, ceiling: bool) -> None:
        system, estimate, scale = self.system, self.estimate, self.scale
        self.bounds = bounds.gains(
            system, self.chosen, self.centre, self.middle, scale, ceiling=ceiling
        )
        slack = system.residual(self.chosen, self.middle, self.centre + self.middle, scale)
        slack += int(self.bounds.widest)
        self.biases = bounds.biases(
            estimate.stopped, self.middle, slack, estimate.anchors, estimate.equations
        )

    def _solve_classes(self) -> None:
        """Keep a short gain for each recurrent class in which short biases bear it out."""
        classes, scale = self.estimate.classes.tolist(), self.scale
        low, high = self.bounds.low, self.bounds.high
        short = {classes[z]: simplest_between(low[z], high[z], scale) for z in self.anchors}
        guessed = {s: short[own] for s, own in enumerate(classes) if short.get(own) is not None}
        self.blocks.fix(guessed)
        self._solve(self.bias_blocks, self.biases, list(guessed))
        wrong = {classes[z] for z in self.anchors if self.bias_blocks.equation(z)}
        unproved = [state for state in guessed if classes[state] in wrong]
        anchor_of = {classes[z]: z for z in self.anchors}
        for state, own in enumerate(classes):
            if own in wrong or (own >= 0 and state not in guessed):
                self.blocks.lead([state], anchor_of[own])
        self.bias_blocks.release(set(unproved).difference(self.anchors))

    def compare(self) -> None:
        system, chosen, scale, gains = self.system, self.chosen, self.scale, self.bounds
        self.keeps_gain = system.unpaid.reaching(chosen, gains.high, gains.low, scale)
        in_gain = np.flatnonzero(self.keeps_gain)
        if len({self.blocks.exact.get(s, (own,)) for s, own in enumerate(self.blocks.leader)}) == 1:
            in_gain = in_gain[:0]  # one gain for all states
        elif len(in_gain := self.blocks.untied(in_gain)):
            self.make_exact(_ends_of(system, in_gain))
            in_gain = self.blocks.untied(in_gain)
        self.keeps_gain[in_gain] = False
        self.tied = system.reaching(chosen, self.biases.high, self.biases.low + gains.low, scale)
        self.tied &= self.keeps_gain
        in_bias = self._untied(self.bias_blocks, self.biases, np.flatnonzero(self.tied))
        if len(in_bias) and self.blocks.exact:  # exact biases need exact gains
            self.make_exact(list(range(system.n)))
            in_bias = self._untied(self.bias_blocks, self.biases, in_bias)
        self.tied[in_bias] = False
        self.unsettled = np.unique(system.owner[np.concatenate([in_gain, in_bias])])

    def is_matched(self, pairs: Indices, other: Enclosure) -> bool:
        recurrent = (
            other.recurrent[self.system.owner[pairs]] if isinstance(other, GainEnclosure) else True
        )
        return bool(np.where(recurrent, self.tied[pairs], self.keeps_gain[pairs]).all())

    def raise_ceiling(self) -> None:
        self._enclose(ceiling=True)
        self.compare()

    def stated(self) -> Record:
        return {
            "anchors": self.anchors,
            "gains": _stated(self.bounds, self.blocks),
            "biases": _stated(self.biases, self.bias_blocks),
        }
