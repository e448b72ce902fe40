"""Text with several numbers for each state, or with the rows of a grid's map."""

import re
from dataclasses import replace

import numpy

from certify.formats.cells import role_of, split_line
from certify.formats.outputs import entry_lists, sheets
from certify.formats.outputs.entry_lists import Lines
from certify.formats.outputs.listings import Listing, Role, Table
from certify.formats.outputs.policies import NO_CHOICE
from certify.formats.outputs.state_matching import States
from certify.formats.text import Text
from certify.notation import some
from certify.parsing.labels import whole_number
from certify.parsing.numbers import tidy

Rows = list[list[str]]
_NUMBER = re.compile(r"[-+]?([.,]?[0-9][-+0-9.,e/]*+ ?%?|inf|infinity|nan|true|false)", re.I)
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([, ][0-9]{3})++([.,][0-9]++)?")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9.]++,[0-9]++([eE][-+]?[0-9]++)?")
_MOST_TITLE_LINES = 4


def read(text: Text, lines: Lines, role: Role, states: States) -> Listing | Table | None:
    """None for any other text, such as rows of a state and its one entry."""
    if len(lines) < 2 or all(line in states.actions for _, line in lines):
        return None
    if printed := _printed(text, lines):
        return printed
    for top, (_, line) in enumerate(lines[: _MOST_TITLE_LINES + 1]):
        delimiter = next((d for d in "\t;, " if d in line), " ")
        cells = _cells(line, delimiter)
        if all(_is_cell(cell, states) for cell in cells) and any(cells) and cells[0]:
            return None if top else _headless(text, lines, delimiter, role, states)
        if found := _under_header(text, lines[top:], delimiter, states):
            return found
        if cells and cells[0] in states.numbers:
            break
    return None


def may_be_one_hot(lines: Lines, states: States) -> bool:
    """Whether these are the one pair of rows whose readings as a matrix and by state differ."""
    if len(lines) != 2 or not states.fits(2):
        return False
    rows = [list(map(whole_number, re.split(r"[,;\s]+", line))) for _, line in lines]
    return rows == [[1, 0], [0, 1]]


def _cells(line: str, delimiter: str) -> list[str]:
    return split_line(line.rstrip(",;\t "), delimiter)


def _is_cell(cell: str, states: States) -> bool:
    return cell in states.actions or cell in NO_CHOICE or bool(_NUMBER.fullmatch(tidy(cell)))


def _table(text: Text, rows: Rows, numbers: list[int], delimiter: str) -> Table:
    listing = Listing(text.path, range(len(rows)), None, numbers, delimiter)
    return Table(listing, numpy.array(rows, dtype=object))


def _printed(text: Text, lines: Lines) -> Table | None:
    """A matrix as NumPy prints it."""
    joined = " ".join(line for _, line in lines)
    found = re.fullmatch(r"(?:array\()?\[((?:[ ,]*+\[[^\[\]]*+\])++)\]\)?", joined)
    if not found:
        return None
    rows = [row.replace(",", " ").split() for row in re.findall(r"\[([^\]]*)\]", found[1])]
    if len(set(map(len, rows))) > 1:
        return None
    numbers = [number for number, line in lines if "[" in line]
    return _table(
        text, rows, numbers if len(numbers) == len(rows) else [lines[0][0]] * len(rows), ""
    )


