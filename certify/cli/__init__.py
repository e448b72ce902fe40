"""The command line. Its modules load the rest of the package only inside a command."""

import io
import os
import signal
import sys
from typing import Annotated

import typer

from certify import __version__
from certify.cli import certificates, experiment, generate, lemmas, verbs
from certify.cli.terminal import notice, say

app = typer.Typer(
    help="Solve Markov decision problems exactly, with certificates that anyone can check.",
    epilog="Exit codes: 0 verified, 1 rejected or audited as wrong, 2 unusable input, 3 undecided.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    verbs.solve,
    certificates.check,
    verbs.audit,
    verbs.threshold,
    verbs.sweep,
    certificates.show,
    lemmas.lemmas,
    generate.generate,
    experiment.experiment,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"hpi-certify {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """Typer takes the options of `certify` itself from this signature."""


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that partial files are removed
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # by nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    try:
        app(prog_name="certify")
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if os.environ.get("CERTIFY_TRACEBACK"):
            raise
        # Python would exit with 1, which here means "rejected".
        notice(f"Undecided: a fault in hpi-certify ({type(error).__name__}: {error}).")
        notice("Please report it, with the output under CERTIFY_TRACEBACK=1.")
        sys.exit(3)
