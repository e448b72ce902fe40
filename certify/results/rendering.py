"""Blocks as plain text and as HTML. In both, whatever is not our own markup stays visible text."""

import re
from collections.abc import Iterable, Iterator
from html import escape

from certify.notation import printable, shortened
from certify.results.blocks import Block, Formula, Label, Sentence, Strong, Table, Text, summary

WIDEST_COLUMN = 60
IN_PYTHON = "The result's fields hold all of them, exactly."


def plain(text: Text) -> str:
    return printable(text) if isinstance(text, str) else "".join(map(plain, text))


def table_lines(table: Table, hint: str) -> Iterator[str]:
    """Aligned columns. `hint` says where the rows are that were cut."""
    from rich.cells import cell_len

    if table.caption:
        yield printable(table.caption)
    cells = [[plain(cell) for cell in row] for row in (table.headers, *table.rows)]
    columns = zip(*cells, strict=True)
    widths = [min(WIDEST_COLUMN, max(map(cell_len, column))) for column in columns]
    for row in cells:
        padded = (c + " " * (width - cell_len(c)) for c, width in zip(row, widths, strict=True))
        yield ("  " + "  ".join(padded)).rstrip()
    if table.more:
        yield f"  ... and {table.more:,} more. {hint}".rstrip()


def lines(blocks: Iterable[Block], hint: str) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Sentence):
            indent = "  " if block.role == "detail" else ""
            yield indent + plain(block.text)
        elif isinstance(block, Table):
            yield from table_lines(block, hint)
        else:
            yield ""


def unsaid(notices: Iterable[str], blocks: Iterable[Block]) -> list[str]:
    """The notices that are not already sentences of the summary."""
    said = {block.text for block in blocks if isinstance(block, Sentence)}
    return [notice for notice in notices if notice not in said]


def _label(text: str) -> str:
    """Isolated, so that it cannot turn the direction of the words around it."""
    short, long = shortened(text, 40), shortened(text, 200)
    title = "" if short == long else f' title="{escape(long)}"'
    return f"<bdi{title}>{escape(short)}</bdi>"


def markup(text: Text) -> str:
    if isinstance(text, tuple):
        return "".join(map(markup, text))
    if isinstance(text, Label):
        return _label(text)
    if isinstance(text, Formula):
        return re.sub(r"\^(\d+|\(1/\d+\))", r"<sup>\1</sup>", escape(shortened(text, 200)))
    escaped = escape(printable(text), quote=False)
    return f"<b>{escaped}</b>" if isinstance(text, Strong) else escaped


def _table_markup(table: Table, hint: str) -> str:
    head = "".join(f"<th>{markup(header)}</th>" for header in table.headers)
    rows = ("".join(f"<td>{markup(cell)}</td>" for cell in row) for row in table.rows)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    caption = f"<p>{markup(table.caption)}</p>" if table.caption else ""
    grid = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    more = f'<p class="note">... and {table.more:,} more. {markup(hint)}</p>' if table.more else ""
    return f'{caption}<div class="scroll" tabindex="0">{grid}</div>{more}'


def block_markup(block: Block, hint: str) -> str:
    if isinstance(block, Table):
        return _table_markup(block, hint)
    if not isinstance(block, Sentence):
        return ""
    words = markup(block.text)
    return f'<p class="{block.role}">{f"<b>{words}</b>" if block.role == "verdict" else words}</p>'


class Printed:
    """A result that prints as the terminal's summary, and shows as a table in a notebook."""

    def _notices(self) -> tuple[str, ...]:
        return ()

    def _blocks(self) -> list[Block]:
        blocks = list(summary(self))
        notices = unsaid(self._notices(), blocks)
        return [*(Sentence(f"Notice: {notice}", "note") for notice in notices), *blocks]

    def __repr__(self) -> str:
        return "\n".join(lines(self._blocks(), IN_PYTHON)).rstrip()

    def _repr_html_(self) -> str:
        body = "".join(block_markup(block, IN_PYTHON) for block in self._blocks())
        # These classes keep MathJax from reading the dollar signs in labels as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
