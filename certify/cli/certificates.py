"""The commands that read certificates and archives."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from certify.cli import options as o
from certify.cli.terminal import (
    JsonOption,
    Judgement,
    announce,
    print_json,
    reporting,
    say,
    showing_progress,
)
from certify.errors import CertifyError, InputError, RewardChoiceError
from certify.files import is_archive, refuse_overwriting

if TYPE_CHECKING:
    from certify.results import Check

GRAVITY = (0, 3, 2, 1)  # of exit codes: with several files, the gravest counts
VERDICTS = ("verified", "undecided", "rejected")  # likewise


def _checker(
    model: str | None,
    engine: str,
    minimize: bool,
    format: str | None,
    rewards: list[str] | None,
    probabilities: str,
    encoding: str | None,
) -> "Callable[..., Check]":
    """The model is read once, unless each claim must tell whether its rewards matter."""
    from certify import api

    check = partial(api.check, engine=engine)
    if model is None:
        return check
    try:
        read = o.read_model(model, minimize, format, rewards, probabilities, encoding)
    except RewardChoiceError:
        check = partial(check, format=format, probabilities=probabilities, encoding=encoding)
        return partial(check, model=model, minimize=minimize)
    return partial(check, model=read)


def _check_one(
    path: str,
    model: str | None,
    checker: "Callable[[str], Check]",
    engine: str,
    as_json: bool,
    coq: bool,
) -> Judgement:
    from certify.api.second_judge import unjudged_archive
    from certify.cli import judgements

    if is_archive(path):
        if model is not None:
            raise InputError(f"{path}: an archive holds its own models. Leave out --model.")
        from certify.archive import check_archive

        with showing_progress():
            archive = check_archive(path, engine)
        return judgements.of_check(unjudged_archive(archive) if coq else archive, as_json)
    with showing_progress():
        checked = checker(path)
    judgement = judgements.of_check(checked, as_json)
    if model is not None and checked.result is not None and not as_json:
        say("The certificate is about the given model.")
    return judgement


def check(
    files: Annotated[list[str], Argument(metavar="CERT_OR_ARCHIVE...")],
    model: Annotated[
        str | None, Option("--model", metavar="MODEL", help="Confirm that it is about this model.")
    ] = None,
    engine: o.Engine = "auto",
    coq: Annotated[bool, Option("--coq", help="Have Coq's kernel judge it too.")] = False,
    coq_file: Annotated[
        str | None, Option(metavar="FILE", help="Keep the file that Coq checks; implies --coq.")
    ] = None,
    minimize: o.Minimize = False,
    format: o.Format = None,
    rewards: o.Rewards = None,
    probabilities: o.Probabilities = "repair",
    encoding: o.Encoding = None,
    as_json: JsonOption = False,
) -> None:
    """Check certificates or archives."""
    with reporting(as_json):
        if model is None and (
            minimize or format or rewards or encoding or probabilities != "repair"
        ):
            raise InputError("these options say how to read a model. Add --model, or drop them.")
        if coq_file is not None:
            if len(files) > 1:
                raise InputError("--coq-file holds one certificate's claim. Name one file.")
            refuse_overwriting(coq_file, [model])
            coq = True
        checker = _checker(model, engine, minimize, format, rewards, probabilities, encoding)
        checker = partial(checker, coq=coq, coq_file=coq_file)
    found: list[Judgement] = []
    for path in files:
        if len(files) > 1 and not as_json:
            say(f"== {path}")
        try:
            code, document = _check_one(path, model, checker, engine, as_json, coq)
        except CertifyError as error:
            code, document = announce(error)
        found.append((code, {"file": path, **document}))
    if as_json and len(files) == 1:
        print_json(found[0][1])
    elif as_json:
        each = [document for _, document in found]
        verdict = max((str(document["verdict"]) for document in each), key=VERDICTS.index)
        print_json({"verdict": verdict, "files": each})
    raise typer.Exit(max((code for code, _ in found), key=GRAVITY.index))


def show(
    file: Annotated[str, Argument(metavar="CERT_OR_ARCHIVE")],
    step: Annotated[
        int | None, Option(metavar="N", help="Print one step, or piece; the first is 0.")
    ] = None,
    html: Annotated[str | None, Option(metavar="FILE", help="Write a self-contained page.")] = None,
    engine: o.Engine = "auto",
    as_json: JsonOption = False,
) -> None:
    """Check a certificate, then print it or write it as a page."""
    if html is not None:
        from certify.cli.pages import show_page

        with reporting(as_json):
            if step is not None:
                raise InputError("the page has its own steps. Give --step or --html, not both.")
        show_page(file, html, engine, is_archive=is_archive(file), as_json=as_json)
    elif step is None:
        check([file], engine=engine, as_json=as_json)
    else:
        _show_step(file, step, engine, as_json)


def _show_step(file: str, number: int, engine: str, as_json: bool) -> None:
    from certify.api.checking import run_checker, without_collection
    from certify.checker.reading import Record
    from certify.cli import judgements
    from certify.results.making import check_of
    from certify.results.making.steps import step_of

    kept: list[Record] = []
    last = None

    def keep(record: Record) -> None:
        nonlocal last
        own = record.get("step", record.get("piece"))
        last = last if own is None else own
        if own == number:
            kept.append(record)

    with reporting(as_json), without_collection():
        if is_archive(file):
            raise InputError(f"{file}: an archive has no steps. Unzip it and show a certificate.")
        outcome = run_checker(file, engine, keep)
        if outcome.claim is not None and not kept:
            remedy = "Leave out --step" if last is None else f"The first is 0, and the last {last}"
            raise InputError(f"{file}: there is no step {number}. {remedy}.")
    if outcome.claim is None:
        document = judgements.of_check(check_of(outcome), as_json)[1]
    else:
        document = judgements.of_step(step_of(outcome.claim, kept[0]), as_json)
    if as_json:
        print_json(document)
    raise typer.Exit(outcome.exit_code)
