"""A policy or values as a list of entries, whichever way the user wrote them down."""

import json
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from certify.errors import InputError, bad_input
from certify.formats.cells import role_of, split_line
from certify.formats.exact_json import parse_fragment, parse_json
from certify.formats.text import Text
from certify.notation import some
from certify.parsing.labels import whole_number
from certify.parsing.numbers import DECIMAL, quoted

Lines = list[tuple[int, str]]
_SEPARATORS = ("\t", ";", ",", "=", ":", " ")


class Entry(NamedTuple):
    state: object  # None where the entry's position gives its state
    item: Any
    line: int | None = None


@dataclass(frozen=True)
class Listing:
    source: str | None
    entries: list[Entry]
    keyed: bool
    delimiter: str = ""
    whole: bool = False  # the format has an entry for every state, terminal or not

    def error(self, line: int | None, cause: str, remedy: str) -> InputError:
        return bad_input(self.source, line, cause, remedy)


@dataclass(frozen=True)
class Vocabulary:
    """What the model lets a file say. It settles whether a word is a label or something else."""

    roles: tuple[str, ...]  # of the column to read, best first
    states: Collection[str]
    needed: Collection[str]  # the states that must have an entry
    items: Collection[str] = ()  # every action, if this is a policy


def from_python(given: Any, what: str, source: str | None = None) -> Listing:
    """The entries of a mapping, a sequence or an array."""
    if getattr(given, "ndim", 1) == 2 and 1 in given.shape and hasattr(given, "ravel"):
        import numpy

        given = numpy.asarray(given).ravel()
    if getattr(given, "ndim", 1) == 1 and hasattr(given, "items"):
        return Listing(source, [Entry(*pair) for pair in given.items()], keyed=True)
    if getattr(given, "ndim", 1) != 1:
        remedy = "Give one entry for each state"
        if what == "policy":
            remedy += "; a table of probabilities is a randomised policy, so take its argmax"
        raise bad_input(source, None, f"the {what} array has the shape {given.shape}", remedy)
    if not is_ordered(given):
        remedy = "Give a path, a mapping from states, or a sequence in the order of the states"
        raise bad_input(source, None, f"what was given as the {what} is {quoted(given)}", remedy)
    return Listing(source, [Entry(None, item) for item in given], keyed=False)


def is_ordered(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | set | frozenset)


def content_lines(text: Text, words: Vocabulary | None = None) -> Lines:
    """The lines that are not blank, or comments, or a spreadsheet's empty rows or `sep=;`."""
    labels = [*words.states, *words.items] if words else []
    hashed = tuple(label for label in labels if label.startswith("#"))
    return [
        (number, line)
        for number, line in text.lines()
        if line.strip(",;\t ")
        and line[:-1] != "sep="
        and (not line.startswith("#") or line.startswith(hashed))
    ]


def as_json(text: Text) -> Any:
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


def from_text(text: Text, words: Vocabulary) -> Listing:
    lines = content_lines(text, words)
    if not lines:
        raise text.error(None, "the file has only comments", "Check the step that wrote it")
    plain = [Entry(None, line, number) for number, line in lines]
    if all(line in words.items for _, line in lines):
        return Listing(text.path, plain, keyed=False)
    joined = " ".join(line for _, line in lines)
    if (inner := unbracketed(joined)) is not None:
        return Listing(text.path, in_a_row(inner, lines[0][0]), keyed=False)
    if listing := _under_header(text, lines, words):
        return listing
    if is_solution(lines) and not begin_with_states(lines, words.states):
        column = 0 if "value" in words.roles else 1
        entries = [Entry(None, line.split()[column], number) for number, line in lines]
        return Listing(text.path, entries, keyed=False, whole=True)
    keyed = _keyed(text, lines, words)
    if keyed and (len(lines) > 1 or _is_one_keyed_row(keyed, words)):
        return keyed
    if len(lines) == 1 and len(words.states) > 1 and not _is_one_value(joined, words):
        return Listing(text.path, in_a_row(joined, lines[0][0]), keyed=False)
    entries = [Entry(None, _unquoted(line.rstrip(",;\t ")), number) for number, line in lines]
    return Listing(text.path, entries, keyed=False)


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
            found = set(map(role_of, names))
            # "a" heads a column only if it is no action, or stands beside another such name.
            if not (found & set(roles) and any(map(role_of, fresh))) or names[0] in words.states:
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
    top, roles = lines[at][0], list(map(role_of, names))
    role = next(role for role in words.roles if role in roles)
    if roles.count(role) > 1 or roles.count("state") > 1:
        cause = f"it is not clear which of the columns {some(names)} to read"
        raise text.error(top, cause, f"Keep one for the state and one for the {words.roles[0]}")
    if not any(names[1:]):
        entries = [Entry(None, _unquoted(line.rstrip(",;\t ")), n) for n, line in lines[at + 1 :]]
        return Listing(text.path, entries, keyed=False)
    item = roles.index(role)
    state = roles.index("state") if "state" in roles else None
    if state is None and None in roles:
        if roles.count(None) > 1:
            cause = f"none of the columns {some(names)} is known to hold the state"
            raise text.error(top, cause, "Head that column `state`")
        state = roles.index(None)
    entries = [
        Entry(None if state is None else cells[state], cells[item], number)
        for number, cells in rows_under(text, lines[at:], delimiter, len(names))
    ]
    return Listing(text.path, entries, state is not None, delimiter)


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
            best, most = Listing(text.path, entries, True, separator), (known, valued)
    if best and "value" in words.roles and best.delimiter == ",":
        states = {entry.state for entry in best.entries}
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
    ((state, item, line),) = listing.entries
    if listing.delimiter in "=:" or len(words.states) == 1:
        return True
    if any(s != state for s in words.needed) or (
        listing.delimiter in item and item not in words.items
    ):
        return False
    if len(words.states) == 2 and state != item and (state in words.items or not words.items):
        cause = "the line may be a state and its entry, or the entries of both states"
        raise listing.error(line, cause, f"Add the header state,{words.roles[0]}, or use two lines")
    return True
