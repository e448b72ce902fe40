"""Users' rewards, which may be irrational."""

import re

from certify.parsing.combinations import Reward
from certify.parsing.numbers import is_sympy, parse_number, rational_in

# Arithmetic on rationals alone is not read: 2024-01-03 is a mangled cell, and (5) may mean -5.
_IRRATIONAL = re.compile(
    r"[√π]|(?<![a-z])(sqrt|pi|exp|log|ln)(?![a-z])|(?<![\w.])e(?!\w)|(\^|\*\*) *\(", re.IGNORECASE
)


def parse_reward(value: object, what: str) -> Reward:
    if isinstance(value, str):
        if (number := rational_in(value, what)) is not None:
            return number
        symbolic = bool(_IRRATIONAL.search(value))
    else:
        symbolic = is_sympy(value) and not getattr(value, "is_Number", False)
    if not symbolic:
        return parse_number(value, what)
    from certify.parsing.expressions import parse_expression

    return parse_expression(value, what)
