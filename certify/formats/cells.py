"""Delimited text as spreadsheets save it: cells, header names and decimal marks."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator

from certify.formats.text import Text
from certify.parsing.numbers import quoted, tidy

DELIMITERS = (",", ";", "\t", "|", " ")

_NAMES = {
    "state": "s from source src origin fromstate sourcestate currentstate current statefrom "
    "startstate stateid idstatefrom",
    "action": "a act choice decision control move actionid actionname idaction",
    "next_state": "next s' sprime sp s2 ns snext nexts to target dest destination dst successor "
    "succ tostate targetstate newstate stateto statenext state' successorstate destinationstate "
    "nextstateid idstateto",
    "reward": "r rew payoff immediatereward expectedreward",
    "cost": "",
    "probability": "p pr prob proba chance transitionprobability transitionprob",
    "done": "terminated terminal isterminal isdone",
    "value": "v val v* optimalvalue gain",
    "policy": "pi sigma optimalaction bestaction",
    "step": "iteration iter",
}
_ROLES = {
    name: role
    for role, others in _NAMES.items()
    for name in (role.replace("_", ""), role.replace("_", "") + "s", *others.split())
} | {"probabilities": "probability"}

_GAPS = " '’\u00a0\u202f\u2009"
# A whole part, perhaps in groups of three, then the decimal mark and the rest.
_WRITTEN = {
    mark: re.compile(
        rf"([-+]?(?:[0-9]*+|[1-9][0-9]{{0,2}}([{other}{_GAPS}])[0-9]{{3}}(?:\2[0-9]{{3}})*+))"
        rf"(?:[{mark}]([0-9]*+))?([eE][-+]?[0-9]++)?( ?%)?"
    )
    for mark, other in (".,", ",.")
}


def role_of(name: str) -> str | None:
    """What a column with this header holds."""
    plain = name[:80].casefold().replace("′", "'").replace("’", "'").strip()
    if len(plain) > 2 and plain[0] == plain[-1] == "'":
        plain = plain[1:-1]
    plain = re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]$", "", plain)  # a unit, or arguments
    return _ROLES.get(re.sub(r"[\s_.#\"\u200b-]", "", plain))


def split_line(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of one line."""
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def rows_of(text: Text, delimiter: str, first: int) -> Iterator[tuple[int, list[str]]]:
    """The untrimmed cells of each row from line `first` on, but for empty lines."""
    if '"' not in text.content:
        separator = None if delimiter == " " else delimiter
        for number, line in text.untrimmed_lines():
            if line and number >= first:
                yield number, line.split(separator)
        return
    body = "".join(text.content.split("\n", first - 1)[first - 1 :]).rstrip()
    # Strict quoting catches a quote that is never closed, but allows no space after one that is.
    padded = re.search(r'" +(?:[,;\t|]|$)', body, re.MULTILINE) and body.count('"') % 2 == 0
    reader = csv.reader(
        io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=not padded
    )
    number = first
    try:
        for cells in reader:
            if cells:
                yield number, cells
            number = first + reader.line_num
    except csv.Error as error:
        remedy = 'Close each quoted cell, and write a quote inside one as ""'
        raise text.error(number, f"the row cannot be read ({error})", remedy) from error


def plain_numbers(
    text: Text, cells: Collection[str], line_of: Callable[[str], int | None], delimiter: str
) -> tuple[dict[str, str], tuple[str, ...]]:
    """Respellings, with a point and no grouping, of the cells that need one; and any notice.

    `cells` are all of the file's numbers, since one decimal mark must suit them all.
    """
    joined = "".join(cells)
    if not re.search(f"[,%{_GAPS}]", joined) and not (delimiter == ";" and "." in joined):
        return {}, ()
    readings = {mark: {cell: _respelled(cell, mark) for cell in cells} for mark in ".,"}
    point, comma = readings["."], readings[","]
    needs_point = next((cell for cell in cells if point[cell] and not comma[cell]), None)
    needs_comma = next((cell for cell in cells if comma[cell] and not point[cell]), None)
    if needs_point and needs_comma:
        cause = (
            f"{quoted(needs_comma)} has a decimal comma, but {quoted(needs_point)} "
            f"on line {line_of(needs_point)} has a decimal point"
        )
        raise text.error(line_of(needs_comma), cause, "Use one decimal mark throughout")
    mark = "," if needs_comma else "."
    notices: tuple[str, ...] = ()
    for cell in cells:
        if not (point[cell] and comma[cell]) or point[cell] == comma[cell]:
            continue
        if not (needs_point or needs_comma) and ("," in cell or delimiter == ";"):
            cause = (
                f"{quoted(cell)} may mean {point[cell]} or {comma[cell]}, "
                "and no other number shows the decimal mark"
            )
            remedy = "Write it without a thousands separator, or with a fourth decimal"
            raise text.error(line_of(cell), cause, remedy)
        if mark not in cell and not notices:
            notices = (f"Read {quoted(cell)} on line {line_of(cell)} as {readings[mark][cell]}.",)
    return {cell: plain for cell, plain in readings[mark].items() if plain}, notices


def _respelled(cell: str, mark: str) -> str | None:
    found = _WRITTEN[mark].fullmatch(tidy(cell))
    if not found:
        return None
    whole, gap, decimals, exponent, percent = found.groups("")
    if not (whole.lstrip("+-") or decimals) or (exponent and percent):
        return None
    whole = whole.replace(gap, "") if gap else whole
    return whole + f".{decimals}" * bool(decimals) + ("e-2" if percent else exponent)
