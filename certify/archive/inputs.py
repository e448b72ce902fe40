"""The models and policies of cases, and the copies of users' files that an archive holds."""

import os
import posixpath
import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from certify import families
from certify.archive import layout
from certify.archive.cases import Case, Input, Specification
from certify.archive.specification_keys import with_keys_named
from certify.errors import InputError, bad_input
from certify.formats.models.loading import load, load_file
from certify.formats.models.options import Options
from certify.formats.outputs.reading import read_policy
from certify.formats.text import read_bytes
from certify.model.mdp import Mdp, Policy
from certify.public_model import Model, mdp_of

Files = dict[str, bytes]  # by place in the archive


def _read_model(given: Input, path: str, locate: Callable[[str], str]) -> Model:
    how = given.reading
    options = Options(how.format, how.rewards, how.probabilities, how.encoding, locate=locate)
    return load_file(path, options)


def stored_model(given: Input, bag: Path) -> Model:
    """From the copy. A file of rewards is sought beside it, and never where its name points."""
    copy = bag / given.copy
    return _read_model(given, str(copy), lambda name: str(copy.parent / _copy_name(name)))


def stored_policy(given: Input, mdp: Mdp, bag: Path, *, is_new: bool = False) -> Policy:
    """A new archive refuses an ambiguous file, which an old one reads as it always did."""
    how = given.reading
    return read_policy(bag / given.copy, mdp, not is_new, how.encoding, how.numbered_from)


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
        model = _original_model(given, path, home) if given in models else None
        companions = () if model is None else mdp_of(model).files[1:]
        folder = posixpath.dirname(given.copy)
        files = {f"{folder}/{_copy_name(own)}": read_bytes(own) for own in companions}
        gathered[given] = {given.copy: read_bytes(path), **files}
        if model is not None and companions:
            _require_whole(given, gathered[given], model)
        read += [path, *companions]
    return gathered, read


def _copy_name(path: str) -> str:
    return layout.portable(re.split(r"[/\\]", path)[-1])


def _original_model(given: Input, path: str, home: str) -> Model:
    try:
        return _read_model(given, path, lambda name: os.path.join(home, name))
    except InputError as error:
        raise InputError(with_keys_named(str(error))) from None


def _require_whole(given: Input, files: Files, original: Model) -> None:
    """In one folder and under portable names, files can collide or gain a meaning."""
    with tempfile.TemporaryDirectory() as folder:
        write(files, Path(folder))
        try:
            copy = stored_model(given, Path(folder))
        except InputError:
            copy = None
    if copy != original or copy is None or len(set(mdp_of(copy).files)) != len(files):
        cause = "this model's files read differently once they are copied into one folder"
        remedy = "Put them in one folder, under distinct names of plain letters and digits"
        raise bad_input(given.path, None, cause, remedy)
