"""Which state each entry of a policy or of values belongs to."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, pairwise

from certify.errors import InputError, bad_input, place
from certify.formats.models.numbered_choices import Export
from certify.formats.outputs.listings import Listing
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.labels import label_of, whole_number
from certify.parsing.numbers import quoted

_COORDINATES = re.compile(r"\([0-9]{1,9}(, ?[0-9]{1,9})+\)")


class States:
    """A model's states as other solvers' outputs refer to them."""

    def __init__(self, mdp: Mdp) -> None:
        self.mdp = mdp
        self.acting = [state for state, own in enumerate(mdp.actions) if own]
        self.first_pairs = mdp.first
        self.indifferent: Callable[[], set[int]] = set  # finds states where no choice matters

    @cached_property
    def _indifferent(self) -> set[int]:
        return self.indifferent()

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {label: state for state, label in enumerate(self.mdp.states)}

    @cached_property
    def actions(self) -> set[str]:
        """Every label that an action of some state has."""
        return set(chain.from_iterable(self.mdp.actions))

    def is_action(self, item: object) -> bool:
        with suppress(InputError):
            return label_of(item, "an action") in self.actions
        return False

    def pairs(self, state: int) -> range:
        return range(self.first_pairs[state], self.first_pairs[state + 1])

    def named(self, state: int) -> str:
        return f"state {quoted(self.mdp.states[state])}"

    def fits(self, count: int) -> bool:
        """Whether a sequence may have so many entries."""
        return count in (len(self.mdp.states), len(self.acting), len(self.live))

    @cached_property
    def live(self) -> list[int]:
        """The states that have a value to speak of: in a graph, those that reach a cycle."""
        if not self.mdp.graph:
            return self.acting
        exits = list(map(len, self.mdp.actions))
        entering: dict[object, list[int]] = {}
        for state in self.acting:
            for pair in self.pairs(state):
                entering.setdefault(self.mdp.successors[pair], []).append(state)
        dead = [state for state, count in enumerate(exits) if not count]
        for state in dead:
            for tail in entering.get(state, ()):
                exits[tail] -= 1
                if not exits[tail]:
                    dead.append(tail)
        return [state for state in self.acting if exits[state]]

    def effects(self, state: int) -> list[object]:
        """For each action of a state, a value that is equal for those of the same effect."""
        return [(self.mdp.rewards[pair], self.mdp.row(pair)) for pair in self.pairs(state)]

    def decides(self, state: int) -> bool:
        return state not in self._indifferent and len(set(self.effects(state))) > 1

    @cached_property
    def coordinates(self) -> dict[tuple[int, ...], str]:
        """The states by their cells, if all that act have labels such as (2, 3). Else empty."""
        labels = self.mdp.states
        if not all(_COORDINATES.fullmatch(labels[state]) for state in self.acting):
            return {}
        cells = {
            tuple(map(int, label[1:-1].split(","))): label
            for label in filter(_COORDINATES.fullmatch, labels)
        }
        return cells if len(set(map(len, cells))) == 1 else {}

    @cached_property
    def _other_names(self) -> dict[str, int]:
        names: dict[str, list[int]] = {}
        for state, label in enumerate(self.mdp.states):
            if (number := whole_number(label)) is not None:
                names.setdefault(str(number), []).append(state)
        for state, valuation in enumerate(
            self.mdp.valuations if isinstance(self.mdp, Export) else ()
        ):
            values = ",".join(part.rpartition("=")[2] for part in valuation.split(","))
            for name in {valuation, values}:
                names.setdefault(f"({name})", []).append(state)
        return {name: states[0] for name, states in names.items() if len(states) == 1}

    def find(self, label: str) -> int | None:
        if label in self.numbers:
            return self.numbers[label]
        number = whole_number(label)
        return self._other_names.get(label.replace(" ", "") if number is None else str(number))

    def place(self, listing: Listing, what: str) -> Listing:
        """The listing with an item for each state in order, which is None where it has none."""
        if listing.states is not None:
            owners = self._by_name(listing, listing.states, what)
        elif len(listing.items) == len(self.mdp.states):
            return listing
        else:
            owners = self._by_position(listing, what)
        items: list[object] = [None] * len(self.mdp.states)
        lines: list[int | None] = [None] * len(self.mdp.states)
        for at, state in enumerate(owners):
            items[state] = listing.items[at]
            lines[state] = listing.line(at)
        return replace(listing, items=items, states=None, lines=lines)

    def _by_name(self, listing: Listing, names: Sequence[object], what: str) -> list[int]:
        owners: dict[int, None] = {}
        for at, name in enumerate(names):
            state = self.numbers.get(str(name)) if _is_plain(name) else None
            if state is None:
                state = self.find(
                    label_of(name, f"{place(listing.source, listing.line(at))}the state")
                )
            if state is None:
                cause = f"{what} names the state {quoted(str(name))}, which the model lacks"
                remedy = self._remedy(names, name) + listing.if_garbled(str(name))
                raise listing.error(at, cause, remedy)
            if state in owners:
                remedy = "Remove one"
                if "policy" in what:
                    remedy += ", or write a mixed policy under the header state,action,probability"
                raise listing.error(at, f"{what} gives {self.named(state)} twice", remedy)
            owners[state] = None
        return list(owners)

    def one_lower(self, names: Sequence[object]) -> list[str] | None:
        """The states meant, if these may count from 1 what the model counts from 0."""
        lower = []
        for name in names if "0" in self.numbers else [None]:
            number = whole_number(str(name)) if _is_plain(name) or type(name) is float else None
            if not number or str(number - 1) not in self.numbers:
                return None
            lower.append(str(number - 1))
        return lower

    def _remedy(self, names: Sequence[object], stray: object) -> str:
        if self.one_lower(names):
            return "Its states look 1-based, and the model's are 0-based: give --numbered-from 1"
        if isinstance(self.mdp, Export) and not self.mdp.valuations and "(" in str(stray):
            return "To name states by their variables, keep the model's .sta file beside it"
        return f"The states are {some(self.mdp.states)}"

    def _by_position(self, listing: Listing, what: str) -> list[int]:
        size, count = len(self.mdp.states), len(listing.items)
        for states in () if listing.whole else (self.acting, self.live):
            if count == len(states):
                _check_gaps(listing, states, size)
                return states
        cause = f"{what} has {count:,} {'entry' if count == 1 else 'entries'}"
        cause += f", but the model has {size:,} states"
        if len(self.acting) < size and not listing.whole:
            cause += f", {len(self.acting):,} of them with actions"
        remedy = "Give one for each state in the model's order, or name the states"
        if count == size + 1 and listing.lines and listing.items[0] == "0":
            remedy = "If the first line is the header that pandas writes, save it with header=False"
        raise listing.error(None, cause, remedy)


def _is_plain(name: object) -> bool:
    """Whether `str` gives the label, which is far quicker than the general way."""
    return type(name) is str or (type(name) is int and name.bit_length() < 64)


def _check_gaps(listing: Listing, states: list[int], size: int) -> None:
    """With its blank lines a file may have a line for every state, and then they count."""
    lines = [line for line in listing.lines or () if line]
    if lines and lines[-1] - lines[0] + 1 == size and [n - lines[0] for n in lines] != states:
        blank = next((line + 1 for line, after in pairwise(lines) if after > line + 1), None)
        cause = "this line has no entry, so it is not clear to which states the others belong"
        raise bad_input(listing.source, blank, cause, "Fill it in or remove it")
