"""Whether a small certificate is true, by brute force and SymPy, with no code of `certify`.

A further kind or variant has its oracle beside this file, in oracle_<name>.py with `_` for `-`.
Its `confirm(records)` is then called in place of the one here, and may build on `mdp_of`.
"""

import importlib
import json
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, product
from math import gcd, lcm

import oracle_format_2
import sympy

X = sympy.Symbol("x")
KINDS = ("run", "final", "audit", "threshold", "sweep")
FIELD, GAMMA = sympy.field(X, sympy.QQ)


def eliminate(matrix, right):
    rows = [[*row, side] for row, side in zip(matrix, right, strict=True)]
    for i in range(len(rows)):
        pivot = next(j for j in range(i, len(rows)) if rows[j][i] != 0)
        rows[i], rows[pivot] = rows[pivot], rows[i]
        rows[i] = [entry / rows[i][i] for entry in rows[i]]
        for j in range(len(rows)):
            if j != i and rows[j][i] != 0:
                rows[j] = [a - rows[j][i] * b for a, b in zip(rows[j], rows[i], strict=True)]
    return [row[-1] for row in rows]


def lift(number):
    return FIELD(sympy.QQ(number.numerator, number.denominator))


@lru_cache(20_000)  # the alterations of a certificate nearly all share its chains
def value_functions(chain):
    """Values as rational functions of the discount."""
    rows = [dict(row) for _, row in chain]
    matrix = [
        [(s == t) * FIELD.one - GAMMA * lift(row.get(t, Fraction(0))) for t in range(len(rows))]
        for s, row in enumerate(rows)
    ]
    return eliminate(matrix, [lift(r) for r, _ in chain])


@lru_cache(100_000)
def at(function, x):
    top, bottom = (
        part(sympy.QQ(x.numerator, x.denominator)) for part in (function.numer, function.denom)
    )
    return Fraction(int((top / bottom).numerator), int((top / bottom).denominator))


@cache
def roots(coefficients):
    """Those in (0, 1), as SymPy numbers."""
    if not any(coefficients):
        return ()
    return tuple(r for r in sympy.Poly(coefficients[::-1], X).real_roots() if 0 < r < 1)


def largest_root(polynomials):
    return max((r for f in set(polynomials) for r in roots(f)), default=sympy.S.Zero)


def number(record):
    low, high = sympy.Rational(record["low"]), sympy.Rational(record["high"])
    polynomial = sympy.Poly([int(c) for c in record["polynomial"]][::-1], X)
    (root,) = {r for r in polynomial.real_roots() if low <= r <= high}
    return root


class Mdp:
    """moves[s][a] is (reward, {next state: probability})."""

    def __init__(self, stated):
        if "pair_rows" in stated:
            stated = oracle_format_2.spelt_out_model(stated)
        self.leak = stated.get("leak", False)
        flat = iter(zip(stated["rewards"], stated["successors"], strict=True))
        self.moves = [
            [
                (
                    Fraction(r),
                    {t: Fraction(p) for t, p in ([[row, 1]] if type(row) is int else row)},
                )
                for _, (r, row) in zip(labels, flat, strict=False)
            ]
            for labels in stated["actions"]
        ]
        self.sense = -1 if stated["minimize"] else 1
        rewards = [self.sense * r for own in self.moves for r, _ in own] or [Fraction(0)]
        gaps = [r - min(rewards) for r in rewards]
        unit = lcm(*(gap.denominator for gap in gaps))
        self.scale = Fraction(gcd(*(int(gap * unit) for gap in gaps)), unit) or Fraction(1)
        self.normal_form = [
            str(min(rewards)),
            str(self.scale),
            int(max(gaps) / self.scale).bit_length() or 1,
        ]
        while stated["graph"] and not all(self.moves):
            live = [s for s, own in enumerate(self.moves) if own]
            self.moves = [
                [
                    (r, {live.index(t): p for t, p in row.items()})
                    for r, row in own
                    if set(row) <= set(live)
                ]
                for own in self.moves
                if own
            ]
        self.n = len(self.moves)
        self.policies = list(product(*(range(len(own)) for own in self.moves)))
        self.breakpoints, self.gamma_q = cache(self.breakpoints), cache(self.gamma_q)
        self.series, self.polynomial = cache(self._series), cache(self._polynomial)

    def _series(self, policy):
        rows = [self.moves[s][a] for s, a in enumerate(policy)]
        return list(value_functions(tuple((r, tuple(row.items())) for r, row in rows)))

    def reach(self, policy, state):
        seen = {state}
        for _ in range(self.n):
            seen |= {t for s in seen for t in self.moves[s][policy[s]][1]}
        return seen

    def terminates(self, policy):
        ends = {s for s, own in enumerate(self.moves) if all(move == (0, {s: 1}) for move in own)}
        if self.leak:
            ends |= {s for s, a in enumerate(policy) if sum(self.moves[s][a][1].values()) < 1}
        return all(self.reach(policy, s) & ends for s in range(self.n))

    def values(self, policy, gamma):
        """Gains, if gamma is None."""
        if gamma is None:
            return [at(v * (1 - GAMMA), Fraction(1)) for v in self.series(tuple(policy))]
        return [at(v, gamma) for v in self.series(tuple(policy))]

    def optimum(self, gamma):
        every = [self.values(p, gamma) for p in self.policies if gamma != 1 or self.terminates(p)]
        return [max(column, key=lambda v: self.sense * v) for column in zip(*every, strict=True)]

    def ahead(self, values):
        return [
            [sum(p * values[t] for t, p in row.items()) for _, row in own] for own in self.moves
        ]

    def sign_polynomial(self, policy, state, *actions):
        sides = []
        for reward, (target,) in (self.moves[state][action] for action in actions):
            cycle = min(len(self.reach(policy, s)) for s in self.reach(policy, target))
            sides += [reward, self.series(tuple(policy))[target], cycle]
        return self.polynomial(*sides)

    def _polynomial(self, reward, value, c, other_reward, other_value, other_c):
        gap = lift(reward - other_reward) + GAMMA * (value - other_value)
        f = gap * (1 - GAMMA**c) * (1 - GAMMA**other_c) * lift(self.sense / self.scale)
        assert f.denom == 1
        return tuple(map(int, f.numer.to_dense()[::-1]))

    def against(self, policy, choices):
        return [
            None if a == choices[s] else self.sign_polynomial(policy, s, choices[s], a)
            for s, own in enumerate(self.moves)
            for a in range(len(own))
        ]

    def gamma_q(self):
        return largest_root(
            self.sign_polynomial(policy, s, *two)
            for policy in self.policies
            for s, own in enumerate(self.moves)
            for two in combinations(range(len(own)), 2)
        )

    def breakpoints(self):
        """A root of an optimal policy's polynomial, where that policy is optimal just below."""
        owned = {p: {r for f in self.against(p, p) if f for r in roots(f)} for p in self.policies}
        candidates, found = sorted(set().union(*owned.values())), []
        for low, high in zip([sympy.S.Zero, *candidates], candidates, strict=False):
            gamma = between(low, high)
            best = self.optimum(gamma)
            if any(high in owned[p] and self.values(p, gamma) == best for p in self.policies):
                found.append(high)
        return found


