"""Taking an archive apart and putting it together again, without the code under test."""

import hashlib
import io
import zipfile
from pathlib import Path

SAMPLE = Path(__file__).parent / "archive" / "sample-1.zip"  # frozen: never make it again
SAMPLE_2 = SAMPLE.with_name("sample-2.zip")  # frozen too


def files_of(archive):
    with zipfile.ZipFile(archive) as opened:
        return {name.partition("/")[2]: opened.read(name) for name in opened.namelist()}


def manifest(files):
    lines = (f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in files.items())
    return "".join(lines).encode()


def resealed(files):
    """The same files with their checksums made again, as a forger would."""
    payload = {name: data for name, data in files.items() if name.startswith("data/")}
    tags = {n: d for n, d in files.items() if n not in payload and not n.startswith("tagmanifest")}
    kept = [line for line in tags["bag-info.txt"].splitlines() if b"Payload-Oxum" not in line]
    oxum = f"Payload-Oxum: {sum(map(len, payload.values()))}.{len(payload)}\n"
    tags["bag-info.txt"] = b"\n".join([*kept, oxum.encode()])
    tags["manifest-sha256.txt"] = manifest(payload)
    return {**payload, **tags, "tagmanifest-sha256.txt": manifest(tags)}


def zipped(files, *others, method=zipfile.ZIP_DEFLATED):
    """`others` are pairs of a whole name, or a ZipInfo, and its content."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(f"bag/{name}"), data, method)
        for member, data in others:
            archive.writestr(member, data)
    return stream.getvalue()
