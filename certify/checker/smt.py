"""z3's decision whether a polynomial keeps its sign. Only numbers enter the query.

It does if "some x between the two numbers gives another sign" is unsatisfiable over the reals.
"""

from gmpy2 import mpq

from .algebraic import Root
from .errors import limit
from .polynomials import Polynomial, sign_at


def _number(x: mpq) -> str:
    size = f"(/ {abs(x.numerator)} {x.denominator})"
    return f"(- {size})" if x < 0 else size


def _has_sign(f: Polynomial, sign: int) -> str:
    terms = (
        f"(* {_number(mpq(c))} (^ x {power}))" if power else _number(mpq(c))
        for power, c in enumerate(f)
        if c
    )
    return f"({'>' if sign > 0 else '<'} (+ 0 {' '.join(terms)}) 0)"


def _beyond(root: Root, side: str, near: mpq, far: mpq) -> str:
    """x is on that side of the root. Within its interval, the polynomial's sign tells the side."""
    past_near = f"({side} x {_number(near)})"
    if near == far:
        return past_near
    same_sign = _has_sign(root.polynomial, sign_at(root.polynomial, far))
    return f"(and {past_near} (or ({side} x {_number(far)}) {same_sign}))"


def keeps_sign(f: Polynomial, sign: int, low: Root, high: Root) -> bool | None:
    """Whether f has this sign everywhere strictly between two numbers; None if z3 cannot say."""
    import z3  # only here, as it is slow to load and many certificates have no polynomial

    expand = z3.With("simplify", expand_power=True, max_degree=10**9)
    solver = z3.Then(expand, "tseitin-cnf", "nlsat").solver()
    solver.set(timeout=min(1000 * limit("Z3_SECONDS"), 2**31) or 1, ctrl_c=False)
    try:
        solver.from_string(
            f"(declare-const x Real) (assert {_beyond(low, '>', low.low, low.high)})"
            f"(assert {_beyond(high, '<', high.high, high.low)})"
            f"(assert (not {_has_sign(f, sign)}))"
        )
        return {"unsat": True, "sat": False}.get(str(solver.check()))
    except z3.Z3Exception:
        return None
