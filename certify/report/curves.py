"""Which sign polynomials to plot, and their points.

Near 1 a sign polynomial's terms cancel to far below a float's precision. So roots are isolated and
values are computed exactly, and only the finished heights are rounded.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import gmpy2
from flint import fmpq, fmpz_poly
from gmpy2 import mpfr, mpq, mpz

from certify import progress
from certify.checker.model import Model
from certify.report.frames import Comparison, comparison
from certify.report.transcript import Transcript
from certify.results import Algebraic
from certify.solver.roots import at_one, roots

MOST_CURVES = 5
MOST_DEGREE = 600
MOST_BITS = 200_000  # degree times the bits of the height
ALLOWANCE = 1_000_000  # for seeking roots, in squared degrees


@dataclass(frozen=True)
class Curve:
    comparison: Comparison
    reduced: fmpz_poly  # without its factors γ and 1 - γ, so with the same sign on (0, 1)
    roots: list[mpq]  # ascending; each is far closer to its root than to any other, or to 0 or 1
    attains: bool  # the threshold is one of them

    def values(self, discounts: Iterable[mpq]) -> list[mpq]:
        return [_to_mpq(self.reduced(_to_fmpq(gamma))) for gamma in discounts]

    def points(self, samples: Sequence[mpq]) -> tuple[list[mpq], list[float]]:
        """Discounts, and heights in [-1, 1] that are compressed but have the polynomial's sign."""
        between = [(a + b) / 2 for a, b in pairwise(self.roots)]
        beside = [root + side * (1 - root) / 50 for root in self.roots for side in (-1, 1)]
        discounts = sorted({*samples, *between, *(x for x in beside if x > 0)} - {*self.roots})
        values = self.values(discounts)
        unit = min(abs(self.reduced[0]), abs(self.reduced(1)))
        heights = [gmpy2.asinh(mpfr(value / int(unit))) for value in values]
        top = max(map(abs, heights))
        found = {x: float(height / top) for x, height in zip(discounts, heights, strict=True)}
        found |= dict.fromkeys(self.roots, 0.0)
        return sorted(found), [found[x] for x in sorted(found)]


def _to_mpq(x: fmpq) -> mpq:
    return mpq(int(x.p), int(x.q))


def _to_fmpq(x: mpq) -> fmpq:
    return fmpq(int(x.numerator), int(x.denominator))


def _located_roots(f: fmpz_poly) -> list[mpq]:
    found = sorted(root for root, _ in roots(f))
    while True:
        edges = [fmpq(0), *(end for root in found for end in (root.low, root.high)), fmpq(1)]
        gaps = [high - low for low, high in zip(edges[::2], edges[1::2], strict=True)]
        rough = [
            root
            for root, around in zip(found, pairwise(gaps), strict=True)
            if (root.high - root.low) * 2**40 > min(around)
        ]
        if not rough:
            return [_to_mpq(root.low) for root in found]
        for root in rough:
            root.halve()


def _reduced(f: fmpz_poly) -> fmpz_poly:
    _, multiplicity, quotient = at_one(f)
    terms = quotient.coeffs()
    lowest = next(power for power, c in enumerate(terms) if c)
    return fmpz_poly(terms[lowest:]) * (-1 if multiplicity % 2 else 1)


def _is_small(f: fmpz_poly) -> bool:
    return bool(f.degree() <= MOST_DEGREE and f.degree() * f.height_bits() <= MOST_BITS)


def _minimal_polynomial(number: Algebraic) -> fmpz_poly | None:
    """None for 0, which needs no polynomial to attain it, and for one too large to plot."""
    low, high = _to_fmpq(mpq(number.low)), _to_fmpq(mpq(number.high))
    if low == high:
        return fmpz_poly([-low.p, low.q]) if low else None
    stated = fmpz_poly(list(number.polynomial))
    factors = stated.factor()[1] if _is_small(stated) else []
    return next((factor for factor, _ in factors if factor(low) * factor(high) < 0), None)


def _candidates(model: Model, transcript: Transcript, threshold: Algebraic) -> Iterator[Curve]:
    """Distinct polynomials while the allowance lasts, and then one that attains the threshold."""
    minimal, allowance, seen = _minimal_polynomial(threshold), ALLOWANCE, set[str]()
    missing = minimal is not None
    for step in transcript.searched():
        progress.advance("choosing polynomials to plot", step, transcript.steps)
        line = transcript.step(step)
        for pair, entry in enumerate(line["polynomials"]):
            if allowance <= 0 and not missing:
                return
            if entry is None or not 0 < len(entry["coefficients"]) <= MOST_DEGREE + 1:
                continue
            f = fmpz_poly([c if type(c) is int else int(mpz(c)) for c in entry["coefficients"]])
            attains = minimal is not None and not f % minimal
            if (allowance > 0 or attains) and _is_small(f):
                reduced = _reduced(f)
                if (key := str(reduced // reduced.content())) not in seen:
                    seen.add(key)
                    allowance -= (len(f) + 30) ** 2 * (1 + f.height_bits() // 64)
                    missing &= not attains
                    located = _located_roots(reduced)
                    yield Curve(comparison(model, line, pair, entry), reduced, located, attains)


def chosen_curves(model: Model, transcript: Transcript, threshold: Algebraic) -> list[Curve]:
    """Those that attain the threshold first, then by their largest root."""

    def interest(curve: Curve) -> tuple[bool, mpq, int]:
        return curve.attains, max(curve.roots, default=mpq(0)), curve.comparison.multiplicity

    curves = _candidates(model, transcript, threshold)
    return sorted(curves, key=interest, reverse=True)[:MOST_CURVES]