def _under_header(
    text: Text, lines: Lines, delimiter: str, states: States
) -> Listing | Table | None:
    names = _cells(lines[0][1], delimiter)
    width = len(names)
    roles = [None if name in states.actions else role_of(name) for name in names]
    # The index that pandas and R save has no name. A leading tab has been trimmed from the line.
    key = roles.index("state") if "state" in roles else 0 if names[:1] == [""] else None
    others = [name for at, name in enumerate(names) if at != key]
    is_wide = len(others) > 1 and sheets.head_actions(others, states)
    if "state" in roles and not is_wide and set(roles) == {"state", None}:
        _refuse_near_actions(text, lines[0][0], others, states)
    if len(lines) < 2 or not (
        is_wide or (key is not None and width > 2 and "action" in map(role_of, names))
    ):
        return None
    numbered = entry_lists.rows_under(text, lines, delimiter, width)
    if not numbered:
        return None
    columns = [[cells[at] for _, cells in numbered] for at in range(width)]
    keys = None if key is None else columns.pop(key)
    rows = Listing(text.path, range(len(numbered)), keys, [n for n, _ in numbered], delimiter)
    if not is_wide:
        return sheets.long(rows, others, columns)
    if keys is not None and "state" not in roles:
        rows = replace(rows, states=sheets.row_names(keys, states))
    return sheets.wide(rows, others, numpy.array(columns, dtype=object).T, states)


def _refuse_near_actions(text: Text, line: int, names: list[str], states: States) -> None:
    """Name the columns that keep a header of actions from being one."""
    known = {action.casefold() for action in states.actions}
    if sum(name.casefold() in known for name in names) > 1:
        strays = [name for name in names if name not in states.actions]
        cause = (
            f"the header has {some(strays)}, where the actions are {some(sorted(states.actions))}"
        )
        raise text.error(line, cause, "Head each column with its action's label, and remove others")


def _headless(
    text: Text, lines: Lines, delimiter: str, role: Role, states: States
) -> Listing | Table | None:
    first = _cells(lines[0][1], delimiter)
    if len(first) < 2 or (first[0] in states.numbers and whole_number(first[0]) is None):
        return None
    rows = [_cells(line, delimiter) for _, line in lines]
    if _is_header(first, rows[1:], states):
        if all(len(row) == len(first) + 1 for row in rows[1:]):  # as pandas and R print a table
            lines = [(lines[0][0], f'""{delimiter}{lines[0][1]}'), *lines[1:]]
        return _under_header(text, lines, delimiter, states)
    if any(len(row) != len(first) for row in rows):
        return None
    if not all(_is_cell(cell, states) for cell in {cell for row in rows for cell in row}):
        return None
    if role == "values" and all(_GROUPED.fullmatch(line) for _, line in lines):
        return None
    if delimiter == "," and any(0 < line.count(", ") < line.count(",") for _, line in lines):
        return None  # only the commas before a space part cells, and the others are decimal
    if len(first) == 2 and not _are_two_columns_of_a_table(lines, rows, role, states):
        return None
    return _table(text, rows, [number for number, _ in lines], delimiter)


def _is_header(first: list[str], rest: Rows, states: States) -> bool:
    """Whether a first row of actions heads numbers, and is not itself a row of a map."""
    if not sheets.head_actions(first, states) or len(set(first)) < len(first):
        return False
    if len(first) > 2 and len(rest) == len(states.mdp.states):
        return True
    is_named = all(whole_number(name) is None for name in first)
    below = [cell for row in rest for cell in row[-len(first) :]]
    if is_named:
        return not any(cell in states.actions for cell in below)
    return all("." in cell or "inf" in cell for cell in below)


def _are_two_columns_of_a_table(lines: Lines, rows: Rows, role: Role, states: States) -> bool:
    """Two columns are most often a state and its entry, or a value and an action."""
    firsts = [row[0] for row in rows]
    numbers = [[whole_number(cell) for cell in row] for row in rows]
    distinct = len(set(firsts)) == len(firsts)
    if distinct and all(states.find(first) is not None for first in firsts):
        return False
    if all(row[1].isdigit() for row in rows) and any("." in first for first in firsts):
        return False  # a value and an action
    if role == "values" and all(_DECIMAL_COMMA.fullmatch(line) for _, line in lines):
        return False
    if not all(first.isdigit() for first in firsts):
        return True
    if role == "values" or distinct:
        return False
    is_one_hot = all(row in ([0, 1], [1, 0], [0, 0]) for row in numbers) and states.fits(len(rows))
    return is_one_hot or 2 * len(rows) == len(states.mdp.states)
