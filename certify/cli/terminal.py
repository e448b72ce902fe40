"""What all commands share: safe terminal output, progress, and errors as exit codes."""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Annotated, Any, TextIO

import typer

from certify import progress_bar
from certify.errors import CertifyError, InputError, RejectedError, UndecidedError

JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON object, with exact numbers.")
]

Judgement = tuple[int, dict[str, Any]]  # the exit code, and the object for --json

HINT = "Add --json for all of them, exactly."


def _safe(text: str) -> str:
    from certify.notation import printable

    return printable(text)


def _emit(line: str, stream: TextIO) -> None:
    try:
        print(line, file=stream, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # When a reader has seen enough, the exit code should still give the verdict.
        if stream is sys.stdout and not isinstance(error, BrokenPipeError):
            notice(f"Error: cannot write to standard output ({error.strerror}).")
            raise typer.Exit(2) from None


def say(text: str = "") -> None:
    """One line. Control characters in it, line breaks too, are spelled out."""
    _emit(_safe(text), sys.stdout)


def notice(text: str) -> None:
    _emit(_safe(text), sys.stderr)


def print_json(value: object) -> None:
    _emit(json.dumps(value), sys.stdout)


def table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], most: int | None = 20, hint: str = ""
) -> None:
    """Aligned columns, cut after `most` rows. Plain text, so that labels are never markup."""
    from rich.cells import cell_len

    remaining = iter(rows)
    cells = [[_safe(str(cell)) for cell in row] for row in [headers, *islice(remaining, most)]]
    widths = [min(60, max(map(cell_len, column))) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (c + " " * (width - cell_len(c)) for c, width in zip(row, widths, strict=True))
        say(("  " + "  ".join(padded)).rstrip())
    if more := sum(1 for _ in remaining):
        say(f"  ... and {more:,} more. {hint}".rstrip())


@contextmanager
def showing_progress() -> Iterator[None]:
    try:
        with progress_bar.on_a_terminal(notice):
            yield
    except MemoryError:
        raise UndecidedError("out of memory. Try --final, or a smaller model.") from None


def announce(error: CertifyError) -> tuple[int, dict[str, str]]:
    """Print an error, and return its exit code and its object for --json."""
    code = 2 if isinstance(error, InputError) else 1 if isinstance(error, RejectedError) else 3
    notice(f"{'Undecided' if code == 3 else 'Error'}: {error}")
    return code, {"verdict": "rejected" if code == 1 else "undecided", "error": str(error)}


@contextmanager
def reporting(as_json: bool) -> Iterator[None]:
    """Show the block's progress, and end the command with a message if it raises."""
    try:
        with showing_progress():
            yield
    except CertifyError as error:
        code, document = announce(error)
        if as_json:
            print_json(document)
        raise typer.Exit(code) from None
