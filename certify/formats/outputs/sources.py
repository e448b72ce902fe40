"""A solver's output opened: a file's text or arrays, or the part of a document that is wanted."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from certify.errors import bad_input
from certify.formats import mat
from certify.formats.cells import role_of
from certify.formats.npz import read_npy, read_some
from certify.formats.outputs import entry_lists
from certify.formats.outputs.containers import is_ordered
from certify.formats.outputs.listings import Listing
from certify.formats.outputs.state_matching import States
from certify.formats.text import decode, path_of, read_bytes
from certify.notation import some

# The names under which a document or a file of arrays holds each output, best first, and the
# kinds of column whose names will also do.
_NAMES = {
    "policy": (("policy",), ("policy", "action")),
    "values": (("values", "gains"), ("value",)),
    "trace": (("trace", "policies"), ()),
}


@dataclass(frozen=True)
class Opened:
    path: str | None
    content: object  # a Text, a Listing, or containers
    from_matlab: bool = False
    notices: tuple[str, ...] = ()  # about its encoding


def opened(source: object, wanted: str, states: States, encoding: str | None) -> Opened:
    path = path_of(source)
    if path is None:
        return Opened(None, _part(source, wanted, states))
    data = read_bytes(path)
    if data.startswith(b'{"format":"hpi-certificate"'):
        remedy = "Give what `certify check --json` prints about it"
        raise bad_input(path, None, "this is a certificate, not a solver's output", remedy)
    if data.startswith(b"\x93NUMPY"):
        return Opened(path, read_npy(data, path))
    if data.startswith(b"PK\x03\x04") and b".npy" in data[:300]:
        arrays = read_some(data, path, lambda names: [_array_among(names, wanted, path)])
        return Opened(path, arrays[_array_among(arrays, wanted, path)])
    if data.startswith(b"MATLAB "):
        variables = mat.read_variables(data, path)
        return Opened(path, variables[_array_among(variables, wanted, path)], from_matlab=True)
    text = decode(data, path, encoding)
    document = entry_lists.as_json(text)
    content = text if document is None else _part(document, wanted, states)
    return Opened(path, content, notices=text.notices)


def _name_among(names: Collection[str], wanted: str) -> str | None:
    known, roles = _NAMES[wanted]
    ranked = [
        *(name for best in known for name in names if name.lower() == best),
        *(name for name in names if role_of(name) in roles and name.lower() != "a"),
        *(name for name in names if name.lower() == "q" and wanted != "trace"),
    ]
    return ranked[0] if ranked else None


def _array_among(names: Collection[str], wanted: str, path: str) -> str:
    name = next(iter(names)) if len(names) == 1 else _name_among(names, wanted)
    if name is None:
        cause = f"it is not clear which of the arrays {some(names)} to read"
        raise bad_input(path, None, cause, f"Name one `{wanted}`, or save it alone")
    return name


def _part(document: object, wanted: str, states: States) -> object:
    """The wanted part of the output of `certify solve --json` or the like, or else all of it."""
    if not isinstance(document, Mapping):
        return document
    names = [key for key in document if isinstance(key, str) and key not in states.numbers]
    name = _name_among([name for name in names if is_ordered(document[name])], wanted)
    if name is None:
        return document
    if "state" in names and is_ordered(document["state"]) and wanted != "trace":
        keys, items = (_column(document[key]) for key in ("state", name))
        if len(keys) == len(items):
            return Listing(None, items, keys)
    return document[name]


def _column(cells: Any) -> list[object]:
    return list(cells.values() if isinstance(cells, Mapping) else cells)
