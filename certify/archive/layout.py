"""Where things stand in an archive, relative to the bag's folder."""

import re

VERSION = 2  # what is written; every earlier one is read
VERSION_TAG = "Certify-Archive-Version"

SPECIFICATION = "data/specification.toml"
RESULTS = "data/results.csv"
README = "data/README.md"
CERTIFICATE_FORMAT = "data/certificate-format.md"
CERTIFICATE_FORMAT_2 = "data/certificate-format-2.md"
VERSIONS = "data/versions.txt"
BAG_INFO = "bag-info.txt"
MANIFEST = "manifest-sha256.txt"
TAG_MANIFEST = "tagmanifest-sha256.txt"

MOST_CASES = 100_000
SMALL = 2**20
_FIXED_1 = {
    "bagit.txt": SMALL,
    BAG_INFO: SMALL,
    MANIFEST: 2**27,
    TAG_MANIFEST: SMALL,
    SPECIFICATION: SMALL,
    RESULTS: 2**29,
    README: SMALL,
    CERTIFICATE_FORMAT: SMALL,
    VERSIONS: SMALL,
}
# By version, the files that every archive has, and the most bytes in each.
FIXED = {1: _FIXED_1, 2: _FIXED_1 | {CERTIFICATE_FORMAT_2: SMALL}}
CASE_FILE = re.compile(r"data/(certificates/[0-9]{6}\.jsonl|unfinished/[0-9]{6}\.txt)")
INPUT_FILE = re.compile(r"data/inputs/[0-9]{1,6}/[^/]+")
UNFINISHED = ("failed", "timed-out")


def certificate(case: int) -> str:
    return f"data/certificates/{case:06}.jsonl"


def unfinished(case: int) -> str:
    return f"data/unfinished/{case:06}.txt"


def portable(name: str) -> str:
    """Character by character, so that a model's companion files still share its stem."""
    return re.sub(r"[^A-Za-z0-9._-]", "_", name)


def input_copy(number: int, path: str) -> str:
    """The copy of the file that the specification calls `path`."""
    return f"data/inputs/{number}/{portable(path.rpartition('/')[2])}"
