"""`certify experiment`, and what `certify check` says about an archive."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from certify.cli.terminal import JsonOption, Judgement, notice, print_json, reporting, say

if TYPE_CHECKING:
    from certify.results.archives import ArchiveCheck

EXIT_CODES = {"verified": 0, "rejected": 1, "undecided": 3}


def _document(checked: "ArchiveCheck") -> dict[str, Any]:
    document: dict[str, Any] = {"verdict": checked.verdict}
    if checked.verdict != "verified":
        return document | {"rule": checked.rule, "message": checked.message}
    statuses = Counter(row["status"] for row in checked.rows)
    counts = {key.replace("-", "_"): statuses[key] for key in ("verified", "failed", "timed-out")}
    return document | {"title": checked.title, "cases": counts, "results": list(checked.rows)}


def _summarise(checked: "ArchiveCheck") -> None:
    from certify.notation import many, some

    if checked.verdict != "verified":
        say(f"{checked.verdict.capitalize()} ({checked.rule}): {checked.message}")
        return
    proved = [row for row in checked.rows if row["status"] == "verified"]
    tasks = ", ".join(f"{task} {n:,}" for task, n in Counter(r["task"] for r in proved).items())
    say(f"Verified: {len(proved):,} of {many(len(checked.rows), 'case')} ({tasks}).")
    for status in ("failed", "timed-out"):
        if cases := [row["case"] for row in checked.rows if row["status"] == status]:
            what = f"Recorded as {status.replace('-', ' ')}, with no proof"
            say(f"{what}: {many(len(cases), 'case')} ({some(cases)}).")
    if audits := [row for row in proved if row["task"] == "audit"]:
        wrong, far = (sum(r[key] == "0" for r in audits) for key in ("optimal", "within_epsilon"))
        say(f"Audited policies that are not optimal: {wrong:,}. Beyond their epsilon: {far:,}.")
    if any(row.get("solver") for row in audits):
        say("That the named solvers gave these policies is recorded, and cannot be proved.")
    if checked.title:
        say(f"Title: {checked.title}")


def judgement_of(checked: "ArchiveCheck", as_json: bool) -> Judgement:
    """Without `as_json`, the summary is printed."""
    if not as_json:
        _summarise(checked)
    return EXIT_CODES[checked.verdict], _document(checked)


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
    from certify.notation import many

    if kept:
        notice(f"Notice: {many(kept, 'finished case')} came from an earlier run.")
    code, document = judgement_of(results, as_json)
    if as_json:
        print_json({**document, "archive": output})
    else:
        say(f"The archive is in {output}.")
    raise typer.Exit(code)
