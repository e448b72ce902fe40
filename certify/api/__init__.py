"""The verbs. Each one writes a certificate, has it checked, and returns what the checker found.

Each verb has a module. `models`, `criteria` and `policies` put the arguments that they share in
the solver's terms, and `checking` hands their certificates to the checker.
"""

from certify.api.auditing import audit
from certify.api.certificates import check
from certify.api.solving import solve
from certify.api.sweeping import sweep
from certify.api.thresholds import BUDGET, threshold

__all__ = ["BUDGET", "audit", "check", "solve", "sweep", "threshold"]
