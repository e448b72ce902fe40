"""What is said about a certificate that was checked, whatever the verdict."""

from collections.abc import Iterator

from certify.results.archives import ArchiveCheck
from certify.results.blocks import Block, Sentence, summary
from certify.results.types import Check


def refusal(checked: Check | ArchiveCheck) -> Sentence:
    words = f"{checked.verdict.capitalize()} ({checked.rule}): {checked.message}"
    return Sentence(words, "verdict")


@summary.register
def _check(checked: Check) -> Iterator[Block]:
    if checked.result is None:
        yield refusal(checked)
    else:
        yield from summary(checked.result)
