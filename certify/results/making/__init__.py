"""From what the checker proved to the results that users hold. Nothing here asks the solver.

Each kind of claim has a module, and a row in `checks.MAKERS`.
"""

from certify.results.making.audits import audit_of
from certify.results.making.checks import check_of
from certify.results.making.solutions import solution_of
from certify.results.making.sweeps import sweep_of
from certify.results.making.thresholds import thresholds_of

__all__ = ["audit_of", "check_of", "solution_of", "sweep_of", "thresholds_of"]
