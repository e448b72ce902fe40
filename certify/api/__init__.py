"""The verbs. Each one writes a certificate, has it checked, and returns what the checker found.

Wherever a model is expected, a path or anything else that `load` accepts will do.
"""

from typing import Any

from certify import notation
from certify.api import arguments, translate
from certify.api.arguments import Number
from certify.api.checking import certified, run_checker, without_collection
from certify.api.comparing import difference
from certify.errors import InputError
from certify.files import FilePath
from certify.formats.outputs import reading
from certify.results import Audit, Check, Solution, Sweep, Thresholds
from certify.solver import episodes
from certify.solver.audits import certify_audit
from certify.solver.runs import certify_final, certify_run

BUDGET = 1_000_000  # pairs of walks


@without_collection()
def solve(
    model: Any,
    gamma: Number | None = None,
    *,
    criterion: str | None = None,
    start: Any = None,
    final: bool = False,
    output: FilePath | None = None,
    engine: str = "auto",
) -> Solution:
    """Run Howard's policy iteration at the discount `gamma`, or under another `criterion`.

    `start` is the first policy. With `final`, only the last policy's optimality is certified.
    The certificate is kept if `output` names a file.
    """
    problem = arguments.problem_of(model)
    criterion, discount = arguments.criterion_of(problem, criterion, gamma)
    first = [0] * problem.n if start is None else arguments.policy_of(problem, start)
    notices = problem.mdp.notices
    if discount == 1:
        given, first = first, episodes.made_to_terminate(problem, first)
        if given != first:
            notices += (arguments.endless_start(problem, given, chosen_by_user=start is not None),)
    lines = (certify_final if final else certify_run)(problem, criterion, discount, first)
    proof = certified(lines, output, [*problem.mdp.files, start], engine)
    return translate.solution(proof, notices)


@without_collection()
def audit(
    model: Any,
    policy: Any = None,
    *,
    values: Any = None,
    trace: Any = None,
    gamma: Number | None = None,
    criterion: str | None = None,
    epsilon: Number = 0,
    tolerance: Number | None = None,
    output: FilePath | None = None,
    engine: str = "auto",
) -> Audit:
    """Judge another solver's `policy`, its `values`, or its `trace` of policies.

    A policy passes if it loses at most `epsilon` in every state. A value passes if it is within
    `tolerance` of the optimal one, plus the rounding of its digits if it comes from a file.
    """
    problem = arguments.problem_of(model)
    criterion, discount = arguments.criterion_of(problem, criterion, gamma)
    inputs = [*problem.mdp.files, policy, values, trace]
    has_scale = criterion != "blackwell" and problem.mdp.symbolic is None
    if (
        values is None
        and policy is not None
        and has_scale
        and reading.holds_values(policy, problem.mdp)
    ):
        values = policy
    audited = arguments.audited(problem, policy, values, trace, epsilon, tolerance, has_scale)
    proof = certified(certify_audit(problem, criterion, discount, audited), output, inputs, engine)
    return translate.audit(proof, problem.mdp.notices)


@without_collection()
def threshold(
    model: Any, *, budget: int = BUDGET, output: FilePath | None = None, engine: str = "auto"
) -> Thresholds:
    """gamma_bw and gamma_q. Past `budget` pairs of walks, gamma_q is only bracketed."""
    from certify.solver.thresholds import certify_thresholds

    problem = arguments.problem_of(model)
    arguments.require_sign_polynomials(problem, "a threshold")
    if type(budget) is not int or budget < 0:
        raise InputError(f"the budget is {budget!r}. Give a whole number of pairs of walks.")
    lines = certify_thresholds(problem, budget)
    proof = certified(lines, output, problem.mdp.files, engine, budget)
    return translate.thresholds(proof, problem.mdp.notices)


@without_collection()
def sweep(
    model: Any,
    *,
    gamma: Number | None = None,
    policy: Any = None,
    output: FilePath | None = None,
    engine: str = "auto",
) -> Sweep:
    """An optimal policy for each discount; the piece of `gamma`; and where `policy` is optimal."""
    from certify.solver.sweeps import certify_sweep

    problem = arguments.problem_of(model)
    arguments.require_sign_polynomials(problem, "a sweep")
    discount = arguments.sweep_discount(problem, gamma)
    given = None if policy is None else arguments.policy_of(problem, policy)
    proof = certified(certify_sweep(problem), output, [*problem.mdp.files, policy], engine)
    return translate.sweep(proof, problem.mdp.notices, discount, given)


@without_collection()
def check(certificate: FilePath, *, model: Any = None, engine: str = "auto") -> Check:
    """Check a certificate, and with `model`, that it is about that model."""
    expected = None if model is None else arguments.problem_of(model)
    outcome = run_checker(certificate, engine)
    if outcome.proof is None or expected is None:
        return translate.check(outcome)
    if gap := difference(outcome.proof, expected.mdp):
        return Check("rejected", "other-model", f"this is about another model: {gap}", None)
    notices: tuple[str, ...] = ()
    if (own := expected.mdp.gamma) is not None and own != outcome.proof.findings.get("gamma", own):
        notices = (
            f"The model's own discount, {notation.discount(own)}, is not the certificate's.",
        )
    return translate.check(outcome, notices)
