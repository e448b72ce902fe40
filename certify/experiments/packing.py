"""Putting an experiment's finished cases into an archive."""

import gzip
import io
import shutil
from collections.abc import Iterable
from pathlib import Path

from certify.archive import bags, inputs, layout, results_table, zips
from certify.archive.cases import Specification
from certify.archive.findings import Findings
from certify.errors import InputError
from certify.experiments.jobs import Finished, version
from certify.results.archives import ArchiveCheck
from certify.results.rendering import plain
from certify.results.wording.archives import reservations

_HERE = Path(layout.__file__).parent


def documents() -> inputs.Files:
    """A wheel holds the certificate formats in archive/, and a checkout holds them in docs/."""
    files = {layout.README: (_HERE / "archive-readme.md").read_bytes()}
    for member in (layout.CERTIFICATE_FORMAT, layout.CERTIFICATE_FORMAT_2):
        name = Path(member).name
        places = (_HERE / name, _HERE.parents[1] / "docs" / name)
        described = next(filter(Path.is_file, places), None)
        if described is None:
            raise InputError(f"{name} is missing from the package. Install it again.")
        files[member] = described.read_bytes()
    return files


def _qualified(results: ArchiveCheck) -> bytes:
    """The README's last section, for a reader who unzips the archive and never checks it."""
    # Indented, so that Markdown shows the labels in them as they are.
    lines = [f"    {plain(sentence.text)[:2000]}\n" for sentence in reservations(results)]
    return "".join(["\n## What qualifies the results\n\n", *lines]).encode() if lines else b""


def pack(
    specification: Specification,
    files: inputs.Files,
    finished: Iterable[Finished],
    archive: Path,
    name: str,
) -> ArchiveCheck:
    """Write `archive`, whose one folder is called `name`, working in the folder that it is in."""
    bag = archive.with_name("bag")
    found, versions = [], {f"bagit {version('bagit')}"}
    for number, case in enumerate(finished, 1):
        cells = {"status": case.status, **case.outcomes}
        found.append(Findings(cells, case.qualifications, case.notices))
        versions.update(case.versions)
        if case.status == "verified":
            path = bag / layout.certificate(number)
            path.parent.mkdir(parents=True, exist_ok=True)
            with gzip.open(io.BytesIO(case.certificate)) as source, path.open("wb") as target:
                shutil.copyfileobj(source, target)
        else:
            record = f"{case.status}\n{case.reason}\n".encode(errors="backslashreplace")
            inputs.write({layout.unfinished(number): record}, bag)
    results = results_table.tabulate(specification, found)
    made = {
        layout.SPECIFICATION: specification.text.encode(),
        layout.README: files[layout.README] + _qualified(results),
        layout.RESULTS: results_table.csv_bytes(results),
        layout.VERSIONS: "".join(f"{line}\n" for line in sorted(versions)).encode(),
    }
    inputs.write(files | made, bag)
    bags.seal(bag / "data")
    zips.pack(bag / "data", name, archive)
    return results