def mdp_of(stated):
    return _mdp_of(json.dumps(stated))


@cache
def _mdp_of(text):
    return Mdp(json.loads(text))


def between(low, high):
    return Fraction(str(sympy.Rational(((low + high) / 2).evalf(40))))


def _scores(mdp, line, gamma, lexicographic=False):
    """What Howard's rule compares, once the line's numbers are found right."""
    policy = line["policy"]
    values = mdp.values(policy, gamma)
    assert line["gains" if gamma is None else "values"] == list(map(str, values))
    later = [Fraction(h) for h in line["biases"]] if gamma is None else [gamma * v for v in values]
    q = [
        [
            move[0] + rest - (values[s] if gamma is None else 0)
            for move, rest in zip(own, ahead, strict=True)
        ]
        for s, (own, ahead) in enumerate(zip(mdp.moves, mdp.ahead(later), strict=True))
    ]
    flat = [str(value) for own in q for value in own]
    assert line.get("q", flat) == flat
    signed = [[mdp.sense * value for value in own] for own in q]
    if gamma is not None:
        return signed
    for s in range(mdp.n):
        assert later[s] == q[s][policy[s]]
        reach = mdp.reach(policy, s)
        assert later[s] == 0 or s != min(reach) or any(s not in mdp.reach(policy, t) for t in reach)
    gains = [[mdp.sense * g for g in own] for own in mdp.ahead(values)]
    if not lexicographic and any(max(own) > own[a] for own, a in zip(gains, policy, strict=True)):
        return gains
    return [list(zip(*two, strict=True)) for two in zip(gains, signed, strict=True)]


def _legal(scores, policy, choices):
    return all(
        own[new] == max(own) and (new == old or own[old] < max(own))
        for own, old, new in zip(scores, policy, choices, strict=True)
    )


def _confirm_signs(mdp, header, steps):
    every = []
    for line in steps:
        polynomials = mdp.against(line["policy"], line["choices"])
        for entry, f in zip(line["polynomials"], polynomials, strict=True):
            assert (entry is None) == (f is None)
            if f is not None:
                every.append(f)
                low_terms = sympy.Poly(f[::-1] or [0], X).compose(sympy.Poly(1 - X, X)).terms()
                (z,), lead = low_terms[-1]
                assert tuple(map(int, entry["coefficients"])) == f
                assert (entry["sign"], entry["multiplicity"]) == (sympy.sign(lead), z)
    threshold = number(header["threshold"])
    assert threshold == largest_root(every)
    assert header["criterion"] != "blackwell" or threshold < sympy.Rational(header["gamma"])


