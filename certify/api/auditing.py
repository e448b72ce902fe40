"""`audit`: a judgement of another solver's policy, values or trace."""

from gmpy2 import mpq

from certify.api import translate
from certify.api.checking import certified, working
from certify.api.criteria import Number, criterion_of
from certify.api.models import RewardNames, problem_of, require_a_cycle
from certify.api.policies import policy_of, without_dead_ends
from certify.errors import InputError
from certify.files import FilePath
from certify.formats.outputs import reading
from certify.model.mdp import Mdp
from certify.notation import rational
from certify.parsing.numbers import parse_number
from certify.results import Audit
from certify.solver.audits import Audited, certify_audit


def audit(
    model: object,
    policy: object = None,
    *,
    values: object = None,
    trace: object = None,
    gamma: Number | None = None,
    criterion: str | None = None,
    epsilon: Number = 0,
    tolerance: Number | None = None,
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
        policy: A path, a mapping from states, or a sequence in the order of the states.
        values: The claimed optimal values, or gains, in the same forms.
        trace: The policies of a run in order, to be held against Howard's rule.
        gamma: The discount, from 0 to 1. By default the model's own.
        criterion: "discounted", or without a discount "blackwell" or "average".
        epsilon: A policy passes if it loses at most this in every state.
        tolerance: The error allowed in a value, beyond the rounding of its digits in a file.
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
        problem = problem_of(model, format, minimize, rewards, probabilities, encoding)
        criterion, discount = criterion_of(problem, criterion, gamma)
        inputs = [*problem.files, policy, values, trace]
        has_scale = criterion != "blackwell" and problem.symbolic is None
        if (
            values is None
            and policy is not None
            and has_scale
            and reading.holds_values(policy, problem.given)
        ):
            values = policy
        audited = _audited(problem, policy, values, trace, epsilon, tolerance, has_scale)
        claim = certified(
            certify_audit(problem, criterion, discount, audited), output, inputs, engine
        )
        return translate.audit(claim, problem.notices)


def _audited(
    problem: Mdp,
    policy: object,
    values: object,
    trace: object,
    epsilon: Number,
    tolerance: Number | None,
    has_scale: bool,
) -> Audited:
    require_a_cycle(problem)
    if policy is None and values is None and trace is None:
        raise InputError("there is nothing to audit. Give --policy, --values or --trace.")
    accepted = _size(epsilon, "epsilon")
    if not has_scale and (values is not None or accepted):
        raise InputError(
            "under Blackwell's criterion, and with irrational rewards, there are no exact values "
            "in your units to measure against. Leave out --values and --epsilon."
        )
    if accepted and policy is None and trace is None:
        raise InputError("--epsilon is about a policy's loss. For values, use --tolerance.")
    if tolerance is not None and values is None:
        raise InputError("--tolerance is about values. For a policy's loss, use --epsilon.")
    steps = [] if trace is None else reading.read_trace(trace, problem.given)
    steps = [without_dead_ends(problem, step) for step in steps]
    judged = policy_of(problem, policy) if policy is not None else steps[-1] if steps else None
    claimed = None
    if values is not None:
        numbers, rounding = reading.read_values(values, problem.given)
        claimed = problem.of_kept_states(numbers), problem.of_kept_states(rounding)
    allowed = None if tolerance is None else _size(tolerance, "the tolerance")
    return Audited(judged, accepted, steps, claimed, allowed)


def _size(value: Number, what: str) -> mpq:
    if (size := parse_number(value, what)) < 0:
        raise InputError(f"{what} is {rational(size)}. Give a number that is not negative.")
    return size
