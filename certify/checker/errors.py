"""The two ways in which a check can fail to verify, and the limits behind the second."""

import os

LIMITS = {
    "LINE_BYTES": 2**28,
    "UNPACKED_BYTES": 2**32,  # of a gzipped certificate
    "DIGITS": 10**7,  # of one number
    "PAIR_DIGITS": 2**30,  # of the numbers that are held at once: one for each pair, or each row
    "WORK_DIGITS": 2**40,  # of the terms in one step of a stochastic model
    "DEGREE": 1000,  # for Sturm and z3; Descartes' rule takes five times as much
    "HALVINGS": 4096,  # of an isolating interval
    "WALK_PAIRS": 2 * 10**6,
    "Z3_SECONDS": 120,  # for one polynomial
}


class Failure(Exception):
    verdict: str

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(rule, message)
        self.rule, self.message = rule, message

    def at(self, *places: str) -> "Failure":
        """The same failure, with a message that says where it is."""
        return type(self)(self.rule, ": ".join([*places, self.message]))


class Rejected(Failure):
    """The certificate breaks the named rule."""

    verdict = "rejected"


class Undecided(Failure):
    """The certificate may be true or false."""

    verdict = "undecided"


def require(condition: bool, rule: str, message: str) -> None:
    if not condition:
        raise Rejected(rule, message)


def limit(name: str) -> int:
    text = os.environ.get(f"CERTIFY_MAX_{name}", str(LIMITS[name]))
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise Undecided("limit", f"CERTIFY_MAX_{name} is {text!r}; set it to a whole number")
    return int(text)


def past_limit(name: str, what: str) -> Undecided:
    remedy = f"to go on, raise the environment variable CERTIFY_MAX_{name}"
    return Undecided("limit", f"{what} is past the limit of {limit(name):,}; {remedy}")


def limit_digits(count: int, digits: int, what: str = "pairs") -> None:
    """One long number in a small file can give every pair a number as long."""
    if count * digits > limit("PAIR_DIGITS"):
        raise past_limit("PAIR_DIGITS", f"a size of {digits:,} digits for each of {count:,} {what}")


def brief(value: object) -> str:
    """A value for a message: cut if long, and with no control characters."""
    text = repr(value) if isinstance(value, str | list | dict) else str(value)
    return text if len(text) <= 90 else f"{text[:55]}...{text[-30:]}"
