"""Every claim, in an order where an argument uses only claims before it."""

from collections.abc import Sequence
from difflib import get_close_matches

from certify.errors import InputError
from certify.lemmas.claim import Claim
from certify.lemmas.claims import (
    average,
    bit_size,
    discounted,
    figures,
    iterations,
    multiplicity,
    quotients,
    remarks,
    roots,
    sign_polynomial,
    slips,
    thresholds,
)

_TOPICS = (
    discounted,
    bit_size,
    figures,
    sign_polynomial,
    roots,
    quotients,
    multiplicity,
    thresholds,
    iterations,
    average,
    slips,
    remarks,
)
CLAIMS: dict[str, Claim] = {claim.name: claim for topic in _TOPICS for claim in topic.CLAIMS}


def select(names: Sequence[str]) -> list[Claim]:
    """The named claims, or all of them if none is named."""
    for name in names:
        if name not in CLAIMS:
            near = get_close_matches(name, CLAIMS) or [n for n in CLAIMS if name and name in n]
            guess = f" Did you mean {' or '.join(near[:3])}?" if near else ""
            raise InputError(
                f"There is no claim {name!r:.60}.{guess} `certify lemmas --list` names them all."
            )
    return [CLAIMS[name] for name in dict.fromkeys(names or CLAIMS)]
