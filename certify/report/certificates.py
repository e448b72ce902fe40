"""Checking a certificate, and choosing what its page shows."""

import os
from dataclasses import replace
from heapq import nlargest
from itertools import pairwise

from gmpy2 import mpq

from certify import progress
from certify.api.checking import run_checker, without_collection
from certify.checker.audits import AuditClaim
from certify.checker.claims import Claim
from certify.checker.enclosures.audits import EnclosureAuditClaim
from certify.checker.enclosures.optima import EnclosureClaim
from certify.checker.finals import FinalClaim
from certify.checker.model import Model
from certify.checker.runs import RunClaim
from certify.checker.sweeps import SweepClaim
from certify.checker.targets.audits import TargetAuditClaim
from certify.checker.targets.enclosures import TargetEnclosureAuditClaim, TargetEnclosureClaim
from certify.checker.targets.optima import TargetClaim, TargetRunClaim
from certify.checker.thresholds import ThresholdClaim
from certify.files import FilePath
from certify.notation import near_one
from certify.report import plots
from certify.report.curves import MOST_DEGREE, chosen_curves
from certify.report.drawing import draw
from certify.report.frames import ALL_STATES, Frame, ends, frame
from certify.report.rendering import render, summarised
from certify.report.sweep_values import value_curves
from certify.report.transcript import DerivedTranscript, Transcript, transcribing
from certify.results import Algebraic, Audit, Check, Result, Solution, Sweep, Thresholds, making
from certify.results.blocks import summary
from certify.results.making import mixtures
from certify.results.making.step_lines import Line
from certify.results.rendering import unsaid
from certify.results.types import Interval

Context = dict[str, object]
MOST_ROWS = 50  # of a table of states
MOST_PIECES = 200
# The tables of a summary that the templates show more fully. Any other stands as it is.
FULLER = ("policy", "bounds", "improvements", "wrong-values", "pieces", "breakpoints")


def _signs(
    model: Model, lines: Transcript, name: str, threshold: Algebraic, gamma: mpq | None = None
) -> Context:
    curves = chosen_curves(model, lines, threshold)
    return {
        "name": name,
        "curves": curves,
        "plot": curves and plots.sign_polynomials(curves, name, mpq(threshold.low), gamma),
        "close_up": plots.close_up(curves),
        "attained": threshold.high == 0 or any(curve.attains for curve in curves),
        "most_degree": MOST_DEGREE,
        "from_functions": "functions" in lines.step(0),
    }


def _optimum(
    model: Model, lines: Transcript, among: int, title: str = "An optimal policy"
) -> Frame:
    return frame(model, lines.step(0), title, among=among)


def _run(model: Model, lines: Transcript) -> list[Frame]:
    numbers, frames = ends(lines.steps), []
    for number in numbers:
        line = lines.step(number)
        title = f"Step {number}" + (": optimal" if number == lines.steps - 1 else "")
        among, towards = len(numbers), line["choices"]
        frames.append(frame(model, line, title, among=among, towards=towards, meaning="its switch"))
    return frames


def _solution(model: Model, lines: Transcript, result: Solution) -> Context:
    if not model.states:
        return {"frames": []}
    is_run, signs = result.iterations is not None, None
    if result.gamma_run is not None:
        gamma = mpq(result.gamma) if result.criterion == "discounted" else None
        signs = _signs(model, lines, "gamma_run", result.gamma_run, gamma)
    elif result.gamma_bw is not None:
        signs = _signs(model, lines, "gamma_bw", result.gamma_bw)
    switches = distribution = None
    if len(model.states) > ALL_STATES:
        name, numbers = ("value", result.values) if result.values else ("gain", result.gains or {})
        if len(set(numbers.values())) > 1:
            distribution = plots.distribution(list(numbers.values()), f"optimal {name}")
    if result.iterations and (len(model.states) > ALL_STATES or result.iterations > 10):
        changes = [sum(a[s] != b[s] for s in a) for a, b in pairwise(result.policies)]
        switches = plots.switches(changes)
    return {
        "frames": _run(model, lines) if is_run else [_optimum(model, lines, 1)],
        "signs": signs,
        "switches": switches,
        "distribution": distribution,
    }


