"""A folder of questions from the Quantitative Verification Benchmark Set.

Its answers.tsv has a row for each, with the columns `file` (NAME.drn.gz, beside it), `states`,
`query` (in PRISM's language), `options` (ours) and `value_in_initial_state` (a fraction).
"""

import csv
import gzip
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Row:
    path: Path
    states: int
    query: str
    keywords: dict[str, Any]
    answer: Fraction

    @property
    def name(self) -> str:
        return self.path.name.removesuffix(".drn.gz")

    def unpacked(self, folder: Path) -> Path:
        path = folder / f"{self.name}.drn"
        path.write_bytes(gzip.decompress(self.path.read_bytes()))
        return path


def _keywords(options: str) -> dict[str, Any]:
    given = (option.split() for option in options.split("--")[1:])
    return {name: value[0] if value else True for name, *value in given}


def rows_of(folder: Path) -> list[Row]:
    with open(folder / "answers.tsv", newline="") as stream:
        table = list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [
        Row(
            folder / row["file"],
            int(row["states"]),
            row["query"],
            _keywords(row["options"]),
            Fraction(row["value_in_initial_state"]),
        )
        for row in table
    ]
