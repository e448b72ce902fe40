"""Section 2: values, policy improvement, and invariance under shift and scaling."""

from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import product

import sympy

from certify import api
from certify.lemmas.claim import Argument, Claim
from certify.lemmas.claims import cases
from certify.lemmas.evidence import Identity, Obligation, Property
from certify.lemmas.reference.discounted import (
    howard_run,
    path_and_cycle_value,
    q_values,
    values,
)
from certify.lemmas.reference.mdp import (
    Mdp,
    Policy,
    all_policies,
    numbered,
    rescaled,
    to_model,
    walk,
)
from certify.lemmas.smt import ascending, equal, reals, within
from certify.lemmas.theorems import theorems

(GAMMA,) = reals("gamma")
DISCOUNT = (GAMMA >= 0) & (GAMMA < 1)


def _near_partial_sum(mdp: Mdp, policy: Policy, gamma: Fraction, exponent: int = 6) -> bool:
    v = values(mdp, policy, gamma)
    for start in range(len(mdp)):
        where: dict[int, Fraction] = {start: Fraction(1)}
        total = Fraction(0)
        for time in range(6):
            total += gamma**time * sum(p * mdp[s][policy[s]].reward for s, p in where.items())
            before, where = where, {}
            for s, p in before.items():
                for t, q in mdp[s][policy[s]].moves:
                    where[t] = where.get(t, 0) + p * q
        if abs(v[start] - total) > gamma**exponent * max(map(abs, v)):
            return False
    return True


def _bellman() -> Claim:
    total, weight, p, x, low, high = reals("total weight p x low high")
    r, mean_v, mean_sum, bound = reals("r mean_v mean_sum bound")
    error = (r + GAMMA * mean_v) - (r + GAMMA * mean_sum)
    return Claim(
        "bellman",
        "§2.1",
        "In any model, the Bellman equations of a policy have exactly one solution V, and it is "
        "the expected discounted sum of rewards.",
        [
            Argument(
                "By induction on T, a solution is within γ^T max|V| of the sum of the first T "
                "rewards, so it is their limit. A square linear system that never has two "
                "solutions has one.",
                [
                    Obligation(
                        "mean-between-extremes",
                        "Adding one more successor keeps a weighted mean between the extremes.",
                        [
                            ascending(weight * low, total, weight * high),
                            p >= 0,
                            ascending(low, x, high),
                        ],
                        ascending((weight + p) * low, total + p * x, (weight + p) * high),
                        total + p * x <= weight * high,
                    ),
                    Obligation(
                        "bellman-contraction",
                        "One more term multiplies the bound on the error by the discount.",
                        [DISCOUNT, within(mean_v - mean_sum, bound)],
                        within(error, GAMMA * bound),
                        within(error, GAMMA * GAMMA * bound),
                    ),
                ],
            ),
            Property(
                "in stochastic models V is within γ^6 max|V| of the first six rewards.",
                cases.stochastic("policy", "gamma"),
                _near_partial_sum,
                "γ^7 for γ^6",
                partial(_near_partial_sum, exponent=7),
            ),
        ],
    )


def _residual_bounds_error(mdp: Mdp, policy: Policy, gamma: Fraction, power: int = 1) -> bool:
    """With W = 0, the residuals are the rewards."""
    residual = max(abs(row[a].reward) for row, a in zip(mdp, policy, strict=True))
    return max(map(abs, values(mdp, policy, gamma))) <= residual / (1 - gamma) ** power


def _solution() -> Claim:
    return Claim(
        "bellman-solution",
        "§2.1",
        theorems("values_exist_uniquely", "residual_bound"),
        [
            Property(
                "the residual bound for W = 0, in stochastic models.",
                cases.stochastic("policy", "gamma"),
                _residual_bounds_error,
                "no division by 1 - γ",
                partial(_residual_bounds_error, power=0),
            )
        ],
    )


def _formula_holds(mdp: Mdp, policy: Policy, gamma: Fraction, spare: int = 0) -> bool:
    return all(
        path_and_cycle_value(mdp, policy, s, gamma) == v
        and sum(map(len, walk(mdp, policy, s))) <= len(mdp) - spare
        for s, v in enumerate(values(mdp, policy, gamma))
    )


def _path_and_cycle() -> Claim:
    g, p, c = sympy.symbols("gamma p c", positive=True)
    r, rest, turn = sympy.symbols("r rest turn")
    later = rest + g ** (p - 1) / (1 - g**c) * turn
    rotated = (rest + g ** (c - 1) * r) / (1 - g**c)
    return Claim(
        "path-and-cycle",
        "§2.3",
        "In a deterministic model a policy leads from each state along p steps into a cycle of c "
        "steps, with p + c <= n, and V = (path sum) + γ^p / (1 - γ^c) · (cycle sum).",
        [
            Argument(
                "The formula satisfies the Bellman equations, on the path and on the cycle. The "
                "p + c states of a walk are distinct.",
                [
                    Identity(
                        "On the path, the formula is r + γ times the next state's, for symbolic "
                        "p and c.",
                        r + g * rest + g**p / (1 - g**c) * turn,
                        r + g * later,
                        r + later,
                    ),
                    Identity(
                        "On the cycle, it is r + γ times that of the cycle turned by one step.",
                        (r + g * rest) / (1 - g**c),
                        r + g * rotated,
                        r + rotated,
                    ),
                ],
                uses=("bellman",),
            ),
            Property(
                "the formula equals the solution of the linear system.",
                cases.deterministic("policy", "gamma"),
                _formula_holds,
                "p + c < n",
                partial(_formula_holds, spare=1),
            ),
        ],
    )


