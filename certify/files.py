"""Telling what a path names, and writing so that a failure leaves any earlier file whole."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from certify.errors import bad_input

FilePath = str | os.PathLike[str]


def is_archive(path: FilePath) -> bool:
    try:
        if not os.path.isfile(path):  # looking into a pipe would use up its start
            return False
        with open(path, "rb") as stream:
            return stream.read(2) == b"PK"
    except OSError:
        return False


def refuse_overwriting(output: FilePath, inputs: Iterable[object]) -> None:
    """Raise if `output` is, under any name, one of the `inputs` that are paths."""
    if not os.path.exists(output):
        return
    for path in inputs:
        is_path = isinstance(path, str | os.PathLike) and os.path.exists(path)
        if is_path and os.path.samefile(output, path):  # type: ignore[arg-type]
            raise bad_input(
                str(output), None, "the output would overwrite an input", "Choose another name"
            )


@contextmanager
def atomic_output(output: FilePath, inputs: Iterable[object] = ()) -> Iterator[BinaryIO]:
    """A readable, seekable file that takes the name `output` only if the block succeeds."""
    refuse_overwriting(output, inputs)
    if os.path.exists(output) and not os.path.isfile(output):
        raise bad_input(str(output), None, "this is not a regular file", "Name a file to write")
    target = Path(os.path.realpath(output))
    partial = target.with_name(f".{target.name[:50]}.{secrets.token_hex(8)}.partial")
    try:
        try:  # around the opening too, as a signal can come as soon as the file exists
            with open(partial, "x+b") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(partial, target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise bad_input(
            str(output),
            None,
            f"cannot write the file ({error.strerror or error})",
            "Choose a folder that exists, is writable and has free space",
        ) from error
