"""From the entries of a policy to the position of each state's action."""

import re
from collections.abc import Sequence
from functools import cached_property

from certify.errors import InputError
from certify.formats.models.numbered_choices import Export, name_of
from certify.formats.outputs.listings import Listing
from certify.formats.outputs.state_matching import States
from certify.notation import some
from certify.parsing.labels import label_of, whole_number
from certify.parsing.numbers import DECIMAL, quoted

Labels = list[str | None]  # by state, the action that a policy names
NO_CHOICE = ("", "-", "?", "*", "undefined", "none", "null")
BY_INDICES = "Export the strategy with type=indices"


class Actions:
    """A model's actions as other solvers' outputs refer to them."""

    def __init__(self, states: States) -> None:
        self.states, self.mdp = states, states.mdp

    @cached_property
    def by_position(self) -> bool:
        """Whether a number may stand for a named action. In a table their order is an accident."""
        return isinstance(self.mdp, Export) and all(
            action == str(position)
            for own in set(map(tuple, self.mdp.actions))
            for position, action in enumerate(own)
            if whole_number(action) is not None
        )

    @cached_property
    def count_from_zero(self) -> bool:
        return self.by_position or 0 in map(whole_number, self.states.actions)

    def find(self, state: int, label: str) -> int | None:
        own = self.mdp.actions[state]
        if label in own:
            return own.index(label)
        number = whole_number(label)
        if number is None:
            found = self._sharing(state, label)
            effects = self.states.effects(state) if len(found) > 1 else []
            if effects and len({effects[at] for at in found}) == 1:
                return found[0]
        elif self.by_position:
            found = [number] if 0 <= number < len(own) else []
        else:
            found = [at for at, action in enumerate(own) if whole_number(action) == number]
        return found[0] if len(found) == 1 else None

    def _sharing(self, state: int, name: str) -> list[int]:
        """The choices of an export with this name. PRISM has no word for a choice without one."""
        if not isinstance(self.mdp, Export):
            return []
        wanted = None if name in ("", "null") else name
        return [
            at for at, action in enumerate(self.mdp.actions[state]) if name_of(action) == wanted
        ]

    def first_unknown(self, labels: Labels) -> int | None:
        """The first state in which the labels name an action that it lacks."""
        actions = self.mdp.actions
        for state in self.states.live:
            label = labels[state]
            if label is None or label in actions[state] or label.lower() in NO_CHOICE:
                continue
            if self.find(state, label) is None:
                return state
        return None

    def policy(self, placed: Listing, labels: Labels, what: str) -> list[int]:
        """For every state the position of its action among its own, or 0 if it has none."""
        policy, silent = [0] * len(self.mdp.states), []
        for state in self.states.live:
            label = labels[state]
            position = None if label is None else self.find(state, label)
            if position is not None:
                policy[state] = position
            elif label is None or (label.lower() in NO_CHOICE and not self._sharing(state, label)):
                silent.append(state)
            else:
                raise self.unknown(placed, labels, state, what)
        self.require_choices(placed, silent, what)
        return policy

    def require_choices(self, placed: Listing, silent: Sequence[int], what: str) -> None:
        if missing := [self.mdp.states[state] for state in silent if self.states.decides(state)]:
            cause = f"{what} has no action for state{'s' * (len(missing) > 1)} {some(missing)}"
            raise placed.error(None, cause, "Give one wherever a state's actions differ")

    def unknown(self, placed: Listing, labels: Labels, state: int, what: str) -> InputError:
        label, at = labels[state] or "", self.states.named(state)
        cause = f"{what} takes the unknown action {quoted(label)} in {at}"
        remedy = f"That state's actions are {some(self.mdp.actions[state])}"
        if len(sharing := self._sharing(state, label)) > 1:
            cause = (
                f"{what} takes {quoted(label)} in {at}, where {len(sharing)} choices have that name"
            )
            remedy = BY_INDICES
        elif re.fullmatch(r"[-+]?(nan|inf|infinity)", label, re.IGNORECASE):
            cause = f"{what} has {'NaN' if 'a' in label.lower() else 'infinity'} in {at}"
            remedy = "Mend the step that produced it"
        elif self.count_from_zero and self._fits_shifted(labels, -1):
            remedy += ". It looks 1-based: if it is, give --numbered-from 1"
        elif not self.count_from_zero and self._fits_shifted(labels, 1):
            remedy = "It looks 0-based, and the model's actions are 1-based: add 1 to each"
        elif whole_number(label) is None and DECIMAL.fullmatch(label):
            remedy += "; if these numbers are values, give them with --values"
        return placed.error(state, cause, remedy + placed.if_garbled(label))

    def _fits_shifted(self, labels: Labels, shift: int) -> bool:
        for state in self.states.live:
            label = labels[state]
            if label is not None and label.lower() not in NO_CHOICE:
                number = whole_number(label)
                if number is None or self.find(state, str(number + shift)) is None:
                    return False
        return True


def labels_of(items: Sequence[object]) -> Labels:
    kinds = set(map(type, items)) - {type(None)}
    if len(kinds) == 1 and kinds <= {int, float, str}:
        known = {item: action_label(item) for item in set(items)}
        return list(map(known.__getitem__, items))
    return list(map(action_label, items))


def action_label(item: object) -> str | None:
    try:
        return None if item is None else label_of(item, "an action")
    except InputError:
        return item.strip() if isinstance(item, str) else quoted(item)
