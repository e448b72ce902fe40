"""`solve`: an optimal policy, and the run that found it."""

from certify.api.checking import certified, working
from certify.api.criteria import Number, criterion_of
from certify.api.models import RewardNames, problem_of
from certify.api.policies import policy_of
from certify.errors import InputError
from certify.files import FilePath
from certify.formats.outputs.reading import Reader
from certify.model.mdp import Mdp, Policy
from certify.notation import some
from certify.results import Solution, making
from certify.solver import episodes
from certify.solver.runs import certify_final, certify_run


def solve(
    model: object,
    gamma: Number | None = None,
    *,
    criterion: str | None = None,
    start: object = None,
    final: bool = False,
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
        criterion: "discounted", or without a discount "blackwell" or "average".
        start: The first policy, in any form that `audit` takes. By default the first actions.
        final: Certify only that the last policy is optimal, which is quicker.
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
        problem = problem_of(model, format, minimize, rewards, probabilities, encoding)
        criterion, discount = criterion_of(problem, criterion, gamma)
        reader = Reader(problem.given, encoding, numbered_from)
        first = [0] * problem.n if start is None else policy_of(problem, start, reader)
        notices = (*problem.notices, *reader.notices)
        if discount == 1:
            given, first = first, episodes.made_to_terminate(problem, first)
            if given != first:
                notices += (_endless_start(problem, given, chosen_by_user=start is not None),)
        lines = (certify_final if final else certify_run)(problem, criterion, discount, first)
        claim = certified(lines, output, [*problem.files, start], engine)
        return making.solution_of(claim, notices)


def _endless_start(problem: Mdp, start: Policy, *, chosen_by_user: bool) -> str:
    """The notice that the default start was changed. A user's own start is never changed."""
    states = some(episodes.endless(problem, start))
    if chosen_by_user:
        raise InputError(
            f"at discount 1 the start must terminate, and it never does from these states: "
            f"{states}. Change it there, or leave out --start."
        )
    return f"The first actions never terminate from these states, so others start: {states}."
