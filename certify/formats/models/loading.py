"""`load`: find out what kind of model the user has, and hand it to its reader."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from itertools import islice

from certify.errors import InputError, bad_input
from certify.formats.encodings import checked_encoding
from certify.formats.models.options import Options
from certify.formats.models.table import find_header
from certify.formats.names import FORMATS, PROBABILITIES
from certify.formats.text import Text, decode, path_of, read_bytes
from certify.model.mdp import Mdp
from certify.parsing.numbers import quoted
from certify.public_model import Model, mdp_of, model_of, parse_switch

_LAYOUTS = ("toolbox", "quantecon")
_MODULES = {"json": "json_model", "storm": "storm_explicit", "prism": "prism_explicit"}
# How each format's first lines look, once comments are gone.
_OPENINGS = (
    ("json", r"\{|\[\s*[\[{\]]"),
    ("drn", r"@(type|value_type|parameters|reward_models|nr_states)\b"),
    ("cs747", r"(numStates|numActions)\s|[0-9]+\n[0-9]+\n"),
    ("dimacs", r"p\s+\S+\s+[0-9]+\s+[0-9]+\n"),
    ("storm", r"(?i:mdp|dtmc|ctmc|ma)\n[0-9]+\s"),
    ("prism", r"[0-9]+[ \t]+[0-9]+([ \t]+[0-9]+){0,2}\n"),
)
# What people mistake for a model.
_OTHER_FILES = (
    (
        r"^[ \t]*endmodule\b",
        "a program in the PRISM language",
        "Export it with PRISM as a .tra file, or with Storm as a .drn file",
    ),
    (r"\A(# States\n)?\(.*\)\n0:\(", "only the states of a model", "Give its .tra file"),
    (r'\A(# Labels|#DECLARATION|0="init")', "only the labels of a model", "Give its .tra file"),
    (r"\A(-?[0-9]++\.[0-9]++\s[0-9]++\s*+)++\Z", "a solution, not a model", "Give it as --policy"),
    (r"\A[0-9]++=\w", "a strategy, not a model", "Give it as --policy"),
)


def load(
    source: object,
    *,
    format: str | None = None,
    minimize: bool = False,
    rewards: str | Sequence[str] | None = None,
    probabilities: str = "repair",
    encoding: str | None = None,
) -> Model:
    """Read a model exactly.

    `source` is a path; arrays as `(P, R)` for pymdptoolbox or `(R, Q)` for QuantEcon; a model
    object of either package; a Gymnasium environment or its table; or a `Model`.

    `format` overrides recognition by content, and settles the layout of arrays. `minimize` makes
    the rewards costs. `rewards` chooses among reward structures, columns or files. For rows of
    probabilities whose sum is within 1e-5 of 1, `probabilities` is "repair", "as-written", or
    "strict" to refuse them; "rescale" divides any row by its sum, and with "leak" the missing
    mass ends the run. `encoding` names that of a text file which is not UTF-8, such as "gbk".

    >>> P = [[[0.5, 0.5], [0, 1]]]
    >>> load((P, [1, 0])).states
    ('0', '1')
    """
    minimize = parse_switch(minimize, "minimize")
    options = Options(
        None if format is None else _one_of(format, FORMATS, "format"),
        _reward_names(rewards),
        _one_of(probabilities, PROBABILITIES, "probabilities"),
        encoding=checked_encoding(encoding),
    )
    if isinstance(source, Model):
        mdp = mdp_of(source)
        _check_already_read(mdp, options)
        return model_of(replace(mdp, minimize=True)) if minimize > mdp.minimize else source
    with _collector_paused():
        if (path := path_of(source)) is not None:
            mdp = _read_file(path, options)
        else:
            from certify.formats.models.objects import read_object

            mdp = read_object(source, options)
    return model_of(replace(mdp, minimize=True) if minimize else mdp)


def _one_of(value: object, choices: tuple[str, ...], what: str) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{what} is {quoted(value)}. Choose one of {', '.join(choices)}.")
    return value


def _reward_names(rewards: object) -> tuple[str, ...]:
    given = () if rewards is None else rewards if isinstance(rewards, list | tuple) else [rewards]
    names = tuple(name for name in map(path_of, given) if name is not None)
    if len(set(names)) < len(given):
        raise InputError("rewards must name reward structures or files, each as text and once.")
    return names


def _check_already_read(mdp: Mdp, options: Options) -> None:
    options.refuse_rewards(None)
    reading = options.probabilities
    if reading in ("repair", mdp.reading):  # the default asks for nothing
        return
    if mdp.repaired or mdp.leaks or (mdp.inexact_rows and reading != "as-written"):
        raise InputError(
            f"This model's probabilities did not sum to 1 and have been read already, so "
            f"probabilities={reading!r} comes too late. Pass it when loading the file or arrays."
        )


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Readers make many small lists and no cycles, so looking for cycles only costs time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _read_file(path: str, options: Options) -> Mdp:
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04") and b".npy" in data and options.format in (None, *_LAYOUTS):
        from certify.formats.npz import read_npz

        return replace(read_npz(data, path, options), files=(path,))
    if options.format in _LAYOUTS:
        cause = f"--format {options.format} is a layout of arrays, and this is not an .npz file"
        raise bad_input(path, None, cause, "Leave out --format")
    text = decode(data, path, options.encoding)
    name = options.format or _recognise(text)
    mdp: Mdp = import_module(f"certify.formats.models.{_MODULES.get(name, name)}").read(
        text, options
    )
    return replace(mdp, notices=text.notices + mdp.notices, files=(path, *mdp.files))


def _recognise(text: Text) -> str:
    lines = (line for _, line in text.lines() if not re.match(r"#|//|c(\s|$)", line))
    opening = "".join(f"{line[:200]}\n" for line in islice(lines, 3))
    name = next((name for name, pattern in _OPENINGS if re.match(pattern, opening)), None)
    if name in ("json", "drn", "dimacs"):
        return name
    # A table's title can look like anything, and a comment in another format like a header.
    header = find_header(text)
    if header and (name is None or (len(header.roles) >= 4 and header.delimiter != " ")):
        return "table"
    if name:
        return name
    for pattern, kind, remedy in _OTHER_FILES:
        if re.search(pattern, text.content[: 10**5], re.MULTILINE):
            raise text.error(None, f"this is {kind}", remedy)
    raise text.error(
        None,
        f"this is not a model in a known format: it begins {quoted(next(text.lines())[1])}",
        "A table needs the header state,action,next_state,reward; for another format, "
        "name it with --format to see what is wrong",
    )
