"""From what the checker proved to the results that users hold. Nothing here asks the solver."""

from typing import Any, NamedTuple, cast

from gmpy2 import mpq

from certify import notation
from certify.api import labelled
from certify.api.labelled import Frozen
from certify.checker.algebraic import Root, compare
from certify.checker.errors import Undecided
from certify.checker.evaluation import Evaluation
from certify.checker.model import Model
from certify.checker.proof import Outcome, Proof
from certify.checker.signs import Fact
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
    stated, notices = model.stated, []
    if stated["repairs"]:
        change = notation.decimal(mpq(stated["largest_repair"]), 2)
        rows = len(stated["repairs"])
        notices.append(f"Rows repaired to sum to 1: {rows:,}, by at most {change} in an entry.")
    if model.inexact_rows:
        notices.append(f"Rows kept as written, which do not sum to 1: {model.inexact_rows:,}.")
    if stated["symbolic"]:
        notices.append("The rewards were irrational, and all figures are about the integer model.")
    if model.minimize:
        notices.append("The rewards are costs, and are minimised.")
    return tuple(notices)


def _polynomial_bounds(proof: Proof) -> list[tuple[str, int, int]]:
    """The paper's degree and height bounds are weaker than the sharp ones, so they hold too."""
    seen, found = proof.prover.bounds, proof.findings
    root = (
        found["pieces"][-1][0] if proof.kind == "sweep" else found.get("lower", found["threshold"])
    )
    return [
        ("degree", seen.degree, seen.max_degree),
        ("degree, as in the paper", seen.degree, seen.max_degree + 1),
        ("height", seen.height, seen.max_height),
        ("height, as in the paper", seen.height, 12 * 2**proof.model.bits),
        ("multiplicity at 1", seen.multiplicity, seen.max_multiplicity),
        ("1 / (1 - largest root)", -int(-1 // (1 - root.low)), int(1 / (1 - seen.gamma_q_upper))),
    ]


def _shared(proof: Proof, notices: Notices) -> dict[str, Any]:
    if proof.model.dead_ends and proof.model.states:
        notices += (f"These nodes reach no cycle: {notation.some(proof.model.dead_ends)}.",)
    has_signs = proof.kind == "sweep" or proof.findings["threshold"] is not None
    bounds = [*(_polynomial_bounds(proof) if has_signs else ()), *proof.bounds]
    return {
        "bits": proof.model.bits,
        "bounds": tuple(Bound(*bound) for bound in bounds),
        "methods": Frozen(sorted(proof.prover.methods.items()) if has_signs else ()),
        "notices": notices,
    }


def _best_cycle(model: Model, optimum: Evaluation) -> tuple[tuple[str, ...], mpq]:
    mean = (min if model.minimize else max)(optimum.values)
    state, trail = optimum.values.index(mean), dict[int, int]()
    while state not in trail:
        trail[state] = len(trail)
        state = model.successors[model.first[state] + optimum.policy[state]]
    cycle = list(trail)[trail[state] :]
    lowest = cycle.index(min(cycle))
    return tuple(model.states[state] for state in cycle[lowest:] + cycle[:lowest]), mean


def solution(proof: Proof, notices: Notices) -> Solution:
    model, found, is_run = proof.model, proof.findings, proof.kind == "run"
    optimum: Evaluation = found["optimum"]
    is_average, values = optimum.biases is not None, labelled.values(model, optimum.values)
    root = found["threshold"] and labelled.algebraic(found["threshold"])
    has_cycle = is_average and model.deterministic and model.states
    cycle, mean = _best_cycle(model, optimum) if has_cycle else (None, None)
    return Solution(
        **_shared(proof, notices),
        criterion=found["criterion"],
        gamma=labelled.optional(found["gamma"]),
        iterations=len(found["policies"]) - 1 if is_run else None,
        policies=tuple(labelled.policy(model, policy) for policy in found.get("policies", ())),
        policy=labelled.policy(model, optimum.policy),
        values=None if is_average else values,
        gains=values if is_average else None,
        biases=None if optimum.biases is None else labelled.values(model, optimum.biases),
        gamma_run=root if is_run else None,
        gamma_bw=None if is_run else root,
        blackwell_optimal=found["above"] or None,
        best_cycle=cycle,
        cycle_mean=labelled.optional(mean),
        dead_ends=tuple(model.dead_ends),
    )


def _improvements(model: Model, audited: Evaluation, choices: list[int]) -> tuple[Improvement, ...]:
    shown = audited.scores if audited.compared == "gain" else audited.q
    moves = enumerate(zip(model.pairs_of(audited.policy), model.pairs_of(choices), strict=True))
    return tuple(
        Improvement(
            model.states[state],
            labelled.action(model, state, old),
            labelled.fraction(shown[old]),
            labelled.action(model, state, new),
            labelled.fraction(shown[new]),
            cast(Any, audited.compared),
        )
        for state, (old, new) in moves
        if old != new
    )


def audit(proof: Proof, notices: Notices) -> Audit:
    model, found = proof.model, proof.findings
    optimum: Evaluation = found["optimum"]
    has_policy, has_values, illegal = "policy" in found, "tolerance" in found, found["illegal_step"]
    improvements: tuple[Improvement, ...] = ()
    if found.get("audited"):
        improvements = _improvements(model, found["audited"], found["choices"])
    if improvements and found["max_loss"] == 0:
        states = notation.some(improvement.state for improvement in improvements)
        notices += (f"The policy is gain-optimal, though it fails the bias test in: {states}.",)
        improvements = ()
    ties = (
        pair
        for state, best in enumerate(model.pairs_of(optimum.policy))
        for pair in model.pairs(state)
        if optimum.scores[pair] == optimum.scores[best]
    )
    losses, wrong = enumerate(found.get("losses", ())), found.get("wrong_values", {})
    return Audit(
        **_shared(proof, notices),
        criterion=found["criterion"],
        gamma=labelled.optional(found["gamma"]),
        passed=proof.passed,
        optimal=found["max_loss"] == 0 if has_policy else None,
        epsilon=labelled.fraction(found["epsilon"]),
        max_loss=labelled.optional(found["max_loss"]),
        losses=Frozen((model.states[s], labelled.fraction(loss)) for s, loss in losses if loss),
        improvable_states=tuple(improvement.state for improvement in improvements),
        improvements=improvements,
        endless_states=tuple(model.states[state] for state in found.get("endless", ())),
        ties=labelled.actions_by_state(model, ties, least=2),
        policy=labelled.policy(model, found["policy"]) if has_policy else None,
        optimal_policy=labelled.policy(model, optimum.policy),
        optimal_values=labelled.values(model, optimum.values),
        values_right=not wrong if has_values else None,
        max_error=labelled.optional(found["max_error"]),
        tolerance=labelled.optional(found.get("tolerance")),
        rounding=labelled.optional(found.get("rounding")),
        wrong_values=Frozen((model.states[s], labelled.fraction(v)) for s, v in wrong.items()),
        trace_legal=illegal is None if found["trace"] else None,
        illegal_step=illegal and IllegalStep(*illegal),
    )


def thresholds(proof: Proof, notices: Notices) -> Thresholds:
    model, found, witness = proof.model, proof.findings, None
    if found["witness"]:
        policy, state, actions = found["witness"]
        one, other = (str(model.actions[state][action]) for action in actions)
        witness = Witness(labelled.policy(model, policy), model.states[state], (one, other))
    lower = labelled.algebraic(found["lower"])
    return Thresholds(
        **_shared(proof, notices),
        gamma_bw=labelled.algebraic(found["threshold"]),
        gamma_q=None if found["walk_pairs"] is None else lower,
        gamma_q_lower=lower,
        gamma_q_upper=labelled.fraction(found["upper"]),
        witness=witness,
        walk_pairs=found["walk_pairs"],
        policy=labelled.policy(model, found["optimum"].policy),
    )


class CheckedPiece(NamedTuple):
    """With the pairs that are optimal strictly inside the piece, and those at its low end."""

    low: Root
    high: Root
    policy: list[int]
    inside: set[int]
    at_low: set[int]


def _checked_piece(low: Root, high: Root, policy: list[int], facts: list[Fact]) -> CheckedPiece:
    inside = {pair for pair, fact in enumerate(facts) if fact.sign == 0}
    ties = {pair for pair, fact in enumerate(facts) if fact.root_at_low}
    return CheckedPiece(low, high, policy, inside, inside | ties)


def _optimal_on(pieces: list[CheckedPiece], pairs: set[int]) -> list[tuple[Algebraic, Algebraic]]:
    """A policy is optimal exactly where all its actions are."""
    ranges: list[tuple[Root, Root]] = []
    for piece in pieces:
        if pairs <= piece.at_low:
            start = ranges.pop()[0] if ranges and ranges[-1][1] is piece.low else piece.low
            ranges.append((start, piece.high if pairs <= piece.inside else piece.low))
    return [(labelled.algebraic(low), labelled.algebraic(high)) for low, high in ranges]


def _piece_holding(pieces: list[CheckedPiece], gamma: mpq) -> int:
    try:
        return next(i for i, p in enumerate(pieces) if compare(Root.exactly(gamma), p.high) < 0)
    except Undecided as failure:
        raise UndecidedError(
            f"the discount is too close to a breakpoint: {failure.message}."
        ) from None


def sweep(
    proof: Proof, notices: Notices, gamma: mpq | None = None, policy: list[int] | None = None
) -> Sweep:
    model, checked = proof.model, [_checked_piece(*piece) for piece in proof.findings["pieces"]]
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
        **_shared(proof, notices),
        breakpoints=tuple(piece.low for piece in pieces[1:]),
        pieces=tuple(pieces),
        gamma=labelled.optional(gamma),
        gamma_piece=None if gamma is None else _piece_holding(checked, gamma),
        policy_optimal_on=ranges,
    )


def check(outcome: Outcome, notices: Notices = ()) -> Check:
    if outcome.proof is None:
        return Check(cast(Verdict, outcome.verdict), outcome.rule, outcome.message, None)
    kinds: dict[str, Any] = {"audit": audit, "threshold": thresholds, "sweep": sweep}
    result_of = kinds.get(outcome.proof.kind, solution)
    return Check(
        "verified",
        None,
        None,
        result_of(outcome.proof, stated_notices(outcome.proof.model) + notices),
    )
