"""Signs of the polynomials that value functions give, to which the paper's bounds do not apply.

Their coefficients are long, so that one remainder sequence can take seconds. The cheap test
therefore tries harder than in `signs`: it applies Descartes' rule to halves of the interval.
"""

from gmpy2 import mpq

from .algebraic import Root
from .certificate import Certificate
from .claims import Signs
from .polynomials import Polynomial, descartes_bound, divide_at_one, sign_at
from .signs import Fact, Prover, Span
from .value_functions import has_functions

MOST_HALVINGS = 64
DENSITY = 5  # z3 is as slow on these polynomials as on walks with rewards so many times as long


def most_roots(f: Polynomial, low: mpq, high: mpq, halvings: int) -> int:
    """At least the number of distinct roots strictly between 0 <= low < high."""
    bound = descartes_bound(f, low, high)
    if bound <= 1 or halvings == 0:
        return bound
    middle = (low + high) / 2
    below = most_roots(f, low, middle, halvings - 1)
    above = most_roots(f, middle, high, halvings - 1)
    return below + (sign_at(f, middle) == 0) + above


def _vanishes_at(f: Polynomial, root: Root) -> bool:
    if root.low < root.high and descartes_bound(f, root.low, root.high) == 0:
        return False
    return root.is_root_of(f)


def _only_at_ends(f: Polynomial, span: Span, at_low: bool, at_high: bool) -> bool:
    """A second try with no margin: a model in floats has near ties, whose roots lie just outside.

    A rational end is an end of this interval too, so a root there is not counted.
    """
    low, high = span.low, span.high
    counted = (at_low and low.low < low.high) + (at_high and high.low < high.high)
    return most_roots(f, low.low, high.high, MOST_HALVINGS) == counted


class LongProver(Prover):
    def summary(self) -> Signs:
        return Signs(tuple(sorted(self.methods.items())))

    def _try_cheaply(self, f: Polynomial, span: Span) -> Fact:
        # Roots at 0 and 1 are divided out, so that a root at an end is one that the bound counts.
        lowest = next(power for power, c in enumerate(f) if c != 0)
        z, g, _, _ = divide_at_one(f[lowest:])
        roots = most_roots(g, span.floor, span.ceiling, MOST_HALVINGS)
        at_low = roots > 0 and _vanishes_at(g, span.low)
        at_high = roots > 0 and _vanishes_at(g, span.high)
        used_up = roots == at_low + at_high or _only_at_ends(g, span, at_low, at_high)
        method = "descartes" if used_up else ""
        return Fact(sign_at(f, span.inside), z, method, at_low, at_high)

    def _engines_for(self, f: Polynomial, span: Span, defining: bool) -> tuple[str, ...]:
        self.bits = DENSITY * max(c.bit_length() for c in f)
        return super()._engines_for(f, span, defining)


def prover_for(certificate: Certificate) -> Prover:
    kind = LongProver if has_functions(certificate) else Prover
    return kind(certificate.model, certificate.options.engine)
