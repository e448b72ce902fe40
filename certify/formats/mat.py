"""MATLAB's .mat files up to -v7. SciPy reads them, once their structure and sizes are checked."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from certify.errors import CertifyError, bad_input
from certify.formats.models.array_entries import is_numeric, is_sparse
from certify.formats.models.named_arrays import in_lower_case, naming_among, read_named
from certify.formats.models.options import Options
from certify.limits import enforce, limit
from certify.model.mdp import Mdp
from certify.notation import printable

_HEADER = 128  # bytes
_MATRIX, _COMPRESSED = 14, 15  # types of element
_NUMBERS = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the other types
_CELL, _STRUCT, _SPARSE = 1, 2, 5  # classes of matrix; those from 6 to 15 are numeric
_COMPLEX = 0x800


def read_mat(data: bytes, path: str, options: Options) -> Mdp:
    arrays = in_lower_case(read_variables(data, path), path)
    # R's toolbox, and many scripts, keep the model in one struct.
    structs = [own for own in arrays.values() if _is_struct(own)]
    if naming_among(arrays) is None and len(structs) == 1:
        fields = {name: structs[0][name].flat[0] for name in structs[0].dtype.names}
        others = {name: own for name, own in arrays.items() if own is not structs[0]}
        arrays = in_lower_case(others | fields, path)
    naming = naming_among(arrays)
    if naming and options.format is None and _is_matlabs_cube(arrays[naming[0]]):
        options = replace(options, format="matlab")
    mdp = read_named(arrays, options, path)
    notice = "States and actions are numbered from 0 here, where MATLAB numbers them from 1."
    return replace(mdp, notices=(notice, *mdp.notices))


def _is_struct(array: object) -> bool:
    return isinstance(array, np.ndarray) and array.dtype.names is not None and array.size == 1


def _is_matlabs_cube(array: Any) -> bool:
    """With as many actions as states, whether only MATLAB's layout makes rows that sum to 1."""
    if not is_numeric(array) or array.ndim != 3 or len(set(array.shape)) > 1:
        return False
    with np.errstate(all="ignore"):
        second, third = (np.allclose(array.sum(axis), 1, atol=0.01) for axis in (1, 2))
    return second and not third


def read_variables(data: bytes, path: str) -> dict[str, Any]:
    """By name. A variable that holds anything but numbers, cells and structs is None."""
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        cause = "this is a MATLAB v7.3 file, which is HDF5 inside"
        raise bad_input(path, None, cause, "Save it again in MATLAB with save(..., '-v7')")
    try:
        order = {b"IM": "<", b"MI": ">"}[data[_HEADER - 2 : _HEADER]]
        variables: dict[str, Any] = {}
        for body in _matrices(memoryview(data)[_HEADER:], order, path):
            if not _is_plain(body, order, 0):
                parts = [part for _, part in _elements(body, order)]
                variables[bytes(parts[2]).decode("latin-1") or "__workspace"] = None
                continue
            alone = data[:_HEADER] + struct.pack(f"{order}II", _MATRIX, len(body)) + body
            with warnings.catch_warnings(action="ignore"):
                variables |= loadmat(io.BytesIO(alone))
        variables = {name: own for name, own in variables.items() if not name.startswith("__")}
        for own in variables.values():
            _check_sparse(own)
    except CertifyError:
        raise
    except Exception as error:  # SciPy raises errors of many kinds on a damaged file
        cause = f"the MATLAB file is damaged ({printable(str(error)[:100])})"
        raise bad_input(path, None, cause, "Copy or save the file again") from error
    return variables


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # a small element shares eight bytes with its tag
            kind, size, start, after = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start = at + 8
            after = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(after, len(data)):
            raise ValueError("an element is cut short")
        yield kind, data[start : start + size]
        at = after


def _matrices(data: memoryview, order: str, path: str) -> Iterator[memoryview]:
    size = 0
    for kind, body in _elements(data, order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, limit("FILE_BYTES") + 1 - size)
            size += len(unpacked)
            enforce("FILE_BYTES", size, f"{path}: the arrays unpack to {size:,} bytes or more")
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind != _MATRIX:
            raise ValueError("a variable is not a matrix")
        yield body


def _is_plain(body: memoryview, order: str, depth: int) -> bool:
    """Whether SciPy may be given this matrix: it crashes on false types and sizes."""
    if not body:
        return True
    (_, flags), (_, lengths), _, *parts = elements = list(_elements(body, order))
    word = struct.unpack(f"{order}II", flags)[0]
    kind = word & 0xFF
    if depth > 4 or not (kind in (_CELL, _STRUCT) or _SPARSE <= kind <= 15):
        return False
    shape = struct.unpack(f"{order}{len(lengths) // 4}i", lengths)
    types = [own for own, _ in elements]
    if kind in (_CELL, _STRUCT):
        plain, inner = (3, parts) if kind == _CELL else (5, parts[2:])
        fits = set(types[plain:]) <= {_MATRIX} and len(inner) >= math.prod(shape)
    else:
        plain, inner = len(types), []
        fits = len(parts) == (3 if kind == _SPARSE else 1) + bool(word & _COMPLEX)
    if not fits or min(shape) < 0 or not set(types[:plain]) <= _NUMBERS:
        raise ValueError("a matrix does not fit its description")
    return all(_is_plain(own, order, depth + 1) or _is_text(own, order) for _, own in inner)


def _is_text(body: memoryview, order: str) -> bool:
    """A struct often has a name or a comment beside its arrays."""
    elements = list(_elements(body, order))
    is_text = struct.unpack(f"{order}II", elements[0][1])[0] & 0xFFF == 4
    if not is_text or len(elements) != 4 or not {own for own, _ in elements} <= _NUMBERS:
        return False
    shape = struct.unpack(f"{order}{len(elements[1][1]) // 4}i", elements[1][1])
    return min(shape) >= 0 and math.prod(shape) <= len(elements[3][1])


def _check_sparse(array: Any) -> None:
    """SciPy takes a sparse matrix's indices on trust too."""
    if is_sparse(array):
        array.tocsc().check_format(full_check=True)
        if array.format == "csc" and (np.diff(array.indptr) < 0).any():
            raise ValueError("a sparse matrix's columns are out of order")
    elif isinstance(array, np.ndarray) and array.dtype.hasobject:
        for entry in array.flat:
            for own in entry if array.dtype.names else [entry]:
                _check_sparse(own)
