"""The Coq library: its sources, and one build of them in the user's cache."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from certify import progress
from certify.errors import UndecidedError

PACKAGES = (
    "make coq libcoq-mathcomp-algebra libcoq-mathcomp-algebra-tactics libcoq-mathcomp-zify "
    "libcoq-bignums"
)
REMEDY = f"On Debian 12, run: apt-get install {PACKAGES}"

# What `make` writes last for each part, once it has checked that part's assumptions.
TARGETS = {
    "checker": ("build/checker-axioms.txt",),
    "theorems": ("build/theorems.txt",),
}


class CoqMissingError(UndecidedError):
    """Coq, or a library that the proofs use, is not installed."""


def sources() -> Path:
    """The folder of the .v files, which a wheel carries and a clone keeps in proofs/coq."""
    here = Path(__file__).resolve().parent
    packaged = here / "proofs"
    return packaged if packaged.is_dir() else here.parents[1] / "proofs" / "coq"


def is_installed() -> bool:
    return all(shutil.which(program) for program in ("coqc", "coqdep", "make"))


def _source_files() -> list[Path]:
    folder = sources()
    return [folder / "Makefile", folder / "checker.mk", *sorted(folder.glob("*.v"))]


def _ask_coq(option: str) -> str:
    done = subprocess.run(["coqc", option], capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        raise CoqMissingError(f"coqc does not run. {REMEDY}")
    return done.stdout.strip()


def _key() -> str:
    """Compiled files fit only the very sources, Coq and libraries that made them."""
    digest = hashlib.sha256(_ask_coq("--version").encode())
    for path in _source_files():
        digest.update(path.name.encode() + hashlib.sha256(path.read_bytes()).digest())
    installed = Path(_ask_coq("-where"), "user-contrib")
    for pattern in ("mathcomp/*/*.vo", "Bignums/*/*.vo"):
        for path in sorted(installed.glob(pattern)):
            status = path.stat()
            digest.update(f"{path.name} {status.st_size} {status.st_mtime_ns}".encode())
    return digest.hexdigest()[:20]


def _cache() -> Path:
    if chosen := os.environ.get("CERTIFY_CACHE"):
        return Path(chosen).absolute() / "coq"
    usual = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(usual).absolute() / "hpi-certify" / "coq"


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The lock only saves work, and the system releases it if we are killed."""
    with open(path, "ab") as stream:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(stream, fcntl.LOCK_EX)
        yield


def _make(folder: Path, part: str) -> None:
    # The settings of a `make` that called us, such as -n or -i, must not reach this one.
    ignored = ("MAKEFLAGS", "MFLAGS", "GNUMAKEFLAGS", "MAKEFILES", "COQC", "COQDEP")
    environment = {name: value for name, value in os.environ.items() if name not in ignored}
    said: list[str] = []
    with subprocess.Popen(
        ["make", f"-j{min(os.cpu_count() or 1, 4)}", *TARGETS[part]],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        try:
            for line in process.stdout or ():
                said.append(line.strip())
                begun = sum(text.startswith("coqc ") for text in said)
                progress.advance("Building the Coq library, once", begun)
        except BaseException:
            process.terminate()
            raise
    if process.returncode == 0:
        return
    output = " ".join(text for text in said if not text.startswith(("coqc ", "coqdep ")))
    if "Cannot find a physical path" in output or "Unable to locate library" in output:
        raise CoqMissingError(f"Coq lacks MathComp or Bignums. {REMEDY}")
    raise UndecidedError(
        f"The Coq library did not build: {output[-600:]} "
        f"It needs Coq 8.16 and MathComp 1.15. {REMEDY}"
    )


def _build(folder: Path, part: str) -> None:
    """The folder gets its name only when it is whole, so an interrupted build is never used."""
    for abandoned in folder.parent.glob(f"{folder.name}.partial-*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    partial = Path(tempfile.mkdtemp(prefix=f"{folder.name}.partial-", dir=folder.parent))
    try:
        for path in _source_files():
            shutil.copyfile(path, partial / path.name)
        _make(partial, part)
        shutil.rmtree(folder, ignore_errors=True)
        partial.rename(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _is_built(folder: Path, part: str) -> bool:
    return all((folder / target).is_file() for target in TARGETS[part])


def built(part: str) -> Path:
    """The folder in which the "checker" or the "theorems" are compiled, built first if need be."""
    if not is_installed():
        raise CoqMissingError(f"Coq is not installed. {REMEDY}")
    try:
        folder = _cache() / f"{part}-{_key()}"
        if not _is_built(folder, part):
            folder.parent.mkdir(parents=True, exist_ok=True)
            progress.advance("Building the Coq library, once")
            with _locked(folder.with_suffix(".lock")):
                if not _is_built(folder, part):
                    _build(folder, part)
    except OSError as error:
        raise UndecidedError(
            f"The Coq library cannot be built in {_cache()}: {error}. "
            "Set the environment variable CERTIFY_CACHE to a folder that is writable."
        ) from error
    return folder
