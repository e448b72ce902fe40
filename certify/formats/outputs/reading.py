"""What other solvers produce: a policy, values, or the trace of a policy iteration."""

import json
import os
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from certify.errors import bad_input, place
from certify.formats.cells import plain_numbers, role_of
from certify.formats.exact_json import parse_fragment
from certify.formats.outputs import entry_lists, schedulers
from certify.formats.outputs.entry_lists import Entry, Listing, Vocabulary
from certify.formats.outputs.policies import Actions
from certify.formats.outputs.state_matching import States
from certify.formats.text import Text, decode, path_of, read_bytes
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.labels import whole_number
from certify.parsing.numbers import DECIMAL, ZERO, parse_number, quoted, tidy

_NPY = b"\x93NUMPY"


def read_policy(source: object, mdp: Mdp) -> list[int]:
    """For every state the position of its action among its own, or 0 if it has none."""
    states = States(mdp)
    path, given = _open(source, ("policy",), states)
    if isinstance(given, Text):
        words = _policy_words(states)
        lines = entry_lists.content_lines(given, words)
        if schedulers.is_chain(lines):
            return Actions(states).policy(schedulers.read_chain(given, lines, states))
        return Actions(states).policy(entry_lists.from_text(given, words))
    if path and schedulers.is_scheduler(given):
        return Actions(states).policy(schedulers.read_scheduler(Text(path, ""), given, mdp))
    return Actions(states).policy(entry_lists.from_python(given, "policy", path))


def read_values(source: object, mdp: Mdp) -> tuple[list[mpq], list[mpq]]:
    """The value of every state, and how far rounding to the printed digits may have moved it."""
    states = States(mdp)
    path, given = _open(source, ("values", "gains"), states)
    if isinstance(given, Text):
        needed = {mdp.states[state] for state in states.live}
        listing = entry_lists.from_text(given, Vocabulary(("value",), states.numbers, needed))
    else:
        listing = entry_lists.from_python(given, "values", path)
    placed = states.place(listing, "the list of values")
    if missing := [mdp.states[state] for state in states.live if state not in placed]:
        cause = f"there is no value for state{'s' * (len(missing) > 1)} {some(missing)}"
        raise listing.error(None, cause, "Give one for each state that is not terminal")
    # A dead end has no value, so whatever stands there says nothing.
    live = set(states.live)
    placed = {
        state: entry
        for state, entry in placed.items()
        if state in live or not (mdp.graph or entry.item is None or _is_blank(entry.item))
    }
    items = {state: entry.item for state, entry in placed.items()}
    if isinstance(given, Text):
        cells = {entry.item: entry.line for entry in placed.values()}
        plain, _ = plain_numbers(given, cells, cells.get, listing.delimiter)
        items = {state: plain.get(item, item) for state, item in items.items()}
    values, allowances = [ZERO] * len(mdp.states), [ZERO] * len(mdp.states)
    for state, item in items.items():
        what = f"{place(path, placed[state].line)}the value of state {quoted(mdp.states[state])}"
        values[state] = parse_number(item, what)
    if path is not None:
        for state, allowance in _allowances(items).items():
            allowances[state] = allowance
    return values, allowances


def read_trace(source: object, mdp: Mdp) -> list[list[int]]:
    """The policies of a run, in order, each as `read_policy` gives it."""
    states = States(mdp)
    path, given = _open(source, ("trace", "policies"), states)
    if isinstance(given, Text):
        steps = _steps_in(given, states)
    elif path and isinstance(given, list) and given and isinstance(given[0], str):
        steps = [entry_lists.from_python(given, "policy", path)]  # one line, in brackets
    elif (
        entry_lists.is_ordered(given)
        and getattr(given, "ndim", 1) > 0
        and not hasattr(given, "items")
    ):
        steps = [entry_lists.from_python(step, "policy of a step", path) for step in given]
    else:
        raise bad_input(path, None, f"the trace is {quoted(given)}", "Give a sequence of policies")
    if not steps:
        raise bad_input(path, None, "the trace has no policy", "Give at least the first one")
    actions = Actions(states)
    return [actions.policy(step, f"the policy of step {n}") for n, step in enumerate(steps)]


def holds_values(source: object, mdp: Mdp | None = None) -> bool:
    """Whether `source` is a CS747 solution, with a value and an action on each line."""
    path = path_of(source)
    # A pipe can be read only once, and that is for the policy.
    if path is None or not os.path.isfile(path) or (data := read_bytes(path)).startswith(_NPY):
        return False
    lines = entry_lists.content_lines(decode(data, path))
    # Rows of `state action` look the same if the states are decimals.
    states = set(mdp.states if mdp else ())
    return entry_lists.is_solution(lines) and not entry_lists.begin_with_states(lines, states)


