"""The paper's examples: Figure 1, the ring M_m of section 2.4, and the ladder of Figure 2."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import comb

from certify import api
from certify.families import generate
from certify.lemmas.claim import Argument, Claim
from certify.lemmas.claims import cases
from certify.lemmas.claims.discounted import GAMMA
from certify.lemmas.evidence import Enumeration, Obligation
from certify.lemmas.reference import average
from certify.lemmas.reference.discounted import path_and_cycle_value, q_values
from certify.lemmas.reference.mdp import (
    Mdp,
    Policy,
    dmdp,
    from_model,
    numbered,
    to_model,
    walk,
    walk_rewards,
)
from certify.lemmas.sampling import Case
from certify.lemmas.smt import ascending, equal, implies, integers, reals
from certify.lemmas.theorems import theorems

# By state: where the solid, dashed and dotted edges lead. Walks do not depend on rewards.
_FIGURE_1A = ((2, 3, 1), (0, 1, 2), (0, 3, 1), (3, 1, 2))


def _captioned_walks() -> Iterator[Case]:
    graph = dmdp(*([(target, 0) for target in row] for row in _FIGURE_1A))
    for state, path, cycle in ((1, [], [1]), (2, [], [2, 0]), (3, [3], [2, 0])):
        yield {"mdp": graph, "policy": (0, 1, 0, 2), "state": state, "expected": (path, cycle)}


def _ring_policy(m: int, ones: tuple[int, ...]) -> Policy:
    """The policy that, from state 0, takes action 1 at the times in `ones`."""
    policy, state = [0] * (3 * m), 0
    for time in range(2 * m):
        policy[state] = int(time in ones)
        state += 1 + policy[state]
    return tuple(policy)


def _figure_1d_pays(m: int, rewards: list[int]) -> bool:
    policy = (0, 1, 0, 0, 1, 0)
    return walk_rewards(from_model(generate("ring", m=m)), policy, 0) == ([], rewards)


def _figure_1() -> Claim:
    return Claim(
        "figure-1",
        "Figure 1, §2.4",
        "Under the policy (0, 1, 0, 2), states 1, 2 and 3 have the paths and cycles of the "
        "caption. In (d), state 0 is on a cycle that pays 0, 1, 0, 1, and so has the value "
        "(γ + γ³)/(1 - γ⁴).",
        [
            Argument(
                "The statement is finite, and is computed in full.",
                [
                    Enumeration(
                        "the walks of (b).",
                        _captioned_walks,
                        lambda mdp, policy, state, expected: walk(mdp, policy, state) == expected,
                        "every path is empty",
                        lambda mdp, policy, state, expected: not walk(mdp, policy, state)[0],
                    ),
                    Enumeration(
                        "the cycle of (d).",
                        cases.counting("m", 2, 2),
                        partial(_figure_1d_pays, rewards=[0, 1, 0, 1]),
                        "it pays 1, 0, 1, 0",
                        partial(_figure_1d_pays, rewards=[1, 0, 1, 0]),
                    ),
                ],
                uses=("path-and-cycle",),
            )
        ],
    )


def _cycles_differ(m: int, gamma: Fraction) -> bool:
    ring = from_model(generate("ring", m=m))
    found = set()
    for ones in combinations(range(2 * m), m):
        policy = _ring_policy(m, ones)
        if walk_rewards(ring, policy, 0) != ([], [int(t in ones) for t in range(2 * m)]):
            return False
        if average.evaluate(ring, policy)[0][0] != Fraction(1, 2):
            return False
        found.add(path_and_cycle_value(ring, policy, 0, gamma))
    return len(found) == comb(2 * m, m)


def _ring() -> Claim:
    m, zeros, ones = integers("m zeros ones")
    digit, tail = reals("digit tail")
    longer = digit + GAMMA * tail
    return Claim(
        "ring",
        "§2.4",
        "In M_m each of the C(2m, m) strings of m zeros and m ones is the reward sequence of a "
        "cycle through state 0. All have gain 1/2, and for 0 < γ <= 1/2 their values all differ.",
        [
            Argument(
                "The position rises with each action and reaches 3m just at the end, so no state "
                "is met twice. Two values differ by a sum of digits -1, 0, 1 times powers of γ, "
                "which by induction from its last digit is not 0.",
                [
                    Obligation(
                        "ring-closes",
                        "The walk is back at 0 when all 2m actions are taken, and not before.",
                        [ascending(0, zeros, m), ascending(0, ones, m)],
                        ascending(0, zeros + 2 * ones, 3 * m)
                        & equal(equal(zeros + 2 * ones, 3 * m), equal(zeros + ones, 2 * m)),
                        zeros + 2 * ones < 3 * m,
                        "QF_LIA",
                    ),
                    Obligation(
                        "ring-values-differ",
                        "One more digit keeps the sum in (-2, 2), and 0 only if all digits are.",
                        [
                            (GAMMA > 0) & (2 * GAMMA <= 1),
                            equal(digit, -1) | equal(digit, 0) | equal(digit, 1),
                            (tail > -2) & (tail < 2),
                        ],
                        (longer > -2)
                        & (longer < 2)
                        & implies(equal(longer, 0), equal(digit, 0) & equal(tail, 0)),
                        longer <= 1,
                    ),
                ],
                uses=("path-and-cycle",),
            ),
            Enumeration(
                "every such cycle of the generated ring for m <= 5, at γ = 1/2.",
                cases.counting("m", 1, 5),
                partial(_cycles_differ, gamma=Fraction(1, 2)),
                "the values differ at γ = 0 too",
                partial(_cycles_differ, gamma=Fraction(0)),
            ),
        ],
    )


def _climbs(states: int, gamma: Fraction) -> bool:
    ladder: Mdp = from_model(generate("ladder", states=states))
    rungs = [(0,) * (states - k) + (1,) * k for k in range(states + 1)]
    for k, policy in enumerate(rungs):
        q = q_values(ladder, policy, gamma)
        improvable = [s for s in range(states) if max(q[s]) > q[s][policy[s]]]
        if improvable != [states - k - 1][: states - k]:
            return False
    solution = api.solve(to_model(ladder), gamma, engine="sturm")
    return [numbered(policy) for policy in solution.policies] == rungs


_CLIMBS = Enumeration(
    "the improvable states, and the run of `certify.solve`, for n <= 10 at γ = 9/10.",
    cases.counting("states", 1, 10),
    partial(_climbs, gamma=Fraction(9, 10)),
    "the same at γ = 0",
    partial(_climbs, gamma=Fraction(0)),
)


def _ladder() -> Claim:
    v, above = reals("v v_above")
    inside = (GAMMA > 0) & (GAMMA < 1)
    return Claim(
        "ladder",
        "Figure 2",
        "For every γ in (0, 1), from the policy of all zeros, every policy iteration on the "
        "ladder of n states takes n iterations.",
        [
            Argument(
                "Let the top k states climb and the rest wait. Downwards from the top, the "
                "climbers have positive values and cannot improve. The others have value 0, and "
                "only the highest of them can improve.",
                [
                    Obligation(
                        "ladder-waiting",
                        "A waiting state improves just if it is the top, or the next value is > 0.",
                        [inside, equal(v, GAMMA * v)],
                        equal(v, 0) & (1 + GAMMA * v > v) & equal(GAMMA * above > v, above > 0),
                        GAMMA * above > v,
                    ),
                    Obligation(
                        "ladder-climbing",
                        "At the top, or below a positive value, climbing beats waiting.",
                        [inside, equal(v, 1 + GAMMA * v) | (equal(v, GAMMA * above) & (above > 0))],
                        (v > 0) & (GAMMA * v < v),
                        v >= 1,
                    ),
                ],
                uses=("bellman",),
            ),
            _CLIMBS,
        ],
    )


CLAIMS = [
    _figure_1(),
    _ring(),
    _ladder(),
    Claim("ladder-howard", "Figure 2", theorems("ladder_takes_n_steps"), [_CLIMBS]),
]
