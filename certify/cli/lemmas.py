"""`certify lemmas`: put the paper's claims to the test."""

from collections.abc import Sequence
from pathlib import Path
from textwrap import wrap
from typing import TYPE_CHECKING, Annotated

import typer

from certify.cli.terminal import JsonOption, notice, print_json, reporting, say, table

if TYPE_CHECKING:
    from certify.lemmas.claim import Claim
    from certify.lemmas.grading import Outcome

EXAMPLES = 100
EXIT_CODES = {"verified": 0, "rejected": 1, "undecided": 3}


def lemmas(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Claims to check and explain. Default: all."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the generated cases.")] = 0,
    examples: Annotated[int, typer.Option(min=1, help="Generated cases for each test.")] = EXAMPLES,
    list_only: Annotated[
        bool, typer.Option("--list", help="Name the claims, and check nothing.")
    ] = False,
    write: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write the ledger and its evidence, if all holds."),
    ] = None,
    as_json: JsonOption = False,
    no_coq: Annotated[
        bool,
        typer.Option("--no-coq", help="Do not ask Coq, whose first build takes a minute or two."),
    ] = False,
) -> None:
    """Check each claim of the paper, and grade it by its evidence."""
    with reporting(as_json):
        from certify.errors import InputError, missing_extra

        if write is not None and (names or list_only):
            raise InputError("--write needs every claim checked. Leave out NAME and --list.")
        try:
            import hypothesis  # noqa: F401
        except ImportError as error:
            raise missing_extra("lemmas", "certify lemmas") from error
        from certify.lemmas import claims, examining, findings, folder, ledger, presentation
        from certify.lemmas.sampling import Sampling

        chosen, sampling = claims.select(names or []), Sampling(seed, examples)
        if list_only:
            _list(chosen, as_json)
            return
        if write is not None:
            folder.earlier_files(write)  # refuse a wrong folder before the long work
        build = examining.build_for(chosen, use_coq=not no_coq, announce=notice)
        outcomes = examining.examine_all(chosen, sampling, build)
        verdict = findings.worst([outcome.verdict for outcome in outcomes])
        if write is not None and verdict == "verified":
            folder.write(write, ledger.contents(outcomes, sampling))
    if as_json:
        print_json(
            {
                "verdict": verdict,
                "seed": seed,
                "examples": examples,
                "coq": {"state": build.state, "reason": build.reason or None},
                "grades": presentation.counts(outcomes),
                "claims": [presentation.document(outcome) for outcome in outcomes],
            }
        )
    else:
        _report(outcomes, build.reason, in_full=bool(names))
        if write is not None:
            say(f"Wrote {write}." if verdict == "verified" else f"Left {write} as it was.")
    raise typer.Exit(EXIT_CODES[verdict])


def _list(chosen: Sequence["Claim"], as_json: bool) -> None:
    if as_json:
        listed = [{"name": c.name, "place": c.place, "statement": c.text} for c in chosen]
        print_json({"verdict": "undecided", "claims": listed})
    else:
        table(["claim", "place"], [(claim.name, claim.place) for claim in chosen], most=None)


def _paragraph(text: str, first: str, rest: str) -> None:
    for line in wrap(
        text, 100, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    ):
        say(line)


def _explain(outcome: "Outcome") -> None:
    from certify.lemmas.presentation import case_document, outline

    say(f"{outcome.claim.name} ({outcome.claim.place}): {outcome.standing}")
    if outcome.claim.theorems:
        for line in outcome.claim.text.splitlines():
            say(f"  {line}".rstrip())
    else:
        _paragraph(outcome.claim.text, "  ", "  ")
    for depth, text, _ in outline(outcome):
        _paragraph(text, "  " * depth + "  - ", "  " * depth + "    ")
    for finding in outcome.findings:
        if finding.case is not None:
            case = case_document(finding.case)
            model, command = case.pop("model", ""), case.pop("command", "")
            say(f"  Failing case: {', '.join(f'{k} = {v}' for k, v in case.items()) or 'a model'}")
            if model:
                say(f"  Save these lines as model.csv, then run: {command}")
                for line in model.splitlines():
                    say(line)
    say()


def _report(outcomes: Sequence["Outcome"], why_not_rebuilt: str, in_full: bool) -> None:
    from certify import coq
    from certify.lemmas.presentation import summary

    if not in_full:
        rows = [(o.claim.name, o.claim.place, o.standing) for o in outcomes]
        table(["claim", "place", "grade"], rows, most=None)
        say()
    for outcome in outcomes:
        if in_full or outcome.verdict != "verified":
            _explain(outcome)
    say(summary(outcomes))
    if any(outcome.grade == "not rebuilt" for outcome in outcomes):
        text = "The Coq theorems were not rebuilt, so this run did not check their proofs."
        _paragraph(f"{text} {why_not_rebuilt}", "", "")
    if in_full and any(outcome.claim.theorems for outcome in outcomes):
        say(f"Statements.v and Supporting.v define the Coq terms. They are in {coq.sources()}")
    if not in_full:
        say("For a claim's statement, assumptions and evidence: certify lemmas NAME")
