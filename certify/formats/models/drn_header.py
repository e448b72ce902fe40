"""The header of Storm's DRN: keys that begin with @, up to the line @model."""

import re
from dataclasses import dataclass

from certify.formats.models import numbered_choices
from certify.formats.text import Text
from certify.parsing.numbers import quoted

_KEYS = "type value_type parameters placeholders reward_models nr_states nr_choices".split()  # noqa: SIM905
_Entries = dict[str, list[tuple[int, str]]]


@dataclass(frozen=True)
class Header:
    chain: bool
    states: tuple[int, int]  # the line and the number that it declares
    choices: tuple[int, int] | None
    structures: list[str]
    placeholders: dict[str, str]
    end: int  # the line of @model


def read_header(text: Text) -> Header:
    entries, end = _entries(text)
    line, kind = _only(text, entries, "type")
    if kind.upper() not in ("MDP", "DTMC"):
        raise numbered_choices.other_type(text.path, line, kind)
    kinds = " ".join(content for _, content in entries.get("value_type", []))
    if entries.get("parameters") or "interval" in kinds.lower():
        raise numbered_choices.not_numbers(text.path)
    definitions = (content.partition(":") for _, content in entries.get("placeholders", []))
    counted = "nr_choices" in entries
    return Header(
        chain=kind.upper() == "DTMC",
        states=_declared(text, entries, "nr_states", "STATES"),
        choices=_declared(text, entries, "nr_choices", "TRANSITIONS") if counted else None,
        structures=_structures(text, entries),
        placeholders={name.strip(): value.strip() for name, _, value in definitions},
        end=end,
    )


def _entries(text: Text) -> tuple[_Entries, int]:
    entries: _Entries = {}
    key = None
    for line, content in text.lines("//"):
        if content == "@model":
            return entries, line
        if found := re.fullmatch(r"@(\w*+)\s*+:?\s*+(.*)", content):
            key, content = found.groups()
            if key not in _KEYS or key in entries:
                cause = f"the key {quoted('@' + key)} is unknown or repeated"
                raise text.error(line, cause, "Remove it")
            entries[key] = []
        if key is None:
            raise text.error(line, "a DRN file begins with @type", "Remove what comes before")
        if content:
            entries[key].append((line, content))
    raise text.error(None, "the line @model is missing", "Export the model again")


def _structures(text: Text, entries: _Entries) -> list[str]:
    names = [name for _, content in entries.get("reward_models", []) for name in content.split()]
    # A structure without a name shows only in the spaces: PRISM puts one between two names, and
    # Storm one after each.
    listed = re.search(r"@reward_models\n(.*)", text.content)
    first = re.search(r"\nstate 0 (?:\[([^\]\n]++)\])?", text.content)
    width = first[1].count(",") + 1 if first and first[1] else 0
    if listed and width > len(names):
        for spaced in (listed[1].split(" "), listed[1].removesuffix(" ").split(" ")):
            if len(spaced) == width and list(filter(None, spaced)) == names:
                return numbered_choices.reward_names(text.path, spaced)
    return numbered_choices.reward_names(text.path, names)


def _only(text: Text, entries: _Entries, key: str) -> tuple[int, str]:
    if len(entries.get(key, [])) != 1:
        raise text.error(None, f"the header needs one value for @{key}", "Export the model again")
    return entries[key][0]


def _declared(text: Text, entries: _Entries, key: str, bound: str) -> tuple[int, int]:
    line, word = _only(text, entries, key)
    return line, text.count(word, line, f"@{key}", bound)
