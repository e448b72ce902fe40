"""Results in plain words."""

from certify.cli.terminal import HINT, say, table
from certify.notation import count, decimal, discount, many, near_one, rational, some
from certify.results import Algebraic, Audit, Result, Solution, Sweep, Thresholds
from certify.results.phrases import EFFECTS, methods, setting, ties


def exit_code(result: Result) -> int:
    return 1 if isinstance(result, Audit) and not result.passed else 0


def _threshold_of_run(result: Solution) -> None:
    if result.gamma_bw is not None:
        say(f"gamma_bw = {result.gamma_bw}")
        say("  Above it, the optimal actions never change.")
    elif result.gamma_run is not None:
        say(f"gamma_run = {result.gamma_run}")
        if result.criterion == "blackwell":
            say("  Every discount above it gives this same run.")
        elif result.blackwell_optimal:
            say("  Your γ is above it: every discount above it gives this same run,")
            say("  and the policy is Blackwell-optimal.")
        else:
            say("  Your γ is not above it, so a larger γ may give another run or policy.")
            say("  `certify sweep` shows where the optimal policy changes.")
    elif result.iterations is not None and result.gamma is not None and result.gamma < 1:
        say("There is no gamma_run: only deterministic models have sign polynomials.")


def _solution(result: Solution) -> None:
    numbers = result.gains if result.values is None else result.values
    if not numbers:
        say("Verified: the graph is acyclic, so there is no cycle mean.")
        return
    say(f"Verified: this policy is optimal {setting(result)}.")
    if result.iterations is not None:
        say(f"Howard's policy iteration took {many(result.iterations, 'iteration')}, all checked.")
    if result.best_cycle is not None and result.cycle_mean is not None:
        mean = f"{rational(result.cycle_mean)} ({decimal(result.cycle_mean)})"
        say(f"The best cycle has mean {mean} and passes through: {some(result.best_cycle, 30)}.")
    say()
    heading = "gain" if result.values is None else "value"
    if result.criterion == "blackwell" and result.gamma is not None:
        heading += f" at γ = {discount(result.gamma)}"
    rows = ([s, result.policy.get(s, "(terminal)"), decimal(v)] for s, v in numbers.items())
    table(["state", "action", heading], rows, 25, HINT)
    say()
    _threshold_of_run(result)


def _audited_policy(result: Audit) -> None:
    if result.optimal:
        say(f"The policy is {'gain-' * (result.gamma is None)}optimal.")
    elif result.max_loss is None:
        say(f"The policy is not optimal: it never terminates from: {some(result.endless_states)}.")
    else:
        worst = max(result.losses, key=result.losses.__getitem__)
        loss = rational(result.max_loss)
        loss += f" ({decimal(result.max_loss)})" if "/" in loss else ""
        what = "gain" if result.gamma is None else "value"
        if result.criterion == "blackwell" and result.gamma is not None:
            what += f" at γ = {discount(result.gamma)}"
        say(f"The policy is not optimal. Its greatest loss of {what} is {loss}, in state {worst}.")
        if result.epsilon:
            side = "within" if result.max_loss <= result.epsilon else "beyond"
            say(f"That is {side} the accepted loss of {decimal(result.epsilon)}.")
        say(f"It loses in {many(len(result.losses), 'state')}, and can be improved in these:")
        compared = result.improvements[0].compared
        name = {"q": "Q-value", "gain": "next gain", "bias": "bias Q-value"}[compared]
        rows = (
            [
                i.state,
                i.action,
                decimal(i.q),
                i.better_action,
                decimal(i.better_q),
                decimal(abs(i.better_q - i.q), 3),
            ]
            for i in result.improvements
        )
        table(["state", "action", name, "better action", name, "difference"], rows, 20, HINT)
    if result.ties:
        say(f"These states have {ties(result)}:")
        table(["state", "actions"], ([s, some(a)] for s, a in result.ties.items()), 5, HINT)


def _audited_values(result: Audit) -> None:
    error, tolerance, rounding = (
        decimal(size or 0, 3) for size in (result.max_error, result.tolerance, result.rounding)
    )
    if result.values_right:
        say(f"The values are right: their greatest error is {error}.")
    else:
        opening = "The policy is right, but the" if result.optimal else "The"
        say(f"{opening} values are wrong: their greatest error is {error}.")
        best = result.optimal_values
        rows = (
            [s, decimal(v, 12), decimal(best[s], 12), decimal(abs(v - best[s]), 3)]
            for s, v in result.wrong_values.items()
        )
        table(["state", "given", "optimal", "error"], rows, 10, HINT)
    digits = f", plus up to {rounding} for the digits printed" if result.rounding else ""
    say(f"The tolerance is {tolerance}{digits}; --tolerance sets it.")


