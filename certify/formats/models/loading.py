"""`load`: find out what kind of model the user has, and hand it to its reader."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module

from certify.errors import InputError, bad_input
from certify.formats.encodings import checked_encoding
from certify.formats.models.mdpsolver_files import has_rewards_file
from certify.formats.models.options import Options
from certify.formats.models.recognition import recognise, refuse_programs
from certify.formats.names import ARRAY_FORMATS, FORMATS, PROBABILITIES
from certify.formats.text import decode, path_of, read_bytes
from certify.formats.unpacking import is_tar, tar_members
from certify.model.mdp import Mdp
from certify.parsing.numbers import quoted
from certify.public_model import Model, mdp_of, model_of, parse_switch

_MODULES = {
    "mdpsolver": "mdpsolver_files",
    "json": "json_model",
    "storm": "storm_explicit",
    "prism": "prism_explicit",
}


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

    `source` is a path; arrays as `(P, R)` for pymdptoolbox and MATLAB or `(R, Q)` for QuantEcon;
    a model object of either package; a pandas DataFrame of transitions; a Gymnasium environment or
    its table; a model that stormpy has built; or a `Model`.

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
        minimize=minimize,
    )
    if isinstance(source, Model):
        mdp = mdp_of(source)
        _check_already_read(mdp, options)
        return model_of(replace(mdp, minimize=True)) if minimize > mdp.minimize else source
    with _collector_paused():
        if (path := path_of(source)) is not None:
            mdp = _read_file(path, options)
        elif any(kind.__module__.startswith("stormpy.") for kind in type(source).__mro__):
            from certify.formats.models.stormpy_model import read_stormpy

            mdp = read_stormpy(source, options)
        else:
            from certify.formats.models.objects import read_object

            mdp = read_object(source, options)
    return model_of(replace(mdp, minimize=True) if minimize else mdp)


def load_file(path: str, options: Options) -> Model:
    """For a caller that has checked the options itself."""
    with _collector_paused():
        return model_of(_read_file(path, options))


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
    if (
        data.startswith(b"PK\x03\x04")
        and b".npy" in data
        and options.format in (None, *ARRAY_FORMATS)
    ):
        from certify.formats.npz import read_npz

        return replace(read_npz(data, path, options), files=(path,))
    if is_tar(data) and "index.json" in (members := tar_members(data, path)):
        from certify.formats.models.umb import read_umb

        if options.format is not None:
            raise bad_input(path, None, "this is a UMB file", "Leave out --format")
        return replace(read_umb(members, path, options), files=(path,))
    if data.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
        from certify.formats.mat import read_mat

        return replace(read_mat(data, path, options), files=(path,))
    if options.format in ARRAY_FORMATS and options.format != "mdpsolver":
        cause = f"--format {options.format} is a layout of arrays, and this is no .npz or .mat file"
        raise bad_input(path, None, cause, "Leave out --format")
    text = decode(data, path, options.encoding)
    refuse_programs(text)
    name = options.format or ("mdpsolver" if has_rewards_file(text, options) else recognise(text))
    mdp: Mdp = import_module(f"certify.formats.models.{_MODULES.get(name, name)}").read(
        text, options
    )
    return replace(mdp, notices=text.notices + mdp.notices, files=(path, *mdp.files))
