"""JSON with its numbers kept as typed, no repeated keys, and limited nesting."""

import json
import re
from itertools import accumulate
from typing import Any

from certify.errors import UndecidedError
from certify.formats.text import Text
from certify.limits import enforce, limit
from certify.parsing.numbers import quoted

# The closing quote is optional so that an unclosed string is not searched again from each quote.
_ALL_BUT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', re.DOTALL)


def parse_json(text: Text) -> object:
    """The document, with each number as its text."""
    try:
        return parse_fragment(text, text.content)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg}, column {error.colno})"
        remedy = "Correct it: JSON has no comments, and no comma before a closing bracket"
        raise text.error(error.lineno, cause, remedy) from error


def parse_fragment(text: Text, fragment: str) -> Any:
    """A part of `text` that may not be JSON at all, in which case JSONDecodeError is raised."""
    brackets = _ALL_BUT_BRACKETS.sub("", fragment)
    depths, most = accumulate(1 if mark in "[{" else -1 for mark in brackets), limit("NESTING")
    depth = next((depth for depth in depths if depth > most), 0)
    enforce("NESTING", depth, f"{text.path}: brackets are nested {depth:,} deep or more")

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        found: dict[str, object] = {}
        for key, value in pairs:
            if key in found:
                raise text.error(None, f"the key {quoted(key)} is given twice", "Remove one")
            found[key] = value
        return found

    try:
        return json.loads(
            fragment,
            object_pairs_hook=without_repeats,
            parse_int=str,
            parse_float=str,
            parse_constant=float,
        )
    except RecursionError as error:
        raise UndecidedError(f"{text.path}: brackets are nested too deep for Python.") from error
