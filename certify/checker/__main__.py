"""python -m checker CERT. Exit: 0 verified, 1 rejected or wrong, 2 unusable, 3 undecided."""

import argparse
import sys
from collections.abc import Iterator

from . import Options, Outcome, check
from .enclosures.optima import EnclosureClaim
from .signs import ENGINES
from .statements import doubts, qualifications, statement


def report(outcome: Outcome) -> Iterator[str]:
    """The verdict, and then what was verified, with all that qualifies it."""
    claim = outcome.claim
    if claim is None:
        yield f"{outcome.verdict} ({outcome.rule}): {outcome.message}"
        return
    if claim.exit_code == 0:
        yield f"verified: {claim.kind}"
    elif isinstance(claim, EnclosureClaim) and claim.exit_code == 3:
        yield f"undecided (unsettled): {'; '.join(doubts(claim))}"
    else:
        yield f"verified: {claim.kind}; the audited output is wrong"
    for sentence in statement(claim):
        yield sentence.replace("at γ =", "at gamma =")
    yield from qualifications(claim).values()


def main() -> int:
    parser = argparse.ArgumentParser("python -m checker", description="Check a certificate.")
    parser.add_argument("certificate")
    parser.add_argument("--engine", choices=list(ENGINES), default="auto")
    arguments = parser.parse_args()
    try:
        with open(arguments.certificate, "rb") as stream:
            outcome = check(stream, Options(arguments.engine))
    except OSError as error:
        print(f"cannot read {arguments.certificate!a}: {error.strerror}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    for line in report(outcome):
        print(line.encode("ascii", "backslashreplace").decode())
    return outcome.exit_code


if __name__ == "__main__":
    sys.exit(main())
