"""Check archives, and hold every run of a counter in them against Zhong and Ye's Lemma 3.1.

    python proofs/experiments/counting.py ARCHIVE.zip ...

The lemma: after 5c iterations, for c = 0 .. 2^d - 2, the policy is the start with s_i, t_i,
t_(i,1..3), c_i and z_i set to bit i of c.
"""

import json
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from certify.archive import check_archive

Policy = dict[str, str]
Row = Mapping[str, str]


def bits_of(row: Row) -> int:
    return int(row["m"]) ** 2 if row["family"] == "counter-product" else int(row["order"])


def expected(d: int, count: int) -> set[str]:
    """The states that take action 1. The start is that of the count 0."""
    ones = {f"s_{d}", *(f"s_{i}_{j}" for i in range(d) for j in (1, 2, 3))}
    for i in range(d):
        if count >> i & 1:
            ones |= {f"s_{i}", f"t_{i}", f"t_{i}_1", f"t_{i}_2", f"t_{i}_3", f"c_{i}", f"z_{i}"}
    return ones


def failing_counts(d: int, policies: Iterable[Policy]) -> list[int]:
    """Each c at which the lemma fails, also because the run is over by then."""
    failing = set(range(2**d - 1))
    for iteration, policy in enumerate(policies):
        if iteration % 5 == 0:
            ones = {state for state, action in policy.items() if action == "1"}
            if ones == expected(d, iteration // 5):
                failing.discard(iteration // 5)
    return sorted(failing)


def policies_of(archive: Path, row: Row) -> Iterator[Policy]:
    """Those that a case's compact certificate states. The archive must have been verified."""
    with zipfile.ZipFile(archive) as opened:
        ending = f"/data/certificates/{int(row['case']):06}.jsonl"
        (name,) = (name for name in opened.namelist() if name.endswith(ending))
        header, *steps, _ = map(json.loads, opened.read(name).splitlines())
    states = header["model"]["states"]
    actions = [header["model"]["action_lists"][own] for own in header["model"]["state_actions"]]
    positions = header["start"]
    for step in steps:
        yield {state: own[at] for state, own, at in zip(states, actions, positions, strict=True)}
        for state, action in step["switches"]:
            positions[state] = action


def lemma_on(archive: Path, rows: Iterable[Row]) -> Iterator[tuple[Row, list[int]]]:
    for row in rows:
        if row["family"].startswith("counter") and row["status"] == "verified":
            yield row, failing_counts(bits_of(row), policies_of(archive, row))


def report(archive: Path, rows: Iterable[Row]) -> bool:
    """Print how the lemma fares on a verified archive, and tell whether it always holds."""
    always = True
    for row, failing in lemma_on(archive, rows):
        run = f"{row['family']}, d = {bits_of(row)}, {row['iterations']} iterations"
        print(f"{run}: Lemma 3.1", f"fails at c = {failing}" if failing else "holds")
        always &= not failing
    return always


def main(paths: list[str]) -> None:
    always = True
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:
            # The bytes that are read must be those that were checked.
            archive = Path(shutil.copy(path, folder))
            checked = check_archive(archive)
            if checked.verdict != "verified":
                sys.exit(f"{path} is {checked.verdict}: {checked.message}")
            print(f"{path} is verified.")
            always &= report(archive, checked.rows)
    sys.exit(0 if always else 1)


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
