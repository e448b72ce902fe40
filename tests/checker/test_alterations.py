"""Every single change to a certificate is refused, unless brute force finds the result true."""

import copy
import json
from fractions import Fraction

import oracle
import pytest
from support import SAMPLES, SAMPLES_2, as_bytes, outcome, sample

READINGS = ("repair", "as-written", "rescale", "leak")


def other_values(value):
    yield from (wrong for wrong in (None, True, -1, "x", [], {}) if repr(wrong) != repr(value))
    if type(value) is bool:
        yield from (not value, int(value))
    elif type(value) is int:
        yield from (value + 1, value - 1, float(value), str(value), bool(value), 2**70)
    elif value is None:
        yield from (0, "0", "1/2", {"polynomial": [0, 1], "low": "0", "high": "0"})
    elif type(value) is str and value.lstrip("-")[:1].isdigit():
        number = Fraction(value)
        yield from (str(number + d) for d in (1, -1, Fraction(1, 10**31), Fraction(-1, 10**31)))
        yield from (
            f"{2 * number.numerator}/{2 * number.denominator}",
            f" {value}",
            "1/0",
            float(number),
        )
    elif type(value) is str:
        yield from (
            "run",
            "final",
            "audit",
            "threshold",
            "sweep",
            "discounted",
            "blackwell",
            "average",
            *(READINGS if value in READINGS else ()),
        )


def alterations(value):
    """Copies of a JSON value with one change, at any depth."""
    yield from other_values(value)
    if isinstance(value, list):
        for i, entry in enumerate(value):
            yield value[:i] + value[i + 1 :]
            yield value[: i + 1] + value[i:]
            for j in range(i + 1, min(i + 3, len(value))):
                swapped = list(value)
                swapped[i], swapped[j] = value[j], entry
                yield swapped
            yield from ([*value[:i], changed, *value[i + 1 :]] for changed in alterations(entry))
    elif isinstance(value, dict):
        yield {**value, "extra": 0}
        for key, entry in value.items():
            yield {k: v for k, v in value.items() if k != key}
            yield from ({**value, key: changed} for changed in alterations(entry))


def well_typed(value, original):
    """Whether no float came in, and no boolean changed places with a number."""
    if isinstance(value, dict) and isinstance(original, dict):
        return value.keys() == original.keys() and all(
            well_typed(value[k], original[k]) for k in value
        )
    if isinstance(value, list) and isinstance(original, list):
        return len(value) != len(original) or all(map(well_typed, value, original))
    return type(value) is not float and (type(value) is bool) == (type(original) is bool)


@pytest.mark.parametrize("name", SAMPLES + SAMPLES_2)
def test_no_alteration_verifies_unless_it_is_true(name):
    records = sample(name)
    oracle.confirm(copy.deepcopy(records))
    seen, rejected = {json.dumps(records)}, 0
    for altered in alterations(records):
        if not isinstance(altered, list) or (text := json.dumps(altered)) in seen:
            continue
        seen.add(text)
        found = outcome(altered)
        if found.verdict == "verified":
            assert well_typed(altered, records), text
            oracle.confirm(altered)
        else:
            assert (found.verdict, found.claim) == ("rejected", None), found.message
            rejected += 1
    assert rejected > 0.85 * len(seen) > 200


@pytest.mark.parametrize("name", ["run-blackwell", "sweep"])
def test_no_beginning_of_a_certificate_verifies(name):
    data = as_bytes(sample(name)).rstrip()
    assert {outcome(data[:length]).verdict for length in range(len(data))} == {"rejected"}
