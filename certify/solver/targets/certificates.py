"""Certificates about a target, with exact values."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from gmpy2 import mpq

from certify import progress
from certify.errors import InputError
from certify.model.mdp import Policy
from certify.notation import some
from certify.solver import records
from certify.solver.audits import Audited
from certify.solver.enclosures.system import Flags, Indices
from certify.solver.records import Record
from certify.solver.targets.arena import Arena
from certify.solver.targets.iteration import Evaluator, Step
from certify.solver.tolerances import default_tolerances


def header(kind: str, arena: Arena, variants: Iterable[str] = (), **claim: object) -> Record:
    goal = arena.goal
    return records.header(
        kind,
        arena.problem,
        variants=variants,
        version=2,
        criterion=goal.criterion,
        target=goal.target,
        avoid=goal.avoid,
        ranks=arena.ranks.tolist() if arena.is_total and arena.seeks else None,
        **claim,
    )


def infinite_states(arena: Arena, lost: Flags) -> set[int]:
    return set(np.flatnonzero(lost).tolist()) if arena.is_total else set()


def _texts(numbers: list[mpq], infinite: Iterable[int]) -> list[str]:
    texts = records.texts(numbers)
    for state in infinite:
        texts[state] = "infinity"
    return texts


def _line(arena: Arena, number: int, step: Step) -> Record:
    values = _texts(step.values, infinite_states(arena, step.lost))
    return {"step": number, "policy": arena.policy_of(step.chosen), "values": values}


def certify_final(arena: Arena, start: Policy) -> Iterator[Record]:
    line = _line(arena, 0, Evaluator(arena).optimum(arena.pairs_of(start)))
    yield header("target-final", arena)
    yield line
    yield {"conclusion": {"policy": line["policy"]}}


def certify_run(arena: Arena, start: Policy) -> Iterator[Record]:
    yield header("target-run", arena)
    for iterations, step in enumerate(Evaluator(arena).run(arena.pairs_of(start))):
        yield _line(arena, iterations, step)
    if len(stalled := np.flatnonzero(step.lost != arena.settled)):
        states = some(arena.problem.states[state] for state in stalled)
        raise InputError(
            f"from this start Howard's rule stops short of the optimum, since no single switch "
            f"shows a gain in these states: {states}. Leave out --start, or give --final."
        )
    yield {"conclusion": {"iterations": iterations, "policy": arena.policy_of(step.chosen)}}


def stated_values(
    arena: Arena, audited: Audited, optimal: list[mpq], chosen: Indices
) -> tuple[Record, list[mpq]]:
    """The header's `values`, and the error that each state is allowed. `optimal` may be rough."""
    claimed, rounding = audited.values or ([], [])
    if audited.tolerance is None:
        rewards = arena.problem.rewards
        earning = zip(chosen.tolist(), (arena.targets | arena.settled).tolist(), strict=True)
        earned = [mpq(0) if ends else rewards[pair] for pair, ends in earning]
        tolerance = default_tolerances(optimal, earned, gains=False)
    else:
        tolerance = [audited.tolerance] * len(claimed)
    stated: Record = {
        "claimed": _texts(claimed, audited.infinite),
        "rounding": records.texts(rounding),
        "tolerance": records.texts(tolerance),
    }
    return stated, [own + digits for own, digits in zip(tolerance, rounding, strict=True)]


def audited_pairs(arena: Arena, audited: Audited) -> tuple[Arena, Indices]:
    """The audited policy, with the model in which it is one. It must be given."""
    if audited.mixed is None:
        return arena, arena.pairs_of(audited.policy or [])
    extended = Arena(audited.mixed.extended, arena.goal)
    return extended, extended.pairs_of(audited.mixed.policy)


def _is_legal(step: Step, following: Indices) -> bool:
    kept = step.best[step.chosen]
    return bool(step.best[following].all() and (following == step.chosen)[kept].all())


def certify_audit(arena: Arena, audited: Audited) -> Iterator[Record]:
    evaluator = Evaluator(arena)
    best = evaluator.optimum(arena.pairs_of(audited.policy or [0] * arena.problem.n))
    truly_infinite = infinite_states(arena, best.lost)
    steps = []
    for number, policy in enumerate(audited.trace):
        progress.advance("evaluating", number, len(audited.trace))
        steps.append(evaluator.step(arena.pairs_of(policy)))
    passed = all(_is_legal(step, following.chosen) for step, following in pairwise(steps))
    lines = [(arena, step) for step in (best, *steps)]
    if audited.mixed is not None or audited.policy not in (None, arena.policy_of(best.chosen)):
        own_arena, chosen = audited_pairs(arena, audited)
        own = Evaluator(own_arena).step(chosen)
        lines.append((own_arena, own))
        losses = (abs(a - b) for a, b in zip(best.values, own.values, strict=True))
        passed &= infinite_states(arena, own.lost) == truly_infinite
        passed &= max(losses) <= audited.epsilon
    values = None
    if audited.values is not None:
        values, allowed = stated_values(arena, audited, best.values, best.chosen)
        compared = zip(audited.values[0], best.values, allowed, strict=True)
        passed &= audited.infinite == truly_infinite
        passed &= all(abs(a - b) <= most for a, b, most in compared)

    claim = {**audited.policy_keys(), "epsilon": str(audited.epsilon), "values": values}
    yield header("target-audit", arena, audited.variants, **claim, trace=audited.trace)
    for number, (own_arena, step) in enumerate(lines):
        yield _line(own_arena, number, step)
    yield {"conclusion": {"passed": bool(passed)}}
