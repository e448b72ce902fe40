"""From what the checker proved to the results that users hold. Nothing here asks the solver."""

from typing import Any, cast

from gmpy2 import mpq

from certify import notation
from certify.api import labelled
from certify.api.labelled import Frozen
from certify.checker import Claim, Outcome, claims, sweeps
from certify.checker.algebraic import Root, compare
from certify.checker.audits import AuditClaim, Switch
from certify.checker.errors import Undecided
from certify.checker.finals import FinalClaim
from certify.checker.model import Model
from certify.checker.runs import RunClaim
from certify.checker.sweeps import SweepClaim
from certify.checker.thresholds import ThresholdClaim
from certify.errors import UndecidedError
from certify.results import (
    Algebraic,
    Audit,
    Bound,
    Check,
    IllegalStep,
    Improvement,
    Piece,
    Solution,
    Sweep,
    Thresholds,
    Verdict,
    Witness,
)

Notices = tuple[str, ...]


def stated_notices(model: Model) -> Notices:
    """What a certificate says about how its model was read."""
    notices = []
    if model.repairs.rows:
        rows, change = model.repairs.rows, notation.decimal(model.repairs.largest_change, 2)
        notices.append(f"Rows repaired to sum to 1: {rows:,}, by at most {change} in an entry.")
    if model.repairs.dusty_rows:
        notices.append(f"Rows with negative dust set to 0: {model.repairs.dusty_rows:,}.")
    if model.inexact_rows and model.reading == "leak":
        notices.append(f"Rows whose missing probability ends the run: {model.inexact_rows:,}.")
    elif model.inexact_rows:
        notices.append(f"Rows kept as written, which do not sum to 1: {model.inexact_rows:,}.")
    if model.symbolic:
        notices.append("The rewards were irrational, and all figures are about the integer model.")
    if model.minimize:
        notices.append("The rewards are costs, and are minimised.")
    return tuple(notices)


