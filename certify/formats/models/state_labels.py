"""Named sets of states: PRISM's and Storm's .lab files, and the notice that they were not used."""

import re
from collections.abc import Iterable, Iterator

from certify.errors import InputError
from certify.formats.text import Text, read_text
from certify.model.mdp import Mdp
from certify.notation import some
from certify.parsing.numbers import quoted

Labels = dict[str, list[int]]  # each list ascending
_Marks = Iterator[tuple[int, str, list[str]]]  # a line's number, its state and its labels

_AUTOMATIC = ("init", "deadlock")  # the tools give these to every model
_DECLARED = re.compile(r'([0-9]++)="([^"]*+)"\s*+')


def unused_labels(mdp: Mdp) -> tuple[str, ...]:
    """The notice that the model's labels play no part, for a question that has no target."""
    names = [name for name, states in mdp.labels.items() if states and name not in _AUTOMATIC]
    if not names:
        return ()
    return (
        f"The model's labels were not used: {some(names)}. For the probability of reaching one, "
        "or the reward until then, solve or audit with --criterion reach or total, and --target.",
    )


def read_label_file(path: str, size: int, encoding: str | None) -> tuple[Labels, tuple[str, ...]]:
    """The labels of a file that lies beside a model. A stale one must not stop other questions."""
    try:
        text = read_text(path, encoding)
    except InputError as error:
        return {}, (f"No labels were read. {error}",)
    labels, notices = read_labels(text, text.lines(), size)
    return labels, text.notices + notices


def read_labels(
    text: Text, lines: Iterable[tuple[int, str]], size: int
) -> tuple[Labels, tuple[str, ...]]:
    """The labels in either tool's layout; or none, and a notice of what is wrong with them."""
    try:
        return _labels(text, iter(lines), size), ()
    except InputError as error:
        return {}, (f"No labels were read. {error}",)


def _labels(text: Text, lines: Iterator[tuple[int, str]], size: int) -> Labels:
    heads = (item for item in lines if item[1] == "#DECLARATION" or item[1][0] != "#")
    top, head = next(heads, (1, ""))
    if head == "#DECLARATION":
        names, marks = _storm_layout(text, lines)
    else:
        names, marks = _prism_layout(text, top, head, lines)
    sets: dict[str, set[int]] = {name: set() for name in names.values()}
    for line, word, keys in marks:
        state = text.index(word, line, "the state", size)
        for key in keys:
            if key not in names:
                raise text.error(line, f"the label {quoted(key)} is not declared", "Declare it")
            sets[names[key]].add(state)
    return {name: sorted(states) for name, states in sets.items()}


def _storm_layout(text: Text, lines: Iterator[tuple[int, str]]) -> tuple[dict[str, str], _Marks]:
    names: dict[str, str] = {}
    for _, content in lines:
        if content == "#END":
            rows = ((line, row.split()) for line, row in lines if row[0] != "#")
            return names, ((line, words[0], words[1:]) for line, words in rows)
        names.update((name, name) for name in content.split())
    raise text.error(None, "the line #END is missing", "Put it after the labels' names")


def _prism_layout(
    text: Text, top: int, head: str, lines: Iterator[tuple[int, str]]
) -> tuple[dict[str, str], _Marks]:
    if not re.fullmatch(f"(?:{_DECLARED.pattern})+", head):
        raise text.error(top, "this does not declare labels", 'Begin with 0="init" 1="goal"')
    declared = _DECLARED.findall(head)
    names = dict(declared)
    if len(set(names.values())) < len(declared):
        raise text.error(top, "a label's name or number is given twice", "Change one")
    rows = ((line, *row.partition(":")) for line, row in lines if row[0] != "#")
    return names, ((line, state.strip(), keys.split()) for line, state, _, keys in rows)
