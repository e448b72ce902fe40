"""`solve`, `audit` and `check` for a question about reaching a target."""

from collections.abc import Callable, Iterable

from gmpy2 import mpq

from certify.api.comparing import held_against
from certify.api.goals import goal_of, posed
from certify.api.precision import Task
from certify.checker.errors import brief
from certify.checker.targets.enclosures import TargetEnclosureClaim
from certify.checker.targets.optima import TargetClaim
from certify.errors import InputError
from certify.model.goals import Goal
from certify.model.mdp import Mdp, Policy
from certify.notation import some
from certify.results import Check
from certify.solver.audits import Audited
from certify.solver.records import Record

AnyTargetClaim = TargetClaim | TargetEnclosureClaim


class Question:
    """A model with a goal, ready for the solver."""

    def __init__(self, mdp: Mdp, criterion: str, target: object, avoid: object) -> None:
        from certify.solver.targets.arena import Arena  # SciPy is slow to load

        self.goal = goal_of(mdp, criterion, target, avoid)
        self.problem = posed(mdp, self.goal)
        self.arena = Arena(self.problem, self.goal)

    def default_start(self) -> tuple[Policy, tuple[str, ...]]:
        """The first actions; or with a notice others, where Howard's rule could stall from them."""
        arena, first = self.arena, [0] * self.problem.n
        if arena.seeks and not arena.is_total:
            return first, ()
        start = arena.policy_of(arena.attaining(arena.pairs_of(first)))
        changed = [self.problem.states[state] for state, action in enumerate(start) if action]
        can = "is sure to reach" if arena.seeks else "can miss" if arena.is_total else "avoids"
        notice = f"So that the start {can} the target wherever a policy does, it takes other"
        return start, (f"{notice} than the first actions in: {some(changed)}.",) if changed else ()

    def solving(self, start: Policy, *, is_run: bool) -> Task:
        from certify.solver.targets import certificates, enclosures

        certify = certificates.certify_run if is_run else certificates.certify_final
        return self._task(
            lambda: certify(self.arena, start),
            lambda digits, _: enclosures.certify_optimum(self.arena, start, digits),
            is_run=is_run,
        )

    def auditing(self, audited: Audited) -> Task:
        from certify.solver.targets import certificates, enclosures

        def by_enclosures(digits: int, _: Policy | None) -> Iterable[Record]:
            return enclosures.certify_audit(self.arena, audited, digits)

        return self._task(
            lambda: certificates.certify_audit(self.arena, audited),
            None if audited.trace else by_enclosures,
            is_run=False,
        )

    def _task(
        self,
        exactly: Callable[[], Iterable[Record]],
        by_enclosures: Callable[[int, Policy | None], Iterable[Record]] | None,
        *,
        is_run: bool,
    ) -> Task:
        problem = self.problem
        return Task(
            problem, mpq(1), [], exactly, by_enclosures, False, is_run=is_run, foreseen=False
        )


def other_goal(claim: AnyTargetClaim, mdp: Mdp, goal: Goal) -> str | None:
    """The first name that stands for other states in the model than in the certificate."""
    for stated, own in ((claim.goal.target, goal.target), (claim.goal.avoid, goal.avoid)):
        for name, states in stated.items():
            theirs = {claim.model.states[state] for state in states}
            ours = {mdp.states[state] for state in own.get(name, ())}
            for label in sorted(theirs ^ ours):
                holder = "model" if label in ours else "certificate"
                return f"only in the {holder} does {brief(name)} hold the state {brief(label)}"
    marked = {claim.model.states[state] for state in claim.model.initial}
    if marked != {mdp.states[state] for state in mdp.initial}:
        return "it has other initial states"
    return None


def held_against_labels(claim: AnyTargetClaim, mdp: Mdp) -> Check:
    """The verdict on a claim that must be about this model, and about its own sets of states."""
    stated = claim.goal
    try:
        goal = goal_of(mdp, stated.criterion, list(stated.target), list(stated.avoid))
        problem = posed(mdp, goal)
        gap = other_goal(claim, mdp, goal)
    except InputError as error:
        gap = str(error).partition(". ")[0]
    if gap is not None:
        return Check("rejected", "other-model", f"this is about another model: {gap}", None)
    return held_against(claim, problem.given)
