"""Outputs that count from 1, as MATLAB and R do, what the model counts from 0."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from certify.errors import InputError
from certify.formats.outputs.listings import Listing
from certify.formats.outputs.policies import NO_CHOICE, Actions, Labels
from certify.parsing.labels import whole_number
from certify.parsing.numbers import quoted


class Numbering:
    """What is known about the numbering of one solver's outputs, which all count alike."""

    def __init__(self, actions: Actions, numbered_from: object, notices: list[str]) -> None:
        if numbered_from is not None and (type(numbered_from), numbered_from) not in (
            (int, 0),
            (int, 1),
        ):
            raise InputError(f"--numbered-from is {quoted(numbered_from)}. Give 0 or 1.")
        self.actions, self.states, self.notices = actions, actions.states, notices
        self.stated = numbered_from
        self.as_told: list[str] = []  # those of the notices that only repeat `numbered_from`
        self.suspected = any(name.lower().endswith(".mat") for name in actions.mdp.files[:1])
        self.in_doubt = False  # a policy was read from 0, and would also be one from 1

    def of_states(self, listing: Listing) -> Listing:
        """The listing under the model's own numbers for the states."""
        self.suspected |= listing.from_one
        if listing.states is None or listing.labelled or self.stated == 0:
            return listing
        lower = self.states.one_lower(listing.states)
        if lower is None or not (self.stated == 1 or len(lower) == len(self.states.mdp.states)):
            return listing
        self.suspected = True
        self._notice("States were read as numbered from 1: state 1 there is the model's state 0.")
        return replace(listing, states=lower)

    def of_actions(self, listing: Listing, policies: list[Labels]) -> list[Labels]:
        """The policies of one source, under the model's own numbers for the actions."""
        if self.stated == 0:
            return policies
        taken = {labels[state] for labels in policies for state in self.states.live}
        numbers = {
            label: whole_number(label)
            for label in taken
            if label is not None and label.lower() not in NO_CHOICE
        }
        if not numbers or None in numbers.values():
            return policies
        lower = {label: str((number or 0) - 1) for label, number in numbers.items()}
        if self.stated == 1:
            self._require_from_one(listing, numbers.values())
        elif not (self.actions.count_from_zero and all(numbers.values())):
            return policies
        shifted = [[lower.get(label or "", label) for label in labels] for labels in policies]
        if self.stated is None and not self._is_from_one(listing, policies, shifted):
            return policies
        self.suspected = True
        self._notice(
            "Actions were read as numbered from 1: action 1 there is the model's action 0."
        )
        return shifted

    def _require_from_one(self, listing: Listing, numbers: Collection[int | None]) -> None:
        if 0 in numbers:
            cause = "the policy takes action 0, so it is not numbered from 1"
            raise listing.error(None, cause, "Give --numbered-from 0")
        if not self.actions.count_from_zero:
            cause = "the model has no action 0, so a policy's numbers are read as its labels"
            raise listing.error(None, cause, "Leave out --numbered-from")

    def _is_from_one(self, listing: Listing, given: list[Labels], shifted: list[Labels]) -> bool:
        if not self._are_policies(shifted):
            return False
        if self._are_policies(given):
            if self.suspected:
                cause = "the actions may be numbered from 1, as MATLAB and R do, or from 0"
                raise listing.error(None, cause, "Give --numbered-from 1 or --numbered-from 0")
            self.in_doubt = True
            return False
        # Where states differ in their actions, a solver may have taken one that a state lacks.
        actions = self.actions.mdp.actions
        first = actions[self.states.live[0]]
        return self.suspected or all(actions[state] == first for state in self.states.live)

    def _are_policies(self, policies: Sequence[Labels]) -> bool:
        return all(self.actions.first_unknown(labels) is None for labels in policies)

    def _notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)
        if self.stated is not None:
            self.as_told.append(text)
