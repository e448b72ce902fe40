"""Irrational rewards as a shift and a positive scaling of integers, where they are that."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from gmpy2 import mpq

from certify.errors import InputError, bad_input
from certify.model.mdp import Mdp
from certify.model.normal import common_divisor
from certify.model.sharing import shared
from certify.parsing.combinations import Combination, Reward, terms_of
from certify.parsing.irrationals import known_independent, sign, to_sympy
from certify.parsing.numbers import ONE, ZERO

_MINUS = mpq(-1)


def with_integer_rewards(mdp: Mdp, given: Sequence[Reward], source: str | None) -> Mdp:
    """`mdp` with integers in place of the `given` rewards of its pairs."""
    rewards = [Combination(terms_of(reward)) for reward in given]
    if all(reward.terms.keys() <= {1} for reward in rewards):
        return replace(mdp, rewards=[reward.terms.get(1, ZERO) for reward in rewards])
    # A shift would give a value to a state that has ended, and differ between unequal sums.
    pinned = _has_end(mdp, rewards) or mdp.inexact_rows > 0
    origin = Combination({}) if pinned else rewards[0]
    below = origin * _MINUS
    gaps = [reward + below for reward in rewards]
    unit = next((gap for gap in gaps if gap.terms), Combination({1: ONE}))
    direction = sign(unit)
    if not direction:
        cause = f"it cannot be decided whether {_text(origin)} and {_text(origin + unit)} are equal"
        raise bad_input(source, None, cause, "Write equal rewards in the same way")
    term, coefficient = next(iter(unit.terms.items()))
    multiples = [gap.terms.get(term, ZERO) / coefficient for gap in gaps]
    for reward, gap, multiple in zip(rewards, gaps, multiples, strict=True):
        if gap != unit * multiple:
            raise _no_bit_size(source, mdp, origin, origin + unit, reward)
    unit, multiples = unit * mpq(direction), [multiple * direction for multiple in multiples]
    least = ZERO if pinned else min(multiples)
    step = common_divisor(multiple - least for multiple in multiples)
    shift, scale = _text(origin + unit * least), _text(unit * step)
    return replace(
        mdp,
        rewards=shared([(multiple - least) / step for multiple in multiples]),
        symbolic=(shift, scale),
        notices=(*mdp.notices, _conversion(shift, scale)),
    )


def original_reward(symbolic: tuple[str, str], integer: mpq) -> str:
    """The reward for which `integer` stands, as text that reads back as it."""
    shift, scale = symbolic
    parts = [shift] * (shift != "0") + [f"({integer})*({scale})"] * (integer != 0)
    return " + ".join(parts) or "0"


def _has_end(mdp: Mdp, rewards: list[Combination]) -> bool:
    """Whether some state is terminal, or absorbing with reward 0."""
    ends = accumulate(map(len, mdp.actions))
    return any(
        all(mdp.successor(p) == state and not rewards[p].terms for p in range(end - len(own), end))
        for state, (own, end) in enumerate(zip(mdp.actions, ends, strict=True))
    )


def _text(number: Reward) -> str:
    if any(max(abs(c.numerator), c.denominator) > 10**4000 for c in terms_of(number).values()):
        raise InputError(
            "Among irrational rewards a number has thousands of digits. Write it with fewer."
        )
    return str(to_sympy(number))


def _conversion(shift: str, scale: str) -> str:
    times = f"({scale}) *"
    if shift == "0":
        how = f"Multiply its rewards, values and gains by {scale} to get yours"
    else:
        how = (
            f"For its reward or gain r, yours is {shift} + {times} r; "
            f"for its value v, yours is ({shift})/(1 - γ) + {times} v"
        )
    return f"The rewards are irrational, so results are about a model with integer rewards. {how}."


def _no_bit_size(source: str | None, mdp: Mdp, *rewards: Combination) -> InputError:
    named = "{}, {} and {}".format(*map(_text, rewards))
    if known_independent({term for reward in rewards for term in reward.terms}):
        cause = f"the rewards have no finite bit-size: no shift and scale make {named} integers"
    else:
        cause = (
            f"the rewards have no finite bit-size that can be proved: it cannot be decided "
            f"whether a shift and a scale make {named} integers"
        )
    if mdp.inexact_rows:
        cause += " (0 is among them, as a shift changes the optimum if rows do not sum to 1)"
    return bad_input(source, None, cause, "Simplify them, or round them to decimals")