def _confirm_audit(mdp, header, steps, scores, gamma, conclusion):
    policies = header["trace"] + ([] if header["policy"] is None else [header["policy"]])
    assert [line["policy"] for line in steps[1:]] == policies
    best, loss, error = mdp.optimum(gamma), None, None
    moves = range(len(header["trace"]) - 1)
    wrong = [
        i for i in moves if not (scores[i + 1] and _legal(scores[i + 1], *policies[i : i + 2]))
    ]
    passed = not wrong
    if header["policy"] is not None:
        if scores[-1]:
            loss = max(
                abs(a - b) for a, b in zip(best, mdp.values(policies[-1], gamma), strict=True)
            )
        passed &= loss is not None and loss <= Fraction(header["epsilon"])
    if claim := header["values"]:
        errors = [abs(a - Fraction(b)) for a, b in zip(best, claim["claimed"], strict=True)]
        tolerance = claim["tolerance"] if header["version"] == 2 else [claim["tolerance"]] * mdp.n
        parts = zip(tolerance, claim["rounding"], strict=True)
        allowed = [Fraction(t) + Fraction(r) for t, r in parts]
        error, passed = max(errors), passed and all(map(Fraction.__le__, errors, allowed))
    loss, error = (None if size is None else str(size) for size in (loss, error))
    first = min(wrong, default=None)
    assert conclusion == {
        "max_loss": loss,
        "max_error": error,
        "illegal_step": first,
        "passed": passed,
    }


def _confirm_threshold(mdp, header, conclusion):
    lower, witness = number(conclusion["gamma_q_lower"]), conclusion["witness"]
    assert number(header["threshold"]) <= lower
    assert conclusion["walk_pairs"] is None or lower == mdp.gamma_q()
    if lower != 0:
        assert lower in roots(
            mdp.sign_polynomial(witness["policy"], witness["state"], *witness["actions"])
        )


def _confirm_sweep(mdp, pieces, conclusion):
    ends = [sympy.S.Zero, *(number(piece["high"]) for piece in pieces)]
    assert ends[1:] == [*mdp.breakpoints(), 1] and conclusion == {"pieces": len(pieces)}
    for piece, low, high in zip(pieces, ends, ends[1:], strict=False):
        assert mdp.values(piece["policy"], between(low, high)) == mdp.optimum(between(low, high))


def _confirm_derived(mdp, stated):
    assert [stated["shift"], stated["scale"], stated["bits"]] == mdp.normal_form
    assert stated["inexact_rows"] == sum(
        sum(row.values()) != 1 for own in mdp.moves for _, row in own
    )
    rows = [row for own in mdp.moves for _, row in own]
    changes = [
        abs(p - Fraction(q))
        for i, written in stated["repairs"]
        for p, q in zip(rows[i].values(), written, strict=True)
    ]
    assert Fraction(stated["largest_repair"]) == max(changes, default=0)


def confirm(records):
    """Raises unless all that the certificate says is true."""
    header = records[0]
    kind = "targets" if header["kind"].startswith("target-") else header["kind"]
    for name in (*header.get("variants", ()), kind):
        if name not in KINDS:
            return importlib.import_module(f"oracle_{name.replace('-', '_')}").confirm(records)
    return confirm_core(records)


def confirm_core(records, lexicographic=False):
    """For the five kinds of format 1, in either format and with no variant."""
    header, *steps, closing = records
    stated, kind, conclusion = header["model"], header["kind"], closing["conclusion"]
    mdp = mdp_of(stated)
    if header["version"] == 1:
        _confirm_derived(mdp, stated)
    else:
        steps = list(map(oracle_format_2.spelt_out_line, steps))
    assert [line.get("step", line.get("piece")) for line in steps] == list(range(len(steps)))
    if kind == "sweep":
        return _confirm_sweep(mdp, steps, conclusion)

    gamma = None if header["criterion"] == "average" else Fraction(header["gamma"])
    has_values = [gamma != 1 or mdp.terminates(line["policy"]) for line in steps]
    scores = [
        has and _scores(mdp, line, gamma, lexicographic)
        for line, has in zip(steps, has_values, strict=True)
    ]
    for line, own in zip(steps, scores, strict=True):
        assert own is False or _legal(own, line["policy"], line["choices"])
    best = steps[-1 if kind == "run" else 0]
    assert best["choices"] == best["policy"] and mdp.values(best["policy"], gamma) == mdp.optimum(
        gamma
    )
    if header["threshold"] is not None or header["criterion"] == "blackwell":
        _confirm_signs(mdp, header, steps)
    if kind == "run":
        assert [line["choices"] for line in steps[:-1]] == [line["policy"] for line in steps[1:]]
        assert conclusion == {"iterations": len(steps) - 1, "policy": best["policy"]}
    elif kind == "final":
        assert len(steps) == 1 and conclusion == {"policy": best["policy"]}
    elif kind == "audit":
        _confirm_audit(mdp, header, steps, scores, gamma, conclusion)
    else:
        assert kind == "threshold"
        _confirm_threshold(mdp, header, conclusion)
