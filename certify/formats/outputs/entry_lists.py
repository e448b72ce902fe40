"""Text with one entry for each state, whichever way the user wrote it down."""

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from certify.formats.cells import role_of, split_line
from certify.formats.exact_json import parse_fragment, parse_json
from certify.formats.outputs.listings import Entry, Listing, Role
from certify.formats.outputs.state_matching import States
from certify.formats.text import Text
from certify.notation import some
from certify.parsing.labels import whole_number
from certify.parsing.numbers import DECIMAL, quoted

Lines = list[tuple[int, str]]
_SEPARATORS = ("\t", ";", ",", "=", ":", " ")


@dataclass(frozen=True)
class Vocabulary:
    """What the model lets a file say. It settles whether a word is a label or something else."""

    roles: tuple[str, ...]  # of the column to read, best first
    states: Collection[str]
    needed: Collection[str]  # the states that must have an entry
    items: Collection[str] = ()  # every action, if this is a policy


def vocabulary(role: Role, states: States) -> Vocabulary:
    labels = states.mdp.states
    if role == "values":
        return Vocabulary(("value",), states.numbers, {labels[state] for state in states.live})
    needed = {labels[state] for state in states.live if states.decides(state)}
    return Vocabulary(("action", "policy"), states.numbers, needed, states.actions)


def content_lines(text: Text, words: Vocabulary | None = None) -> Lines:
    """The lines that are not blank, or comments, or a spreadsheet's empty rows or `sep=;`."""
    labels = [*words.states, *words.items] if words else []
    hashed = tuple(label for label in labels if label.startswith("#"))
    lines = [
        (number, line)
        for number, line in text.lines()
        if line.strip(",;\t ")
        and line[:-1] != "sep="
        and (not line.startswith("#") or line.startswith(hashed))
    ]
    tabs = [line.count("\t") for _, line in lines[:2]]
    if text.content.startswith("\t") and len(tabs) == 2 and tabs[0] + 1 == tabs[1]:
        lines[0] = lines[0][0], f'""\t{lines[0][1]}'  # the header of an index without a name
    return lines


def as_json(text: Text) -> object:
    """The file's document if it is a JSON object or array, and otherwise None."""
    if not re.match(r"\s*[\[{]", text.content):
        return None
    try:
        return parse_fragment(text, text.content)
    except json.JSONDecodeError:
        # Printed arrays, JSON Lines and labels can begin so too, but not like this.
        if re.match(r"\s*(\[\s*\{|\{[ \t]*\n)", text.content):
            parse_json(text)
        return None


def is_solution(lines: Lines) -> bool:
    """Whether these are the `value action` lines of a CS747 solution."""
    rows = [line.split() for _, line in lines]
    if not all(len(row) == 2 and row[1].isdigit() for row in rows):
        return False
    values = [row[0] for row in rows]
    return any("." in value for value in values) and all(
        DECIMAL.fullmatch(value) or value.lstrip("+-").lower() in ("nan", "inf") for value in values
    )


def begin_with_states(lines: Lines, states: Collection[str]) -> bool:
    firsts = {line.split()[0] for _, line in lines}
    return len(firsts) == len(lines) and all(first in states for first in firsts)


def holds_solution(lines: Lines, words: Vocabulary) -> bool:
    # Rows of `state action` look the same if the states are decimals.
    return is_solution(lines) and not begin_with_states(lines, words.states)


def from_text(text: Text, lines: Lines, words: Vocabulary) -> Listing:
    if len(lines) > 1 and re.fullmatch(r"(Name: .*, )?dtype: \w+", lines[-1][1]):
        lines = lines[:-1]  # a Series as pandas prints it
    plain = [Entry(None, line, number) for number, line in lines]
    if all(line in words.items for _, line in lines):
        return Listing.of(text.path, plain, keyed=False)
    joined = " ".join(line for _, line in lines)
    if (inner := unbracketed(joined)) is not None:
        return Listing.of(text.path, in_a_row(inner, lines[0][0]), keyed=False)
    if listing := _under_header(text, lines, words):
        return listing
    if listing := _as_r_prints(text, lines) or _under_nameless_header(text, lines, words):
        return listing
    if holds_solution(lines, words):
        column = 0 if "value" in words.roles else 1
        entries = [Entry(None, line.split()[column], number) for number, line in lines]
        return replace(Listing.of(text.path, entries, keyed=False), whole=True)
    keyed = _keyed(text, lines, words)
    if keyed and (len(lines) > 1 or _is_one_keyed_row(keyed, words)):
        return keyed
    if len(lines) == 1 and len(words.states) > 1 and not _is_one_value(joined, words):
        return Listing.of(text.path, in_a_row(joined, lines[0][0]), keyed=False)
    entries = [Entry(None, _unquoted(line.rstrip(",;\t ")), number) for number, line in lines]
    return Listing.of(text.path, entries, keyed=False)


