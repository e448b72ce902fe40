"""Whether a small certificate with value functions is true, by SymPy's rational functions."""

import json
from fractions import Fraction
from functools import cache

import oracle
import oracle_format_2
import sympy
from oracle import FIELD, GAMMA, X, lift, number


def function(coefficients):
    return sum((int(c) * GAMMA**power for power, c in enumerate(coefficients)), FIELD.zero)


def sign_near_one(f):
    """The sign of a rational function just below 1, and its order of vanishing there."""
    if f == 0:
        return 0, 0
    ((top,), lead), ((bottom,), other) = (
        sympy.Poly(part.as_expr(), X).compose(sympy.Poly(1 - X, X)).terms()[-1]
        for part in (f.numer, f.denom)
    )
    return sympy.sign(lead * other), top - bottom


class Mdp(oracle.Mdp):
    def gap(self, policy, state, *actions):
        values = self.series(tuple(policy))
        one, other = (
            lift(reward) + GAMMA * sum((lift(p) * values[t] for t, p in row.items()), FIELD.zero)
            for reward, row in (self.moves[state][action] for action in actions)
        )
        return self.sense * (one - other)

    def sign_polynomial(self, policy, state, *actions):
        """The numerator in lowest terms, which has the true roots and no other."""
        return tuple(map(int, self.gap(policy, state, *actions).numer.to_dense()[::-1]))


def mdp_of(stated):
    return _mdp_of(json.dumps(stated))


@cache
def _mdp_of(text):
    return Mdp(json.loads(text))


def _confirm_functions(mdp, policy, functions):
    denominator = function(functions["denominator"])
    values = [function(numerator) / denominator for numerator in functions["numerators"]]
    assert values == mdp.series(tuple(policy))


def _confirm_polynomials(mdp, line):
    denominator = function(line["functions"]["denominator"])
    pairs = [(s, a) for s, own in enumerate(mdp.moves) for a in range(len(own))]
    for (s, a), entry in zip(pairs, line["polynomials"], strict=True):
        assert (entry is None) == (a == line["choices"][s])
        if entry is not None:
            gap = mdp.gap(line["policy"], s, line["choices"][s], a)
            f = function(entry["coefficients"])
            assert (entry["sign"], entry["multiplicity"]) == sign_near_one(f)
            assert entry["sign"] == sign_near_one(gap)[0] >= 0
            assert f == 0 or (gap * denominator / f).as_expr().is_positive


def _confirm_threshold(mdp, header, conclusion):
    witness, policies = conclusion["witness"], conclusion["policies"]
    claims = {**conclusion, "walk_pairs": None if policies is None else len(policies)}
    oracle._confirm_threshold(mdp, header, claims)
    if witness is not None:
        _confirm_functions(mdp, witness["policy"], witness["functions"])
    if policies is not None:
        for policy, functions in zip(mdp.policies, policies, strict=True):
            _confirm_functions(mdp, policy, functions)


def confirm(records):
    header, *steps, closing = records
    mdp, kind, conclusion = mdp_of(header["model"]), header["kind"], closing["conclusion"]
    steps = list(map(oracle_format_2.spelt_out_line, steps))
    sums = {sum(row.values()) for own in mdp.moves for _, row in own}
    assert sums == {1} or (mdp.leak and max(sums) <= 1)
    assert [line.get("step", line.get("piece")) for line in steps] == list(range(len(steps)))
    for line in steps:
        _confirm_functions(mdp, line["policy"], line["functions"])
    if kind == "sweep":
        return oracle._confirm_sweep(mdp, steps, conclusion)

    gamma, threshold = Fraction(header["gamma"]), number(header["threshold"])
    assert header["criterion"] == "blackwell" and threshold < gamma < 1
    scores = [oracle._scores(mdp, line, gamma) for line in steps]
    for line, own in zip(steps, scores, strict=True):
        assert oracle._legal(own, line["policy"], line["choices"])
        _confirm_polynomials(mdp, line)
    every = [f for line in steps for f in mdp.against(line["policy"], line["choices"]) if f]
    assert threshold == oracle.largest_root(every)
    best = steps[-1 if kind == "run" else 0]
    assert mdp.values(best["policy"], gamma) == mdp.optimum(gamma)
    if kind == "run":
        assert [line["choices"] for line in steps[:-1]] == [line["policy"] for line in steps[1:]]
        assert conclusion == {"iterations": len(steps) - 1, "policy": best["policy"]}
    elif kind == "final":
        assert len(steps) == 1 and conclusion == {"policy": best["policy"]}
    elif kind == "audit":
        oracle._confirm_audit(mdp, header, steps, scores, gamma, conclusion)
    else:
        assert kind == "threshold"
        _confirm_threshold(mdp, header, conclusion)
