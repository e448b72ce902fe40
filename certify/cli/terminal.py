"""What all commands share: safe terminal output, progress, and errors as exit codes."""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Annotated, TextIO

import typer

from certify.errors import CertifyError, InputError, RejectedError, UndecidedError

JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON object, with exact numbers.")
]

Document = dict[str, object]  # the object for --json
Judgement = tuple[int, Document]  # with the exit code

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
    from certify.results.blocks import Table
    from certify.results.rendering import table_lines

    remaining = iter(rows)
    shown = tuple(tuple(map(str, row)) for row in islice(remaining, most))
    more = sum(1 for _ in remaining)
    for line in table_lines(Table("", "", tuple(headers), shown, more), hint):
        say(line)


@contextmanager
def showing_progress() -> Iterator[None]:
    from certify import progress_bar

    try:
        with progress_bar.on_a_terminal(notice):
            yield
    except MemoryError:
        raise UndecidedError("out of memory. Try --final, or a smaller model.") from None


def announce(error: CertifyError) -> Judgement:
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