def _as_r_prints(text: Text, lines: Lines) -> Listing | None:
    """Each line begins with the position of its first entry, as in [1]."""
    entries: list[Entry] = []
    for number, line in lines:
        position, _, rest = line.partition(" ")
        if position != f"[{len(entries) + 1}]":
            return None
        entries += [Entry(None, cell, number) for cell in split_line(rest.strip(), " ")]
    return replace(Listing.of(text.path, entries, keyed=False), from_one=True)


def _under_nameless_header(text: Text, lines: Lines, words: Vocabulary) -> Listing | None:
    """A vector as pandas or R saves it, with its index, under a name that tells nothing."""
    if lines[0][1] == '"x"' and "x" not in words.items:
        entries = [Entry(None, _unquoted(line), number) for number, line in lines[1:]]
        return replace(Listing.of(text.path, entries, keyed=False), from_one=True)
    for delimiter in ",;\t":
        names = split_line(lines[0][1], delimiter)
        if len(names) != 2 or names[0] in words.states or len(lines) < 2:
            continue
        if names[0] == "" or role_of(names[0]) == "state":
            rows = rows_under(text, lines, delimiter, 2)
            entries = [Entry(cells[0], cells[1], number) for number, cells in rows]
            keyed = _names_states([cells[0] for _, cells in rows], names[0], words)
            return replace(
                Listing.of(text.path, entries, keyed, delimiter), from_one=names[1] == "x"
            )
    return None


def _names_states(cells: list[str], heading: str, words: Vocabulary) -> bool:
    """An index without a name may only count the rows."""
    if heading or any(cell in words.states for cell in cells):
        return True
    return not any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))


def _role_of(name: str) -> str | None:
    return role_of(re.sub(r"(?i)(?<=.)[ _]?index$", "", name))  # as in mdpsolver's State_Index


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"" else cell


def unbracketed(line: str) -> str | None:
    """The inside of a list, tuple or array as Python prints it."""
    line = re.sub(r"np\.\w{1,12}\(([^()]{0,60})\)", r"\1", line)
    found = re.fullmatch(r"(?:array\()?\[([^\[\]]*+)\]\)?,?|\(([^()]*+)\),?", line)
    return found and (found[1] or found[2] or "")


def in_a_row(line: str, number: int) -> list[Entry]:
    """The entries of a whole policy, or all values, on one line."""
    delimiter = next((d for d in ";\t," if d in line), " ")
    cells = split_line(line.strip().rstrip(",;"), delimiter)
    return [Entry(None, _unquoted(cell), number) for cell in cells]


def _is_one_value(line: str, words: Vocabulary) -> bool:
    return len(words.needed) == 1 and "value" in words.roles and line.count(",") == 1


def header_in(
    lines: Lines, roles: Sequence[str], words: Vocabulary
) -> tuple[int, str, list[str]] | None:
    """The position, delimiter and names of a header, under any title, with one of these roles."""
    best = None
    for at, (_, line) in enumerate(lines[:5]):
        for delimiter in ",;\t ":
            names = split_line(line[:10_000], delimiter)
            fresh = [name for name in names if name not in words.items and name not in words.states]
            found = set(map(_role_of, names))
            # "a" heads a column only if it is no action, or stands beside another such name.
            if not (found & set(roles) and any(map(_role_of, fresh))) or names[0] in words.states:
                continue
            if delimiter == " " and None in found:
                continue
            if best is None or len(found - {None}) > best[0]:
                best = len(found - {None}), (at, delimiter, names)
    return best and best[1]


