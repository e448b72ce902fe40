"""Certificates about another solver's policy, values or trace."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from gmpy2 import mpq

from certify import progress
from certify.model.mdp import Mdp, Policy
from certify.solver import episodes, howard, records, stated_model, tolerances
from certify.solver.howard import Step
from certify.solver.mixtures import Mixed
from certify.solver.records import Record


@dataclass(frozen=True)
class Audited:
    policy: Policy | None
    epsilon: mpq
    trace: list[Policy]
    values: tuple[list[mpq], list[mpq]] | None  # claimed, and the rounding of their digits
    tolerance: mpq | None
    rule: str = "two-phase"
    infinite: frozenset[int] = frozenset()  # the states whose claimed value is
    mixed: Mixed | None = (
        None  # it is audited in place of `policy`, which has its likeliest actions
    )

    @property
    def variants(self) -> list[str]:
        return records.rule_variants(self.rule) + ([] if self.mixed is None else ["mixed"])

    def policy_keys(self) -> Record:
        return {"policy": self.policy} if self.mixed is None else self.mixed.keys()


def _is_legal(problem: Mdp, step: Step | None, following: Policy) -> bool:
    """A legal step changes the states that ours would, each to an action as good as ours."""
    if step is None:
        return False
    chosen = map(problem.chosen, (step.policy, step.choices, following))
    return all(
        theirs == old if ours == old else step.score(theirs) == step.score(ours)
        for old, ours, theirs in zip(*chosen, strict=True)
    )


def _largest_gap(one: list[mpq], other: list[mpq]) -> mpq:
    return max(abs(a - b) for a, b in zip(one, other, strict=True))


def _tolerances(problem: Mdp, best: Step, given: mpq | None, errors: list[mpq]) -> list[mpq]:
    """By state. They are all the same wherever one number can stand for the default ones."""
    if given is not None:
        return [given] * problem.n
    rewards = [problem.rewards[pair] for pair in problem.chosen(best.policy)]
    own = tolerances.default_tolerances(best.values, rewards, gains=best.biases is not None)
    single = tolerances.one_for_all(own, errors)
    return own if single is None else [single] * problem.n


def _of_mixture(mixed: Mixed, gamma: mpq | None, best: Step, rule: str) -> Step | None:
    """None if it never terminates. A mixture of best actions has the optimal values."""
    extended, owner = mixed.extended, mixed.problem.owner
    if gamma == 1 and episodes.endless(extended, mixed.policy):
        return None
    own = mixed.problem.chosen(best.policy)
    others = (pair for pair in mixed.pairs if pair != own[owner[pair]])
    if gamma is not None and all(best.score(p) == best.score(own[owner[p]]) for p in others):
        return howard.step_at(extended, gamma, mixed.policy, best.values)
    return howard.evaluate(extended, gamma, mixed.policy, rule)


def certify_audit(
    problem: Mdp, criterion: str, gamma: mpq | None, audited: Audited
) -> Iterator[Record]:
    mixed = audited.mixed
    judged = audited.policy if mixed is None else mixed.policy
    policies = audited.trace + ([] if judged is None else [judged])
    preferred = audited.policy or [0] * problem.n
    keys = records.criterion_keys(criterion, gamma)
    met: list[Step] = []
    variants = audited.variants
    with_functions = criterion == "blackwell" and not problem.deterministic
    if with_functions:
        from certify.solver.value_functions import surveys

        survey = surveys.of_blackwell_optimum(problem, preferred, policies)
        keys, gamma, variants = survey.keys, survey.gamma, surveys.VARIANTS
        best = howard.evaluate(problem, gamma, survey.policies[0])
    elif criterion == "blackwell":
        from certify.solver import run_threshold

        found = run_threshold.of_blackwell_optimum(problem, preferred, policies)
        keys, gamma = found.keys, found.gamma
        best = howard.evaluate(problem, gamma, found.first)
    else:
        start = episodes.made_to_terminate(problem, preferred) if gamma == 1 else preferred
        best = howard.optimum(problem, gamma, start, met if audited.rule == "two-phase" else None)

    known: dict[tuple[int, ...], Step | None] = {tuple(s.policy): s for s in [*met, best]}
    if mixed is not None:
        known[tuple(mixed.policy)] = _of_mixture(mixed, gamma, best, audited.rule)
    for number, policy in enumerate(policies):
        progress.advance("evaluating", number, len(policies))
        if tuple(policy) not in known:
            never_ends = gamma == 1 and episodes.endless(problem, policy)
            known[tuple(policy)] = (
                None if never_ends else howard.evaluate(problem, gamma, policy, audited.rule)
            )

    moves = enumerate(pairwise(audited.trace))
    illegal = next((i for i, (a, b) in moves if not _is_legal(problem, known[tuple(a)], b)), None)
    passed, loss, error = illegal is None, None, None
    values: Record | None = None
    version = stated_model.version_for(problem) if not audited.variants else 2
    if judged is not None:
        if step := known[tuple(judged)]:
            loss = _largest_gap(best.values, step.values)
        passed &= loss is not None and loss <= audited.epsilon
    if audited.values is not None:
        claimed, rounding = audited.values
        errors = [abs(theirs - true) for theirs, true in zip(claimed, best.values, strict=True)]
        error = max(errors)
        beyond_digits = [own - slack for own, slack in zip(errors, rounding, strict=True)]
        allowed = _tolerances(problem, best, audited.tolerance, beyond_digits)
        passed &= all(own <= most for own, most in zip(beyond_digits, allowed, strict=True))
        if len(set(allowed)) > 1:
            version = 2  # format 1 holds one tolerance for all states
        values = {"claimed": records.texts(claimed), "rounding": records.texts(rounding)}
        values["tolerance"] = str(allowed[0]) if version == 1 else records.texts(allowed)

    yield records.header(
        "audit",
        problem,
        variants=variants,
        version=version,
        **keys,
        **audited.policy_keys(),
        epsilon=str(audited.epsilon),
        values=values,
        trace=audited.trace,
    )
    line: Record = {}
    for number, policy in enumerate([best.policy, *policies]):
        if policy == line.get("policy"):
            line = line | {"step": number}
        elif (step := known[tuple(policy)]) and with_functions:
            line = surveys.step_line(problem, number, step, q=False)
        elif step:
            signs = criterion == "blackwell"
            line = records.step_line(problem, number, step, q=False, polynomials=signs)
        else:
            line = {"step": number, "policy": policy}
        yield line
    sizes = {"max_loss": records.text(loss), "max_error": records.text(error)}
    yield {"conclusion": {**sizes, "illegal_step": illegal, "passed": passed}}
