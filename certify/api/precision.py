"""Exact values or enclosures: what `digits` asks for, and what stands in at a limit."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Integral

from gmpy2 import mpq

from certify import progress
from certify.checker import Claim
from certify.checker.enclosures.optima import EnclosureClaim
from certify.errors import ImpreciseError, InputError, UndecidedError
from certify.limits import limit
from certify.model.mdp import Mdp, Policy
from certify.notation import some
from certify.results.making.enclosures import is_narrow, why_undecided
from certify.solver.records import Record

DEFAULT_DIGITS, MOST_DIGITS = 30, 10_000
FORECAST_FROM = 300  # states
LONG_DIGITS = 3 * 10**7  # in the exact values of one policy
USUAL_ITERATIONS = 10
HOPELESS = 8  # times the limit on a line, since the forecast ignores what cancels
NO_DIGITS = "The values are too close to 0 for intervals with as many digits as were asked for."
# The limits that only exact values run into.
_SIZE_LIMIT = re.compile(r"CERTIFY_MAX_(COUPLED_STATES|\w*_BYTES|\w*DIGITS)\b")


def digits_of(digits: object, criterion: str, *, has_trace: bool = False) -> int | None:
    if digits is None:
        return None
    number = int(digits) if isinstance(digits, Integral) and not isinstance(digits, bool) else 0
    if not 1 <= number <= MOST_DIGITS:
        raise InputError(
            f"that is no number of digits. Give a whole number from 1 to {MOST_DIGITS:,}."
        )
    if criterion == "blackwell":
        raise InputError(
            "Blackwell's criterion compares polynomials, and has no enclosures. "
            "Leave out --digits, or give a discount."
        )
    if has_trace:
        raise InputError(
            "the steps of a trace are judged by exact values. Leave out --digits, "
            "or audit only its last policy, with --policy."
        )
    return number


@dataclass(frozen=True)
class Task:
    """One question, with the two ways to certify its answer."""

    problem: Mdp
    gamma: mpq | None
    start: Policy
    exactly: Callable[[], Iterable[Record]]
    by_enclosures: Callable[[int, Policy | None], Iterable[Record]] | None  # digits, and a guess
    evaluates_start: bool
    is_run: bool = False
    foreseen: bool = True  # whether the size of exact values can be forecast from these


def proved(
    task: Task, digits: int | None, certify: Callable[[Iterable[Record]], Claim]
) -> tuple[Claim, tuple[str, ...]]:
    """The claim, and notices of whatever stood in for what was asked."""
    if task.by_enclosures is None:
        return certify(task.exactly()), ()
    if digits is None:
        return _exact_if_it_fits(task, task.by_enclosures, certify)
    try:
        claim = certify(task.by_enclosures(digits, None))
    except ImpreciseError as failure:
        return _exact_instead(task, certify, failure)
    return claim, _shortfall(claim, digits)


def _shortfall(claim: Claim, digits: int) -> tuple[str, ...]:
    is_wide = isinstance(claim, EnclosureClaim) and not is_narrow(claim, digits)
    return (NO_DIGITS,) if is_wide else ()


def _exact_instead(
    task: Task, certify: Callable[[Iterable[Record]], Claim], failure: ImpreciseError
) -> tuple[Claim, tuple[str, ...]]:
    cause = f"no enclosure was found, since {failure}"
    obstacle, _ = _obstacle(task)
    if obstacle is not None:
        raise UndecidedError(f"{cause}; and exact values are out of reach, since {obstacle}")
    return certify(task.exactly()), (f"The values are exact: {cause}.",)


def _exact_if_it_fits(
    task: Task,
    by_enclosures: Callable[[int, Policy | None], Iterable[Record]],
    certify: Callable[[Iterable[Record]], Claim],
) -> tuple[Claim, tuple[str, ...]]:
    obstacle, guess = _obstacle(task)
    if obstacle is None:
        try:
            return certify(task.exactly()), ()
        except UndecidedError as refusal:
            if not _SIZE_LIMIT.search(str(refusal)):
                raise
            obstacle = str(refusal).removeprefix("the checker could not decide: ")
    try:
        claim = certify(by_enclosures(DEFAULT_DIGITS, guess))
    except ImpreciseError as failure:
        raise UndecidedError(f"{obstacle} No enclosure was found either: {failure}.") from None
    # A caller who did not ask for enclosures may not look at the verdict.
    if isinstance(claim, EnclosureClaim) and claim.exit_code == 3:
        states = some(claim.model.states[s] for s in claim.optimum.unsettled_states)
        where = f" The unsettled states are: {states}." if states else ""
        raise UndecidedError(
            f"exact values are past the limits, and by enclosures {why_undecided(claim)}.{where} "
            f"--digits {DEFAULT_DIGITS} reports all that is proved."
        )
    proof = "Only the last policy is certified, by" if task.is_run else "This is certified by"
    notice = f"{proof} enclosures of {DEFAULT_DIGITS} digits in place of exact values: {obstacle}"
    return claim, (notice, *_shortfall(claim, DEFAULT_DIGITS))


def _obstacle(task: Task) -> tuple[str | None, Policy | None]:
    """The limit that exact work would come to, and a good policy if one was found on the way."""
    problem, most = task.problem, limit("COUPLED_STATES")
    if not task.foreseen or problem.deterministic or problem.n < min(FORECAST_FROM, most):
        return None, None
    from certify.solver.enclosures.forecast import forecasts  # SciPy is slow to load

    try:
        of_start, of_best = forecasts(problem, task.gamma, task.start)
    except ImpreciseError:
        return None, None
    found = [of_start, of_best] if task.evaluates_start else [of_best]
    coupled, digits = max(own.coupled for own in found), max(own.digits for own in found)
    if coupled > most:
        cause = f"a policy links {coupled:,} states in one exact linear system"
        return _past("COUPLED_STATES", cause), of_best.policy
    # Without a discount, long chains often have short values.
    if task.gamma not in (None, 1) and digits > HOPELESS * limit("LINE_BYTES"):
        cause = f"one policy's exact values would take some {digits:,} bytes"
        return _past("LINE_BYTES", cause), of_best.policy
    if digits * (USUAL_ITERATIONS if task.is_run else 1) > LONG_DIGITS:
        progress.warn(
            f"Exact values may have some {digits // problem.n:,} digits each, and take long. "
            f"With --digits {DEFAULT_DIGITS}, short enclosures are certified in their place."
        )
    return None, of_best.policy


def _past(name: str, cause: str) -> str:
    return (
        f"{cause}, past the limit of {limit(name):,}. "
        f"To go on, raise the environment variable CERTIFY_MAX_{name}."
    )