def _audit(result: Audit) -> None:
    judged = "passes" if result.passed else "is wrong"
    say(f"Verified: the audited output {judged} {setting(result)}.")
    if result.trace_legal:
        say("Every step of the trace is a legal Howard step.")
    if step := result.illegal_step:
        say(f"The step from policy {step.step} to policy {step.step + 1} (from 0) is not Howard's:")
        say(f"  {step.reason}.")
        say(f"  {EFFECTS[step.effect]}")
    if result.optimal is not None:
        _audited_policy(result)
    if result.values_right is not None:
        _audited_values(result)


def _thresholds(result: Thresholds) -> None:
    say("Verified: gamma_bw <= gamma_q <= gamma_q_upper.")
    say()
    say(f"gamma_bw = {result.gamma_bw}")
    say("  Above it, the optimal actions never change.")
    if result.gamma_q is None:
        say("gamma_q is not known exactly, only bracketed; a larger --budget may find it.")
        say("  Above it, no run of policy iteration depends on γ.")
        say(f"gamma_q_lower = {result.gamma_q_lower}")
    else:
        say(f"gamma_q = {result.gamma_q}")
        say("  Above it, no run of policy iteration depends on γ.")
        say(f"  It is exact, over all {result.walk_pairs:,} pairs of walks that a policy can hold.")
    if witness := result.witness:
        one, other = witness.actions
        say(f"  There, actions {one} and {other} tie in state {witness.state} under this policy:")
        say(f"  {some((f'{s}: {a}' for s, a in witness.policy.items()), 12)}")
    say(f"gamma_q_upper = {discount(result.gamma_q_upper)}")
    say("  The a priori bound on gamma_q, for every model of this size and bit-size.")
    say()


def _point(number: Algebraic) -> str:
    return discount(number.low) if number.low == number.high else near_one(number.low)


def _sweep(result: Sweep) -> None:
    if result.breakpoints:
        say(f"Verified: the optimal actions change at {many(len(result.breakpoints), 'discount')}.")
    else:
        say("Verified: the same actions are optimal at every discount between 0 and 1.")
    say()
    rows = []
    for number, piece in enumerate(result.pieces):
        what = some((f"{s}: {old} -> {new}" for s, (old, new) in piece.changes.items()), 4)
        if number == 0:
            what = some((f"{s}: {a}" for s, a in piece.policy.items()), 6)
        elif not what:
            tied = (f"{s}: {some(actions)}" for s, actions in piece.ties_at_low.items())
            what = f"none, but at the breakpoint itself these tie: {some(tied, 4)}"
        rows.append([number, _point(piece.low), _point(piece.high), what])
    table(["piece", "from", "to", "an optimal policy, then its changes"], rows, 30, HINT)
    if result.breakpoints:
        say()
        table(["breakpoint", "exactly"], enumerate(result.breakpoints, 1), 10, HINT)
    say()
    if result.gamma is not None and result.gamma_piece is not None:
        piece = result.pieces[result.gamma_piece]
        on_edge = result.gamma_piece > 0 and piece.low.low == piece.low.high == result.gamma
        where = "is the breakpoint that begins" if on_edge else "lies in"
        ends = f"from {_point(piece.low)} to {_point(piece.high)}"
        say(f"Your γ = {discount(result.gamma)} {where} piece {result.gamma_piece}, {ends}.")
    if result.policy_optimal_on is not None:
        ranges = [
            f"at {_point(low)}" if low == high else f"from {_point(low)} to {_point(high)}"
            for low, high in result.policy_optimal_on
        ]
        say(f"Your policy is optimal {some(ranges) or 'at no discount'}.")


def print_result(result: Result) -> None:
    match result:
        case Solution():
            _solution(result)
        case Audit():
            _audit(result)
        case Thresholds():
            _thresholds(result)
        case Sweep():
            _sweep(result)
    if result.bounds and (not isinstance(result, Solution) or result.policy):
        say(f"Bounds, for rewards of {many(result.bits, 'bit')}:")
        rows = (
            [b.name, "" if b.seen is None else count(b.seen), count(b.limit)] for b in result.bounds
        )
        table(["quantity", "greatest seen", "bound"], rows)
    if result.methods:
        say(f"Sign polynomials: {methods(result.methods)}.")
