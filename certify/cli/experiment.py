"""`certify experiment`: solve and check a grid of cases into an archive."""

from typing import Annotated

import typer
from typer import Argument, Option

from certify.cli.terminal import JsonOption, notice, print_json, reporting, say


def experiment(
    specification: Annotated[str, Argument(metavar="SPEC.toml", help="The grid of cases.")],
    output: Annotated[
        str, Option("--output", "-o", metavar="ARCHIVE.zip", help="The archive to write.")
    ],
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the cases on this Dask cluster.")
    ] = None,
    jobs: Annotated[
        int | None, Option(min=1, metavar="N", help="Local cases at once (default: all cores).")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Solve and check a grid of cases into an archive. Run it again to resume."""
    try:
        with reporting(as_json):
            from certify.experiments.running import run_experiment

            results, kept = run_experiment(specification, output, scheduler, jobs)
    except KeyboardInterrupt:
        notice("Stopped. Finished cases are kept: run the same command to resume.")
        raise typer.Exit(130) from None
    from certify.cli import judgements
    from certify.notation import many

    if kept:
        notice(f"Notice: {many(kept, 'finished case')} came from an earlier run.")
    code, document = judgements.of_check(results, as_json)
    if as_json:
        print_json({**document, "archive": output})
    else:
        say(f"The archive is in {output}.")
    raise typer.Exit(code)
