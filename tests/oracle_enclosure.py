"""Whether a small certificate by enclosures is true, by brute force. See oracle.py."""

from fractions import Fraction

import oracle


def _intervals(box, denominator):
    ends = zip(map(int, box["low"]), map(int, box["widths"]), strict=True)
    return [(Fraction(low, denominator), Fraction(low + width, denominator)) for low, width in ends]


def _confirm_box(box, denominator, numbers):
    for (low, high), number in zip(_intervals(box, denominator), numbers, strict=True):
        assert low <= number <= high
    for entry, number in zip(box["blocks"] or (), numbers, strict=False):
        assert number == (Fraction(entry) if type(entry) is str else numbers[entry])


def _biases(mdp, policy, anchors, gains):
    matrix, right = [], []
    for state, action in enumerate(policy):
        reward, row = (
            (gains[state] * mdp.sense, {}) if state in anchors else mdp.moves[state][action]
        )
        matrix.append([Fraction(t == state) - row.get(t, 0) for t in range(mdp.n)])
        right.append(mdp.sense * reward - gains[state])
    return oracle.eliminate(matrix, right)


def confirm_steps(records):
    """The model, the discount, and the optimum with costs negated."""
    header, *steps, closing = records
    mdp, denominator = oracle.mdp_of(header["model"]), int(header["denominator"])
    gamma = None if header["criterion"] == "average" else Fraction(header["gamma"])
    key = "gains" if gamma is None else "values"
    for number, line in enumerate(steps):
        assert line["step"] == number and (gamma != 1 or mdp.terminates(line["policy"]))
        own = [mdp.sense * value for value in mdp.values(line["policy"], gamma)]
        _confirm_box(line[key], denominator, own)
        if gamma is None:
            biases = _biases(mdp, line["policy"], line["anchors"], own)
            _confirm_box(line["biases"], denominator, biases)
    best = [mdp.sense * value for value in mdp.optimum(gamma)]
    _confirm_box({**steps[0][key], "blocks": None}, denominator, best)
    if not closing["conclusion"]["unsettled"]:
        assert mdp.values(steps[0]["policy"], gamma) == mdp.optimum(gamma)
    return mdp, gamma, best


def confirm(records):
    assert len(records) == 3
    confirm_steps(records)
