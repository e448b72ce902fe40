"""The criterion and the discount that a verb is given."""

from decimal import Decimal
from fractions import Fraction

from gmpy2 import mpq

from certify.api.models import require_a_cycle, require_sign_polynomials
from certify.errors import InputError
from certify.model.mdp import Mdp
from certify.notation import many, rational
from certify.parsing.numbers import parse_discount, quoted

Number = Fraction | int | float | Decimal | str
CRITERIA = ("discounted", "blackwell", "average", "reach", "total")
RULES = ("two-phase", "lexicographic")


def check_rule(rule: object, criterion: str, *, has_steps: bool, remedy: str) -> None:
    """`remedy` says how to come by steps. The default rule asks for nothing."""
    if not isinstance(rule, str) or rule not in RULES:
        raise InputError(f"the rule is {quoted(rule)}. Choose {' or '.join(RULES)}.")
    if rule == "two-phase":
        return
    if criterion != "average":
        raise InputError(
            "Howard's rule has two forms only under average reward. "
            "Use --criterion average, or leave out --rule."
        )
    if not has_steps:
        raise InputError(f"--rule is about the steps of a run. {remedy}, or leave out --rule.")


def require_known(criterion: object) -> None:
    if not isinstance(criterion, str | None) or criterion not in (None, *CRITERIA):
        raise InputError(f"the criterion is {quoted(criterion)}. Choose {', '.join(CRITERIA)}.")


def criterion_of(
    problem: Mdp, criterion: str | None, gamma: Number | None
) -> tuple[str, mpq | None]:
    require_known(criterion)
    if criterion in ("blackwell", "average"):
        if gamma is not None:
            raise InputError(f"the {criterion} criterion takes no discount. Leave out --gamma.")
        if criterion == "blackwell":
            require_sign_polynomials(problem, "Blackwell's criterion")
        discount = None
    else:
        discount = problem.gamma if gamma is None else parse_discount(gamma, "the discount")
        if discount is None:
            raise InputError(
                "neither a discount nor a criterion is given. Choose --gamma G (from 0 to 1), "
                "--criterion blackwell or --criterion average; or, with a --target, "
                "--criterion reach or total."
            )
        require_a_cycle(problem)
        if discount == 1 and problem.shifted:  # the shift could make a state look terminal
            raise InputError(
                "at discount 1 every state needs a way to a terminal state, and this model has "
                "none. Use a discount below 1 or the average criterion, or add an absorbing state "
                "of reward 0."
            )
    if problem.leaks and criterion == "average":
        raise InputError(
            "with --probabilities leak a run can end, and an average reward needs one that goes "
            "on. Use --probabilities rescale, or give a discount."
        )
    kept = problem.inexact_rows and not problem.leaks
    if kept and (discount in (None, 1) or discount * problem.largest_sum >= 1):
        raise InputError(
            f"{many(problem.inexact_rows, 'row')} as written would not sum to 1, and then values "
            f"exist only at a discount below {rational(1 / problem.largest_sum)}. "
            "Use such a discount, or --probabilities repair."
        )
    return criterion or "discounted", discount
