"""Writing a zip file repeatably, and reading one that may be hostile."""

import copy
import re
import shutil
import stat
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from certify.archive.rejection import Rejection
from certify.files import atomic_output
from certify.parsing.numbers import quoted

_CHUNK = 2**20
_PART = re.compile(r"(?!\.+$)[A-Za-z0-9._-]{1,255}")
_LOCAL_HEADER = struct.Struct("<6xHH4xLLLHH")
_DESCRIPTOR, _UTF8, _LEVEL = 0x8, 0x800, 0x6  # the flags that are allowed
_OTHER_NAME = 0x7075  # an extra field that some tools obey and others ignore


def pack(folder: Path, top: str, output: Path) -> None:
    """Without times or owners, so that the same files give the same bytes."""
    with atomic_output(output) as stream, zipfile.ZipFile(stream, "w") as archive:
        for path in sorted(p for p in folder.rglob("*") if p.is_file()):
            member = zipfile.ZipInfo(f"{top}/{path.relative_to(folder).as_posix()}")
            member.compress_type, member.file_size = zipfile.ZIP_DEFLATED, path.stat().st_size
            member.create_system, member.external_attr = 3, (stat.S_IFREG | 0o644) << 16
            with path.open("rb") as source, archive.open(member, "w") as target:
                shutil.copyfileobj(source, target, _CHUNK)


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (
        *(zipfile.BadZipFile, zlib.error, struct.error, EOFError),
        *(OSError, ValueError, OverflowError, NotImplementedError),
    ) as error:
        raise Rejection("zip", f"the zip file is damaged ({str(error)[:200]})") from None


def _extra_fields(extra: bytes) -> Iterator[int]:
    at = 0
    while at + 4 <= len(extra):
        kind, size = struct.unpack_from("<HH", extra, at)
        yield kind
        at += 4 + size


class Zip:
    """A zip file of regular files in one folder, which every tool would unpack in the same way."""

    def __init__(self, stream: BinaryIO) -> None:
        with _damage():
            self.archive = zipfile.ZipFile(stream)
            self.files = self._files()  # by name within the folder
            self._require_tiling(stream)

    def _files(self) -> dict[str, zipfile.ZipInfo]:
        files, seen, tops, folders = {}, set(), set(), set()
        for member in self.archive.infolist():
            name = member.orig_filename
            parts = name.removesuffix("/").split("/")
            if len(parts) > 8 or not all(map(_PART.fullmatch, parts)):
                raise Rejection("member", f"the name {quoted(name)} is not a plain, relative path")
            kind = stat.S_IFDIR if member.is_dir() else stat.S_IFREG
            if stat.S_IFMT(member.external_attr >> 16) not in (0, kind):
                raise Rejection("member", f"{quoted(name)} is a link or a special file")
            if name.lower() in seen:
                raise Rejection("member", f"{quoted(name)} is in the zip file twice")
            plain = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if not plain or member.flag_bits & ~(_DESCRIPTOR | _UTF8 | _LEVEL):
                raise Rejection("member", f"{quoted(name)} is encrypted, or not packed by deflate")
            seen.add(name.lower())
            tops.add(parts[0])
            if member.is_dir():
                folders.add("/".join(parts[1:]))
            else:
                files["/".join(parts[1:])] = member
        if len(tops) != 1 or "" in files:
            raise Rejection("layout", "an archive holds one folder, and nothing beside it")
        used = {"/".join(name.split("/")[:end]) for name in files for end in range(8)}
        for folder in sorted(folders - (used - files.keys())):
            raise Rejection("layout", f"the folder {quoted(folder)} is no part of an archive")
        return files

    def _require_tiling(self, stream: BinaryIO) -> None:
        """No gap may hide a member from us, and no two members may share their data."""
        members = sorted(self.archive.infolist(), key=lambda member: member.header_offset)
        starts = [member.header_offset for member in members] + [self.archive.start_dir]
        if starts[0] != 0:
            raise Rejection("zip", "there is other data before the first member")
        for member, following in zip(members, starts[1:], strict=True):
            stream.seek(member.header_offset)
            flags, method, *sums, name, extra = _LOCAL_HEADER.unpack(stream.read(30))
            raw, fields = stream.read(name), stream.read(extra)
            listed = member.CRC, member.compress_size, member.file_size
            agree = all(a in (b, 2**32 - 1) for a, b in zip(sums, listed, strict=True))
            same = (flags, method, raw) == (
                member.flag_bits,
                member.compress_type,
                member.orig_filename.encode(),
            )
            renamed = _OTHER_NAME in (*_extra_fields(member.extra), *_extra_fields(fields))
            if renamed or not same or not (agree or flags & _DESCRIPTOR):
                raise Rejection("zip", f"the headers of {quoted(member.filename)} disagree")
            slack = following - stream.tell() - member.compress_size
            if slack not in ((12, 16, 20, 24) if flags & _DESCRIPTOR else (0,)):
                raise Rejection("zip", f"there is a gap or overlap after {quoted(member.filename)}")

    def chunks(self, name: str) -> Iterator[bytes]:
        # zipfile stops at the declared size, where other tools go on. One more byte shows that.
        member, size = copy.copy(self.files[name]), 0
        member.file_size += 1
        with _damage(), self.archive.open(member) as source:
            while chunk := source.read(_CHUNK):
                size += len(chunk)
                yield chunk
        if size != self.files[name].file_size:
            raise Rejection("zip", f"{name} does not have the size that it declares")

    def unpack(self, folder: Path) -> None:
        for name in self.files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as target:
                target.writelines(self.chunks(name))
