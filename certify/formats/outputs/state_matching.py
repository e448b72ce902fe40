"""Which state each entry of a policy or of values belongs to."""

from functools import cached_property
from itertools import pairwise

from certify.errors import place
from certify.formats.models.numbered_choices import Export
from certify.formats.outputs.entry_lists import Entry, Listing
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.labels import label_of, whole_number
from certify.parsing.numbers import quoted


class States:
    """A model's states as other solvers' outputs refer to them."""

    def __init__(self, mdp: Mdp) -> None:
        self.mdp = mdp
        self.numbers = {label: state for state, label in enumerate(mdp.states)}
        self.acting = [state for state, own in enumerate(mdp.actions) if own]
        self.first_pairs = [0]
        for own in mdp.actions:
            self.first_pairs.append(self.first_pairs[-1] + len(own))

    def pairs(self, state: int) -> range:
        return range(self.first_pairs[state], self.first_pairs[state + 1])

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

    @cached_property
    def deciding(self) -> list[int]:
        """The states whose actions are not all the same in effect."""
        rewards, row = self.mdp.rewards, self.mdp.row
        return [
            state
            for state in self.live
            if len({(rewards[pair], row(pair)) for pair in self.pairs(state)}) > 1
        ]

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

    def place(self, listing: Listing, what: str) -> dict[int, Entry]:
        """The listing's entries by state. `what` names the listing in a message."""
        if not listing.keyed:
            return self._by_position(listing, what)
        placed: dict[int, Entry] = {}
        for entry in listing.entries:
            state = self.find(
                label_of(entry.state, f"{place(listing.source, entry.line)}the state")
            )
            if state is None:
                cause = f"{what} names the state {quoted(str(entry.state))}, which the model lacks"
                raise listing.error(entry.line, cause, self._remedy(listing, entry))
            if state in placed:
                cause = f"{what} gives state {quoted(self.mdp.states[state])} twice"
                remedy = "Give each state once: a randomised policy cannot be audited"
                raise listing.error(entry.line, cause, remedy if "policy" in what else "Remove one")
            placed[state] = entry
        return placed

    def _remedy(self, listing: Listing, stray: Entry) -> str:
        numbers = [whole_number(str(entry.state)) for entry in listing.entries]
        if all(number and str(number - 1) in self.numbers for number in numbers):
            return "Its states look 1-based, and the model's are 0-based: subtract 1 from each"
        if isinstance(self.mdp, Export) and not self.mdp.valuations and "(" in str(stray.state):
            return "To name states by their variables, keep the model's .sta file beside it"
        return f"The states are {some(self.mdp.states)}"

    def _by_position(self, listing: Listing, what: str) -> dict[int, Entry]:
        size, count = len(self.mdp.states), len(listing.entries)
        if count == size:
            return dict(enumerate(listing.entries))
        for states in () if listing.whole else (self.acting, self.live):
            if count == len(states):
                _check_gaps(listing, states, size)
                return dict(zip(states, listing.entries, strict=True))
        cause = f"{what} has {count:,} {'entry' if count == 1 else 'entries'}"
        cause += f", but the model has {size:,} states"
        if len(self.acting) < size and not listing.whole:
            cause += f", {len(self.acting):,} of them with actions"
        remedy = "Give one for each state in the model's order, or name the states"
        raise listing.error(None, cause, remedy)


def _check_gaps(listing: Listing, states: list[int], size: int) -> None:
    """With its blank lines a file may have a line for every state, and then they count."""
    lines = [entry.line for entry in listing.entries if entry.line]
    if lines and lines[-1] - lines[0] + 1 == size and [n - lines[0] for n in lines] != states:
        blank = next(line + 1 for line, after in pairwise(lines) if after > line + 1)
        cause = "this line has no entry, so it is not clear to which states the others belong"
        raise listing.error(blank, cause, "Fill it in or remove it")