def _trace(claim: AuditClaim, lines: Transcript) -> list[Frame]:
    model, trace, frames = claim.model, claim.trace, []
    illegal = claim.illegal_step.step if claim.illegal_step else None
    numbers = sorted({*ends(len(trace)), *(() if illegal is None else (illegal,))})
    for number in numbers:
        title = f"Policy {number} of the trace" + (": an illegal step" if number == illegal else "")
        towards = trace[min(number + 1, len(trace) - 1)]
        line, meaning = lines.step(number + 1), "the trace's switch"
        frames.append(
            frame(model, line, title, among=len(numbers), towards=towards, meaning=meaning)
        )
    return frames


def _audited(
    claim: AuditClaim | EnclosureAuditClaim, line: Line, towards: list[int] | None
) -> Frame:
    """The drawing is of the stated model, so there a mixture takes each of its actions."""
    model, own, extended = claim.model, line["policy"], mixtures.model_of_steps(claim)
    title, meaning = "The audited policy", "a better action"
    shown = frame(extended, line, title, among=2, towards=towards, meaning=meaning)
    if claim.policy is None or (mixture := claim.policy.mixture) is None:
        return shown
    taken = [model.first[s] + action for s in range(len(own)) for action in mixture.taken(own, s)]
    dashed = [model.first[s] + new for s, new in enumerate(towards or own) if new != own[s]]
    return replace(shown, taken=taken, dashed=dashed)


def _audit(claim: AuditClaim, lines: Transcript, result: Audit) -> Context:
    model, trace = claim.model, _trace(claim, lines)
    frames = [_optimum(model, lines, 2), *trace]
    if result.policy is not None:
        line = lines.step(lines.steps - 1)
        # A gain-optimal policy can have choices that differ from it, and yet needs no advice.
        towards = line["choices"] if result.improvements else None
        frames.insert(0, _audited(claim, line, towards))
    losses, wrong, best = result.losses or {}, result.wrong_values, result.optimal_values or {}
    many = len(losses) > MOST_ROWS
    return {
        "frames": frames,
        "more_trace": len(claim.trace) - len(trace),
        "losing": nlargest(MOST_ROWS, losses, key=losses.__getitem__),
        "improvements": nlargest(
            MOST_ROWS, result.improvements, key=lambda found: abs(found.better_q - found.q)
        ),
        "wrong": nlargest(MOST_ROWS, wrong, key=lambda state: abs(wrong[state] - best[state])),
        "distribution": many and plots.distribution(list(losses.values()), "loss"),
    }


def _thresholds(claim: ThresholdClaim, lines: Transcript, result: Thresholds) -> Context:
    model = claim.model
    frames = [_optimum(model, lines, 2, "A Blackwell-optimal policy")]
    if witness := claim.witness:
        tied = [model.first[witness.state] + action for action in witness.actions]
        line: Line = {"policy": witness.policy}
        shown = frame(model, line, "The witness", among=2, meaning="the actions that tie")
        frames.append(replace(shown, dashed=tied))
    named = {
        "gamma_bw": result.gamma_bw.low,
        "gamma_q" if result.gamma_q else "gamma_q_lower": result.gamma_q_lower.low,
    }
    if result.gamma_q_upper is not None:
        named["gamma_q_upper"] = result.gamma_q_upper
    signs = _signs(model, lines, "gamma_bw", result.gamma_bw)
    gamma = claim.criterion.gamma
    return {"frames": frames, "plot": plots.thresholds(named), "signs": signs, "gamma": gamma}


def _sweep(claim: SweepClaim, lines: Transcript, result: Sweep) -> Context:
    model, numbers, frames = claim.model, ends(lines.steps), []
    for number in numbers:
        piece, above = result.pieces[number], lines.step(min(number + 1, lines.steps - 1))
        title = f"Piece {number}: {near_one(piece.low.low)} to {near_one(piece.high.low)}"
        line, towards, meaning = lines.step(number), above["policy"], "its change in the next piece"
        frames.append(
            frame(model, line, title, among=len(numbers), towards=towards, meaning=meaning)
        )
    listed = ends(lines.steps, MOST_PIECES)
    curves = value_curves(claim, lines)
    return {
        "frames": frames,
        "plot": plots.pieces(result.pieces),
        "listed": listed,
        "curves": curves,
        "values_plot": plots.values(curves),
    }


def _are_as_points(bounds: list[Interval]) -> bool:
    """Whether the values differ, and each interval is far narrower than a histogram's bar."""
    spread = max(low for low, _ in bounds) - min(high for _, high in bounds)
    return 500 * max(high - low for low, high in bounds) < spread


