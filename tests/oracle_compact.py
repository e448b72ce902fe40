"""Whether a small compact run is true: the oracle spells its steps out, and judges them in full."""

from fractions import Fraction

import oracle


def _biases(mdp, policy, gains):
    matrix, right = [], []
    for s, action in enumerate(policy):
        reward, row = mdp.moves[s][action]
        reach = mdp.reach(policy, s)
        is_anchor = s == min(reach) and all(s in mdp.reach(policy, t) for t in reach)
        later = {} if is_anchor else row
        matrix.append([Fraction(s == t) - later.get(t, 0) for t in range(mdp.n)])
        right.append(Fraction(0) if is_anchor else reward - gains[s])
    return oracle.eliminate(matrix, right)


def _entry(f):
    quotient, z = list(f), 0
    while quotient and sum(quotient) == 0:  # divide by 1 - γ
        quotient, z = [sum(quotient[: i + 1]) for i in range(len(quotient) - 1)], z + 1
    sign = (sum(quotient) > 0) - (sum(quotient) < 0)
    return {"coefficients": list(f), "sign": sign, "multiplicity": z}


def numbers(mdp, policy, gamma):
    """The keys of a step line that hold the policy's own."""
    values = mdp.values(policy, gamma)
    if gamma is not None:
        return {"policy": policy, "values": list(map(str, values))}
    biases = _biases(mdp, policy, values)
    return {"policy": policy, "gains": list(map(str, values)), "biases": list(map(str, biases))}


def confirm(records):
    header, *steps, closing = records
    lexicographic = header["variants"] == ["compact", "lexicographic"]
    assert header["kind"] == "run" and (lexicographic or header["variants"] == ["compact"])
    assert not lexicographic or header["criterion"] == "average"
    mdp = oracle.mdp_of(header["model"])
    assert all(list(row.values()) == [1] for own in mdp.moves for _, row in own)
    gamma = None if header["criterion"] == "average" else Fraction(header["gamma"])
    assert (header["threshold"] is None) == (gamma in (None, 1))
    policy, lines = header["start"], []
    for step in steps:
        switches = dict(step["switches"])
        assert [[s, switches[s]] for s in range(mdp.n) if s in switches] == step["switches"]
        assert all(0 <= action != policy[s] for s, action in switches.items())
        assert bool(switches) == (step is not steps[-1])
        assert gamma != 1 or mdp.terminates(policy)
        choices = [switches.get(s, action) for s, action in enumerate(policy)]
        lines.append({"step": step["step"], **numbers(mdp, policy, gamma), "choices": choices})
        if header["threshold"] is not None:
            polynomials = mdp.against(policy, choices)
            lines[-1]["polynomials"] = [None if f is None else _entry(f) for f in polynomials]
        policy = choices
    oracle.confirm_core([header, *lines, closing], lexicographic)
