"""The BagIt bag inside an archive: its layout, its version and its checksums."""

import logging
import re
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

from certify.archive import layout
from certify.archive.rejection import Rejection
from certify.archive.zips import Zip
from certify.errors import missing_extra
from certify.limits import enforce
from certify.parsing.numbers import quoted

_DECLARATION = re.compile(rb"BagIt-Version: (0\.97|1\.0)\r?\nTag-File-Character-Encoding: UTF-8\s*")
_VERSION = re.compile(rf"^{layout.VERSION_TAG}: *([0-9]{{1,9}})\r?$".encode(), re.MULTILINE)

# bagit logs what it also raises, and with a traceback.
logging.getLogger("bagit").addHandler(logging.NullHandler())


def library() -> ModuleType:
    try:
        return import_module("bagit")
    except ImportError:
        raise missing_extra("archive", "An archive") from None


def seal(payload: Path) -> None:
    """Turn a folder into a bag, with what it held under data/."""
    tags = {layout.VERSION_TAG: str(layout.VERSION), "Bag-Software-Agent": "hpi-certify"}
    bag = library().make_bag(str(payload), tags, checksums=["sha256"])
    # Neither the day nor the order of a folder's listing should change the bytes.
    del bag.info["Bagging-Date"]
    bag.save()
    manifest = payload / layout.TAG_MANIFEST
    manifest.write_bytes(b"".join(sorted(manifest.read_bytes().splitlines(keepends=True))))


def unpack(stream: BinaryIO, folder: Path) -> tuple[int, set[str]]:
    """Unpack an archive into an empty folder and verify its checksums: its version and files."""
    bagit, archive = library(), Zip(stream)
    sizes = {name: member.file_size for name, member in archive.files.items()}
    version = _read_version(archive)
    _require_layout(sizes, layout.FIXED[version])
    total = sum(sizes.values())
    enforce("UNPACKED_BYTES", total, f"the archive unpacks to {total:,} bytes")
    archive.unpack(folder)
    if not _DECLARATION.fullmatch((folder / "bagit.txt").read_bytes()):
        raise Rejection("checksum", "bagit.txt must declare BagIt 0.97 or 1.0, in UTF-8")
    try:
        bag = bagit.Bag(str(folder))
        # bagit spells its entries as the system does, which on Windows is with backslashes.
        listed = {name.replace("\\", "/") for name in bag.entries}
        for name in sorted(listed ^ (sizes.keys() - {layout.TAG_MANIFEST})):
            cause = "has no checksum" if name in sizes else "has a checksum, but is missing"
            raise Rejection("checksum", f"{quoted(name)} {cause}")
        bag.validate()
    except (bagit.BagError, ValueError) as error:
        raise Rejection("checksum", str(error)[:400]) from None
    return version, set(sizes)


def _read_version(archive: Zip) -> int:
    member = archive.files.get(layout.BAG_INFO)
    is_small = member is not None and member.file_size <= layout.SMALL
    versions = _VERSION.findall(b"".join(archive.chunks(layout.BAG_INFO))) if is_small else []
    if len(versions) != 1:
        message = f"this is not an experiment's archive: it states no {layout.VERSION_TAG}"
        raise Rejection("version", message)
    if (version := versions[0].decode()) not in map(str, layout.FIXED):
        message = f"this release reads versions up to {layout.VERSION}, not version {version}"
        raise Rejection("version", f"{message}; install a later one", "undecided")
    return int(version)


def _require_layout(sizes: dict[str, int], fixed: dict[str, int]) -> None:
    for name in fixed:
        if name not in sizes:
            raise Rejection("layout", f"{name} is missing")
    for name, size in sizes.items():
        if not (
            name in fixed or layout.CASE_FILE.fullmatch(name) or layout.INPUT_FILE.fullmatch(name)
        ):
            raise Rejection("layout", f"the file {quoted(name)} is no part of an archive")
        most = layout.SMALL if name.startswith("data/unfinished/") else fixed.get(name, size)
        if size > most:
            raise Rejection("layout", f"{name} has {size:,} bytes, and may have {most:,}")
