"""`threshold`: the discounts above which nothing changes."""

from certify.api.checking import certified, working
from certify.api.models import RewardNames, problem_of, require_sign_polynomials
from certify.errors import InputError
from certify.files import FilePath
from certify.results import Thresholds, making

BUDGET = 1_000_000  # pairs of walks


def threshold(
    model: object,
    *,
    budget: int = BUDGET,
    output: FilePath | None = None,
    engine: str = "auto",
    format: str | None = None,
    minimize: bool = False,
    rewards: RewardNames = None,
    probabilities: str = "repair",
    encoding: str | None = None,
    progress: bool = False,
) -> Thresholds:
    """Find gamma_bw and gamma_q.

    Above gamma_bw the optimal policies stay the same, and above gamma_q so does the order of each
    state's Q-values under every policy.

    Args:
        model: A `Model`, or a path, arrays or anything else that `load` reads.
        budget: The most pairs of walks to compare; in a stochastic model each policy counts for
            several. Past it, gamma_q has only a lower bound, and perhaps the paper's upper one.
        output: The file in which to keep the certificate; gzipped if it is named *.gz.
        engine: What decides the signs of polynomials: "auto", "sturm", "z3" or "both".
        format, minimize, rewards, probabilities, encoding: How to read the input, as in `load`.
        progress: Whether long work shows a progress bar, in a terminal or a notebook.

    >>> import certify
    >>> moves = [("a", "stay", "a", 1), ("a", "go", "b", 0), ("b", "stay", "b", 2)]
    >>> model = certify.Model(moves)
    >>> float(certify.threshold(model).gamma_bw)
    0.5
    """
    from certify.solver import thresholds
    from certify.solver.value_functions import thresholds as stochastic_thresholds

    with working(progress):
        problem = problem_of(model, format, minimize, rewards, probabilities, encoding)
        require_sign_polynomials(problem, "a threshold")
        if type(budget) is not int or budget < 0:
            raise InputError(f"the budget is {budget!r}. Give a whole number, such as {BUDGET}.")
        solver = thresholds if problem.deterministic else stochastic_thresholds
        lines = solver.certify_thresholds(problem, budget)
        claim = certified(lines, output, problem.files, engine, budget)
        return making.thresholds_of(claim, problem.notices)
