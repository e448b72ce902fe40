"""That a header's criterion defines values on its model, and whether the steps then have signs."""

from gmpy2 import mpq

from .algebraic import Root, compare, read_root
from .certificate import Certificate
from .claims import Criterion, Rule
from .errors import brief, require
from .model import Model
from .reading import rational
from .value_functions import has_functions

KEYS = ("criterion", "gamma", "threshold")


def read_discount(value: object, model: Model) -> mpq:
    """A γ that makes every policy's equations a contraction, or else 1."""
    require(bool(model.states), "criterion", "an acyclic graph has no discounted values")
    gamma = rational(value, "gamma")
    if gamma == 1:
        usable = model.inexact_rows == 0 or model.reading == "leak"
    else:
        usable = 0 <= gamma * model.largest_sum < 1
    require(usable, "criterion", f"γ = {brief(gamma)} does not define values on this model")
    return gamma


def read_criterion(certificate: Certificate, *, is_run: bool = False) -> Criterion:
    """The threshold is only read here. It is proved by the steps."""
    header, model = certificate.header, certificate.model
    name = header["criterion"]
    with_functions = has_functions(certificate)
    rule: Rule = "lexicographic" if "lexicographic" in certificate.variants else "two-phase"
    require(rule == "two-phase" or name == "average", "criterion", "this rule needs average reward")
    if with_functions:
        require(name == "blackwell", "criterion", "value functions are for Blackwell's criterion")
    if name == "average":
        message = "average reward takes no discount, and rows that sum to 1"
        require(header["gamma"] is None and model.inexact_rows == 0, "criterion", message)
        return _without_signs(certificate, Criterion("average", None, None, False, rule))

    require(name in ("discounted", "blackwell"), "criterion", f"{brief(name)} is unknown")
    gamma = read_discount(header["gamma"], model)
    can_have_signs = (model.deterministic or with_functions) and gamma < 1
    if name == "blackwell":
        message = "this needs γ < 1 and no probabilities, or else value functions"
        require(can_have_signs, "criterion", message)
    elif not (is_run and can_have_signs):
        return _without_signs(certificate, Criterion("discounted", gamma, None, False))

    threshold = read_root(header["threshold"], "threshold", len(model.states))
    require(threshold.low < 1, "order", f"{threshold} is not below 1")
    above = compare(threshold, Root.exactly(gamma)) < 0
    if name == "blackwell":
        require(above, "criterion", f"γ = {brief(gamma)} is not above the threshold, {threshold}")
    return Criterion(name, gamma, threshold, above)


def _without_signs(certificate: Certificate, criterion: Criterion) -> Criterion:
    require(certificate.header["threshold"] is None, "criterion", "this claim has no threshold")
    return criterion
