"""The models of cases, and the copies of users' files that an archive holds."""

import os
import posixpath
from collections.abc import Callable, Mapping
from pathlib import Path

from certify import families
from certify.archive import layout
from certify.archive.cases import Case, Input, Specification
from certify.errors import InputError, bad_input
from certify.formats.models.loading import load
from certify.formats.text import read_bytes
from certify.public_model import Model, mdp_of

Files = dict[str, bytes]  # by place in the archive


def model_of_case(case: Case, read: Callable[[Input], Model]) -> Model:
    if case.model is not None:
        model = read(case.model)
    else:
        model = families.generate(str(case.family), **dict(case.parameters))
    return load(model, minimize=case.minimize)


def write(files: Mapping[str, bytes], bag: Path) -> None:
    for name, content in files.items():
        (bag / name).parent.mkdir(parents=True, exist_ok=True)
        (bag / name).write_bytes(content)


def gather(specification: Specification, home: str) -> tuple[dict[Input, Files], list[str]]:
    """Each input's files, unpacked, with a model's companions; and every path that was read."""
    gathered, read = {}, list[str]()
    models = set(specification.models)
    for given in (*specification.models, *specification.policies):
        path = os.path.join(home, given.path)
        if os.path.exists(path) and not os.path.isfile(path):
            raise bad_input(path, None, "this is not a regular file", "Name a file to copy")
        paths = _model_files(path) if given in models else (path,)
        folder = posixpath.dirname(given.copy)
        names = [given.copy, *(f"{folder}/{layout.portable(Path(p).name)}" for p in paths[1:])]
        gathered[given] = dict(zip(names, map(read_bytes, paths), strict=True))
        read += paths
    return gathered, read


def _model_files(path: str) -> tuple[str, ...]:
    try:
        return mdp_of(load(path)).files
    except InputError as error:
        if " --" not in str(error):
            raise
        raise InputError(
            f"{error} An experiment has no such option, so save the model as a plain table."
        ) from None
