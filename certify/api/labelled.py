"""The checker's numbers and lists as plain, frozen Python values under the user's labels."""

import numbers
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, TypeVar, cast

from gmpy2 import mpq

from certify.checker.algebraic import Root
from certify.checker.model import Model
from certify.results import Algebraic, Policy, Values

V = TypeVar("V")


class Frozen(dict[str, V]):
    """A dict that cannot be changed, and unlike a mapping proxy can be pickled."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("a result cannot be changed; copy it with dict()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


@numbers.Rational.register
class _Reduced(NamedTuple):
    """Fraction takes a Rational as it is, and so skips a slow gcd of huge integers."""

    numerator: int
    denominator: int


def fraction(number: mpq) -> Fraction:
    return Fraction(
        cast(numbers.Rational, _Reduced(int(number.numerator), int(number.denominator)))
    )


def optional(number: mpq | None) -> Fraction | None:
    return None if number is None else fraction(number)


def algebraic(root: Root) -> Algebraic:
    return Algebraic(tuple(root.polynomial), fraction(root.low), fraction(root.high))


def values(model: Model, by_state: list[mpq]) -> Values:
    return Frozen(zip(model.states, map(fraction, by_state), strict=True))


def policy(model: Model, actions: list[int]) -> Policy:
    chosen = zip(model.states, map(list.__getitem__, model.actions, actions), strict=True)
    return Frozen((state, action) for state, action in chosen if action is not None)


def action(model: Model, state: int, pair: int) -> str:
    return str(model.actions[state][pair - model.first[state]])


def actions_by_state(model: Model, pairs: Iterable[int], least: int) -> Frozen[tuple[str, ...]]:
    """The states that own at least so many of the pairs, with those actions."""
    marked, found = set(pairs), {}
    for state, label in enumerate(model.states):
        own = tuple(action(model, state, pair) for pair in model.pairs(state) if pair in marked)
        if len(own) >= least:
            found[label] = own
    return Frozen(found)
