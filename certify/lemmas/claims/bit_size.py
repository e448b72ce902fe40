"""Section 1.1: the bit-size of rewards."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count

import sympy

from certify.lemmas.claim import Argument, Claim
from certify.lemmas.claims import cases
from certify.lemmas.evidence import Enumeration, Identity, Property
from certify.lemmas.reference.mdp import Mdp, to_model
from certify.lemmas.sampling import Case

_ALPHA, _BETA, _X, _Y, _Z = sympy.symbols("alpha beta x y z")

_RATIOS = Identity(
    "A shift and a scaling leave the ratio (z - x)/(y - x) of three rewards unchanged.",
    ((_ALPHA * _Z + _BETA) - (_ALPHA * _X + _BETA))
    / ((_ALPHA * _Y + _BETA) - (_ALPHA * _X + _BETA)),
    (_Z - _X) / (_Y - _X),
    _Z / _Y,
)


def least_bits(rewards: Sequence[sympy.Expr]) -> int:
    """b by its definition: try each image 1, 2, ... of the span. The ratios must be rational."""
    low, high = min(rewards), max(rewards)
    if low == high:
        return 1
    ratios = [(reward - low) / (high - low) for reward in rewards]
    return next(top for top in count(1) if all((top * x).is_integer for x in ratios)).bit_length()


def _examples() -> Iterator[Case]:
    tenth = sympy.Rational(1, 10)
    for scale, shift in ((1, 0), (tenth, 0), (sympy.sqrt(3), 0), (tenth, -1)):
        yield {"rewards": [scale * sympy.Integer(r) + shift for r in (2, 3, 5)]}


def _model_has_least_bits(mdp: Mdp) -> bool:
    rewards = [sympy.Integer(action.reward) for row in mdp for action in row]
    return to_model(mdp).bits == least_bits(rewards)


def _model_has_bits_of_span(mdp: Mdp) -> bool:
    rewards = [action.reward for row in mdp for action in row]
    return to_model(mdp).bits == max(1, (max(rewards) - min(rewards)).bit_length())


def _is_irrational(ratio: sympy.Expr, least_degree: int = 2) -> bool:
    return bool(sympy.degree(sympy.minimal_polynomial(ratio, _X)) >= least_degree)


CLAIMS = [
    Claim(
        "bit-size-examples",
        "§1.1, mended",
        "The rewards {2, 3, 5}, {0.2, 0.3, 0.5}, {2√3, 3√3, 5√3} and {-0.8, -0.7, -0.5} all have "
        "bit-size 2.",
        [
            Argument(
                "The least reward may as well go to 0. Then the image of the largest fixes the "
                "map, and the least image that makes all rewards integers gives b.",
                [
                    _RATIOS,
                    Enumeration(
                        "each set has bit-size 2.",
                        _examples,
                        lambda rewards: least_bits(rewards) == 2,
                        "one bit is enough",
                        lambda rewards: least_bits(rewards) == 1,
                    ),
                ],
            ),
            Property(
                "`Model.bits` is the minimum in the definition.",
                cases.small(),
                _model_has_least_bits,
                "shifting alone finds the minimum",
                _model_has_bits_of_span,
            ),
        ],
    ),
    Claim(
        "bit-size-two-rewards",
        "§1.1",
        "Any two real rewards x < y have bit-size 1.",
        [
            Argument(
                "Take α = 1/(y - x) > 0 and β = -αx, which send x to 0.",
                [
                    Identity(
                        "They send y to 1.", _Y / (_Y - _X) - _X / (_Y - _X), sympy.S.One, _Y - _X
                    )
                ],
            )
        ],
    ),
    Claim(
        "bit-size-infinite",
        "§1.1",
        "The rewards {1, √2, √3} have no finite bit-size, and neither have those of Figure 1(a).",
        [
            Argument(
                "Three integers have a rational ratio. Figure 1(a) has the rewards 0, 1 and √2.",
                [
                    _RATIOS,
                    Enumeration(
                        "the minimal polynomials of (√3 - 1)/(√2 - 1) and of √2 are not linear.",
                        lambda: (
                            {"ratio": (sympy.sqrt(z) - x) / (sympy.sqrt(y) - x)}
                            for x, y, z in ((1, 2, 3), (0, 1, 2))
                        ),
                        _is_irrational,
                        "neither is quadratic",
                        partial(_is_irrational, least_degree=3),
                    ),
                ],
            )
        ],
    ),
]
