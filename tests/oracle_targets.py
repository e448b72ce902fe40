"""Whether a small certificate about a target is true, by trying every policy."""

from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import inf

import oracle


class Question:
    """moves[s][a] is (reward, {next state: probability})."""

    def __init__(self, moves, criterion, minimize, targets, avoided):
        self.moves, self.is_total = moves, criterion == "total"
        self.best_of = min if minimize else max
        self.targets, self.stops = set(targets), {*targets, *avoided}
        self.states = range(len(moves))
        self.values = cache(self._values)

    def _solve(self, policy, states, income):
        """x = income + P x on these states, and 0 on the others."""
        rows = [self.moves[s][policy[s]][1] for s in states]
        matrix = [
            [Fraction(s == t) - row.get(t, 0) for t in states]
            for s, row in zip(states, rows, strict=True)
        ]
        solved = dict(zip(states, oracle.eliminate(matrix, map(income, states)), strict=True))
        return [solved.get(s, Fraction(0)) for s in self.states]

    def _values(self, policy):
        chosen = [self.moves[s][policy[s]] for s in self.states]
        near = set(self.targets)
        for _ in self.states:
            near |= {s for s in self.states if s not in self.stops and near & set(chosen[s][1])}
        chances = self._solve(
            policy,
            sorted(near - self.targets),
            lambda s: sum(p for t, p in chosen[s][1].items() if t in self.targets),
        )
        chances = [Fraction(1) if s in self.targets else chances[s] for s in self.states]
        if not self.is_total:
            return chances
        sure = [s for s in self.states if chances[s] == 1 and s not in self.targets]
        totals = self._solve(policy, sure, lambda s: chosen[s][0])
        return [totals[s] if chances[s] == 1 else inf for s in self.states]

    def optimum(self, policies):
        return [self.best_of(own) for own in zip(*map(self.values, policies), strict=True)]

    def q(self, policy, state, action):
        values, (reward, row) = self.values(policy), self.moves[state][action]
        if state in self.stops:
            return values[state]
        if self.is_total and sum(row.values()) < 1:
            return inf
        return self.is_total * reward + sum(p * values[t] for t, p in row.items())

    def is_legal(self, old, new):
        for s in self.states:
            scores = [self.q(old, s, a) for a in range(len(self.moves[s]))]
            best = self.best_of(scores)
            if scores[new[s]] != best or (scores[old[s]] == best and new[s] != old[s]):
                return False
        return True


def number(text):
    return inf if text == "infinity" else Fraction(text)


def distance(one, other):
    return 0 if one == other else abs(one - other)


def _confirm_box(header, line, values):
    box, sense = line["values"], -1 if header["model"]["minimize"] else 1
    for value, low, width in zip(values, box["low"], box["widths"], strict=True):
        scaled = sense * (0 if value == inf else value) * int(header["denominator"])
        assert int(low) <= scaled <= int(low) + int(width)


def _passes(header, question, optimum):
    passed = all(question.is_legal(*map(tuple, step)) for step in pairwise(header.get("trace", ())))
    if header["policy"] is not None:
        losses = map(distance, optimum, question.values(tuple(header["policy"])))
        passed &= max(losses) <= Fraction(header["epsilon"])
    if header["values"] is not None:
        columns = (map(number, header["values"][k]) for k in ("claimed", "tolerance", "rounding"))
        rows = zip(optimum, *columns, strict=True)
        passed &= all(distance(true, own) <= most + digits for true, own, most, digits in rows)
    return passed


def confirm(records):
    header, *steps, closing = records
    kind, conclusion, mdp = header["kind"], closing["conclusion"], oracle.mdp_of(header["model"])
    assert header["criterion"] in ("reach", "total")
    assert [line["step"] for line in steps] == list(range(len(steps)))
    sets = ([s for own in header[key].values() for s in own] for key in ("target", "avoid"))
    question = Question(mdp.moves, header["criterion"], mdp.sense < 0, *sets)
    optimum, policies = question.optimum(mdp.policies), [tuple(line["policy"]) for line in steps]
    for line, policy in zip(steps, policies, strict=True):
        if "enclosure" in kind:
            _confirm_box(header, line, question.values(policy))
        else:
            assert list(map(number, line["values"])) == question.values(policy)
    if header["ranks"] is not None:
        assert [rank > 0 for rank in header["ranks"]] == [value == inf for value in optimum]
    if conclusion.get("unsettled"):
        _confirm_box(header, steps[0], optimum)
    else:
        assert question.values(policies[-1 if kind == "target-run" else 0]) == optimum
    if kind == "target-run":
        assert all(question.is_legal(*step) for step in pairwise(policies))
        assert conclusion["iterations"] == len(steps) - 1
    if "policy" in conclusion:
        assert tuple(conclusion["policy"]) == policies[-1]
    if "audit" in kind:
        assert conclusion["passed"] in (None, _passes(header, question, optimum))
