"""Whether a small audit by enclosures is true, by brute force. See oracle.py."""

from fractions import Fraction

from oracle_enclosure import confirm_steps


def confirm(records):
    mdp, gamma, best = confirm_steps(records)
    header, passed = records[0], True
    if (policy := header["policy"]) is not None:
        passed = gamma != 1 or mdp.terminates(policy)
        for optimal, own in zip(best, mdp.values(policy, gamma) if passed else (), strict=False):
            passed &= optimal - mdp.sense * own <= Fraction(header["epsilon"])
    if (values := header["values"]) is not None:
        columns = (map(Fraction, values[key]) for key in ("claimed", "tolerance", "rounding"))
        for optimal, claimed, tolerance, rounding in zip(best, *columns, strict=True):
            passed &= abs(mdp.sense * claimed - optimal) <= tolerance + rounding
    assert records[-1]["conclusion"]["passed"] in (passed, None)
