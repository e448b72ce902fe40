"""Limits on input files. The checker has limits of its own, set in the same way."""

import os

from certify.errors import InputError, UndecidedError

DEFAULTS = {
    "FILE_BYTES": 2**28,  # a model, policy or values file, once unpacked
    "LINE_BYTES": 2**28,
    "UNPACKED_BYTES": 2**32,  # an archive, once unpacked
    "DIGITS": 10**7,
    "EXPONENT": 10**4,
    "STATES": 10**7,  # as declared in a header
    "TRANSITIONS": 10**8,  # as declared in a header, or implied by the shape of an array
    "COUPLED_STATES": 5000,  # unknowns of one dense exact linear system
    "FUNCTION_DIGITS": 10
    ** 8,  # of one policy's sign polynomials in a stochastic model, as estimated
    "NESTING": 50,
    "COQ_BYTES": 2**24,  # the file that states a claim to Coq
    "COQ_SECONDS": 1800,
}


def limit(name: str) -> int:
    """The limit in force: the environment variable CERTIFY_MAX_<name>, or else the default."""
    text = os.environ.get(f"CERTIFY_MAX_{name}", str(DEFAULTS[name]))
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise InputError(f"CERTIFY_MAX_{name} is {text!r}. Set it to a whole number.")
    return int(text)


def enforce(name: str, amount: int, what: str) -> None:
    """Refuse `what`, which names its place and size, if `amount` is past the limit."""
    if amount > limit(name):
        raise UndecidedError(
            f"{what}, past the limit of {limit(name):,}. "
            f"To go on, raise the environment variable CERTIFY_MAX_{name}."
        )
