"""Certificates about another solver's policy, values or trace."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from gmpy2 import mpq

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import episodes, howard, records
from certify.solver.howard import Step
from certify.solver.records import Record

RELATIVE_TOLERANCE = mpq(1, 10**6)


@dataclass(frozen=True)
class Audited:
    policy: Policy | None
    epsilon: mpq
    trace: list[Policy]
    values: tuple[list[mpq], list[mpq]] | None  # claimed, and the rounding of their digits
    tolerance: mpq | None


def _is_legal(problem: Mdp, step: Step | None, following: Policy) -> bool:
    """A legal step changes the states that ours would, each to an action as good as ours."""
    if step is None:
        return False
    chosen = map(problem.chosen, (step.policy, step.choices, following))
    return all(
        theirs == old if ours == old else step.scores[theirs] == step.scores[ours]
        for old, ours, theirs in zip(*chosen, strict=True)
    )


def _largest_gap(one: list[mpq], other: list[mpq]) -> mpq:
    return max(abs(a - b) for a, b in zip(one, other, strict=True))


def certify_audit(
    problem: Mdp, criterion: str, gamma: mpq | None, audited: Audited
) -> Iterator[Record]:
    policies = audited.trace + ([] if audited.policy is None else [audited.policy])
    preferred = audited.policy or [0] * problem.n
    keys = records.criterion_keys(criterion, gamma)
    if criterion == "blackwell":
        from certify.solver import run_threshold

        found = run_threshold.of_blackwell_optimum(problem, preferred, policies)
        keys, gamma = found.keys, found.gamma
        best = howard.evaluate(problem, gamma, found.policies[0])
    else:
        start = episodes.made_to_terminate(problem, preferred) if gamma == 1 else preferred
        best = howard.optimum(problem, gamma, start)

    known: dict[tuple[int, ...], Step | None] = {tuple(best.policy): best}
    for number, policy in enumerate(policies):
        progress.advance("evaluating", number, len(policies))
        if tuple(policy) not in known:
            never_ends = gamma == 1 and episodes.endless(problem, policy)
            known[tuple(policy)] = None if never_ends else howard.evaluate(problem, gamma, policy)

    moves = enumerate(pairwise(audited.trace))
    illegal = next((i for i, (a, b) in moves if not _is_legal(problem, known[tuple(a)], b)), None)
    passed, loss, error = illegal is None, None, None
    values: Record | None = None
    if audited.policy is not None:
        if step := known[tuple(audited.policy)]:
            loss = _largest_gap(best.values, step.values)
        passed &= loss is not None and loss <= audited.epsilon
    if audited.values is not None:
        claimed, rounding = audited.values
        tolerance = audited.tolerance
        if tolerance is None:
            tolerance = _default_tolerance(best.values)
        error = _largest_gap(best.values, claimed)
        for true, theirs, slack in zip(best.values, claimed, rounding, strict=True):
            passed &= true - slack - tolerance <= theirs <= true + slack + tolerance
        values = {"claimed": records.texts(claimed), "rounding": records.texts(rounding)}
        values["tolerance"] = str(tolerance)

    yield records.header(
        "audit",
        problem,
        **keys,
        policy=audited.policy,
        epsilon=str(audited.epsilon),
        values=values,
        trace=audited.trace,
    )
    for number, policy in enumerate([best.policy, *policies]):
        if step := known[tuple(policy)]:
            signs = criterion == "blackwell"
            yield records.step_line(problem, number, step, q=False, polynomials=signs)
        else:
            yield {"step": number, "policy": policy}
    sizes = {"max_loss": records.text(loss), "max_error": records.text(error)}
    yield {"conclusion": {**sizes, "illegal_step": illegal, "passed": passed}}


def _default_tolerance(optimal: list[mpq]) -> mpq:
    """A millionth of the largest optimal value, taken up to a power of ten so that it is short."""
    largest = max(map(abs, optimal)) or mpq(1)
    power = mpq(10) ** (largest.numerator.num_digits() - largest.denominator.num_digits() - 2)
    while power < largest:
        power *= 10
    return power * RELATIVE_TOLERANCE
