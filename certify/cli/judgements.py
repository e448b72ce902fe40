"""Printing a result, and giving its exit code and its object for --json."""

from certify.cli import json_output
from certify.cli.terminal import HINT, Document, Judgement, notice, say
from certify.results import Audit, Check, Result
from certify.results.archives import ArchiveCheck
from certify.results.blocks import Block, summary
from certify.results.rendering import lines, unsaid
from certify.results.steps import EnclosedStep, Step
from certify.results.wording.checks import coq_findings

EXIT_CODES = {"verified": 0, "rejected": 1, "undecided": 3}


def print_blocks(blocks: list[Block], notices: tuple[str, ...] = ()) -> None:
    for text in unsaid(notices, blocks):
        notice(f"Notice: {text}")
    for line in lines(blocks, HINT):
        say(line)


def of_result(result: Result, as_json: bool) -> Judgement:
    """Without `as_json`, the summary is printed. The notices always are."""
    print_blocks([] if as_json else list(summary(result)), result.notices)
    is_wrong = isinstance(result, Audit) and not result.passed
    code = EXIT_CODES[result.verdict] or int(is_wrong)
    return code, json_output.of_result(result) if as_json else {}


def of_step(step: Step | EnclosedStep, as_json: bool) -> Document:
    if as_json:
        return json_output.of_step(step)
    print_blocks(list(summary(step)))
    return {}


def _of_coq(checked: Check | ArchiveCheck) -> Document:
    if not isinstance(checked, Check) or checked.coq is None:
        return {}
    return {
        "coq": checked.coq,
        "coq_message": checked.coq_message,
        "coq_proved": list(checked.coq_proved),
        "coq_not_judged": list(checked.coq_not_judged),
    }


def of_check(checked: Check | ArchiveCheck, as_json: bool) -> Judgement:
    if isinstance(checked, Check) and checked.result is not None:
        code, found = of_result(checked.result, as_json)
        print_blocks([] if as_json else list(coq_findings(checked)))
        return code, found | _of_coq(checked)
    if not as_json:
        print_blocks(list(summary(checked)))
    document: Document = {"verdict": checked.verdict}
    if isinstance(checked, ArchiveCheck) and checked.verdict == "verified":
        document |= json_output.of_archive(checked)
    else:
        document |= {"rule": checked.rule, "message": checked.message}
    return EXIT_CODES[checked.verdict], document | _of_coq(checked)
