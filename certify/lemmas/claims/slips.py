"""Statements that are false as printed. None of them overturns the paper's main theorem."""

from collections.abc import Iterable

import sympy

from certify import notation
from certify.lemmas.claim import Claim
from certify.lemmas.claims.bit_size import least_bits
from certify.lemmas.claims.thresholds import same_number
from certify.lemmas.counterexamples import Counterexample, Exhibit, solving, thresholds
from certify.lemmas.reference import average
from certify.lemmas.reference.mdp import Mdp, Policy, dmdp, first_policy, numbered, written
from certify.lemmas.reference.polynomials import (
    degree,
)
from certify.lemmas.reference.thresholds import (
    comparisons,
    four_parts,
    gamma_bw,
    gamma_q,
    printed_gamma_q,
)
from certify.results import Solution, Thresholds

_LOOP_OR_LEAVE = dmdp([(0, 1), (1, 5)], [(1, 0)])


def _listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def _threshold(mdp: Mdp, found: Thresholds) -> Exhibit:
    printed, mended, blackwell = printed_gamma_q(mdp), gamma_q(mdp), gamma_bw(mdp)
    certified = found.gamma_q is not None and same_number(found.gamma_q, mended)
    return Exhibit(
        blackwell <= printed,
        blackwell <= mended and certified and same_number(found.gamma_bw, blackwell),
        f"gamma_bw is {blackwell}. The printed gamma_q is {printed}, and the mended one {mended}.",
    )


def _bit_size(mdp: Mdp, found: Solution) -> Exhibit:
    rewards = [action.reward for action in mdp[0]]
    bits = least_bits([sympy.Integer(reward) for reward in rewards])
    shifted = _listed(reward - min(rewards) for reward in rewards)
    return Exhibit(
        bits == 3, bits == found.bits == 2, f"They shift to {{{shifted}}}, of bit-size {bits}."
    )


def _step_4(mdp: Mdp, found: Solution, subtract_gain: bool, keep_gain: bool) -> Exhibit:
    def run(*mendings: bool) -> tuple[list[Policy], bool]:
        return average.run(
            first_policy(mdp), lambda p: average.switches(mdp, *average.evaluate(mdp, p), *mendings)
        )

    (printed, printed_ends), (mended, mended_ends) = run(subtract_gain, keep_gain), run(True, True)
    return Exhibit(
        printed_ends,
        mended_ends and mended[-1] == numbered(found.policy),
        f"The run goes {written(printed)}, and round again. Mended, it stops at "
        f"{written(mended[-1:])}.",
    )


def _gain_equation(mdp: Mdp, found: Solution) -> Exhibit:
    gains, biases = average.evaluate(mdp, numbered(found.policy))
    maxima = [max(gains[s] - a.mean(gains) for a in row) for s, row in enumerate(mdp)]
    return Exhibit(
        not any(maxima),
        average.satisfies_optimality(mdp, gains, biases),
        f"The optimal gains are {_listed(gains)}, and the printed maxima are {_listed(maxima)}.",
    )


def _bias_sum(mdp: Mdp, found: Solution) -> Exhibit:
    policy = numbered(found.policy)
    sums, limits = average.partial_sums(mdp, policy, 0, 4), average.cesaro_biases(mdp, policy)
    return Exhibit(
        len(set(sums)) == 1,  # state 0 is on the cycle, so they converge only if they are constant
        average.satisfies_bellman(mdp, policy, average.evaluate(mdp, policy)[0], limits),
        f"The partial sums are {_listed(sums)}, and so on. Their Cesàro limit is {limits[0]}.",
    )


def _degree_of_f1(mdp: Mdp, found: Solution) -> Exhibit:
    ((one, other),) = comparisons(mdp, first_policy(mdp))
    f1 = four_parts(one, other)[0]
    p, cycles = len(one[0]) - 1, len(one[1]) + len(other[1])
    return Exhibit(
        degree(f1) == max(1, p) + cycles,
        degree(f1) <= p + cycles,
        f"With p = {p} and c + c' = {cycles}, f1 = {notation.polynomial(f1)} has degree "
        f"{degree(f1)}, not {max(1, p) + cycles}.",
    )


