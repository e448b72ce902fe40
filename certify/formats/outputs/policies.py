"""From the entries of a policy to the position of each state's action."""

import re
from functools import cached_property

from certify.errors import InputError
from certify.formats.models.numbered_choices import Export, name_of
from certify.formats.outputs.entry_lists import Entry, Listing, is_ordered
from certify.formats.outputs.state_matching import States
from certify.notation import some
from certify.parsing.labels import label_of, whole_number
from certify.parsing.numbers import DECIMAL, quoted

_NO_CHOICE = ("", "-", "?", "*", "undefined", "none", "null")


class Actions:
    """A model's actions as other solvers' outputs refer to them."""

    def __init__(self, states: States) -> None:
        self.states, self.mdp = states, states.mdp

    @cached_property
    def _by_position(self) -> bool:
        """Whether a number may stand for a named action. In a table their order is an accident."""
        return isinstance(self.mdp, Export) and all(
            action == str(position)
            for own in self.mdp.actions
            for position, action in enumerate(own)
            if whole_number(action) is not None
        )

    def find(self, state: int, label: str) -> int | None:
        own = self.mdp.actions[state]
        if label in own:
            return own.index(label)
        number = whole_number(label)
        if number is None:
            # PRISM has no word for a choice without a name.
            nameless = isinstance(self.mdp, Export) and label in ("", "null")
            found = [at for at, action in enumerate(own) if nameless and not name_of(action)]
        elif self._by_position:
            found = [number] if 0 <= number < len(own) else []
        else:
            found = [at for at, action in enumerate(own) if whole_number(action) == number]
        return found[0] if len(found) == 1 else None

    def policy(self, listing: Listing, what: str = "the policy") -> list[int]:
        placed = self.states.place(listing, what)
        policy, chosen = [0] * len(self.mdp.states), set()
        for state in self.states.live:
            if state not in placed or placed[state].item is None:
                continue
            label = _label(placed[state].item)
            if (position := self.find(state, label)) is not None:
                policy[state] = position
                chosen.add(state)
            elif label.lower() not in _NO_CHOICE:
                raise self._unknown(listing, placed, state, what)
        if len(chosen) < len(self.states.live):
            missing = [self.mdp.states[s] for s in self.states.deciding if s not in chosen]
            if missing:
                cause = f"{what} has no action for state{'s' * (len(missing) > 1)} {some(missing)}"
                raise listing.error(None, cause, "Give one wherever a state's actions differ")
        return policy

    def _unknown(
        self, listing: Listing, placed: dict[int, Entry], state: int, what: str
    ) -> InputError:
        _, item, line = placed[state]
        label, own = _label(item), self.mdp.actions[state]
        at = f"state {quoted(self.mdp.states[state])}"
        cause = f"{what} takes the unknown action {quoted(label)} in {at}"
        remedy = f"That state's actions are {some(own)}"
        numbers = {s: whole_number(_label(placed[s].item)) for s in self.states.live if s in placed}
        if re.fullmatch(r"[-+]?(nan|inf|infinity)", label, re.IGNORECASE):
            cause = f"{what} has {'NaN' if 'a' in label.lower() else 'infinity'} in {at}"
            remedy = "Mend the step that produced it"
        elif (is_ordered(item) and not isinstance(item, tuple)) or _is_distribution(label):
            cause = f"{what} has several entries in {at}, as a randomised policy would"
            remedy = "Give one action for each state"
        elif all(n and self.find(s, str(n - 1)) is not None for s, n in numbers.items()):
            remedy = "It looks 1-based, and the model's actions are 0-based: subtract 1 from each"
        elif all(
            n is not None and self.find(s, str(n + 1)) is not None for s, n in numbers.items()
        ):
            remedy = "It looks 0-based, and the model's actions are 1-based: add 1 to each"
        elif whole_number(label) is None and DECIMAL.fullmatch(label):
            remedy += "; if these numbers are values, give them with --values"
        return listing.error(line, cause, remedy)


def _label(item: object) -> str:
    try:
        return label_of(item, "an action")
    except InputError:
        return item.strip() if isinstance(item, str) else quoted(item)


def _is_distribution(label: str) -> bool:
    """Whether the text is like PRISM's 0.5:a+0.5:b, or a row of probabilities."""
    return bool(re.match(r"\(?(0?\.[0-9]+:|[01]\.[0-9]*[,; \t]+[01]\.)", label))
