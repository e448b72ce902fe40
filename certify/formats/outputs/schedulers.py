"""Strategies as model checkers export them: Storm's JSON schedulers and PRISM's induced chains."""

from bisect import bisect_right
from itertools import accumulate
from typing import Any

from gmpy2 import mpq

from certify.errors import InputError
from certify.formats.models.numbered_choices import Export, check_count, name_of
from certify.formats.outputs.entry_lists import Entry, Lines, Listing
from certify.formats.outputs.state_matching import States
from certify.formats.text import Text
from certify.model.mdp import Mdp
from certify.parsing.numbers import ONE, ZERO, quoted
from certify.parsing.repair import MOST_OFF

_BELONGS = "Audit it against the model that it was computed for"


def is_scheduler(document: object) -> bool:
    first = document[0] if isinstance(document, list) and document else None
    return isinstance(first, dict) and "c" in first


def read_scheduler(text: Text, document: list[Any], mdp: Mdp) -> Listing:
    """Storm counts choices across the whole model, so an index also gives the state."""
    # Storm gives a state without choices a loop, which takes an index.
    starts = [0, *accumulate(max(1, len(own)) for own in mdp.actions)]
    entries = []
    for number, record in enumerate(document, 1):
        try:
            choice = _only_choice(text, record)
            if choice is None:
                continue
            index = text.count(str(choice.get("index")), None, "the index")
            if index >= starts[-1]:
                raise text.error(None, f"the model has no choice {index}", _BELONGS)
            state = bisect_right(starts, index) - 1
            action = mdp.actions[state][index - starts[state]] if mdp.actions[state] else None
            if not (_same_state(record.get("s"), mdp, state) and _same_action(choice, action)):
                cause = (
                    f"the model's choice {index} is action {quoted(action)} of state "
                    f"{quoted(mdp.states[state])}, and the scheduler describes another"
                )
                raise text.error(None, cause, _BELONGS)
        except InputError as error:
            message = str(error).replace(f"{text.path}: ", f"{text.path}, entry {number}: ", 1)
            raise InputError(message) from error
        entries.append(Entry(mdp.states[state], action))
    return Listing(text.path, entries, keyed=True)


def _only_choice(text: Text, record: object) -> dict[str, Any] | None:
    if isinstance(record, dict) and "m" in record:
        raise text.error(None, "the scheduler has memory", "Export a memoryless one")
    choices = record.get("c") if isinstance(record, dict) else None
    if choices == "undefined":
        return None
    if not (isinstance(choices, list) and choices and all(isinstance(c, dict) for c in choices)):
        raise text.error(None, 'there is no list of choices under "c"', "Export it again")
    chances = [text.number(str(c.get("prob", 1)), None, "the probability") for c in choices]
    if [p for p in chances if p] != [ONE]:
        raise text.error(None, "the scheduler is randomised", "Export a deterministic one")
    taken: dict[str, Any] = choices[chances.index(ONE)]
    return taken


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


def _same_action(choice: dict[str, Any], action: str | None) -> bool:
    labels, name = choice.get("labels"), action and name_of(action)
    if not (name and labels and isinstance(labels, list)):
        return True
    return name in labels or name == "".join(map(str, labels))


def is_chain(lines: Lines) -> bool:
    """Whether the lines are `states transitions`, then `state successor probability [action]`."""
    rows = [line.split() for _, line in lines[:50]]
    return (
        len(rows) > 1
        and len(rows[0]) == 2
        and all(len(row) in (3, 4) for row in rows[1:])
        and all(row[0].isdigit() and row[1].isdigit() for row in rows)
    )


def read_chain(text: Text, lines: Lines, states: States) -> Listing:
    """In each state, the model's choice that has the chain's action and distribution."""
    mdp, (top, header) = states.mdp, lines[0]
    size, total = (text.count(word, top, "a count in the header") for word in header.split())
    if size != len(mdp.states):
        cause = f"the strategy has {size:,} states, but the model has {len(mdp.states):,}"
        raise text.error(top, cause, "Export it over all of the model's states, or as actions")
    check_count(text, top, "transitions", total, len(lines) - 1)
    rows: dict[int, tuple[int, list[str], dict[int, mpq]]] = {}
    for line, content in lines[1:]:
        words = content.split()
        if len(words) not in (3, 4):
            raise text.error(
                line, "this is not a transition", "Write `state successor probability`"
            )
        state, target = (text.index(word, line, "the state", size) for word in words[:2])
        row = rows.setdefault(state, (line, words[3:], {}))[2]
        row[target] = row.get(target, ZERO) + text.number(words[2], line, "the probability")
    entries = []
    for state, (line, name, row) in rows.items():
        fitting = {
            (mdp.rewards[pair], mdp.row(pair)): action
            for pair, action in zip(states.pairs(state), mdp.actions[state], strict=True)
            if _same_action({"labels": name}, action) and _same_row(mdp, pair, row)
        }
        if len(fitting) != 1 and mdp.actions[state]:
            cause = f"{len(fitting)} of the choices of state {state} fit this line"
            raise text.error(line, cause, "Export the strategy as actions" if fitting else _BELONGS)
        entries.append(Entry(mdp.states[state], next(iter(fitting.values()), None), line))
    return Listing(text.path, entries, keyed=True)


def _same_row(mdp: Mdp, pair: int, row: dict[int, mpq]) -> bool:
    own = dict(mdp.row(pair))
    return own.keys() == row.keys() and all(abs(p - row[to]) <= MOST_OFF for to, p in own.items())