def _polynomial_bounds(model: Model, seen: claims.Signs, root: Root) -> list[tuple[str, int, int]]:
    """The paper's degree and height bounds are weaker than the sharp ones, so they hold too."""
    return [
        ("degree", seen.degree, seen.max_degree),
        ("degree, as in the paper", seen.degree, seen.max_degree + 1),
        ("height", seen.height, seen.max_height),
        ("height, as in the paper", seen.height, 12 * 2**model.bits),
        ("multiplicity at 1", seen.multiplicity, seen.max_multiplicity),
        ("1 / (1 - largest root)", -int(-1 // (1 - root.low)), int(1 / (1 - seen.gamma_q_upper))),
    ]


def _shared(
    model: Model,
    notices: Notices,
    signs: claims.Signs | None,
    largest_root: Root | None,
    iteration_bounds: tuple[claims.Bound, ...] = (),
) -> dict[str, Any]:
    if model.dead_ends and model.states:
        notices += (f"These nodes reach no cycle: {notation.some(model.dead_ends)}.",)
    bounds = _polynomial_bounds(model, signs, largest_root) if signs and largest_root else []
    return {
        "bits": model.bits,
        "bounds": tuple(Bound(*bound) for bound in (*bounds, *iteration_bounds)),
        "methods": Frozen(signs.methods if signs else ()),
        "notices": notices,
    }


def _best_cycle(model: Model, optimum: claims.Optimum) -> tuple[tuple[str, ...], mpq]:
    mean = (min if model.minimize else max)(optimum.values)
    state, trail = optimum.values.index(mean), dict[int, int]()
    while state not in trail:
        trail[state] = len(trail)
        state = model.successors[model.first[state] + optimum.policy[state]]
    cycle = list(trail)[trail[state] :]
    lowest = cycle.index(min(cycle))
    return tuple(model.states[state] for state in cycle[lowest:] + cycle[:lowest]), mean


def solution(claim: Claim, notices: Notices) -> Solution:
    if not isinstance(claim, RunClaim | FinalClaim):
        raise TypeError(f"a claim of kind {claim.kind} is no solution")
    model, criterion, optimum = claim.model, claim.criterion, claim.optimum
    run = claim if isinstance(claim, RunClaim) else None
    is_average, values = optimum.biases is not None, labelled.values(model, optimum.values)
    root = None if criterion.threshold is None else labelled.algebraic(criterion.threshold)
    has_cycle = is_average and model.deterministic and model.states
    cycle, mean = _best_cycle(model, optimum) if has_cycle else (None, None)
    bounds = run.iteration_bounds if run else ()
    return Solution(
        **_shared(model, notices, claim.signs, criterion.threshold, bounds),
        criterion=criterion.name,
        gamma=labelled.optional(criterion.gamma),
        iterations=len(run.policies) - 1 if run else None,
        policies=tuple(labelled.policy(model, policy) for policy in run.policies) if run else (),
        policy=labelled.policy(model, optimum.policy),
        values=None if is_average else values,
        gains=values if is_average else None,
        biases=None if optimum.biases is None else labelled.values(model, optimum.biases),
        gamma_run=root if run else None,
        gamma_bw=None if run else root,
        blackwell_optimal=criterion.above_threshold or None,
        best_cycle=cycle,
        cycle_mean=labelled.optional(mean),
        dead_ends=model.dead_ends,
    )


def _improvement(model: Model, switch: Switch) -> Improvement:
    return Improvement(
        model.states[switch.state],
        labelled.action(model, switch.state, switch.pair),
        labelled.fraction(switch.score),
        labelled.action(model, switch.state, switch.better_pair),
        labelled.fraction(switch.better_score),
        switch.compared,
    )


def audit(claim: Claim, notices: Notices) -> Audit:
    if not isinstance(claim, AuditClaim):
        raise TypeError(f"a claim of kind {claim.kind} is no audit")
    model, optimum, policy, values = claim.model, claim.optimum, claim.policy, claim.values
    improvements = tuple(_improvement(model, s) for s in policy.switches) if policy else ()
    if policy and improvements and policy.max_loss == 0:
        states = notation.some(improvement.state for improvement in improvements)
        notices += (f"The policy is gain-optimal, though it fails the bias test in: {states}.",)
        improvements = ()
    ties = (pair for pair, is_best in enumerate(optimum.best) if is_best)
    losses = enumerate(policy.losses if policy else ())
    wrong = {s: values.claimed[s] for s in values.wrong_states} if values else {}
    illegal = claim.illegal_step
    return Audit(
        **_shared(model, notices, claim.signs, claim.criterion.threshold),
        criterion=claim.criterion.name,
        gamma=labelled.optional(claim.criterion.gamma),
        passed=claim.passed,
        optimal=policy.max_loss == 0 if policy else None,
        epsilon=labelled.fraction(policy.epsilon if policy else mpq(0)),
        max_loss=labelled.optional(policy.max_loss) if policy else None,
        losses=Frozen((model.states[s], labelled.fraction(loss)) for s, loss in losses if loss),
        improvable_states=tuple(improvement.state for improvement in improvements),
        improvements=improvements,
        endless_states=tuple(model.states[s] for s in policy.endless_states) if policy else (),
        ties=labelled.actions_by_state(model, ties, least=2),
        policy=labelled.policy(model, policy.policy) if policy else None,
        optimal_policy=labelled.policy(model, optimum.policy),
        optimal_values=labelled.values(model, optimum.values),
        values_right=values.passed if values else None,
        max_error=labelled.fraction(values.max_error) if values else None,
        tolerance=labelled.fraction(max(values.tolerance)) if values else None,
        rounding=labelled.fraction(max(values.rounding)) if values else None,
        wrong_values=Frozen((model.states[s], labelled.fraction(v)) for s, v in wrong.items()),
        trace_legal=illegal is None if claim.trace else None,
        illegal_step=IllegalStep(illegal.step, illegal.effect, illegal.reason) if illegal else None,
    )


def thresholds(claim: Claim, notices: Notices) -> Thresholds:
    if not isinstance(claim, ThresholdClaim):
        raise TypeError(f"a claim of kind {claim.kind} has no thresholds")
    model, witness = claim.model, None
    if claim.witness is not None:
        policy, state = labelled.policy(model, claim.witness.policy), claim.witness.state
        one, other = (str(model.actions[state][action]) for action in claim.witness.actions)
        witness = Witness(policy, model.states[state], (one, other))
    lower = labelled.algebraic(claim.gamma_q_lower)
    return Thresholds(
        **_shared(model, notices, claim.signs, claim.gamma_q_lower, claim.iteration_bounds),
        gamma_bw=labelled.algebraic(claim.gamma_bw),
        gamma_q=None if claim.walk_pairs is None else lower,
        gamma_q_lower=lower,
        gamma_q_upper=labelled.fraction(claim.gamma_q_upper),
        witness=witness,
        walk_pairs=claim.walk_pairs,
        policy=labelled.policy(model, claim.optimum.policy),
    )


def _optimal_on(
    pieces: tuple[sweeps.Piece, ...], pairs: set[int]
) -> list[tuple[Algebraic, Algebraic]]:
    """A policy is optimal exactly where all its actions are."""
    ranges: list[tuple[Root, Root]] = []
    for piece in pieces:
        if pairs <= piece.at_low:
            start = ranges.pop()[0] if ranges and ranges[-1][1] is piece.low else piece.low
            ranges.append((start, piece.high if pairs <= piece.inside else piece.low))
    return [(labelled.algebraic(low), labelled.algebraic(high)) for low, high in ranges]


def _piece_holding(pieces: tuple[sweeps.Piece, ...], gamma: mpq) -> int:
    try:
        return next(i for i, p in enumerate(pieces) if compare(Root.exactly(gamma), p.high) < 0)
    except Undecided as failure:
        raise UndecidedError(
            f"the discount is too close to a breakpoint: {failure.message}."
        ) from None


def sweep(
    claim: Claim, notices: Notices, gamma: mpq | None = None, policy: list[int] | None = None
) -> Sweep:
    if not isinstance(claim, SweepClaim):
        raise TypeError(f"a claim of kind {claim.kind} is no sweep")
    model, checked = claim.model, claim.pieces
    pieces: list[Piece] = []
    for number, piece in enumerate(checked):
        here = labelled.policy(model, piece.policy)
        below = pieces[-1].policy if pieces else here
        changes = Frozen((s, (below[s], here[s])) for s in here if below[s] != here[s])
        joining = piece.at_low - checked[number - 1].inside if number else ()
        ends = labelled.algebraic(piece.low), labelled.algebraic(piece.high)
        pieces.append(
            Piece(*ends, here, changes, labelled.actions_by_state(model, joining, least=1))
        )
    ranges = None if policy is None else tuple(_optimal_on(checked, set(model.pairs_of(policy))))
    return Sweep(
        **_shared(model, notices, claim.signs, checked[-1].low),
        breakpoints=tuple(piece.low for piece in pieces[1:]),
        pieces=tuple(pieces),
        gamma=labelled.optional(gamma),
        gamma_piece=None if gamma is None else _piece_holding(checked, gamma),
        policy_optimal_on=ranges,
    )


def check(outcome: Outcome, notices: Notices = ()) -> Check:
    if outcome.claim is None:
        return Check(cast(Verdict, outcome.verdict), outcome.rule, outcome.message, None)
    kinds: dict[str, Any] = {"audit": audit, "threshold": thresholds, "sweep": sweep}
    result_of = kinds.get(outcome.claim.kind, solution)
    return Check(
        "verified",
        None,
        None,
        result_of(outcome.claim, stated_notices(outcome.claim.model) + notices),
    )