def _greedy_is_optimal(mdp: Mdp, gamma: Fraction, tested_states: slice = slice(None)) -> bool:
    table = {policy: values(mdp, policy, gamma) for policy in all_policies(mdp)}
    best = tuple(map(max, zip(*table.values(), strict=True)))
    return all(
        (v == best)
        == all(
            action.reward + gamma * action.mean(v) <= v[s]
            for s in range(len(mdp))[tested_states]
            for action in mdp[s]
        )
        for v in table.values()
    )


def _optimality_test() -> Claim:
    return Claim(
        "optimality-test",
        "Theorem 2.1, part 1",
        theorems("optimality_test"),
        [
            Property(
                "in stochastic models, against the values of all policies.",
                cases.stochastic("gamma"),
                _greedy_is_optimal,
                "the test may skip state 0",
                partial(_greedy_is_optimal, tested_states=slice(1, None)),
            ),
        ],
    )


def _switches_improve(mdp: Mdp, policy: Policy, gamma: Fraction, everywhere: bool = False) -> bool:
    v, q = values(mdp, policy, gamma), q_values(mdp, policy, gamma)
    for rival in product(*([a for a, x in enumerate(row) if x >= v[s]] for s, row in enumerate(q))):
        if any(q[s][a] > v[s] for s, a in enumerate(rival)):
            w = values(mdp, rival, gamma)
            change = Counter((y > x) - (y < x) for x, y in zip(v, w, strict=True))
            if change[-1] or change[1] < (len(mdp) if everywhere else 1):
                return False
    return True


def _policy_improvement() -> Claim:
    return Claim(
        "policy-improvement",
        "Theorem 2.1, part 2",
        theorems("policy_improvement"),
        [
            Property(
                "in stochastic models, for every such π'.",
                cases.stochastic("policy", "gamma"),
                _switches_improve,
                "every state's value rises",
                partial(_switches_improve, everywhere=True),
            ),
        ],
    )


def _invariant(
    mdp: Mdp, policy: Policy, gamma: Fraction, scale: int, shift: int, direction: int = 1
) -> bool:
    moved = rescaled(mdp, direction * scale, shift)
    expected = [
        tuple(direction * scale * q + shift / (1 - gamma) for q in row)
        for row in q_values(mdp, policy, gamma)
    ]
    same_run = howard_run(moved, policy, gamma) == howard_run(mdp, policy, gamma)
    return same_run and q_values(moved, policy, gamma) == expected


def _solver_follows_howard(mdp: Mdp, gamma: Fraction, last_of_ties: bool = False) -> bool:
    solution = api.solve(to_model(rescaled(mdp, 3, -5)), gamma, engine="sturm")
    run = [numbered(policy) for policy in solution.policies]
    return run == howard_run(mdp, run[0], gamma, last_of_ties)


def _shift_and_scale() -> Claim:
    g, alpha, beta, r, mean_v = sympy.symbols("gamma alpha beta r mean_v")
    a, shift, q, other = reals("alpha shift q other_q")
    return Claim(
        "shift-and-scale",
        "§1.1, §2.2",
        "Rewards αR + β with α > 0 have Q-values αQ + β/(1 - γ), so with the same tie rule "
        "Howard's policy iteration visits the same policies.",
        [
            Argument(
                "The moved values satisfy the moved Bellman equations, and a step depends only "
                "on the order of the Q-values.",
                [
                    Identity(
                        "αr + β + γ(αV + β/(1 - γ)) = α(r + γV) + β/(1 - γ).",
                        alpha * r + beta + g * (alpha * mean_v + beta / (1 - g)),
                        alpha * (r + g * mean_v) + beta / (1 - g),
                        alpha * (r + g * mean_v) + beta,
                    ),
                    Obligation(
                        "scaling-keeps-order",
                        "A positive scale and a shift keep the order of two Q-values.",
                        [a > 0],
                        equal(a * q + shift > a * other + shift, q > other),
                        equal(a * q + shift > other, q > other),
                    ),
                ],
                uses=("bellman",),
            ),
            Property(
                "the Q-values and the run, in stochastic models.",
                cases.stochastic("policy", "gamma", "scale", "shift"),
                _invariant,
                "α may be negative",
                partial(_invariant, direction=-1),
            ),
            Property(
                "`certify.solve` on rewards 3R - 5 makes the run that the definition gives on R.",
                cases.small("gamma"),
                _solver_follows_howard,
                "the run ignores the tie rule",
                partial(_solver_follows_howard, last_of_ties=True),
            ),
        ],
    )


CLAIMS = [
    _solution(),
    _bellman(),
    _path_and_cycle(),
    _policy_improvement(),
    _optimality_test(),
    _shift_and_scale(),
]
