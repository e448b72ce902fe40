"""What is said about a certificate that was checked, whatever the verdict."""

from collections.abc import Iterator

from certify.results.archives import ArchiveCheck
from certify.results.blocks import Block, Gap, Sentence, summary
from certify.results.types import Check


def refusal(checked: Check | ArchiveCheck) -> Sentence:
    words = f"{checked.verdict.capitalize()} ({checked.rule}): {checked.message}"
    return Sentence(words, "verdict")


def coq_findings(checked: Check) -> Iterator[Block]:
    if checked.coq is None:
        return
    yield Gap()
    yield Sentence(f"Coq: {checked.coq}. {checked.coq_message or ''}".rstrip())
    if checked.coq_proved:
        yield Sentence("Its kernel proved, of the model that the certificate states:")
        yield from (Sentence(sentence, "detail") for sentence in checked.coq_proved)
        yield Sentence(f"It did not judge: {'; '.join(checked.coq_not_judged)}.")


@summary.register
def _check(checked: Check) -> Iterator[Block]:
    if checked.result is None:
        yield refusal(checked)
        if checked.rule in ("syntax", "format") and str(checked.message).startswith("line 1:"):
            yield Sentence("If this is a model, `certify solve` with -o writes its certificate.")
    else:
        yield from summary(checked.result)
    yield from coq_findings(checked)
