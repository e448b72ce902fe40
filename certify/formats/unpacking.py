"""Compressed files and tars, unpacked in memory and within the limit on a file's size."""

import gzip
import io
import tarfile
import zlib

from certify.errors import bad_input
from certify.limits import enforce
from certify.parsing.numbers import quoted

_CHUNK = 2**20
_COPY_AGAIN = "Copy or pack the file again"


def read_within_limit(stream: io.BufferedIOBase, path: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        enforce("FILE_BYTES", size, f"{path}: the file holds at least {size:,} bytes")
        chunks.append(chunk)
    return b"".join(chunks)


def unpacked(data: bytes, path: str) -> bytes:
    """`data` decompressed. A tar of one file, as Storm packs its exports, gives that file."""
    data = _decompressed(data, path)
    if is_tar(data):
        members = tar_members(data, path)
        if len(members) == 1 and "index.json" not in members:
            return bytes(*members.values())
    return data


def _decompressed(data: bytes, path: str) -> bytes:
    stream: io.BufferedIOBase
    faults: tuple[type[Exception], ...] = (OSError, EOFError, MemoryError, zlib.error)
    if data.startswith(b"\x1f\x8b"):
        kind, stream = "gzip", gzip.GzipFile(fileobj=io.BytesIO(data))
    elif data.startswith(b"\xfd7zXZ\x00"):
        import lzma  # some builds of Python lack it, and bz2

        kind, stream = "xz", lzma.LZMAFile(io.BytesIO(data))  # noqa: SIM115
        faults += (lzma.LZMAError,)
    elif data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        import bz2

        kind, stream = "bzip2", bz2.BZ2File(io.BytesIO(data))
    else:
        return data
    try:
        return read_within_limit(stream, path)
    except faults as error:
        raise bad_input(path, None, f"the {kind} data is damaged ({error})", _COPY_AGAIN) from error


def is_tar(data: bytes) -> bool:
    return data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]


def tar_members(data: bytes, path: str) -> dict[str, memoryview]:
    """The files of a tar, as slices of it. A name is only ever a key, and never a path."""
    members: dict[str, memoryview] = {}
    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:", encoding="utf-8") as archive:
            for member in archive:
                name = member.name.removeprefix("./").removeprefix("/")
                start, end = member.offset_data, member.offset_data + member.size
                if not start <= end <= len(data):
                    raise ValueError(f"{quoted(name)} does not have the size that it declares")
                # macOS adds a ._ file of attributes beside each file that it packs.
                if member.isdir() or name.rpartition("/")[2].startswith("._"):
                    continue
                if not member.isfile() or member.issparse():
                    raise ValueError(f"{quoted(name)} is not a plain file")
                if name in members:
                    raise ValueError(f"{quoted(name)} is in it twice")
                members[name] = memoryview(data)[start:end]
            # tarfile takes a damaged or missing header for the end.
            if not data.startswith(bytes(tarfile.BLOCKSIZE), archive.offset):
                raise ValueError("it breaks off before its end")
    except (tarfile.TarError, ValueError, IndexError, OverflowError, RecursionError) as error:
        raise bad_input(path, None, f"the tar is damaged ({error})", _COPY_AGAIN) from error
    return members
