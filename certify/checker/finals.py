"""A `final` certificate: this policy is optimal in every state, and these are its values or gains.

Its one step shows that the numbers are the policy's own and that no action improves on them, which
is enough by `evaluation`. Under Blackwell's criterion those comparisons keep their signs above the
threshold, so the policy is optimal at every discount there, and the threshold is gamma_bw.
"""

from dataclasses import dataclass

from . import criteria
from .certificate import Certificate, Kind
from .claims import OptimumClaim
from .steps import Steps
from .value_functions import VARIANT


@dataclass(frozen=True)
class FinalClaim(OptimumClaim):
    """The criterion's threshold, if it has one, is gamma_bw."""

    kind = "final"


def check_final(certificate: Certificate) -> FinalClaim:
    criterion = criteria.read_criterion(certificate)
    steps = Steps(certificate, criterion)
    optimum = steps.read_optimum()
    certificate.lines.conclude({"policy": optimum.policy})
    return FinalClaim(certificate.version, certificate.model, criterion, optimum, steps.close())


KIND = Kind(check_final, criteria.KEYS, versions=(1, 2), variants={VARIANT: ()})
