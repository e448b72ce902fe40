"""How long a stochastic model's sign polynomials may be, told before any is computed."""

from math import ceil, log10

from certify import progress
from certify.errors import UndecidedError
from certify.limits import limit
from certify.model.mdp import Mdp

SLOW_DIGITS = 10**7


def coefficient_digits(problem: Mdp) -> int:
    """Each state multiplies a determinant by up to twice the denominator of its probabilities."""
    rows = problem.rows
    by_weights = [log10(2 * own.total) for own in rows.weights]
    by_pair = [by_weights[rows.weights_of[row]] for row in rows.row_of]
    of_rows = sum(max(by_pair[pair] for pair in problem.pairs(s)) for s in range(problem.n))
    return ceil(of_rows) + _reward_digits(problem)


def _reward_digits(problem: Mdp) -> int:
    """One policy has n rewards, whose denominators may have nothing in common."""
    rewards = problem.distinct_rewards[0]
    below = sorted(d.num_digits() for d in {reward.denominator for reward in rewards})
    above = max(reward.numerator.num_digits() for reward in rewards)
    return int(above + sum(below[-problem.n :]))


def require_within_reach(problem: Mdp, purpose: str) -> None:
    """One policy has a polynomial for each pair, with a coefficient for each state."""
    each = coefficient_digits(problem)
    digits = len(problem.rewards) * problem.n * each
    size = (
        f"{len(problem.rewards):,} polynomials for each policy, of degree up to {problem.n:,} "
        f"and with up to {each:,} digits in a coefficient"
    )
    if digits > limit("FUNCTION_DIGITS"):
        raise UndecidedError(
            f"{purpose} needs {size}. That is some {digits:,} digits, past the limit of "
            f"{limit('FUNCTION_DIGITS'):,}. Fewer states help most, and then shorter "
            "probabilities, such as 1/3 or 0.25. Or solve at each discount that matters to you, "
            "with --gamma G --digits 30, and audit one discount's policy at the others. "
            "To go on, raise the environment variable CERTIFY_MAX_FUNCTION_DIGITS."
        )
    if digits > SLOW_DIGITS:
        progress.warn(f"This may take minutes: {purpose} needs {size}.")
