"""`sweep`: an optimal policy for every discount."""

from gmpy2 import mpq

from certify.api.checking import certified, working
from certify.api.criteria import Number
from certify.api.models import RewardNames, problem_of, require_sign_polynomials
from certify.api.policies import policy_of
from certify.errors import InputError
from certify.files import FilePath
from certify.formats.outputs.reading import Reader
from certify.model.mdp import Mdp
from certify.parsing.numbers import parse_discount
from certify.results import Sweep, making


def sweep(
    model: object,
    *,
    gamma: Number | None = None,
    policy: object = None,
    numbered_from: int | None = None,
    output: FilePath | None = None,
    engine: str = "auto",
    format: str | None = None,
    minimize: bool = False,
    rewards: RewardNames = None,
    probabilities: str = "repair",
    encoding: str | None = None,
    progress: bool = False,
) -> Sweep:
    """Find an optimal policy for every discount below 1.

    Args:
        model: A `Model`, or a path, arrays or anything else that `load` reads.
        gamma: A discount whose piece is wanted. By default the model's own, if it has one.
        policy: A policy, in any form that `audit` takes, to learn where it is optimal.
        numbered_from: 1 if policies count from 1 what the model counts from 0, as in MATLAB; or 0.
        output: The file in which to keep the certificate; gzipped if it is named *.gz.
        engine: What decides the signs of polynomials: "auto", "sturm", "z3" or "both".
        format, minimize, rewards, probabilities, encoding: How to read the input, as in `load`.
        progress: Whether long work shows a progress bar, in a terminal or a notebook.

    >>> import certify
    >>> moves = [("a", "stay", "a", 1), ("a", "go", "b", 0), ("b", "stay", "b", 2)]
    >>> model = certify.Model(moves)
    >>> [(float(piece.low), piece.policy["a"]) for piece in certify.sweep(model).pieces]
    [(0.0, 'stay'), (0.5, 'go')]
    """
    from certify.solver import sweeps
    from certify.solver.value_functions import sweeps as stochastic_sweeps

    with working(progress):
        problem = problem_of(model, format, minimize, rewards, probabilities, encoding)
        require_sign_polynomials(problem, "a sweep")
        discount = _discount_of(problem, gamma)
        reader = Reader(problem.given, encoding, numbered_from)
        given = None if policy is None else policy_of(problem, policy, reader)
        lines = (sweeps if problem.deterministic else stochastic_sweeps).certify_sweep(problem)
        claim = certified(lines, output, [*problem.files, policy], engine)
        return making.sweep_of(claim, (*problem.notices, *reader.notices), discount, given)


def _discount_of(problem: Mdp, gamma: Number | None) -> mpq | None:
    if gamma is None:
        return None if problem.gamma == 1 else problem.gamma
    if (discount := parse_discount(gamma, "the discount")) == 1:
        raise InputError("a sweep covers the discounts below 1. Give one of those, or none.")
    return discount
