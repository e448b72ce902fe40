"""The fields that every kind of result has."""

from collections.abc import Iterable, Mapping
from typing import TypedDict, TypeVar

from certify import notation
from certify.checker import claims, statements
from certify.checker.algebraic import Root
from certify.checker.claims import BoundedSigns, Claim, Signs
from certify.results.frozen import Frozen
from certify.results.types import Bound

Notices = tuple[str, ...]
C = TypeVar("C", bound=Claim)


class Shared(TypedDict):
    bits: int
    bounds: tuple[Bound, ...]
    methods: Mapping[str, int]
    notices: Notices
    qualifications: Mapping[str, str]


def of_kind(claim: Claim, kind: type[C]) -> C:
    if not isinstance(claim, kind):
        raise TypeError(f"a claim of the kind {claim.kind} is no {kind.__name__}")
    return claim


def _polynomial_bounds(bits: int, seen: BoundedSigns, root: Root) -> list[Bound]:
    """The paper's degree and height bounds are weaker than the sharp ones, so they hold too."""
    closeness = -int(-1 // (1 - root.low))
    return [
        Bound("degree", seen.degree, seen.max_degree),
        Bound("degree, as in the paper", seen.degree, seen.max_degree + 1),
        Bound("height", seen.height, seen.max_height),
        Bound("height, as in the paper", seen.height, 12 * 2**bits),
        Bound("multiplicity at 1", seen.multiplicity, seen.max_multiplicity),
        Bound("1 / (1 - largest root)", closeness, int(1 / (1 - seen.gamma_q_upper))),
    ]


def shared(
    claim: Claim,
    notices: Notices,
    signs: Signs | None = None,
    largest_root: Root | None = None,
    iteration_bounds: Iterable[claims.Bound] = (),
) -> Shared:
    model = claim.model
    if model.dead_ends and model.states:
        notices += (f"These nodes reach no cycle: {notation.some(model.dead_ends)}.",)
    bounds = []
    if isinstance(signs, BoundedSigns) and largest_root:
        bounds += _polynomial_bounds(model.bits, signs, largest_root)
    bounds += [Bound(*bound) for bound in iteration_bounds]
    return {
        "bits": model.bits,
        "bounds": tuple(bounds),
        "methods": Frozen(signs.methods if signs else ()),
        "notices": notices,
        "qualifications": Frozen(statements.qualifications(claim)),
    }
