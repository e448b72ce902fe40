"""Policies given by the probability of each action: one-hot ones, and those that mix actions."""

from dataclasses import dataclass, field

import numpy
from gmpy2 import mpq
from numpy.typing import NDArray

from certify.formats.outputs.action_tables import ActionTable
from certify.formats.outputs.containers import items_of
from certify.formats.outputs.policies import Actions, Labels
from certify.formats.outputs.sheets import Probabilities
from certify.notation import rational
from certify.parsing.numbers import ZERO, parse_number, quoted
from certify.parsing.repair import MOST_OFF, is_repair, simple_fractions

# (position of the action among its state's own, probability), ascending, positive, with sum 1.
Chances = tuple[tuple[int, mpq], ...]
_DUST = 1e-12  # what 1 minus the other probabilities can leave below 0 in floats
_HUGE = 10**100
_OR_Q_VALUES = "If these are Q-values, give them as --values"


@dataclass(frozen=True)
class Mixture:
    """A policy that mixes actions in some state. A bare position is an action taken for certain."""

    choices: list[int | Chances]  # by state; 0 for one without actions
    # By state, the probabilities other than 0 as they were written, where those were repaired.
    written: dict[int, Chances] = field(default_factory=dict, compare=False)

    @property
    def mixing_states(self) -> list[int]:
        return [state for state, choice in enumerate(self.choices) if not isinstance(choice, int)]


def _roughly(table: ActionTable) -> NDArray[numpy.float64]:
    """The numbers as floats, with 0 for a blank. They only sort the rows into kinds."""
    numbers = table.numbers
    if numbers.dtype == object:
        numbers = numpy.array([x if x != x else max(-_HUGE, min(x, _HUGE)) for x in numbers], float)
    rough: NDArray[numpy.float64] = numpy.nan_to_num(numbers.astype(float))
    return rough.clip(-float(_HUGE), float(_HUGE))


def holds_probabilities(table: ActionTable) -> bool:
    """Whether a table that was given as a policy is one. Otherwise it holds Q-values."""
    if table.declared is not None:
        return table.declared is Probabilities
    numbers = _roughly(table)
    sums = numpy.bincount(table.owners, numbers)
    sizes = numpy.bincount(table.owners, abs(numbers))
    # Generously, so that a faulty row of probabilities is refused, and not read as Q-values.
    like_probabilities = (abs(sums - 1) < 0.11) & (sizes < 1.5)
    if 2 * numpy.count_nonzero(like_probabilities) >= numpy.count_nonzero(sizes):
        return True
    if (numbers == numbers.round()).all() and (numbers >= 0).all():
        cause = "the policy has several whole numbers for each state, and is not one-hot"
        raise table.placed.error(None, cause, f"Give one action for each state. {_OR_Q_VALUES}")
    return False


def read(
    table: ActionTable, actions: Actions, what: str, notices: list[str]
) -> list[int] | Mixture:
    states, placed, numbers = actions.states, table.placed, table.numbers
    size = len(actions.mdp.states)
    taken = (numbers != 0) & (numbers == numbers)
    rough = _roughly(table)
    for at in numpy.flatnonzero((rough < -_DUST) | (rough > 2))[:1]:
        state = int(table.owners[at])
        cause = f"{what} has the probability {quoted(table.cells[at : at + 1].tolist()[0])} in "
        raise placed.error(state, cause + states.named(state), f"Correct it. {_OR_Q_VALUES}")
    for at in numpy.flatnonzero(taken & (table.positions < 0))[:1]:
        state = int(table.owners[at])
        labels: Labels = ["no number"] * size
        labels[state] = table.labels[at]
        raise actions.unknown(placed, labels, state, what)
    owners, positions, numbers = table.owners[taken], table.positions[taken], numbers[taken]
    counts = numpy.bincount(owners, minlength=size)
    is_silent = (counts == 0).tolist()
    actions.require_choices(placed, [state for state in states.live if is_silent[state]], what)

    certain = (counts[owners] == 1) & (numbers == 1)
    first = numpy.zeros(size, numpy.intp)
    first[owners[certain]] = positions[certain]
    choices: list[int | Chances] = list(first.tolist())
    cells = list(zip(positions[~certain].tolist(), items_of(numbers[~certain]), strict=True))
    known: dict[tuple[tuple[int, object], ...], tuple[int | Chances, Chances | None]] = {}
    start = 0
    changed: dict[int, Chances] = {}
    others, lengths = numpy.unique(owners[~certain], return_counts=True)
    for state, length in zip(others.tolist(), lengths.tolist(), strict=True):
        row = tuple(cells[start : start + length])
        start += length
        if row not in known:
            known[row] = _choice(row, state, table, actions)
        choices[state], written = known[row]
        if written is not None:
            changed[state] = written
    if changed:
        notices.append(
            f"The policy's probabilities were repaired to sum to 1 in {len(changed):,} "
            f"state{'s' * (len(changed) > 1)}, first in {states.named(min(changed))}."
        )
    policy = [choice for choice in choices if isinstance(choice, int)]
    return policy if len(policy) == size else Mixture(choices, changed)


def _choice(
    row: tuple[tuple[int, object], ...],
    state: int,
    table: ActionTable,
    actions: Actions,
) -> tuple[int | Chances, Chances | None]:
    """A state's choice, and if its probabilities had to be repaired, those as written."""
    where = actions.states.named(state)
    written = {position: parse_number(cell, "a probability") for position, cell in row}
    if len(written) < len(row):
        raise table.placed.error(state, f"an action of {where} has two probabilities", "Remove one")
    positions = sorted(position for position, p in written.items() if p > 0)
    chances = [written[position] for position in positions]
    total = sum(chances, ZERO)
    is_off = total != 1 or len(chances) < len(row)
    if abs(total - 1) > MOST_OFF or (is_off and actions.mdp.reading == "strict"):
        cause = f"the policy's probabilities in {where} sum to {rational(total)}"
        remedy = f"Divide each row by its sum. {_OR_Q_VALUES}"
        if abs(total - 1) <= MOST_OFF:
            remedy = "Give --probabilities repair"
        raise table.placed.error(state, cause, remedy)
    before = tuple(sorted(written.items())) if is_off else None
    if len(chances) == 1:
        return positions[0], before
    if total != 1:
        fractions = simple_fractions(chances)
        simple = [fractions.get(place, p) for place, p in enumerate(chances)]
        chances = simple if is_repair(simple, chances) else [p / total for p in chances]
    return tuple(zip(positions, chances, strict=True)), before
