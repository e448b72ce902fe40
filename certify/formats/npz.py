"""NumPy's files, read without pickles and without trusting the sizes that they declare."""

import io
import math
import tokenize
import warnings
import zipfile
import zlib
from dataclasses import replace
from typing import Any

from numpy.lib import format as npy

from certify.errors import bad_input, place
from certify.formats.models.arrays import read_arrays
from certify.formats.models.options import Options
from certify.limits import enforce
from certify.model.mdp import Mdp
from certify.notation import printable, some
from certify.parsing.numbers import parse_discount

_NAMINGS = (
    ("r", "q", "s_indices", "a_indices"),
    ("r", "q"),
    ("p", "r"),
    ("transitions", "rewards"),
    ("transitions", "reward"),
    ("t", "r"),
    ("arr_0", "arr_1", "arr_2", "arr_3"),
    ("arr_0", "arr_1"),
)
_DISCOUNTS = ("gamma", "discount", "beta")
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
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = _members(archive, path)
            naming = next((names for names in _NAMINGS if members.keys() >= set(names)), None)
            if naming is None or members.keys() >= {"p", "q"}:
                remedy = "Save P and R, or R and Q, or R, Q, s_indices and a_indices"
                raise bad_input(path, None, f"the file holds the arrays {some(members)}", remedy)
            discounts = [name for name in _DISCOUNTS if name in members]
            wanted = [members[name] for name in (*naming, *discounts)]
            size = sum(member.file_size for member in wanted)
            enforce("FILE_BYTES", size, f"{path}: the arrays unpack to {size:,} bytes")
            contents = [_unpacked(archive, member) for member in wanted]
    except _DAMAGE as error:
        cause = f"the zip data is damaged ({printable(str(error)[:100])})"
        raise bad_input(path, None, cause, "Copy or save the file again") from error
    arrays = [read_npy(content, path) for content in contents]
    mdp = read_arrays(arrays[: len(naming)], options, path)
    gammas = {
        parse_discount(array.flat[0] if array.size == 1 else array, f"{place(path, None)}{name}")
        for name, array in zip(discounts, arrays[len(naming) :], strict=True)
    }
    if len(gammas) > 1:
        raise bad_input(path, None, f"the discounts {some(discounts)} differ", "Keep one")
    unused = [name for name in members if name not in (*naming, *discounts)]
    notices = (f"Arrays that were not read: {some(unused)}.",) if unused else ()
    return replace(mdp, gamma=next(iter(gammas), None), notices=notices + mdp.notices)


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


def read_npy(data: bytes, path: str) -> Any:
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
