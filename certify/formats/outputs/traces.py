"""Text with the policies of a run."""

import json
from itertools import pairwise

from certify.formats.cells import role_of
from certify.formats.exact_json import parse_fragment
from certify.formats.outputs import entry_lists
from certify.formats.outputs.listings import Entry, Listing
from certify.formats.outputs.state_matching import States
from certify.formats.text import Text
from certify.notation import some
from certify.parsing.labels import whole_number


def steps_in(text: Text, states: States) -> list[Listing]:
    words = entry_lists.vocabulary("policy", states)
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
    if any(step.states is not None or len(step.items) != 3 for step in steps) or any(
        entry_lists.unbracketed(line) is not None for _, line in lines
    ):
        return steps
    # Without a header, three cells may be a step, a state and an action.
    rows = [(n, list(map(str, step.items))) for (n, _), step in zip(lines, steps, strict=True)]
    if not states.fits(3):
        return _steps_by_row(text, rows)
    opening = {(step, states.find(state)) for _, (step, state, _) in rows[:3]}
    if len(opening) == 3 and opening == {(rows[0][1][0], state) for state in states.acting}:
        remedy = "Add the header step,state,action, or put each policy in brackets"
        raise text.error(lines[0][0], "the lines may be policies or step,state,action", remedy)
    return steps


def _step_on_line(text: Text, number: int, line: str) -> Listing:
    if line.startswith("{"):
        try:
            entries = [Entry(s, a, number) for s, a in dict(parse_fragment(text, line)).items()]
        except json.JSONDecodeError as error:
            raise text.error(
                number, f"this is not valid JSON ({error.msg})", "Correct it"
            ) from error
        return Listing.of(text.path, entries, keyed=True)
    inner = entry_lists.unbracketed(line)
    return Listing.of(text.path, entry_lists.in_a_row(inner or line, number), keyed=False)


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
    return [Listing.of(text.path, steps[number], keyed=True) for number in numbers]
