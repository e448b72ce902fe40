"""PRISM's explicit files as sections of words: one to a file, or all of them in one .pexp."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from certify.formats.text import Text

Rows = list[tuple[int, list[str]]]  # the number and the words of each line

_HEADING = re.compile(
    r'#\s*(?:Reward structure(?:\s*:?\s*"(?P<name>.*)")?|Transitions(?: \((?P<type>.*)\))?'
    r"|(?P<kind>States|Labels|Observations|State rewards|Transition rewards))"
)


@dataclass
class Section:
    """One file's worth of an export."""

    text: Text
    kind: str | None = None
    structure: str | None = None  # the name of the rewards
    type: str | None = None  # of the model
    lines: Rows = field(default_factory=list)


def sections_of(text: Text) -> list[Section]:
    sections = [Section(text)]
    for line, content in text.lines():
        if not content.startswith("#"):
            sections[-1].lines.append((line, content.split()))
        elif heading := _HEADING.fullmatch(content):
            if sections[-1].lines:
                sections.append(Section(text))
            last = sections[-1]
            last.kind, last.type = heading["kind"] or last.kind, heading["type"] or last.type
            last.structure = heading["name"] or last.structure
    if not sections[-1].lines:
        raise text.error(None, "the file ends before its numbers begin", "Export it again")
    return sections


def is_name(word: str) -> bool:
    return word.isidentifier() and word.lower() not in ("nan", "inf", "infinity")


def in_rows(lines: Rows) -> bool:
    return bool(lines) and (len(lines[0][1]) == 1 or ":" in lines[0][1][1])


def unfolded(text: Text, lines: Rows, named: bool) -> Iterator[tuple[int, list[str]]]:
    """Rows of `state x:successor x:successor [action]`, one for each choice, as ordinary lines."""
    seen: Counter[int] = Counter()
    for line, (state, *entries) in lines:
        action = [entries.pop()] if entries and is_name(entries[-1]) else []
        index = text.count(state, line, "the state")
        for entry in entries:
            number, colon, target = entry.partition(":")
            if not colon:
                raise text.error(line, "this is not a row", "Write `state number:successor ...`")
            yield line, [state, str(seen[index]), target, number, *action * named]
        seen[index] += 1