def _under_header(text: Text, lines: Lines, words: Vocabulary) -> Listing | None:
    header = header_in(lines, words.roles, words)
    if header is None:
        return None
    at, delimiter, names = header
    if any(_is_data(line, delimiter, words) for _, line in lines[:at]):
        return None
    top, roles = lines[at][0], list(map(_role_of, names))
    role = next(role for role in words.roles if role in roles)
    if roles.count(role) > 1 or roles.count("state") > 1:
        cause = f"it is not clear which of the columns {some(names)} to read"
        raise text.error(top, cause, f"Keep one for the state and one for the {words.roles[0]}")
    if not any(names[1:]):
        entries = [Entry(None, _unquoted(line.rstrip(",;\t ")), n) for n, line in lines[at + 1 :]]
        return Listing.of(text.path, entries, keyed=False)
    item = roles.index(role)
    state = roles.index("state") if "state" in roles else None
    if state is None and None in roles:
        if roles.count(None) > 1:
            cause = f"none of the columns {some(names)} is known to hold the state"
            raise text.error(top, cause, "Head that column `state`")
        state = roles.index(None)
    rows = rows_under(text, lines[at:], delimiter, len(names))
    if state is not None and not _names_states(
        [row[state] for _, row in rows], names[state], words
    ):
        state = None
    entries = [
        Entry(None if state is None else cells[state], cells[item], number)
        for number, cells in rows
    ]
    return Listing.of(text.path, entries, state is not None, delimiter)


def _is_data(line: str, delimiter: str, words: Vocabulary) -> bool:
    first = (split_line(line, delimiter) or [""])[0]
    return first in words.items or first in words.states or bool(DECIMAL.fullmatch(first))


def rows_under(text: Text, lines: Lines, delimiter: str, width: int) -> list[tuple[int, list[str]]]:
    """The cells of each row below the header, which is the first of `lines`."""
    rows = []
    for number, line in lines[1:]:
        cells = split_line(line, delimiter)
        if any(cells[width:]):
            cause = f"the row has {len(cells)} cells, where the header has {width}"
            raise text.error(number, cause, f"Put quotes around a cell with {quoted(delimiter)}")
        if line != lines[0][1]:
            rows.append((number, cells + [""] * (width - len(cells))))
    return rows


def _keyed(text: Text, lines: Lines, words: Vocabulary) -> Listing | None:
    """Rows of a state and its entry, split by the separator that finds the most states."""
    best, most = None, (0, 0)
    for separator in _SEPARATORS:
        if sum(separator in line for _, line in lines) * 2 < len(lines):
            continue
        entries = [Entry(*_halves(line, separator, words), number) for number, line in lines]
        known = sum(_is_state(str(entry.state), words) for entry in entries)
        # PRISM names a state by its variables, in brackets.
        valued = separator in ":=" and all(str(e.state).endswith(")") for e in entries)
        if (known, valued) > most:
            best, most = Listing.of(text.path, entries, True, separator), (known, valued)
    if best and "value" in words.roles and best.delimiter == ",":
        states = set(best.states or ())
        complete = len(states) == len(lines) and all(s in states for s in words.needed)
        if not complete and all(re.fullmatch(r"-?\d+(,\d+([eE]\S+)?)?", x) for _, x in lines):
            return None  # values with decimal commas
    return best


def _is_state(cell: str, words: Vocabulary) -> bool:
    return cell in words.states or (
        (n := whole_number(cell)) is not None and str(n) in words.states
    )


def _halves(line: str, separator: str, words: Vocabulary) -> tuple[str, str]:
    cells = split_line(line, separator)
    if len(cells) == 2 or (len(cells) > 2 and not any(cells[2:])):
        return cells[0], cells[1]
    state, _, item = line.partition(separator)
    if state.strip() not in words.states and separator in line:
        state, _, item = line.rpartition(separator)
    return state.strip(), item.strip()


def _is_one_keyed_row(listing: Listing, words: Vocabulary) -> bool:
    """Whether a file's only line is a state and its entry, and not a row of entries."""
    (state,), item = listing.states or (), str(listing.items[0])
    if listing.delimiter in "=:" or len(words.states) == 1:
        return True
    if any(s != state for s in words.needed) or (
        listing.delimiter in item and item not in words.items
    ):
        return False
    if len(words.states) == 2 and state != item and (state in words.items or not words.items):
        cause = "the line may be a state and its entry, or the entries of both states"
        raise listing.error(0, cause, f"Add the header state,{words.roles[0]}, or use two lines")
    return True
