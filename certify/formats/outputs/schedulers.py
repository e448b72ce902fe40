"""Strategies as model checkers export them: Storm's JSON, and the models that PRISM's induce."""

from bisect import bisect_right
from dataclasses import replace
from itertools import accumulate
from typing import Any

from gmpy2 import mpq

from certify.errors import InputError
from certify.formats.models.numbered_choices import Export, check_count, name_of
from certify.formats.outputs.entry_lists import Lines
from certify.formats.outputs.listings import Entry, Listing, Role
from certify.formats.outputs.policies import BY_INDICES
from certify.formats.outputs.sheets import Probabilities
from certify.formats.outputs.state_matching import States
from certify.formats.text import Text
from certify.model.mdp import Mdp
from certify.parsing.numbers import ZERO, quoted
from certify.parsing.repair import MOST_OFF

_BELONGS = "Audit it against the model that it was computed for"


def is_scheduler(document: object) -> bool:
    first = document[0] if isinstance(document, list) and document else None
    return isinstance(first, dict) and "c" in first


def read_scheduler(text: Text, document: list[Any], role: Role, mdp: Mdp) -> Listing:
    """Its choices, or the values that it has under "v"."""
    # Storm gives a state without choices a loop, which takes an index.
    starts = [0, *accumulate(max(1, len(own)) for own in mdp.actions)]
    entries = []
    for number, record in enumerate(document, 1):
        try:
            choices = _choices(text, record)
            pairs = [_pair(text, record, choice, starts, mdp) for choice in choices]
            if len({state for state, _ in pairs}) > 1 or len(set(pairs)) < len(pairs):
                raise text.error(None, "the choices are not those of one state", _BELONGS)
        except InputError as error:
            message = str(error).replace(f"{text.path}: ", f"{text.path}, entry {number}: ", 1)
            raise InputError(message) from error
        if not pairs:
            continue
        state, action = pairs[0]
        chances = [choice.get("prob", "1") for choice in choices]
        item: object = action
        if role == "values":
            item = record.get("v")
        elif chances not in (["1"], ["1.0"]):
            item = Probabilities(zip((action for _, action in pairs), chances, strict=True))
        entries.append(Entry(mdp.states[state], item))
    return replace(Listing.of(text.path, entries, keyed=True), labelled=True)


def _choices(text: Text, record: object) -> list[dict[str, Any]]:
    if isinstance(record, dict) and "m" in record:
        raise text.error(None, "the scheduler has memory", "Export a memoryless one")
    choices = record.get("c") if isinstance(record, dict) else None
    if choices == "undefined":
        return []
    if not (isinstance(choices, list) and choices and all(isinstance(c, dict) for c in choices)):
        raise text.error(None, 'there is no list of choices under "c"', "Export it again")
    return choices


def _pair(
    text: Text, record: dict[str, Any], choice: dict[str, Any], starts: list[int], mdp: Mdp
) -> tuple[int, str | None]:
    """Storm counts choices across the whole model, so an index also gives the state."""
    index = text.count(str(choice.get("index")), None, "the index")
    if index >= starts[-1]:
        raise text.error(None, f"the model has no choice {index}", _BELONGS)
    state = bisect_right(starts, index) - 1
    action = mdp.actions[state][index - starts[state]] if mdp.actions[state] else None
    if not (
        _same_state(record.get("s"), mdp, state) and _same_action(choice.get("labels"), action)
    ):
        cause = (
            f"the model's choice {index} is action {quoted(action)} of state "
            f"{quoted(mdp.states[state])}, and the scheduler describes another"
        )
        raise text.error(None, cause, _BELONGS)
    return state, action


def _same_state(described: object, mdp: Mdp, state: int) -> bool:
    if isinstance(described, str):
        return described == str(state)
    if not (isinstance(described, dict) and isinstance(mdp, Export) and mdp.valuations):
        return True
    for part in mdp.valuations[state].split(","):
        # Storm writes a Boolean variable as b or !b.
        name, _, value = part.lstrip("!").partition("=")
        value = value or str(not part.startswith("!")).lower()
        comparable = value.lstrip("-").isdigit() or value in ("true", "false")
        if comparable and str(described.get(name, value)).lower() != value:
            return False
    return True


def _same_action(labels: object, action: str | None) -> bool:
    name = action and name_of(action)
    if not (name and labels and isinstance(labels, list)):
        return True
    return name in labels or name == "".join(map(str, labels))


def is_chain(lines: Lines) -> bool:
    """Whether the lines are `states transitions`, then `state successor probability [action]`.

    With mode=restrict, PRISM writes an MDP: one more count, and a choice's number after the state.
    """
    rows = [line.split() for _, line in lines[:50]]
    width = len(rows[0]) if rows else 0
    return (
        len(rows) > 1
        and width in (2, 3)
        and all(len(row) - width in (1, 2) for row in rows[1:])
        and all(word.isdigit() for row in rows for word in row[:width])
        # A table as pandas prints it has the columns' numbers on top, and then a row for each.
        and rows[0][0] != "0"
    )


def read_chain(text: Text, lines: Lines, states: States) -> Listing:
    """In each state, the model's choice that has the strategy's action and distribution."""
    mdp, (top, header) = states.mdp, lines[0]
    counts = [text.count(word, top, "a count in the header") for word in header.split()]
    size, is_restricted = counts[0], len(counts) == 3
    if size != len(mdp.states):
        cause = f"the strategy has {size:,} states, but the model has {len(mdp.states):,}"
        raise text.error(top, cause, "Export it with reach=false, or with type=indices")
    check_count(text, top, "transitions", counts[-1], len(lines) - 1)
    rows: dict[int, tuple[int, list[str], dict[int, mpq]]] = {}
    choices: dict[str, str] = {}
    for line, content in lines[1:]:
        words = content.split()
        if is_restricted and len(words) > 1:
            choice = words.pop(1)
            if choices.setdefault(words[0], choice) != choice:
                cause = f"state {quoted(words[0])} has several choices, so this is a model"
                raise text.error(line, cause, "Give the file that -exportstrat wrote")
        if len(words) not in (3, 4):
            form = f"state {'choice ' * is_restricted}successor probability"
            raise text.error(line, "this is not a transition", f"Write `{form}`")
        state, target = (text.index(word, line, "the state", size) for word in words[:2])
        row = rows.setdefault(state, (line, words[3:], {}))[2]
        row[target] = row.get(target, ZERO) + text.number(words[2], line, "the probability")
    entries = []
    for state, (line, name, row) in rows.items():
        own = zip(states.pairs(state), mdp.actions[state], states.effects(state), strict=True)
        named = [choice for choice in own if _same_action(name, choice[1])]
        fitting = {effect: action for pair, action, effect in named if _same_row(mdp, pair, row)}
        if len(fitting) != 1 and mdp.actions[state]:
            cause = f"{len(fitting)} of the choices of state {state} fit this line"
            # PRISM adds up the choices that have the name which the strategy takes.
            if not fitting and len(named) > 1 and sum(row.values(), ZERO) > 1 + MOST_OFF:
                cause = f"the lines of state {state} add up several choices of one name"
            elif not fitting:
                raise text.error(line, cause, _BELONGS)
            raise text.error(line, cause, BY_INDICES)
        entries.append(Entry(mdp.states[state], next(iter(fitting.values()), None), line))
    return replace(Listing.of(text.path, entries, keyed=True), labelled=True)


def _same_row(mdp: Mdp, pair: int, row: dict[int, mpq]) -> bool:
    own = dict(mdp.row(pair))
    return own.keys() == row.keys() and all(abs(p - row[to]) <= MOST_OFF for to, p in own.items())
