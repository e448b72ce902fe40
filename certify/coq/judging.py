"""Having Coq's kernel judge a certificate."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from certify import progress
from certify.coq import library
from certify.coq.kinds import NotCoveredError, question_of
from certify.coq.questions import Question
from certify.coq.reading import MalformedError, read_lines
from certify.errors import UndecidedError, bad_input
from certify.files import FilePath, atomic_output
from certify.limits import enforce, limit

ANSWER = re.compile(r'^\s*= "(accepted|refused|open)"', re.MULTILINE)
COVERED = "It covers final, run and policy-audit certificates at a discount below 1."


@dataclass(frozen=True)
class Judgement:
    """`proved` has a sentence for each theorem that the kernel accepted.

    "rejected" means that the certificate does not prove its claim, which may yet be true.
    """

    verdict: Literal["verified", "rejected", "undecided"]
    message: str | None = None  # why, unless it is verified
    proved: tuple[str, ...] = ()
    not_judged: tuple[str, ...] = ()


def compile_source(source: str) -> subprocess.CompletedProcess[str]:
    folder = library.built("checker")
    progress.advance("Checking in Coq")
    seconds = limit("COQ_SECONDS")
    try:
        with tempfile.TemporaryDirectory(prefix="certify-coq-") as scratch:
            Path(scratch, "Claim.v").write_text(source, encoding="ascii")
            return subprocess.run(
                ["coqc", "-q", "-noglob", "-w", "none", "-Q", folder, "Certify", "Claim.v"],
                cwd=scratch,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=min(seconds, 10**6),
            )
    except subprocess.TimeoutExpired:
        enforce("COQ_SECONDS", seconds + 1, "Coq needs more seconds")
        raise UndecidedError("Coq did not finish.") from None
    except OSError as error:
        raise UndecidedError(f"Coq could not be run: {error}.") from error


def _answer(question: Question, done: subprocess.CompletedProcess[str]) -> Judgement:
    answers = ANSWER.findall(done.stdout)
    not_judged = (*question.uncovered, *question.left_aside)
    if done.returncode == 0 and answers == ["accepted"] * len(question.claims):
        proved = tuple(claim.sentence for claim in question.claims)
        if not question.uncovered:
            return Judgement("verified", None, proved, not_judged)
        message = f"Coq did not judge {' or '.join(question.uncovered)}. {COVERED}"
        return Judgement("undecided", message, proved, not_judged)
    by_answer = dict(zip(reversed(answers), reversed(question.claims[: len(answers)]), strict=True))
    if "refused" in by_answer:
        return Judgement("rejected", f"Coq refused this claim: {by_answer['refused'].sentence}")
    if "open" in by_answer:
        return Judgement("undecided", f"Coq left this claim open: {by_answer['open'].sentence}")
    said = " ".join(done.stderr.split())[-300:] or f"it ended with the code {done.returncode}."
    return Judgement("undecided", f"Coq gave no answer: {said}")


def judge(certificate: FilePath, keep: FilePath | None = None) -> Judgement:
    """Coq's own verdict on a certificate, whatever the Python checker says of it.

    Args:
        certificate: The path of its file, gzipped or not.
        keep: Where to keep the Coq file that states the model and the claims. It is written
            before Coq runs, and not at all if the certificate puts no question to Coq.
    """
    try:
        progress.advance("Writing the claim for Coq")
        question = question_of(read_lines(certificate))
        source = question.source()
        if keep is not None:
            with atomic_output(keep, [certificate]) as stream:
                stream.write(source.encode("ascii"))
        return _answer(question, compile_source(source))
    except MalformedError as error:
        return Judgement("rejected", f"Nothing was put to Coq, as {error}.")
    except NotCoveredError as error:
        message = f"Coq did not judge this, as it is {error}. {COVERED}"
        return Judgement("undecided", message, (), (str(error),))
    except UndecidedError as error:
        return Judgement("undecided", str(error))
    except OSError as error:
        cause = f"cannot read the file ({error.strerror or error})"
        raise bad_input(str(certificate), None, cause, "Check its name") from error