def _open(source: object, keys: tuple[str, ...], states: States) -> tuple[str | None, Any]:
    """The path if there is one, and the content: a Text, or else Python's own containers."""
    path = path_of(source)
    if path is None:
        return None, source
    data = read_bytes(path)
    if data.startswith(_NPY):
        from certify.formats.npz import read_npy

        return path, read_npy(data, path)
    text = decode(data, path)
    document = entry_lists.as_json(text)
    if isinstance(document, dict):
        # The output of `certify solve --json`, or the like.
        for key in keys:
            if isinstance(document.get(key), dict | list) and key not in states.numbers:
                return path, document[key]
    return path, text if document is None else document


def _policy_words(states: States) -> Vocabulary:
    mdp = states.mdp
    actions = {action for own in mdp.actions for action in own}
    needed = {mdp.states[state] for state in states.deciding}
    return Vocabulary(("action", "policy"), states.numbers, needed, actions)


def _is_blank(item: object) -> bool:
    return isinstance(item, str) and item in ("", "-")


def _allowances(items: dict[int, object]) -> dict[int, mpq]:
    """Half a unit in the last place, whether the file has fixed decimals or significant digits."""
    texts = {state: tidy(item) for state, item in items.items() if isinstance(item, str)}
    printed = {}  # state -> (significant digits, decimals)
    for state, text in texts.items():
        if found := DECIMAL.fullmatch(text):
            _, whole, decimals, exponent = found.groups("")
            power = int(parse_number(exponent or "0", "an exponent"))
            printed[state] = len((whole + decimals).lstrip("0")), len(decimals) - power
    digits = max((digits for digits, _ in printed.values()), default=0)
    most = max([0, *(decimals for _, decimals in printed.values())])
    if not most and len(printed) < len(texts):
        return {}  # whole numbers among fractions are exact
    places = {
        state: min(most, decimals + digits - own) if own else most
        for state, (own, decimals) in printed.items()
    }
    half_units = {place: mpq(10) ** -place / 2 for place in set(places.values())}
    return {state: half_units[place] for state, place in places.items()}


def _steps_in(text: Text, states: States) -> list[Listing]:
    words = _policy_words(states)
    lines = entry_lists.content_lines(text, words)
    if header := entry_lists.header_in(lines, ("step",), words):
        at, delimiter, names = header
        roles = ["action" if role == "policy" else role for role in map(role_of, names)]
        if any(roles.count(role) != 1 for role in ("step", "state", "action")):
            remedy = "Name the columns step,state,action, or give one policy a line and no header"
            raise text.error(lines[at][0], f"the header has {some(names)}", remedy)
        rows = entry_lists.rows_under(text, lines[at:], delimiter, len(names))
        order = [roles.index(role) for role in ("step", "state", "action")]
        return _steps_by_row(text, [(line, [cells[i] for i in order]) for line, cells in rows])
    steps = [_step_on_line(text, number, line) for number, line in lines]
    if any(step.keyed or len(step.entries) != 3 for step in steps) or any(
        entry_lists.unbracketed(line) is not None for _, line in lines
    ):
        return steps
    # Without a header, three cells may be a step, a state and an action.
    rows = [(n, [e.item for e in step.entries]) for (n, _), step in zip(lines, steps, strict=True)]
    if 3 not in (len(states.mdp.states), len(states.acting), len(states.live)):
        return _steps_by_row(text, rows)
    opening = {(step, states.find(state)) for _, (step, state, _) in rows[:3]}
    if len(opening) == 3 and opening == {(rows[0][1][0], state) for state in states.acting}:
        remedy = "Add the header step,state,action, or put each policy in brackets"
        raise text.error(lines[0][0], "the lines may be policies or step,state,action", remedy)
    return steps


def _step_on_line(text: Text, number: int, line: str) -> Listing:
    if line.startswith("{"):
        try:
            entries = [Entry(s, a, number) for s, a in parse_fragment(text, line).items()]
        except json.JSONDecodeError as error:
            raise text.error(
                number, f"this is not valid JSON ({error.msg})", "Correct it"
            ) from error
        return Listing(text.path, entries, keyed=True)
    inner = entry_lists.unbracketed(line)
    return Listing(text.path, entry_lists.in_a_row(inner or line, number), keyed=False)


def _steps_by_row(text: Text, rows: list[tuple[int, list[str]]]) -> list[Listing]:
    steps: dict[int, list[Entry]] = {}
    for line, (step, state, action) in rows:
        if (number := whole_number(step)) is None:
            number = text.count(step, line, "the step")
        steps.setdefault(number, []).append(Entry(state, action, line))
    numbers = sorted(steps)
    for before, after in pairwise(numbers):
        if after != before + 1:
            cause = f"step {before} is followed by step {after}"
            raise text.error(steps[after][0].line, cause, "Give every step of the run")
    return [Listing(text.path, steps[number], keyed=True) for number in numbers]
