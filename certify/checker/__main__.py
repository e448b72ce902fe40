"""python -m checker CERT. Exit: 0 verified, 1 rejected or wrong, 2 unusable, 3 undecided."""

import argparse
import sys

from . import Options, check
from .signs import ENGINES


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
    text = f"{outcome.verdict} ({outcome.rule}): {outcome.message}"
    if outcome.claim is not None:
        text = f"verified: {outcome.claim.kind}"
        if outcome.claim.exit_code == 1:
            text += "; the audited output is wrong"
    print(text.encode("ascii", "backslashreplace").decode())
    return outcome.exit_code


if __name__ == "__main__":
    sys.exit(main())