def _bias_offsets(mdp: Mdp, found: Solution) -> Exhibit:
    solutions = []

    def improving(policy: Policy, offset: int) -> average.Switches:
        gains, biases = average.evaluate(mdp, policy)
        avoided = mdp[0][1 - policy[0]].next
        moved = tuple(bias + offset * (s == avoided) for s, bias in enumerate(biases))
        solutions.append(average.satisfies_bellman(mdp, policy, gains, moved))
        return average.switches(mdp, gains, moved)

    free, free_ends = average.run(first_policy(mdp), lambda policy: improving(policy, 1))
    fixed, fixed_ends = average.run(first_policy(mdp), lambda policy: improving(policy, 0))
    return Exhibit(
        free_ends or not all(solutions),
        fixed_ends and fixed[-1] == numbered(found.policy),
        "Bias 1 at the loop that state 0 avoids solves the Bellman equations. With it the run "
        f"goes {written(free)}, and round again.",
    )


CLAIMS = [
    Claim(
        "printed-threshold",
        "§4.1, Lemma 4.1",
        "gamma_q, defined by an infimum over the γ at which Q(s,a) > Q(s,a') implies the same "
        "above γ, is at least gamma_bw.",
        [
            Counterexample(
                dmdp([(1, 0), (0, 0)], [(1, 0), (0, 3)], [(0, 1), (2, 1)]),
                thresholds,
                _threshold,
                "The implication is vacuous wherever Q(s,a) <= Q(s,a'). Take the largest root "
                "below 1, as §4.4 does.",
                ("threshold-order",),
            )
        ],
    ),
    Claim(
        "printed-bit-size",
        "§1.1",
        "The rewards {2, 3, 5} have bit-size 3.",
        [
            Counterexample(
                dmdp([(0, 2), (0, 3), (0, 5)]),
                solving("blackwell"),
                _bit_size,
                "The bit-size is 2, also for the three variants.",
                ("bit-size-examples",),
            )
        ],
    ),
    Claim(
        "printed-bias-test",
        "§A.1, step 4",
        "Policy iteration ends, where an action improves if R + bias(next) > bias(s).",
        [
            Counterexample(
                dmdp([(0, 1)]),
                solving("average"),
                lambda mdp, found: _step_4(mdp, found, subtract_gain=False, keep_gain=True),
                "Subtract the gain from the left side.",
                ("average-progress",),
            )
        ],
    ),
    Claim(
        "printed-bias-actions",
        "§A.1, step 4",
        "With the gain subtracted, policy iteration ends, where step 4 ranges over all actions.",
        [
            Counterexample(
                _LOOP_OR_LEAVE,
                solving("average"),
                lambda mdp, found: _step_4(mdp, found, subtract_gain=True, keep_gain=False),
                "Range only over the actions that keep the gain.",
                ("average-progress",),
            )
        ],
    ),
    Claim(
        "printed-gain-equation",
        "§A.1",
        "The optimal gains satisfy max_a gain(s) - gain(next) = 0.",
        [
            Counterexample(
                _LOOP_OR_LEAVE,
                solving("average"),
                _gain_equation,
                "Maximise gain(next) - gain(s).",
                ("average-optimality",),
            )
        ],
    ),
    Claim(
        "printed-bias-sum",
        "§1",
        "The bias is the sum of reward minus gain over all time.",
        [
            Counterexample(
                dmdp([(1, 1)], [(0, 0)]),
                solving("average"),
                _bias_sum,
                "Take the Cesàro limit of the partial sums.",
                ("average-bias",),
            )
        ],
    ),
    Claim(
        "printed-degree-of-f1",
        "§4.2, observation 2",
        "The degree of f1 is max(1, p) + c + c'.",
        [
            Counterexample(
                dmdp([(0, 1), (0, 0)]),
                solving("blackwell"),
                _degree_of_f1,
                "It is at most p + c + c', which is why 2n + 1 sharpens to 2n.",
                ("sign-degree",),
            )
        ],
    ),
    Claim(
        "printed-bias-offsets",
        "§A.1",
        "The analysis holds for every solution of the Bellman equations, whatever constant is "
        "added to the bias of a recurrent class.",
        [
            Counterexample(
                dmdp([(1, 0), (2, 0)], [(1, 0)], [(2, 0)]),
                solving("average"),
                _bias_offsets,
                "A class must keep its biases from one policy to the next, as it does with 0 at "
                "its lowest state.",
                ("average-progress",),
            )
        ],
    ),
]
