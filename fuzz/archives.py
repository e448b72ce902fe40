"""Fuzz the check of archives, and the reader of specifications.

    python fuzz/archives.py SECONDS [FIRST_SEED]

Each seed damages the sample archive: its zip bytes, or its files with the checksums made again.
No error may escape, and whatever still verifies must have the sample's own results.
"""

import random
import re
import sys
import tempfile
import time
import zipfile
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

from certify.archive import check_archive
from certify.archive.specification import parse
from certify.errors import CertifyError

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from forging import SAMPLE, files_of, resealed, zipped

SPECIFICATION = "data/specification.toml"
WORDS = (
    b"0 1 -1 2 0.5 1e999999999 99999999999999999999999 0x7f nan inf true null [] {} [[1]] "
    b'"" "1/0" "../x" "\\u0000" "\\ud800" "run" "audit" "near-one" "average" {from=0,to=9} '
    b"1979-05-27 07:32:00 \n \r \x00 \xff \xef\xbb\xbf [[cases]] [cases.seed] seed=1 . , : = ~ %0A"
).split(b" ")


@cache
def sample():
    return files_of(SAMPLE), check_archive(SAMPLE).rows


def mutated(data: bytes, draw: random.Random) -> bytes:
    tokens = re.findall(rb'"[^"\n]*"|[\w.-]+|.', data, re.DOTALL) or [b""]
    lines, way = data.splitlines(keepends=True) or [b""], draw.randrange(6)
    if way < 3:
        tokens[draw.randrange(len(tokens))] = draw.choice(WORDS if way else tokens)
        return b"".join(tokens)
    if way == 3:
        return data[: draw.randrange(len(data) + 1)]
    at = draw.randrange(len(lines))
    lines[at : at + (way == 4)] = [] if way == 4 else [draw.choice(lines)]
    return b"".join(lines)


def damaged_zip(files: dict[str, bytes], draw: random.Random) -> bytes:
    data = bytearray(zipped(files, method=draw.choice([zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])))
    headers = [found.start() for found in re.finditer(rb"PK(\x01\x02|\x03\x04|\x05\x06)", data)]
    for _ in range(draw.randint(1, 3)):
        at = draw.choice([*headers, *headers[-1:] * 10]) + draw.randrange(60)
        new = draw.choice([draw.randbytes(1), b"\0", b"\xff" * 4, b"/", b"\1\0\x08\0"])
        data[at : at + draw.choice([len(new)] * 9 + [0])] = new
    return bytes(data)


def damaged(draw: random.Random) -> bytes:
    files, way = dict(sample()[0]), draw.randrange(8)
    one, other = draw.sample(sorted(files), 2)
    if way < 2:
        return damaged_zip(files, draw)
    if way == 2:
        tag = draw.choice([name for name in sorted(files) if "/" not in name])
        return zipped(files | {tag: mutated(files[tag], draw)})
    if way == 3:
        files[one], files[other] = files[other], files[one]
    elif way == 4:
        files[mutated(one.encode(), draw).decode("latin-1")] = files[other]
    else:
        name = SPECIFICATION if way == 5 else one
        files[name] = mutated(files[name], draw)
    return zipped(resealed(files))


def trial(seed: int, folder: Path) -> str:
    """The rule that stopped this seed's archive, or "verified". A fault raises."""
    draw = random.Random(seed)
    for _ in range(5):
        text = mutated(mutated(sample()[0][SPECIFICATION], draw), draw)
        with suppress(CertifyError):
            parse(text.decode("latin-1"), "fuzzed.toml")
    path = folder / "fuzzed.zip"
    path.write_bytes(damaged(draw))
    checked = check_archive(path)
    if checked.verdict == "verified" and checked.rows != sample()[1]:
        raise RuntimeError("an archive with other results is verified")
    return checked.rule or "verified"


def main(seconds: int, seed: int = 0) -> None:
    end, seen = time.monotonic() + seconds, Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < end:
            try:
                seen[trial(seed, Path(folder))] += 1
            except BaseException:
                print(f"at seed {seed}:", file=sys.stderr)
                raise
            seed += 1
    print(f"{seen.total():,} archives and no fault: {dict(seen.most_common())}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
