"""`check`: the verdict on a stored certificate."""

from contextlib import nullcontext, suppress
from functools import partial

from certify.api.checking import run_checker, working
from certify.api.comparing import held_against
from certify.api.models import RewardNames, read_model, without_target
from certify.api.second_judge import private_copy, require_rereadable, with_coq
from certify.api.targets import AnyTargetClaim, held_against_labels
from certify.errors import InputError, RewardChoiceError
from certify.files import FilePath, is_archive
from certify.public_model import parse_switch
from certify.results import Check, making

AN_ARCHIVE = "this is an archive, not a certificate. Give it to the command `certify check`"


def check(
    certificate: FilePath,
    *,
    model: object = None,
    engine: str = "auto",
    coq: bool = False,
    coq_file: FilePath | None = None,
    format: str | None = None,
    minimize: bool = False,
    rewards: RewardNames = None,
    probabilities: str = "repair",
    encoding: str | None = None,
    progress: bool = False,
) -> Check:
    """Check a stored certificate. One that is rejected gives a verdict, and raises nothing.

    Args:
        certificate: The path of its file, gzipped or not. An archive is left undecided.
        model: If given, the certificate must be about this model: anything that `load` reads.
        engine: What decides the signs of polynomials: "auto", "sturm", "z3" or "both".
        coq: Whether Coq's kernel must verify it too. What Coq does not cover is undecided.
        coq_file: Where to keep the Coq file that states the model and the claim. It implies `coq`.
        format, minimize, rewards, probabilities, encoding: How to read the input, as in `load`.
        progress: Whether long work shows a progress bar, in a terminal or a notebook.

    >>> import certify
    >>> moves = [("a", "stay", "a", 1), ("a", "go", "b", 0), ("b", "stay", "b", 2)]
    >>> model = certify.Model(moves)
    >>> solution = certify.solve(model, 0.9, output="run.jsonl")
    >>> certify.check("run.jsonl", model=model).verdict
    'verified'
    """
    coq = parse_switch(coq, "coq") or coq_file is not None
    if coq:
        require_rereadable(certificate, coq_file, model)
    source = private_copy(certificate) if coq else nullcontext(certificate)
    with working(progress), source as path:
        read = partial(read_model, model, format, minimize, rewards, probabilities, encoding)
        expected = None
        if model is not None:
            with suppress(RewardChoiceError):  # only the claim tells whether a choice is needed
                expected = read()
        elif format or minimize or rewards or encoding or probabilities != "repair":
            raise InputError("these keywords say how to read a model. Add `model`, or drop them.")
        outcome = run_checker(path, engine)
        claim = outcome.claim
        if claim is None and is_archive(path):
            return Check("undecided", "archive", AN_ARCHIVE, None)
        if claim is None or model is None:
            checked = making.check_of(outcome)
        elif isinstance(claim, AnyTargetClaim):
            checked = held_against_labels(claim, expected or read(claim.goal.criterion))
        else:
            checked = held_against(claim, without_target(expected or read()).given)
        return with_coq(checked, path, coq_file) if coq else checked
