"""`audit`: a judgement of another solver's policy, values or trace."""

from collections.abc import Iterable
from dataclasses import replace

from gmpy2 import mpq

from certify.api.checking import certified, working
from certify.api.criteria import Number, check_rule, criterion_of
from certify.api.goals import has_goal
from certify.api.models import RewardNames, initial_of, read_model, require_a_cycle, without_target
from certify.api.policies import audited_policy, without_dead_ends
from certify.api.precision import Task, digits_of, proved
from certify.api.targets import Question
from certify.errors import InputError
from certify.files import FilePath
from certify.formats.outputs.reading import Measure, Output, Reader
from certify.formats.outputs.values import Values
from certify.model.mdp import Mdp, Policy
from certify.notation import rational
from certify.parsing.numbers import parse_number, quoted
from certify.results import Audit, making
from certify.solver import episodes
from certify.solver.audits import Audited, certify_audit
from certify.solver.records import Record

_MAY_COUNT_FROM_ONE = (
    "Action 0 is never taken. If the actions are numbered from 1, give --numbered-from 1."
)


def audit(
    model: object,
    policy: object = None,
    *,
    values: object = None,
    trace: object = None,
    gamma: Number | None = None,
    criterion: str | None = None,
    target: object = None,
    avoid: object = None,
    epsilon: Number = 0,
    tolerance: Number | None = None,
    rule: str = "two-phase",
    digits: int | None = None,
    numbered_from: int | None = None,
    output: FilePath | None = None,
    engine: str = "auto",
    format: str | None = None,
    minimize: bool = False,
    rewards: RewardNames = None,
    probabilities: str = "repair",
    encoding: str | None = None,
    progress: bool = False,
) -> Audit:
    """Judge another solver's policy, its values, or the trace of its policy iteration.

    Args:
        model: A `Model`, or a path, arrays or anything else that `load` reads.
        policy: A path, a mapping from states, a sequence in the order of the states, a grid's
            map, or each action's probability in each state. Of a Q-table or a solver's result,
            the values are audited too.
        values: The claimed optimal values, or gains, in the same forms.
        trace: The policies of a run in order, to be held against Howard's rule.
        gamma: The discount, from 0 to 1. By default the model's own.
        criterion: "discounted"; without a discount "blackwell" or "average"; or "reach" for the
            probability of reaching the target, and "total" for the expected reward until then.
        target: For those two, a label of the model's file, or else a state; or a list of them.
        avoid: Likewise, where the run fails.
        epsilon: A policy passes if it loses at most this in every state.
        tolerance: The error allowed in a value, beyond the rounding of its digits in a file.
        rule: Howard's rule under average reward: "two-phase" or "lexicographic".
        digits: Certify intervals in place of exact values, each at most 10^-digits times the
            largest value wide. The result's `verdict` may then be "undecided".
        numbered_from: 1 if policies count from 1 what the model counts from 0, as in MATLAB; or 0.
        output: The file in which to keep the certificate; gzipped if it is named *.gz.
        engine: What decides the signs of polynomials: "auto", "sturm", "z3" or "both".
        format, minimize, rewards, probabilities, encoding: How to read the input, as in `load`.
        progress: Whether long work shows a progress bar, in a terminal or a notebook.

    >>> import certify
    >>> moves = [("a", "stay", "a", 1), ("a", "go", "b", 0), ("b", "stay", "b", 2)]
    >>> model = certify.Model(moves)
    >>> report = certify.audit(model, {"a": "stay"}, gamma=0.9)
    >>> report.optimal, report.max_loss
    (False, Fraction(8, 1))
    """
    with working(progress):
        mdp = read_model(model, format, minimize, rewards, probabilities, encoding, criterion)
        if has_goal(criterion, gamma, target, avoid):
            question = Question(mdp, str(criterion), target, avoid)
            problem, criterion, discount = question.problem, question.goal.criterion, None
        else:
            question, problem = None, without_target(mdp)
            criterion, discount = criterion_of(problem, criterion, gamma)
        digits = digits_of(digits, criterion, has_trace=trace is not None)
        check_rule(rule, criterion, has_steps=trace is not None, remedy="Give --trace")
        inputs = [*problem.files, policy, values, trace]
        reader = Reader(problem.given, encoding, numbered_from)
        if question is not None:
            reader.states.indifferent = question.arena.indifferent
        audited = _audited(problem, criterion, reader, policy, values, trace, epsilon, tolerance)
        task = _task(problem, criterion, discount, replace(audited, rule=rule))
        if question is not None:
            task = question.auditing(audited)
        claim, own = proved(task, digits, lambda lines: certified(lines, output, inputs, engine))
        report = making.audit_of(claim, (*problem.notices, *reader.notices, *own))
        report = replace(report, initial_states=initial_of(mdp))
        if reader.numbering.in_doubt and not report.passed:
            return replace(report, notices=(*report.notices, _MAY_COUNT_FROM_ONE))
        return report


