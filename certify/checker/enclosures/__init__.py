"""Certificates that enclose values in short intervals, in place of stating them exactly.

`values` and `gains` prove intervals for one policy, `blocks` proves ties, and `optima` and `audits`
are the two kinds. Throughout, costs are negated, so more is better, and the ends of intervals are
integers over the header's one denominator. Nothing is rounded: every inequality is decided exactly.
"""
