"""`check`: the verdict on a stored certificate."""

from certify.api.checking import run_checker, working
from certify.api.comparing import held_against
from certify.api.models import RewardNames, problem_of
from certify.errors import InputError
from certify.files import FilePath
from certify.results import Check, making


def check(
    certificate: FilePath,
    *,
    model: object = None,
    engine: str = "auto",
    format: str | None = None,
    minimize: bool = False,
    rewards: RewardNames = None,
    probabilities: str = "repair",
    encoding: str | None = None,
    progress: bool = False,
) -> Check:
    """Check a stored certificate. One that is rejected gives a verdict, and raises nothing.

    Args:
        certificate: The path of its file, gzipped or not.
        model: If given, the certificate must be about this model: anything that `load` reads.
        engine: What decides the signs of polynomials: "auto", "sturm", "z3" or "both".
        format, minimize, rewards, probabilities, encoding: How to read the input, as in `load`.
        progress: Whether long work shows a progress bar, in a terminal or a notebook.

    >>> import certify
    >>> moves = [("a", "stay", "a", 1), ("a", "go", "b", 0), ("b", "stay", "b", 2)]
    >>> model = certify.Model(moves)
    >>> solution = certify.solve(model, 0.9, output="run.jsonl")
    >>> certify.check("run.jsonl", model=model).verdict
    'verified'
    """
    with working(progress):
        expected = None
        if model is not None:
            expected = problem_of(model, format, minimize, rewards, probabilities, encoding)
        elif format or minimize or rewards or encoding or probabilities != "repair":
            raise InputError("these keywords say how to read a model. Add `model`, or drop them.")
        outcome = run_checker(certificate, engine)
        if outcome.claim is None or expected is None:
            return making.check_of(outcome)
        return held_against(outcome.claim, expected.given)