def _task(problem: Mdp, criterion: str, gamma: mpq | None, audited: Audited) -> Task:
    start = audited.policy or [0] * problem.n

    def exactly() -> Iterable[Record]:
        return certify_audit(problem, criterion, gamma, audited)

    def by_enclosures(digits: int, guess: Policy | None) -> Iterable[Record]:
        from certify.solver.enclosures import certificates  # SciPy is slow to load

        if gamma == 1:
            episodes.made_to_terminate(problem, start)  # refuses a model in which none does
        if guess is not None and audited.mixed is not None:
            guess = audited.mixed.without_draws(guess)
        return certificates.certify_audit(problem, gamma, audited, digits, guess)

    enclosed = None if criterion == "blackwell" or audited.trace else by_enclosures
    if audited.mixed is not None:  # the mixture's own values are the longest
        return Task(audited.mixed.extended, gamma, audited.mixed.policy, exactly, enclosed, True)
    return Task(problem, gamma, start, exactly, enclosed, audited.policy is not None)


def _audited(
    problem: Mdp,
    criterion: str,
    reader: Reader,
    policy: object,
    values: object,
    trace: object,
    epsilon: Number,
    tolerance: Number | None,
) -> Audited:
    require_a_cycle(problem)
    if policy is None and values is None and trace is None:
        raise InputError("there is nothing to audit. Give --policy, --values or --trace.")
    accepted = _size(epsilon, "epsilon")
    allowed = None if tolerance is None else _size(tolerance, "the tolerance")
    has_scale = criterion != "blackwell" and problem.symbolic is None
    if not has_scale and (values is not None or accepted):
        cause = "under Blackwell's criterion"
        if problem.symbolic is not None:
            cause = "with irrational rewards"
        raise InputError(
            f"{cause} there are no exact values in your units to measure against. "
            "Leave out --values and --epsilon."
        )
    steps = [] if trace is None else reader.trace(trace)
    steps = [without_dead_ends(problem, step) for step in steps]
    measure: Measure = "gains" if criterion == "average" else "values"
    given = Output()
    if policy is not None:
        given = reader.policy(policy, also=measure if has_scale and values is None else None)
    if values is not None:
        claimed = reader.values(values, measure, greedy=policy is None and trace is None)
        given = Output(given.policy or claimed.policy, claimed.values)
    if accepted and given.policy is None and not steps:
        raise InputError("--epsilon is about a policy's loss. For values, use --tolerance.")
    if tolerance is not None and given.values is None:
        raise InputError("--tolerance is about values. For a policy's loss, use --epsilon.")
    judged = steps[-1] if steps else None
    mixed = None
    if given.policy is not None:
        judged, mixed = audited_policy(problem, given.policy)
    if mixed is not None and criterion == "blackwell":
        raise InputError(
            "the policy is randomised, and under Blackwell's criterion only a deterministic one is "
            "audited. Give a discount or --criterion average, or one action for each state."
        )
    if given.values is not None and criterion == "reach":
        given = Output(given.policy, given.values.as_probabilities())
    signs = given.values.infinite if given.values and criterion == "total" else {}
    infinite = frozenset(state for state, sign in signs.items() if sign > 0)
    numbers = None if given.values is None else _finite(problem, given.values, infinite)
    return Audited(judged, accepted, steps, numbers, allowed, mixed=mixed, infinite=infinite)


def _finite(problem: Mdp, values: Values, allowed: frozenset[int]) -> tuple[list[mpq], list[mpq]]:
    """The values and their rounding. Only the `allowed` states may have infinite ones."""
    if refused := values.infinite.keys() - allowed:
        state = min(refused)
        what = "infinite, and under this criterion every optimal value is finite"
        if values.infinite[state] < 0:
            what = "minus infinity, which no optimal value is"
        cause = f"the value of state {quoted(problem.given.states[state])} is {what}"
        raise values.source.error(state, cause, "Give finite values, or audit the policy alone")
    return problem.of_kept_states(values.numbers), problem.of_kept_states(values.rounding)


def _size(value: Number, what: str) -> mpq:
    if (size := parse_number(value, what)) < 0:
        raise InputError(f"{what} is {rational(size)}. Give a number that is not negative.")
    return size