def _enclosure(claim: EnclosureClaim, result: Solution | Audit) -> Context:
    model, optimum, distribution = claim.model, claim.optimum, None
    title = "The best policy found" if optimum.unsettled_states else "An optimal policy"
    frames = [frame(model, {"policy": optimum.policy}, title, among=2)]
    if isinstance(claim, EnclosureAuditClaim) and claim.policy is not None:
        own, better = claim.policy.policy, claim.policy.policy[:]
        extended = mixtures.model_of(model, claim.policy)
        for pair in claim.policy.better_pairs:
            better[extended.owners[pair]] = pair - extended.first[extended.owners[pair]]
        frames.insert(0, _audited(claim, {"policy": own}, better))
    bounds = list((result.value_bounds or {}).values())
    if len(bounds) > ALL_STATES and _are_as_points(bounds):
        name = "optimal gain" if result.gamma is None else "optimal value"
        distribution = plots.distribution([low for low, _ in bounds], name)
    return {"frames": frames, "distribution": distribution}


def _target(claim: TargetClaim | TargetEnclosureClaim) -> Context:
    model, best = claim.model, claim.optimum.policy
    title = "An optimal policy"
    if isinstance(claim, TargetEnclosureClaim) and claim.optimum.unsettled_states:
        title = "The best policy found"
    shown = [(title, best, best, "")]
    if isinstance(claim, TargetRunClaim) and len(run := claim.policies) > 1:
        steps = [(f"Step {n}", run[n], run[n + 1], "its switch") for n in ends(len(run) - 1)]
        shown = steps + shown
    own = claim.policy if isinstance(claim, TargetAuditClaim | TargetEnclosureAuditClaim) else None
    if own is not None and own.mixture is None:
        shown.insert(0, ("The audited policy", own.policy, own.policy, ""))
    frames = [
        frame(model, {"policy": policy}, title, among=len(shown), towards=towards, meaning=meaning)
        for title, policy, towards, meaning in shown
    ]
    return {"frames": frames}


def _sections(claim: Claim, lines: Transcript, result: Result) -> tuple[str, Context]:
    """A kind's template and what fills it. A kind with none has its summary for a page."""
    if isinstance(claim, TargetClaim | TargetEnclosureClaim):
        return "target", _target(claim)
    if isinstance(claim, RunClaim) and claim.compact:
        lines = DerivedTranscript(lines, claim)
    if isinstance(result, Solution) and isinstance(claim, RunClaim | FinalClaim):
        return "solution", _solution(claim.model, lines, result)
    if isinstance(result, Audit) and isinstance(claim, AuditClaim):
        return "audit", _audit(claim, lines, result)
    if isinstance(result, Thresholds) and isinstance(claim, ThresholdClaim):
        return "thresholds", _thresholds(claim, lines, result)
    if isinstance(result, Sweep) and isinstance(claim, SweepClaim):
        return "sweep", _sweep(claim, lines, result)
    if isinstance(result, Solution | Audit) and isinstance(claim, EnclosureClaim):
        return "enclosure", _enclosure(claim, result)
    return "certificate", {}


def _tone(result: Result) -> str:
    """The colour and the mark of the page's headline."""
    if result.verdict != "verified":
        return "open"
    if isinstance(result, Audit) and not result.passed:
        return "bad"
    return "open" if "no-rewards" in result.qualifications else "good"


def certificate_page(path: FilePath, engine: str = "auto") -> tuple[Check, str]:
    """The checker's verdict, and a page of nothing but what that one check read and proved."""
    name = os.path.basename(path)
    with transcribing() as lines:
        with without_collection():
            outcome = run_checker(path, engine, lines.keep)
            checked = making.check_of(outcome)
        result = checked.result
        if outcome.claim is None or result is None:
            return checked, render("refusal", name=name, checked=checked, noun="certificate")
        progress.advance("drawing")
        model = outcome.claim.model
        template, context = _sections(outcome.claim, lines, result)
    context |= {"model": model, "deterministic": model.deterministic, "drawing": draw(model)}
    context |= summarised(result, ("bounds",) if template in ("certificate", "target") else FULLER)
    context |= {"notices": unsaid(result.notices, summary(result))}
    return checked, render(template, name=name, result=result, tone=_tone(result), **context)
