"""A `Check`, from the checker's outcome on a certificate of any kind."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import cast

from certify.checker import Claim, Outcome, statements
from certify.checker.enclosures.optima import EnclosureClaim
from certify.results.frozen import Frozen
from certify.results.making.audits import audit_of
from certify.results.making.common import Notices
from certify.results.making.enclosures import why_undecided
from certify.results.making.solutions import solution_of
from certify.results.making.sweeps import sweep_of
from certify.results.making.thresholds import thresholds_of
from certify.results.types import Audit, Check, Result, Solution, Verdict

MAKERS: dict[str, Callable[[Claim, Notices], Result]] = {
    "run": solution_of,
    "final": solution_of,
    "audit": audit_of,
    "threshold": thresholds_of,
    "sweep": sweep_of,
    "enclosure": solution_of,
    "enclosure-audit": audit_of,
    "target-final": solution_of,
    "target-run": solution_of,
    "target-audit": audit_of,
    "target-enclosure": solution_of,
    "target-enclosure-audit": audit_of,
}


Repairs = Iterable[statements.Qualification]


def with_repairs(qualifications: Mapping[str, str], claim: Claim, real: Repairs) -> dict[str, str]:
    """A certificate's own repairs are of the file that it was made from, perhaps another."""
    found = dict(real)
    stated = dict(statements.of_repairs(claim.model.repairs, claim.model.reading))
    unfounded = stated.keys() - found.keys()
    return {name: text for name, text in qualifications.items() if name not in unfounded} | found


def check_of(outcome: Outcome, notices: Notices = (), repairs: Repairs | None = None) -> Check:
    """`notices` and `repairs` are from reading a model that the certificate was held against."""
    claim = outcome.claim
    if claim is None:
        return Check(cast(Verdict, outcome.verdict), outcome.rule, outcome.message, None)
    # With no reader to give notices, the certificate's account of the reading takes their place.
    worded = statements.qualifications(claim)
    if repairs is not None:
        worded = with_repairs(worded, claim, repairs)
    stated = tuple(worded[name] for name, _ in statements.of_reading(claim.model) if name in worded)
    result = MAKERS[claim.kind](claim, stated + notices)
    if isinstance(result, Solution | Audit):
        initial = tuple(claim.model.states[state] for state in claim.model.initial)
        result = replace(result, initial_states=initial)
    result = replace(result, qualifications=Frozen(worded))
    if isinstance(claim, EnclosureClaim) and result.verdict == "undecided":
        return Check("undecided", "unsettled", why_undecided(claim), result)
    return Check("verified", None, None, result)
