"""The plain table: `state,action,next_state,reward`, and perhaps `probability`."""

import csv
import io
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from typing import TypeVar

from certify.errors import CertifyError, InputError, place, reward_choice
from certify.formats.cells import DELIMITERS, plain_numbers, role_of, rows_of, split_line
from certify.formats.models.options import Options
from certify.formats.models.table_margins import (
    Cells,
    is_total,
    is_unit,
    with_minus_signs,
    without_margins,
)
from certify.formats.text import Text
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.columns import Columns, mdp_from
from certify.parsing.labels import state_order
from certify.parsing.numbers import parse_number, quoted
from certify.parsing.rewards import parse_reward
from certify.public_model import Model, mdp_of, pairs_of, reward_text

Number = TypeVar("Number")

_LABELS = ("state", "action", "next_state")
_ROLES = (*_LABELS, "reward", "cost", "probability", "done")
_HEADER = "state,action,next_state,reward"
_SPACES = " \t\v\f\x1c\x1d\x1e\x1f"  # all that str.strip removes from an ASCII cell
_LETTER = re.compile("[A-DF-Za-df-z]")  # of a word, and not of an exponent
_TITLE_LINES = 100  # how far down the header may be


@dataclass(frozen=True)
class Header:
    line: int
    delimiter: str
    names: list[str]

    @property
    def roles(self) -> set[str]:
        return {role for role in map(role_of, self.names) if role in _ROLES}


def find_header(text: Text) -> Header | None:
    """The first line that names the most columns of a model, if it names at least two."""
    best, most = None, 1.0
    for number, line in islice(text.lines(), _TITLE_LINES):
        for delimiter in DELIMITERS if len(line) < 20_000 and _LETTER.search(line) else ():
            if delimiter in line:
                header = Header(number, delimiter, _names(text, number, line, delimiter))
                # A title in prose can have the words of a header among others.
                prose = delimiter == " " and len(header.names) > len(header.roles) + 1
                score = len(header.roles) - prose * 1.5
                if score > most:
                    best, most = header, score
        if most >= 4 and best and best.line < number - 2:
            break
    return best


