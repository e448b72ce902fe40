"""Claimed values as exact numbers, with the rounding that their printed digits allow."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy
from gmpy2 import mpq

from certify.errors import place
from certify.formats.cells import plain_numbers
from certify.formats.outputs.listings import Listing
from certify.formats.outputs.state_matching import States
from certify.formats.text import Text
from certify.notation import some
from certify.parsing.numbers import DECIMAL, ZERO, parse_number, tidy

_INFINITY = re.compile(r"([-+]?)(inf|infinity|∞|oo)", re.IGNORECASE)


@dataclass(frozen=True)
class Values:
    """By state. One that is terminal, a dead end or in `infinite` may stand as 0 in `numbers`."""

    numbers: list[mpq]
    rounding: list[mpq]  # how far rounding to the printed digits may have moved each
    infinite: dict[int, int]  # state -> 1 or -1, the sign of its infinite value
    source: Listing  # by state, for messages

    def as_probabilities(self) -> "Values":
        """In a file of whole numbers, 0 and 1 say "never" and "surely", and are not rounded."""
        return replace(self, rounding=[size if 2 * size < 1 else ZERO for size in self.rounding])


def sign_of_infinity(item: object) -> int:
    """1 or -1 if the item is infinite, and otherwise 0."""
    if isinstance(item, float | numpy.floating):
        return int(math.copysign(1, item)) if numpy.isinf(item) else 0
    is_text = isinstance(item, str) or type(item).__name__.endswith(("Decimal", "Infinity"))
    found = _INFINITY.fullmatch(tidy(str(item))) if is_text else None
    return 0 if found is None else -1 if found[1] == "-" else 1


def is_blank(item: object) -> bool:
    return item is None or (isinstance(item, str) and item in ("", "-"))


def respellings(listing: Listing, cells: dict[str, int | None]) -> dict[str, str]:
    """A file's numbers, given with their lines, in plain form where they have another."""
    if listing.source is None or not any(cells.values()):
        return {}
    return plain_numbers(Text(listing.source, ""), cells, cells.get, listing.delimiter)[0]


def read(placed: Listing, states: States) -> Values:
    mdp, items = states.mdp, list(placed.items)
    if missing := [mdp.states[state] for state in states.live if items[state] is None]:
        cause = f"there is no value for state{'s' * (len(missing) > 1)} {some(missing)}"
        raise placed.error(None, cause, "Give one for each state that is not terminal")
    if len(states.live) < len(items):
        # A dead end has no value, so whatever stands there says nothing.
        for state in set(range(len(items))).difference(states.live):
            if mdp.graph or is_blank(items[state]):
                items[state] = None
    texts = {}
    if placed.source is not None:
        texts = {state: item for state, item in enumerate(items) if isinstance(item, str)}
        plain = respellings(placed, {item: placed.line(state) for state, item in texts.items()})
        for state, item in texts.items():
            items[state] = texts[state] = plain.get(item, item)
    numbers, infinite = _exact(items, placed, states)
    rounding = [ZERO] * len(items)
    finite = {state: text for state, text in texts.items() if state not in infinite}
    for state, allowance in _allowances(finite).items():
        rounding[state] = allowance
    return Values(numbers, rounding, infinite, placed)


def _exact(
    items: Sequence[object], placed: Listing, states: States
) -> tuple[list[mpq], dict[int, int]]:
    numbers, infinite = [ZERO] * len(items), {}
    # By type as well, since a float32 and the float that equals it have different decimals.
    known: dict[type, dict[object, mpq]] = {float: {}, numpy.float32: {}}
    for state, item in enumerate(items):
        floats = known.get(type(item))
        if floats is not None and isinstance(item, float | numpy.float32) and math.isfinite(item):
            number = floats.get(item)
            if number is None:
                number = floats[item] = _shortest_decimal(item)
            numbers[state] = number
        elif sign := sign_of_infinity(item):
            infinite[state] = sign
        elif item is not None:
            what = f"{place(placed.source, placed.line(state))}the value of {states.named(state)}"
            numbers[state] = parse_number(item, what)
    return numbers, infinite


def _shortest_decimal(number: float | numpy.float32) -> mpq:
    if isinstance(number, float):
        return mpq(repr(number))
    return mpq(numpy.format_float_positional(number, trim="0"))


def _allowances(texts: dict[int, str]) -> dict[int, mpq]:
    """Half a unit in the last place, whether the file has fixed decimals or significant digits."""
    printed = {}  # state -> (significant digits, decimals)
    for state, text in texts.items():
        if found := DECIMAL.fullmatch(tidy(text)):
            _, whole, decimals, exponent = found.groups("")
            power = int(parse_number(exponent or "0", "an exponent"))
            printed[state] = len((whole + decimals).lstrip("0")), len(decimals) - power
    digits = max((digits for digits, _ in printed.values()), default=0)
    most = max([0, *(decimals for _, decimals in printed.values())])
    if not most and len(printed) < len(texts):
        return {}  # whole numbers among fractions are exact
    places = {
        state: min(most, decimals + digits - own) if own else most
        for state, (own, decimals) in printed.items()
    }
    half_units = {last: mpq(10) ** -last / 2 for last in set(places.values())}
    return {state: half_units[last] for state, last in places.items()}
