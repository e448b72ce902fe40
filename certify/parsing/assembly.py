"""From a reader's choices to an `Mdp`: probabilities checked, successors merged, rewards summed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import cast

from gmpy2 import mpq

from certify.errors import InputError, bad_input
from certify.model.mdp import Mdp, Successor
from certify.notation import decimal, some
from certify.parsing.numbers import ZERO, quoted
from certify.parsing.repair import MOST_OFF, repaired
from certify.parsing.rewards import Combination, Reward


@dataclass(slots=True)
class Choice:
    """An action of a state, with its transitions as they were written."""

    state: int
    action: str
    line: int | None = None
    reward: Reward = ZERO  # earned whatever the successor
    targets: list[int] = field(default_factory=list)
    probabilities: list[mpq] = field(default_factory=list)
    rewards: list[Reward] = field(default_factory=list)  # by transition, or empty

    def add(self, target: int, probability: mpq, reward: Reward = ZERO) -> None:
        self.targets.append(target)
        self.probabilities.append(probability)
        self.rewards.append(reward)


def assemble(states: list[str], choices: Iterable[Choice], source: str | None, reading: str) -> Mdp:
    """The model with these choices. A state's actions keep the order in which they come."""
    actions: list[list[str]] = [[] for _ in states]
    rewards: list[Reward] = []
    successors: list[Successor] = []
    written: dict[int, tuple[mpq, ...]] = {}
    off: list[mpq] = []  # for each row that is off: its largest change, or if kept its distance
    for pair, choice in enumerate(sorted(choices, key=lambda choice: choice.state)):
        row = choice.probabilities
        total = _checked_sum(choice, states, source, reading)
        if total != 1 and reading == "repair":
            row = repaired(row, total)
        merged = _merged(choice.targets, row)
        if total != 1 and reading == "repair":
            before = written[pair] = tuple(
                p for _, p in _merged(choice.targets, choice.probabilities)
            )
            off.append(max(abs(p - q) for (_, p), q in zip(merged, before, strict=True)))
        elif total != 1:
            off.append(abs(total - 1))
        reward = choice.reward
        for earned, p in zip(choice.rewards, row, strict=False):
            reward = earned * p + reward
        actions[choice.state].append(choice.action)
        rewards.append(reward)
        successors.append(merged[0][0] if len(merged) == 1 and merged[0][1] == 1 else merged)
    return complete(states, actions, rewards, successors, source, written, _about(off, reading))


def _merged(targets: Sequence[int], row: Sequence[mpq]) -> tuple[tuple[int, mpq], ...]:
    merged: dict[int, mpq] = {}
    for target, p in zip(targets, row, strict=True):
        if p:
            merged[target] = merged[target] + p if target in merged else p
    return tuple(sorted(merged.items()))


def _checked_sum(choice: Choice, states: list[str], source: str | None, reading: str) -> mpq:
    total = sum(choice.probabilities, ZERO)
    least = min(choice.probabilities, default=ZERO)
    if least >= 0 and (total == 1 or (abs(total - 1) <= MOST_OFF and reading != "strict")):
        return total
    pair = f"state {quoted(states[choice.state])}, action {quoted(choice.action)}"
    cause = f"the probabilities of {pair} sum to {decimal(total, 20)}, not 1"
    if least < 0:
        cause, remedy = f"{pair} has the negative probability {decimal(least)}", "Correct it"
    elif abs(total - 1) <= MOST_OFF:
        remedy = "Write them as exact fractions, or allow a repair with --probabilities repair"
    else:
        remedy = (
            "Only a sum within 1e-5 of 1 is repaired: look for a missing or repeated transition, "
            "or write more digits or fractions such as 1/3"
        )
    raise bad_input(source, choice.line, cause, remedy)


def _about(off: list[mpq], reading: str) -> tuple[str, ...]:
    if not off:
        return ()
    rows = "1 row" if len(off) == 1 else f"{len(off):,} rows"
    most = decimal(max(off), 2)
    if reading == "repair":
        return (
            f"Repaired {rows} of probabilities that did not sum to 1; the largest change of an "
            f"entry is {most}. --probabilities as-written keeps such rows.",
        )
    return (f"Kept {rows} of probabilities as written, with a sum up to {most} away from 1.",)


def complete(
    states: list[str],
    actions: list[list[str]],
    rewards: list[Reward],
    successors: list[Successor],
    source: str | None,
    written: dict[int, tuple[mpq, ...]] | None = None,
    notices: tuple[str, ...] = (),
) -> Mdp:
    """The model with these pairs: its terminal states named, and symbolic rewards made integers."""
    if not successors:
        raise no_transitions(source)
    if terminal := [state for state, own in zip(states, actions, strict=True) if not own]:
        kind = "state" if len(terminal) == 1 else "states"
        notices = (f"Terminal {kind}, with no action and value 0: {some(terminal)}.", *notices)
    rational = cast("list[mpq]", rewards)
    mdp = Mdp(states, actions, rational, successors, written=written or {}, notices=notices)
    if Combination not in set(map(type, rewards)):
        return mdp
    from certify.parsing.symbolic import with_integer_rewards

    return with_integer_rewards(mdp, rewards, source)


def no_transitions(source: str | None) -> InputError:
    return bad_input(source, None, "the model has no transitions", "Give it at least one")
