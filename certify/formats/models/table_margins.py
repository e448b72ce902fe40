"""What people add to a table's numbers: a row of units, a row of totals, accountants' signs."""

import re
from collections.abc import Callable, Collection, Sequence

from certify.formats.text import Text
from certify.parsing.numbers import quoted

Cells = dict[str, Sequence[str]]  # a table's columns, by their roles

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt|Σ|∑|合计|合計|总计"
    r"|итого|всего) ?:?",
    re.IGNORECASE,
)
_BLANK = re.compile(r"[-–—]*")
_NO_LABEL = re.compile(r"[-–—]*|\(\D*\)|\[\D*\]|units?:?", re.IGNORECASE)
_UNIT = re.compile(r"[^0-9π√]++|[(\[].*(?:[^\W\d]|[$€£¥%]).*[)\]]")
# Words that stand for a number, or for a missing one.
_NO_UNIT = re.compile(r"\b(pi|e|sqrt|exp|log|nan?|n/a|null|none|inf|infinity)\b|[π√∞#]", re.I)
_AMOUNT = r"[0-9.,][0-9.,'’ \u00a0\u202f]*+%?"
_NEGATIVE = re.compile(rf"\(\s*({_AMOUNT})\)|({_AMOUNT})[-−]")


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def is_unit(cell: str) -> bool:
    return len(cell) < 40 and bool(_UNIT.fullmatch(cell)) and not _NO_UNIT.search(cell)


def without_margins(
    text: Text, lines: Sequence[int], cells: Cells
) -> tuple[Sequence[int], Cells, tuple[str, ...]]:
    """The table without a first row of units and a last row of totals, and notices of them."""
    if len(lines) < 2:
        return lines, cells, ()
    labels = [cells[role] for role in ("state", "action", "next_state") if role in cells]
    numbers = [cells[role] for role in ("reward", "cost", "probability") if role in cells]
    start, end, notices = 0, len(lines), []
    units = [column[0] for column in numbers if column[0]]
    unlabelled = all(_NO_LABEL.fullmatch(column[0]) for column in labels)
    if unlabelled and units and all(map(is_unit, units)):
        start = 1
        notices.append(f"Line {lines[0]} is a row of units, and was not read.")
    last = [column[-1] for column in labels]
    filled = [label for label in last if not _BLANK.fullmatch(label)]
    if not any(last):
        cause = "the last row has no labels, like a row of totals"
        raise text.error(lines[-1], cause, "Delete it, or fill it in")
    if filled and is_total(filled[0]) and not any(filled[0] in column[:-1] for column in labels):
        if "" in last or (len(filled) == 1 and _BLANK.fullmatch(last[-1])):
            end -= 1
            notices.append(f"Line {lines[-1]} is a row of totals, and was not read.")
        elif is_total(last[0]):
            notices.append(
                f"Line {lines[-1]} was read as a transition of the state {quoted(last[0])}. "
                "If it is a row of totals, delete it."
            )
    if start == end:
        raise text.error(None, "the table has only units and totals", "Add its transitions")
    if end - start < len(lines):
        lines, cells = lines[start:end], {role: own[start:end] for role, own in cells.items()}
    return lines, cells, tuple(notices)


def with_minus_signs(
    text: Text, cells: Collection[str], line_of: Callable[[str], int]
) -> tuple[dict[str, str], tuple[str, ...]]:
    """Respellings of the cells written as (1500) or 1500-, and a notice of them."""
    signed = {
        cell: "-" + (found[1] or found[2]).strip()
        for cell in cells
        if cell.endswith((")", "-", "−")) and (found := _NEGATIVE.fullmatch(cell))
    }
    if not signed:
        return {}, ()
    bracketed = next((cell for cell in signed if cell.startswith("(")), None)
    other = next((cell for cell in cells if re.match(r"\(?[-−–].", cell)), None)
    if bracketed and other:
        cause = (
            f"{quoted(bracketed)} may be an accountant's negative number, but {quoted(other)} "
            f"on line {line_of(other)} has a minus sign"
        )
        remedy = "Write it without brackets, and with a minus sign if it is negative"
        raise text.error(line_of(bracketed), cause, remedy)
    first = next(iter(signed))
    notice = f"Read {quoted(first)} on line {line_of(first)}, and any like it, as negative."
    return signed, (notice,)
