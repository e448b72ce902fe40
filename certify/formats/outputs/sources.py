"""A solver's output opened: a file's text or arrays, or the part of a document that is wanted."""

from collections.abc import Mapping
from dataclasses import dataclass

from certify.errors import bad_input
from certify.formats.cells import role_of
from certify.formats.npz import read_npy
from certify.formats.outputs import entry_lists
from certify.formats.outputs.containers import is_ordered
from certify.formats.outputs.state_matching import States
from certify.formats.text import decode, path_of, read_bytes
from certify.notation import some

# The names under which documents and files of several arrays hold each output, best first.
_NAMES = {
    "policy": ("policy", "sigma", "action", "q"),
    "values": ("values", "gains", "value", "q"),
    "trace": ("trace", "policies"),
}


@dataclass(frozen=True)
class Opened:
    path: str | None
    content: object  # a Text, or containers
    from_matlab: bool = False


def opened(source: object, wanted: str, states: States, encoding: str | None) -> Opened:
    path = path_of(source)
    if path is None:
        return Opened(None, _part(source, wanted, states))
    data = read_bytes(path)
    if data.startswith(b"\x93NUMPY"):
        return Opened(path, read_npy(data, path))
    text = decode(data, path, encoding)
    document = entry_lists.as_json(text)
    return Opened(path, text if document is None else _part(document, wanted, states))


def _key(document: Mapping[object, object], wanted: str) -> object:
    keys = [key for key in document if isinstance(key, str) and is_ordered(document[key])]
    for name in _NAMES[wanted]:
        for key in keys:
            if key.lower() == name:
                return key
    roles = {"policy": ("policy", "action"), "values": ("value",)}.get(wanted, ())
    return next((key for key in keys if role_of(key) in roles), None)


def _part(document: object, wanted: str, states: States) -> object:
    """The wanted part of the output of `certify solve --json` or the like, or else all of it."""
    if not isinstance(document, Mapping) or (key := _key(document, wanted)) is None:
        return document
    if key in states.numbers:
        return document
    if "state" in document:  # columns, which belong together
        cause = f"the columns {some(map(str, document))} are not read from a mapping"
        raise bad_input(None, None, cause, "Give a mapping from states, a DataFrame or a CSV file")
    return document[key]
