"""Appendix A: average reward, with the algorithm and the equations as mended."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

import sympy

from certify import api
from certify.lemmas.claim import Argument, Claim
from certify.lemmas.claims import cases
from certify.lemmas.evidence import Identity, Obligation, Property
from certify.lemmas.reference import average
from certify.lemmas.reference.mdp import (
    Mdp,
    Policy,
    Values,
    all_policies,
    bit_size,
    numbered,
    to_model,
    walk,
)
from certify.lemmas.smt import Term, apply, equal, every, implies, reals, some, variables
from certify.lemmas.theorems import theorems

GRAPH_STATES = 4

_SMALL = cases.small(normalise=True)


def _telescoping() -> Identity:
    rewards, r, steps, gain, first, here, there = sympy.symbols("rewards r j g first here there")
    so_far = rewards - steps * gain + here - first
    further = (rewards + r) - (steps + 1) * gain + there - first
    return Identity(
        "The slacks r - g + h(next) - h(s) of j steps sum to Σ r - jg + h(last) - h(first).",
        so_far + (r - gain + there - here),
        further,
        further + gain,
    )


def _evaluation_solves(mdp: Mdp, policy: Policy, pick: int = 0) -> bool:
    gains, biases = average.evaluate(mdp, policy)
    anchors = [sorted(walk(mdp, policy, s)[1])[pick] for s in range(len(mdp))]
    return average.satisfies_bellman(mdp, policy, gains, biases) and not any(
        biases[s] for s in anchors
    )


def _evaluation() -> Claim:
    c, gain, rewards, slack = reals("c gain rewards slack")
    return Claim(
        "average-evaluation",
        "§A.1",
        "In a deterministic model, the mean reward of the cycle and the bias that is 0 at its "
        "lowest state satisfy both Bellman equations.",
        [
            Argument(
                "The bias is defined so that every other state has slack 0. That leaves the "
                "lowest state with the slack of the whole cycle.",
                [
                    _telescoping(),
                    Obligation(
                        "average-evaluation",
                        "A whole cycle has slack 0 at its own mean.",
                        [c >= 1, equal(c * gain, rewards), equal(slack, rewards - c * gain)],
                        equal(slack, 0),
                        equal(slack, gain),
                    ),
                ],
            ),
            Property(
                "both equations, in every state.",
                cases.deterministic("policy"),
                _evaluation_solves,
                "the bias is 0 at the highest state too",
                partial(_evaluation_solves, pick=-1),
            ),
        ],
    )


def _solver_evaluates(mdp: Mdp, cesaro: bool = False) -> bool:
    solution = api.solve(to_model(mdp), criterion="average")
    policy = numbered(solution.policy)
    gains, biases = average.evaluate(mdp, policy)
    expected = gains, average.cesaro_biases(mdp, policy) if cesaro else biases
    tables = solution.gains or {}, solution.biases or {}
    return tuple(tuple(table.values()) for table in tables) == expected


def _equations() -> Claim:
    return Claim(
        "average-equations",
        "§A.1",
        theorems("gain_bias_exist_uniquely"),
        [
            Property(
                "the gains and biases of `certify.solve` are the solution for its policy.",
                cases.small(),
                _solver_evaluates,
                "its biases are the Cesàro limits",
                partial(_solver_evaluates, cesaro=True),
            )
        ],
    )


def _cesaro_is_canonical(mdp: Mdp, policy: Policy, normalised: bool = False) -> bool:
    gains, anchored = average.evaluate(mdp, policy)
    biases = anchored if normalised else average.cesaro_biases(mdp, policy)
    cycles = [walk(mdp, policy, s)[1] for s in range(len(mdp))]
    centred = all(sum(biases[s] for s in cycle) == 0 for cycle in cycles)
    return centred and average.satisfies_bellman(mdp, policy, gains, biases)


def _cesaro() -> Claim:
    return Claim(
        "average-bias",
        "§1, §A.1, mended",
        "In a deterministic model the partial sums of reward minus gain have a Cesàro limit. It "
        "satisfies the Bellman equations, and its mean on each cycle is 0.",
        [
            Argument(
                "All slacks of a policy's own actions are 0, so a partial sum is h(first) - "
                "h(last). Its Cesàro limit is h(first) less the mean of h on the cycle.",
                [_telescoping()],
                assumes="An eventually periodic sequence has its period's mean as Cesàro limit.",
                uses=("average-evaluation",),
            ),
            Property(
                "with the limit taken from the partial sums.",
                cases.deterministic("policy"),
                _cesaro_is_canonical,
                "it is the bias that is 0 at the lowest state",
                partial(_cesaro_is_canonical, normalised=True),
            ),
        ],
    )


def _every_switch_progresses(mdp: Mdp, policy: Policy, keep_gain: bool = True) -> bool:
    gains, biases = average.evaluate(mdp, policy)
    before = list(zip(gains, biases, strict=True))
    improving = average.switches(mdp, gains, biases, keep_gain=keep_gain)
    for following in average.next_policies(policy, improving):
        after = list(zip(*average.evaluate(mdp, following), strict=True))
        if after == before or any(new < old for new, old in zip(after, before, strict=True)):
            return False
    return True


def _at(index: Term, table: Sequence[Term]) -> Term:
    found = table[-1]
    for s in reversed(range(len(table) - 1)):
        found = apply("ite", equal(index, s), table[s], found)
    return found


def _by_state(name: str, sort: str = "Real") -> list[Term]:
    return variables(" ".join(f"{name}{s}" for s in range(GRAPH_STATES)), sort)


def _evaluated(prefix: str) -> tuple[list[Term], list[list[Term]]]:
    """A policy on any graph: what defines its gains and biases, and its four tables."""
    target, r, g, h = tables = [_by_state(prefix + name) for name in ("next", "r", "g", "h")]
    facts = []
    for s in range(GRAPH_STATES):
        facts.append(some([equal(target[s], t) for t in range(GRAPH_STATES)]))
        facts.append(equal(g[s], _at(target[s], g)) & equal(h[s], r[s] - g[s] + _at(target[s], h)))
        visited = _by_state(f"{prefix}walk{s}_")
        facts.append(equal(visited[0], target[s]))
        facts += [equal(visited[t + 1], _at(visited[t], target)) for t in range(GRAPH_STATES - 1)]
        lowest = some([equal(t, s) for t in visited]) & every([t >= s for t in visited])
        facts.append(implies(lowest, equal(h[s], 0)))
    return facts, tables


def _progress_on_small_graphs() -> Obligation:
    old_facts, (target, r, g, h) = _evaluated("")
    new_facts, (new_target, new_r, new_g, new_h) = _evaluated("new_")
    switched, (by_gain,) = _by_state("switched", "Bool"), variables("by_gain", "Bool")
    rules, holds, rises = [some(switched)], [], []
    for s in range(GRAPH_STATES):
        next_g, next_h = _at(new_target[s], g), _at(new_target[s], h)
        by_bias = equal(next_g, g[s]) & (new_r[s] - g[s] + next_h > h[s])
        kept = equal(new_target[s], target[s]) & equal(new_r[s], r[s])
        rules.append(apply("ite", switched[s], apply("ite", by_gain, next_g > g[s], by_bias), kept))
        holds.append((new_g[s] > g[s]) | (equal(new_g[s], g[s]) & (new_h[s] >= h[s])))
        rises.append((new_g[s] > g[s]) | (new_h[s] > h[s]))
    return Obligation(
        "average-progress-graphs",
        "Any set of switches by gain, or by bias, raises one (gain, bias) and lowers none.",
        [*old_facts, *new_facts, *rules],
        every(holds) & some(rises),
        every([new >= old for new, old in zip(new_h, h, strict=True)]),
        "QF_LRA",
    )


def _progress() -> Claim:
    c, g, new_g, rewards, slack = reals("c g new_g rewards slack")
    r, h, next_h, new_h, new_next_h = reals("r h next_h new_h new_next_h")
    return Claim(
        "average-progress",
        "§A.2, mended",
        "In a deterministic model, with the bias 0 at the lowest state of each cycle, any set of "
        "switches that all raise the gain, or all keep it and raise the bias, leaves each state's "
        "(gain, bias) no lower in lexicographic order, and raises one state's.",
        [
            Argument(
                "Switches by gain raise the old gain along the new walk, so none lies on a cycle: "
                "a walk with a switch ends on an old cycle of higher gain, and any other is "
                "unchanged. Switches by bias keep the old gain and have positive slack: a new "
                "cycle has a higher mean, and on the way to an old one, whose biases stay, the "
                "bias rises by the slacks.",
                [
                    _telescoping(),
                    Obligation(
                        "average-new-cycle",
                        "A cycle with positive slack has a mean above the old gain.",
                        [c >= 1, equal(c * new_g, rewards), equal(slack, rewards - c * g)],
                        equal(slack > 0, new_g > g) & equal(equal(slack, 0), equal(new_g, g)),
                        equal(slack, new_g - g),
                    ),
                    Obligation(
                        "average-bias-rises",
                        "At equal gain a bias rises by the slack, if the next bias does not fall.",
                        [
                            equal(slack, r - g + next_h - h),
                            equal(new_h, r - g + new_next_h),
                            new_next_h >= next_h,
                        ],
                        new_h >= h + slack,
                        new_h > h + slack,
                        "QF_LRA",
                    ),
                ],
                uses=("average-evaluation",),
            ),
            Argument(
                "One query holds the whole statement, with the successors, the real rewards and "
                "the set of switches all unknown.",
                [_progress_on_small_graphs()],
                size=f"at most {GRAPH_STATES} states",
            ),
            Property(
                "for every set of improving switches.",
                cases.small("policy"),
                _every_switch_progresses,
                "a switch by bias may lose gain",
                partial(_every_switch_progresses, keep_gain=False),
            ),
        ],
    )


def _evaluations(mdp: Mdp) -> Iterator[tuple[Values, Values]]:
    return (average.evaluate(mdp, policy) for policy in all_policies(mdp))


def _solutions_have_best_gain(mdp: Mdp, converse: bool = False) -> bool:
    pairs = list(_evaluations(mdp))
    best = tuple(map(max, zip(*(gains for gains, _ in pairs), strict=True)))
    solved = [average.satisfies_optimality(mdp, *pair) for pair in pairs]
    return any(solved) and all(
        solves == (not any(average.switches(mdp, *pair)))
        and (solves >= (pair[0] == best) if converse else solves <= (pair[0] == best))
        for solves, pair in zip(solved, pairs, strict=True)
    )


def _solver_satisfies(mdp: Mdp, drop_bias: bool = False) -> bool:
    solution = api.solve(to_model(mdp), criterion="average")
    if solution.gains is None or solution.biases is None:
        return False
    gains, biases = (
        tuple(table[str(s)] for s in range(len(mdp))) for table in (solution.gains, solution.biases)
    )
    biases = (Fraction(0),) * len(mdp) if drop_bias else biases
    own = average.satisfies_bellman(mdp, numbered(solution.policy), gains, biases)
    return own and average.satisfies_optimality(mdp, gains, biases)


def _optimality() -> Claim:
    return Claim(
        "average-optimality",
        "§A.1, mended",
        theorems("average_runs_exist", "average_optimality_test"),
        [
            Property(
                "a policy that cannot be improved has the best gains of all policies.",
                cases.small(),
                _solutions_have_best_gain,
                "no policy of best gain can be improved",
                partial(_solutions_have_best_gain, converse=True),
            ),
            Property(
                "the gains and biases of `certify.solve` cannot be improved, in stochastic "
                "models too.",
                cases.stochastic(),
                _solver_satisfies,
                "neither can the bias 0",
                partial(_solver_satisfies, drop_bias=True),
            ),
        ],
    )


def _few_gains(mdp: Mdp, most: int | None = None) -> bool:
    by_state = zip(*(gains for gains, _ in _evaluations(mdp)), strict=True)
    return all(
        len(set(gains)) <= (most or len(mdp) ** 2 * 2 ** bit_size(mdp)) for gains in by_state
    )


def _few_biases(mdp: Mdp, most: int | None = None) -> bool:
    seen: dict[tuple[int, Fraction], set[Fraction]] = {}
    for gains, biases in _evaluations(mdp):
        for s, (gain, bias) in enumerate(zip(gains, biases, strict=True)):
            seen.setdefault((s, gain), set()).add(bias)
    return max(map(len, seen.values())) <= (most or len(mdp) ** 2 * 2 ** bit_size(mdp))


def _counts() -> Claim:
    n, top = reals("n top")
    gains, biases = n * (n * top + 1), n * ((n - 1) * top + 1)
    return Claim(
        "average-counts",
        "§A.2",
        "Over all policies of a deterministic model, a state has at most T1 = n² 2^b gains, and "
        "with each gain at most T2 = n² 2^b biases.",
        [
            Argument(
                "With top = 2^b - 1, a gain is an integer in 0..n·top over one in 1..n. A bias is "
                "an integer in 0..(n - 1)·top, less the gain times one in 0..n - 1.",
                [
                    Obligation(
                        "average-counts",
                        "Neither count of pairs of integers exceeds n^2 (top + 1).",
                        [n >= 1, top >= 1],
                        (gains <= n * n * (top + 1)) & (biases <= n * n * (top + 1)),
                        gains <= n * (top + 1),
                    )
                ],
                uses=("path-and-cycle", "average-evaluation"),
            ),
            Property(
                "the gains of all policies.",
                _SMALL,
                _few_gains,
                "at most 3 gains",
                partial(_few_gains, most=3),
            ),
            Property(
                "the biases of all policies.",
                _SMALL,
                _few_biases,
                "at most 2 biases",
                partial(_few_biases, most=2),
            ),
        ],
    )


def _slow_run_is_short(mdp: Mdp, policy: Policy, states_only: bool = False) -> bool:
    policies, ended = average.run(
        policy, lambda p: average.switches(mdp, *average.evaluate(mdp, p))
    )
    n = len(mdp)
    return ended and len(policies) <= (n + 1 if states_only else n**5 * 4 ** bit_size(mdp))


def _bound() -> Claim:
    return Claim(
        "average-bound",
        "Proposition 1.1, mended, with constants",
        theorems("average_bound"),
        [
            Property(
                "runs that switch one state at a time. The bound is far from tight on them.",
                cases.deterministic("policy", normalise=True),
                _slow_run_is_short,
                "at most n iterations",
                partial(_slow_run_is_short, states_only=True),
            ),
        ],
    )


CLAIMS = [_equations(), _evaluation(), _cesaro(), _progress(), _optimality(), _counts(), _bound()]
