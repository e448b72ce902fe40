"""What a page needs of a verified model. A *pair* is a state with one of its actions."""

from bisect import bisect_right
from collections.abc import Sequence

from gmpy2 import mpq

from certify.checker.model import Model as Model


def pairs_of(model: Model, policy: Sequence[int]) -> list[int]:
    return [start + action for start, action in zip(model.first, policy, strict=False)]


def state_of(model: Model, pair: int) -> int:
    return bisect_right(model.first, pair) - 1


def action_of(model: Model, pair: int) -> str | None:
    state = state_of(model, pair)
    return model.actions[state][pair - model.first[state]]


def transitions(model: Model, pair: int) -> list[tuple[int, mpq]]:
    return model.row(pair)


def is_deterministic(model: Model) -> bool:
    return model.deterministic