def _names(text: Text, number: int, line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return split_line(line.removeprefix("#").strip(), delimiter)
    if delimiter == "\t" and any(map(role_of, line.split("\t"))):
        # Trimming the line took any empty first cell with it.
        line = next(whole for at, whole in text.untrimmed_lines() if at == number)
    return split_line(line, delimiter)


def read(text: Text, options: Options) -> Mdp:
    header = find_header(text)
    if header is None:
        raise text.error(None, "the table has no header", f"Begin it with the line {_HEADER}")
    where = _positions(text, header, options)
    _check_title(text, header, where)
    lines, cells = _body(text, header, where)
    lines, column, notices = without_margins(
        text, lines, {role: cells[at] for role, at in where.items()}
    )
    if "action" not in where:
        _check_chain(text, header, column)
        column["action"] = ["0"] * len(lines)
        notices += ("The table has no action column, so it is a Markov chain with one action, 0.",)
    _check_labels(text, lines, column)
    kind = "cost" if "cost" in where else "reward"
    if kind not in where:
        column[kind] = ["0"] * len(lines)
        notices += ("The table has no reward column, so every reward is 0.",)
    earnings, chances = column[kind], _chances(column)

    def line_of(cell: str) -> int:
        if cell in earnings or cell in chances:
            return lines[(earnings if cell in earnings else chances).index(cell)]
        return line_of(next(typed for typed in signed if signed[typed] == cell))

    distinct = dict.fromkeys(earnings), dict.fromkeys(chances)
    signed, about_signs = with_minus_signs(text, distinct[0], line_of)
    every = dict.fromkeys(signed.get(cell, cell) for cell in distinct[0]) | distinct[1]
    plain, about_marks = plain_numbers(text, every, line_of, header.delimiter)
    plain |= {typed: plain.get(cell, cell) for typed, cell in signed.items()}
    notices += about_signs + about_marks

    def numbers(
        cells: Sequence[str], each: Iterable[str], what: str, parse: Callable[[str, str], Number]
    ) -> list[Number]:
        known = {}
        for cell in each:
            try:
                known[cell] = parse(plain.get(cell, cell), f"the {what}")
            except CertifyError as error:
                row = cells.index(cell)
                hint = " If this is a row of units, delete it." * (row == 0 and is_unit(cell))
                raise type(error)(f"{place(text.path, lines[row])}{error}{hint}") from None
        return list(map(known.__getitem__, cells))

    columns = Columns(
        text.path,
        lines,
        column["state"],
        column["action"],
        column["next_state"],
        numbers(earnings, distinct[0], kind, parse_reward),
        numbers(chances, distinct[1], "probability", parse_number) if chances else None,
    )
    if "done" in column:
        _check_endings(text, columns, column["done"], header.names[where["done"]])
    if unused := [
        name for at, name in enumerate(header.names) if name and at not in where.values()
    ]:
        notices += (f"Columns that were not read: {some(unused)}.",)
    if "cost" in where:
        notices += ("The table gives costs, so they are minimised.",)
    mdp = mdp_from(columns, None, options.probabilities)
    return replace(mdp, minimize="cost" in where, notices=notices + mdp.notices)


def _positions(text: Text, header: Header, options: Options) -> dict[str, int]:
    """Which column holds what."""
    names, where = header.names, {}
    for role in _ROLES:
        found = [at for at, name in enumerate(names) if role_of(name) == role]
        if options.rewards and role in ("reward", "cost"):
            continue
        # A full name wins over a synonym that may head some other column.
        exact = [at for at in found if re.sub("[ -]", "_", names[at].casefold()) == role]
        if len(exact or found) > 1:
            cause = f"the columns {some(names[at] for at in found)} could each be the {role}"
            raise text.error(header.line, cause, "Rename or remove all but one")
        if found:
            where[role] = (exact or found)[0]
    if options.rewards:
        name = options.rewards[0]
        if len(options.rewards) > 1:
            cause = f"a table has one column of rewards, so {some(options.rewards)} are not added"
            remedy = "Give --rewards once, or put their sum in a column"
            raise text.error(header.line, cause, remedy)
        if names.count(name) != 1 or names.index(name) in where.values():
            cause = f"--rewards {some(options.rewards)} does not name one column of rewards"
            raise text.error(header.line, cause, f"The header has {some(names)}")
        where["cost" if role_of(name) == "cost" else "reward"] = names.index(name)
    if "reward" in where and "cost" in where:
        cause = f"the table has both {names[where['reward']]} and {names[where['cost']]}"
        error = text.error(header.line, cause, "Name the column to use with --rewards")
        raise reward_choice(error, names[where["reward"]])
    needed = [*_LABELS, "cost" if "cost" in where else "reward"]
    # A column may be left out only where no other, with an unknown name, could be it.
    if len(where) == sum(map(bool, names)):
        needed = ["state", "next_state", *needed[3:] * ("probability" not in where)]
    elif "probability" in where:
        needed.remove("action")  # if one of the others is the action, the sums will show it
    if missing := [role for role in needed if role not in where]:
        cause = f"the header has no column for {' or '.join(missing)}, only {some(names)}"
        remedy = f"Name the columns {_HEADER}"
        if missing == ["reward"] and len(where) < sum(map(bool, names)):
            remedy += ", or choose the column of rewards with --rewards NAME"
        raise text.error(header.line, cause, remedy)
    return where


def _check_title(text: Text, header: Header, where: dict[str, int]) -> None:
    """Refuse a transition above the header, where sorting the rows may have put it."""
    at = where.get("reward", where.get("cost", where.get("probability", 0)))
    for number, line in takewhile(lambda item: item[0] < header.line, text.lines("#")):
        cells = split_line(line, header.delimiter)
        full = at < len(cells) <= len(header.names) and sum(map(bool, cells)) >= min(4, len(where))
        if full and re.search(r"[0-9√π]|^-?(pi|e)$", cells[at]):
            cause = f"this looks like a transition, but the header is on line {header.line}"
            raise text.error(number, cause, "Move the header above it, or put a # before a title")


def _body(
    text: Text, header: Header, where: dict[str, int]
) -> tuple[Sequence[int], Sequence[Sequence[str]]]:
    """The line of each transition, and the trimmed cells by column."""
    width = len(header.names)
    if all(header.names) and (regular := _regular_body(text, header)):
        return regular
    numeric = {at for role, at in where.items() if role not in _LABELS}
    needed = max(at for role, at in where.items() if role != "probability") + 1
    lines, rows = [], []
    for line, cells in rows_of(text, header.delimiter, header.line + 1):
        cells = [cell.strip() for cell in cells]
        filled = [cell for cell in cells if cell]
        if not filled or filled == [name for name in header.names if name]:
            continue
        if filled[0].startswith("#") and len(filled) < 4:
            continue
        if header.delimiter == "|" and all(re.fullmatch(":?-+:?", cell) for cell in filled):
            continue
        # Cells beyond the header mean that the others may have moved.
        spilled = any(cells[width:]) or any(
            header.delimiter == "," and not name and cell.isdigit() and at - 1 in numeric
            for at, (name, cell) in enumerate(zip(header.names, cells, strict=False))
        )
        short = len(cells) < (width if header.delimiter == " " else needed)
        if short and is_total(filled[0]):
            raise text.error(line, "this is a row of totals", "Delete it")
        if spilled or short:
            cause = f"the row has only {len(cells)} of the header's {width} cells"
            if spilled:
                cause = "the row has more cells than the header has names"
            remedy = (
                "Give each row one cell for each column, with quotes around a label or a number "
                f"that contains {quoted(header.delimiter)}"
            )
            raise text.error(line, cause, remedy)
        lines.append(line)
        rows.append(cells[:width] + [""] * (width - len(cells)))
    if not rows:
        raise text.error(header.line, "no row follows the header", "Add a row for each transition")
    return lines, list(zip(*rows, strict=True))


def _regular_body(text: Text, header: Header) -> tuple[range, list[list[str]]] | None:
    """What `_body` gives, found much faster, if every line is one full row with no quotes."""
    delimiter, width = header.delimiter, len(header.names)
    parts = text.content.split("\n", header.line)
    body = parts[-1].rstrip("\n") if len(parts) > header.line else ""
    count = body.count("\n") + 1
    if delimiter in " |" or '"' in body or "#" in body or header.names[0] in body:
        return None
    if body.count(delimiter) != count * (width - 1):
        return None
    # Each line's end becomes a cell, which must then turn up at regular places.
    cells = body.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    if cells[width :: width + 1].count("\n") != count - 1:
        return None
    columns = [cells[at :: width + 1] for at in range(width)]
    if not body.isascii() or any(space in body for space in _SPACES.replace(delimiter, "")):
        columns = [list(map(str.strip, column)) for column in columns]
    if not all(columns[0]):
        return None
    return range(header.line + 1, header.line + 1 + count), columns


def _check_chain(text: Text, header: Header, column: Cells) -> None:
    """Refuse a table without actions, if a state's rows could be different actions."""
    if "probability" in column:
        totals: defaultdict[str, float] = defaultdict(float)
        for state, cell in zip(column["state"], column["probability"], strict=True):
            with suppress(ValueError, ZeroDivisionError):
                above, _, below = cell.replace(",", ".").partition("/")
                totals[state] += float(above) / float(below or 1)
        crowded = [state for state, total in totals.items() if total > 1.5]
        how = "probabilities that sum to well over 1"
    else:
        crowded = [state for state, rows in Counter(column["state"]).items() if rows > 1]
        how = "several rows"
    if crowded:
        cause = (
            f"the header has no column for action, only {some(header.names)}, "
            f"and state {quoted(crowded[0])} has {how}"
        )
        remedy = "Name a column action, or for a Markov chain give probabilities that sum to 1"
        raise text.error(header.line, cause, remedy)


def _chances(column: Cells) -> Sequence[str]:
    """The probabilities. One may be left empty where the action has no other outcome."""
    cells = column.get("probability", ())
    if "" not in cells:
        return cells
    pairs = list(zip(column["state"], column["action"], strict=True))
    rows = Counter(pairs)
    return [cell or "1" * (rows[pair] == 1) for cell, pair in zip(cells, pairs, strict=True)]


def _check_labels(text: Text, lines: Sequence[int], column: Cells) -> None:
    for role in _LABELS:
        if "" in column[role]:
            remedy = "Fill in every row, and give a terminal state no row of its own"
            raise text.error(lines[column[role].index("")], f"the {role} is empty", remedy)
    if "#" not in text.content:
        return
    if not any(state.startswith("#") for state in column["next_state"]):
        for line, state in zip(lines, column["state"], strict=True):
            if state.startswith("#"):
                cause = f"{quoted(state)} may be a state or the start of a comment"
                raise text.error(line, cause, "Delete the row, or rename the state")


def _check_endings(text: Text, columns: Columns, flags: Sequence[str], name: str) -> None:
    """Refuse a transition that is flagged as the last, if the model would go on after it."""
    rows = zip(columns.states, columns.next_states, columns.rewards, strict=True)
    alive = {state for state, target, reward in rows if state != target or reward != 0}
    for line, target, flag in zip(columns.lines, columns.next_states, flags, strict=True):
        if target in alive and flag.casefold() not in ("", "0", "0.0", "false", "f", "no", "n"):
            cause = (
                f"{quoted(name)} ends the episode, but state {quoted(target)} has rows that go on"
            )
            remedy = "Lead such transitions to a state with no rows, or remove the column"
            raise text.error(line, cause, remedy)


def table_text(model: Model) -> str:
    """The model's table. A table holds no discount, and does not say whether to minimise."""
    mdp, stochastic = mdp_of(model), not model.deterministic
    rows = []
    for state, action, reward, outcomes in pairs_of(mdp):
        # The reader weighs rewards by their probabilities, which as written may not sum to 1.
        earned = reward_text(mdp, reward / sum(p for _, p in outcomes))
        for target, p in outcomes:
            rows.append([state, action, mdp.states[target], earned] + [str(p)] * stochastic)
    labels = {label for row in rows for label in row[:3]}
    if (
        (mdp.graph and not all(mdp.actions))
        or state_order((row[0] for row in rows), (row[2] for row in rows)) != mdp.states
        or not all(map(_fits_a_cell, labels))
    ):
        raise InputError(
            "A table cannot keep this model's order of states, its dead ends or the spelling of "
            "its labels. Keep the model in its own format."
        )
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerows([_HEADER.split(",") + ["probability"] * stochastic, *rows])
    return stream.getvalue()


def _fits_a_cell(label: str) -> bool:
    unchanged = label == label.strip() and unicodedata.is_normalized("NFC", label)
    return unchanged and not re.search("[\r\0\ufeff]", label)
