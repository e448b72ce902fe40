"""Gymnasium's table: P[state][action] lists (probability, next state, reward, terminated)."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from certify.errors import InputError
from certify.formats.models.options import Options
from certify.model.mdp import Mdp
from certify.parsing.assembly import Choice, assemble
from certify.parsing.labels import label_of, state_order
from certify.parsing.numbers import parse_number, quoted
from certify.parsing.rewards import parse_reward

_SHAPE = "P[state][action] must list (probability, next state, reward, terminated)"
_Arrivals = dict[tuple[int, int], int]  # (choice, transition that terminates) -> its own next state


def is_table(source: object) -> bool:
    """Whether it begins as such a table does, and so cannot be arrays."""
    if not (isinstance(source, dict | list | tuple) and source):
        return False
    states = list(islice(source.values() if isinstance(source, dict) else source, 3))
    outcome = _first(_first(states[0]))
    if not (isinstance(outcome, list | tuple) and len(outcome) == 4):
        return False
    if isinstance(outcome[3], bool | np.bool_) and not isinstance(outcome[0], bool | np.bool_):
        return True
    # Two arrays of four states nest as deep, but a third is never a state's actions.
    alone = not isinstance(source, dict) and len(states) != 2
    return isinstance(states[0], dict) or (alone and _first(states[-1]) is not None)


def _first(entries: object) -> object:
    if not isinstance(entries, dict | list | tuple):
        return None
    return next(iter(entries.values() if isinstance(entries, dict) else entries), None)


def read_table(table: object, options: Options) -> Mdp:
    """A transition that terminates leads to an added last state: its own target may go on."""
    own = _by_label(table, "P")
    states = list(own)
    numbers = {state: i for i, state in enumerate(states)}
    choices: list[Choice] = []
    arrivals: _Arrivals = {}
    for state, actions in own.items():
        for action, outcomes in _by_label(actions, f"P[{state}]").items():
            name, choice = f"P[{state}][{action}]", Choice(numbers[state], action)
            if not isinstance(outcomes, list | tuple):
                raise InputError(f"{name} is {quoted(outcomes)}. {_SHAPE}.")
            for outcome in outcomes:
                if not (isinstance(outcome, list | tuple) and len(outcome) == 4):
                    raise InputError(f"An entry of {name} is not four things. {_SHAPE}.")
                probability, target, reward, terminated = outcome
                if getattr(terminated, "ndim", 0) or terminated not in (True, False):
                    raise InputError(f"'terminated' in {name} is {quoted(terminated)}. {_SHAPE}.")
                if terminated and (last := _arrival(target)) in numbers:
                    arrivals[len(choices), len(choice.targets)] = numbers[last]
                target = None if terminated else label_of(target, f"a next state in {name}")
                if target is not None and target not in numbers:
                    raise InputError(f"{name} leads to {quoted(target)}, which P lacks. Add it.")
                choice.add(
                    len(states) if target is None else numbers[target],
                    parse_number(probability, f"a probability in {name}"),
                    parse_reward(reward, f"a reward in {name}"),
                )
            choices.append(choice)
    notices: tuple[str, ...] = ()
    if any(len(states) in choice.targets for choice in choices):
        end = "end"
        while end in numbers:
            end += "'"
        states.append(end)
        notices = (f"Transitions that end the episode lead to an added last state, {end}.",)
    mdp = assemble(states, choices, None, options.probabilities)
    arriving = partial(_stopping_at, states, choices, arrivals, options.probabilities)
    return replace(mdp, notices=notices + mdp.notices, stopping_at=arriving if arrivals else None)


def _arrival(target: object) -> str:
    """After a transition that terminates, the next state may be anything, even None."""
    try:
        return label_of(target, "a next state")
    except InputError:
        return ""


def _stopping_at(
    states: list[str], choices: list[Choice], arrivals: _Arrivals, reading: str, stops: set[int]
) -> Mdp:
    """The model for a target: an episode that ends in one of these states does enter it."""
    choices = [replace(choice, targets=choice.targets[:]) for choice in choices]
    for (number, place), state in arrivals.items():
        if state in stops:
            choices[number].targets[place] = state
    mdp = assemble(states, choices, None, reading)
    notice = (
        f"Transitions that end the episode lead to an added last state, {states[-1]}, "
        "unless they enter a target or an avoided state."
    )
    return replace(mdp, notices=(notice, *mdp.notices))


def _by_label(entries: object, name: str) -> dict[str, object]:
    """A mapping or list by its keys' labels, in numeric order if they are numbers."""
    if not isinstance(entries, Mapping | list | tuple):
        raise InputError(f"{name} is {quoted(entries)}. {_SHAPE}.")
    pairs = entries.items() if isinstance(entries, Mapping) else enumerate(entries)
    labelled = {label_of(key, f"a key of {name}"): value for key, value in pairs}
    if len(labelled) < len(entries):
        raise InputError(f"Two keys of {name} are the same as text. Rename one.")
    return {label: labelled[label] for label in state_order(labelled, ())}
