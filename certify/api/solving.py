"""`solve`: an optimal policy, and the run that found it."""

from collections.abc import Iterable
from dataclasses import replace

from gmpy2 import mpq

from certify.api.checking import certified, working
from certify.api.criteria import Number, check_rule, criterion_of
from certify.api.goals import has_goal
from certify.api.models import RewardNames, initial_of, read_model, without_target
from certify.api.policies import policy_of
from certify.api.precision import Task, digits_of, proved
from certify.api.targets import Question
from certify.errors import InputError
from certify.files import FilePath
from certify.formats.outputs.reading import Reader
from certify.model.mdp import Mdp, Policy
from certify.notation import some
from certify.public_model import parse_switch
from certify.results import Solution, making
from certify.solver import episodes
from certify.solver.records import Record
from certify.solver.runs import certify_compact_run, certify_final, certify_run


def solve(
    model: object,
    gamma: Number | None = None,
    *,
    criterion: str | None = None,
    target: object = None,
    avoid: object = None,
    start: object = None,
    final: bool = False,
    compact: bool = False,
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
) -> Solution:
    """Find an optimal policy by Howard's policy iteration, and prove every step.

    Args:
        model: A `Model`, or a path, arrays or anything else that `load` reads.
        gamma: The discount, from 0 to 1. By default the model's own.
        criterion: "discounted"; without a discount "blackwell" or "average"; or "reach" for the
            probability of reaching the target, and "total" for the expected reward until then.
        target: For those two, a label of the model's file, or else a state; or a list of them.
        avoid: Likewise, where the run fails.
        start: The first policy, in any form that `audit` takes. By default the first actions.
        final: Certify only that the last policy is optimal, which is quicker.
        compact: Store only each step's switches. It proves the same, of a deterministic model.
        rule: Howard's rule under average reward: "two-phase" or "lexicographic".
        digits: Certify intervals in place of exact values, each at most 10^-digits times the
            largest value wide. It implies `final`. The result's `verdict` may then be "undecided".
        numbered_from: 1 if policies count from 1 what the model counts from 0, as in MATLAB; or 0.
        output: The file in which to keep the certificate; gzipped if it is named *.gz.
        engine: What decides the signs of polynomials: "auto", "sturm", "z3" or "both".
        format, minimize, rewards, probabilities, encoding: How to read the input, as in `load`.
        progress: Whether long work shows a progress bar, in a terminal or a notebook.

    >>> import certify
    >>> moves = [("a", "stay", "a", 1), ("a", "go", "b", 0), ("b", "stay", "b", 2)]
    >>> model = certify.Model(moves)
    >>> solution = certify.solve(model, 0.9)
    >>> solution.policy["a"], solution.values["a"]
    ('go', Fraction(18, 1))
    """
    with working(progress):
        mdp = read_model(model, format, minimize, rewards, probabilities, encoding, criterion)
        if has_goal(criterion, gamma, target, avoid):
            question = Question(mdp, str(criterion), target, avoid)
            problem, criterion, discount = question.problem, question.goal.criterion, None
        else:
            question, problem = None, without_target(mdp)
            criterion, discount = criterion_of(problem, criterion, gamma)
        digits = digits_of(digits, criterion)
        is_run = not final and digits is None
        check_rule(rule, criterion, has_steps=is_run, remedy="Do without --final and --digits")
        compact = parse_switch(compact, "compact")
        if compact:
            _check_compact(problem, criterion, is_run=is_run)
        reader = Reader(problem.given, encoding, numbered_from)
        if question is not None:
            reader.states.indifferent = question.arena.indifferent
        first = [0] * problem.n if start is None else policy_of(problem, start, reader)
        notices = (*problem.notices, *reader.notices)
        if discount == 1:
            given, first = first, episodes.made_to_terminate(problem, first)
            if given != first:
                notices += (_endless_start(problem, given, chosen_by_user=start is not None),)
        task = _task(problem, criterion, discount, first, rule, is_run=is_run, compact=compact)
        if question is not None:
            if start is None and is_run:
                first, changed = question.default_start()
                notices += changed
            task = question.solving(first, is_run=is_run)
        inputs = [*problem.files, start]
        claim, own = proved(task, digits, lambda lines: certified(lines, output, inputs, engine))
        return replace(making.solution_of(claim, notices + own), initial_states=initial_of(mdp))


def _check_compact(problem: Mdp, criterion: str, *, is_run: bool) -> None:
    if criterion not in ("discounted", "blackwell", "average"):
        raise InputError(f"the criterion {criterion} has no compact form. Leave out --compact.")
    if not is_run:
        raise InputError(
            "--compact stores a whole run, and --final and --digits certify only its last policy. "
            "Leave out one or the other."
        )
    if not problem.deterministic:
        smaller = "--final" if criterion == "blackwell" else "--final or --digits"
        raise InputError(
            "--compact needs a deterministic model, and this one has probabilities. "
            f"Leave it out; with {smaller} the certificate is smaller too."
        )


def _task(
    problem: Mdp,
    criterion: str,
    gamma: mpq | None,
    start: Policy,
    rule: str,
    *,
    is_run: bool,
    compact: bool,
) -> Task:
    def exactly() -> Iterable[Record]:
        if compact:
            return certify_compact_run(problem, criterion, gamma, start, rule)
        if is_run:
            return certify_run(problem, criterion, gamma, start, rule)
        return certify_final(problem, criterion, gamma, start)

    def by_enclosures(digits: int, guess: Policy | None) -> Iterable[Record]:
        from certify.solver.enclosures import certificates  # SciPy is slow to load

        return certificates.certify_optimum(problem, gamma, start, digits, guess)

    enclosed = by_enclosures if problem.n and criterion != "blackwell" and not compact else None
    return Task(problem, gamma, start, exactly, enclosed, evaluates_start=is_run, is_run=is_run)


def _endless_start(problem: Mdp, start: Policy, *, chosen_by_user: bool) -> str:
    """The notice that the default start was changed. A user's own start is never changed."""
    states = some(episodes.endless(problem, start))
    if chosen_by_user:
        raise InputError(
            f"at discount 1 the start must terminate, and it never does from these states: "
            f"{states}. Change it there, or leave out --start."
        )
    return f"The first actions never terminate from these states, so others start: {states}."
