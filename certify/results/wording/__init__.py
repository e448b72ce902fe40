"""What is said about each kind of result: a module for each, which registers its `summary`.

The sentences that qualify a claim are the checker's own, and arrive in `result.qualifications`.
"""

from certify.results.wording import archives, audits, checks, solutions, steps, sweeps, thresholds

__all__ = ["archives", "audits", "checks", "solutions", "steps", "sweeps", "thresholds"]
