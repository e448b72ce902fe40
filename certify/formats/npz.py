"""NumPy's files, read without pickles and without trusting the sizes that they declare."""

import io
import math
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Callable, Collection

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from certify.errors import bad_input
from certify.formats.models.named_arrays import read_named, wanted_among
from certify.formats.models.options import Options
from certify.limits import enforce
from certify.model.mdp import Mdp
from certify.notation import printable

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    OverflowError,
)
_BAD_HEADER = (ValueError, TypeError, SyntaxError, IndexError, RecursionError, tokenize.TokenError)


def read_npz(data: bytes, path: str, options: Options) -> Mdp:
    return read_named(read_some(data, path, lambda names: wanted_among(names, path)), options, path)


def read_some(
    data: bytes, path: str, choose: Callable[[Collection[str]], Collection[str]]
) -> dict[str, NDArray[np.generic] | None]:
    """By name in lower case, the arrays that `choose` picks, and None for the others."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = _members(archive, path)
            wanted = choose(members)
            size = sum(members[name].file_size for name in wanted)
            enforce("FILE_BYTES", size, f"{path}: the arrays unpack to {size:,} bytes")
            contents = {name: _unpacked(archive, members[name]) for name in wanted}
    except _DAMAGE as error:
        cause = f"the zip data is damaged ({printable(str(error)[:100])})"
        raise bad_input(path, None, cause, "Copy or save the file again") from error
    arrays = {name: read_npy(content, path) for name, content in contents.items()}
    return dict.fromkeys(members) | arrays


def _members(archive: zipfile.ZipFile, path: str) -> dict[str, zipfile.ZipInfo]:
    listed = archive.infolist()
    if not listed or not all(member.filename.endswith(".npy") for member in listed):
        cause = "this is a zip archive or a workbook, and not NumPy's .npz"
        raise bad_input(path, None, cause, "Unpack it, or save the sheet as CSV")
    members = {member.filename.removesuffix(".npy").lower(): member for member in listed}
    if len(members) < len(listed):
        raise bad_input(path, None, "two arrays have the same name, but for case", "Rename one")
    return members


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # With other methods, and without a size, zipfile unpacks all before it compares sizes.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("NumPy does not pack arrays in this way")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def read_npy(data: bytes, path: str) -> NDArray[np.generic]:
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            first = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
            shape, _, dtype = read_header(stream)
            if dtype.kind not in "biuf":
                kind = (
                    "Python objects, as a pickle" if dtype.hasobject else "more than real numbers"
                )
                remedy = "Save dense arrays of numbers, or pass the objects in Python"
                raise bad_input(path, None, f"an array holds {kind}", remedy)
            size = math.prod(max(1, length) for length in shape)
            enforce("TRANSITIONS", size, f"{path}: an array has the shape {shape}")
            if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
                raise ValueError("its size does not fit its shape")
            return npy.read_array(io.BytesIO(data), allow_pickle=False)
    except _BAD_HEADER as error:
        cause = f"an array is damaged ({printable(str(error)[:100])})"
        raise bad_input(path, None, cause, "Copy or save the file again") from error
