"""The trusted part: it decides from a certificate alone whether the certificate's claim holds.

`check` reads the header and hands the rest to the module of the certificate's kind. That module
either returns a claim, which says exactly what was proved, or raises the rule that is broken.
To follow one kind, read `certificate`, `model` and that kind's module.

The checker needs only the standard library, gmpy2 and z3, and shares no code with the solver.
"""

from dataclasses import dataclass
from io import BufferedReader

from . import audits, finals, runs, sweeps, thresholds
from .certificate import Kind, Options, read_header
from .claims import Claim
from .enclosures import audits as enclosed_audits
from .enclosures import optima
from .errors import Failure
from .reading import Lines, Observer
from .targets import audits as target_audits
from .targets import enclosures as target_enclosures
from .targets import optima as target_optima
from .targets import statements as _target_statements  # noqa: F401  (it registers their words)

__all__ = ["KINDS", "Claim", "Options", "Outcome", "check"]

KINDS: dict[str, Kind] = {
    "run": runs.KIND,
    "final": finals.KIND,
    "audit": audits.KIND,
    "threshold": thresholds.KIND,
    "sweep": sweeps.KIND,
    "enclosure": optima.KIND,
    "enclosure-audit": enclosed_audits.KIND,
    "target-final": target_optima.FINAL,
    "target-run": target_optima.RUN,
    "target-audit": target_audits.KIND,
    "target-enclosure": target_enclosures.KIND,
    "target-enclosure-audit": target_enclosures.AUDIT,
}


@dataclass(frozen=True)
class Outcome:
    verdict: str  # "verified", "rejected" or "undecided"
    rule: str | None = None
    message: str | None = None
    claim: Claim | None = None  # only if verified

    @property
    def exit_code(self) -> int:
        if self.claim is not None:
            return self.claim.exit_code
        return 1 if self.verdict == "rejected" else 3


def check(stream: BufferedReader, options: Options, observe: Observer | None = None) -> Outcome:
    """The verdict on the certificate in `stream`. `observe` sees each line, not yet verified."""
    lines = Lines(stream, observe)
    try:
        certificate = read_header(lines, options, KINDS)
        claim = KINDS[certificate.kind].check(certificate)
        lines.finish()
    except Failure as failure:
        return Outcome(failure.verdict, failure.rule, f"{lines.place}: {failure.message}")
    except RecursionError:
        return Outcome("rejected", "syntax", f"{lines.place}: the JSON nests too deeply")
    except MemoryError:
        return Outcome("undecided", "limit", f"{lines.place}: out of memory")
    return Outcome("verified", claim=claim)
