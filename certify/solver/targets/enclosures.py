"""Certificates about a target by enclosures: what the graph leaves open is a model that ends."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from certify.model.mdp import Policy
from certify.solver.audits import Audited
from certify.solver.enclosures.bounds import Bounds
from certify.solver.enclosures.certificates import USUAL_STEPS, Level, Question, settle
from certify.solver.enclosures.policies import Enclosure, stated_integers
from certify.solver.enclosures.system import Flags, Indices, Vector, vector
from certify.solver.records import Record
from certify.solver.targets import certificates
from certify.solver.targets.arena import Arena

Judgement = tuple[bool | None, list[int]]  # passed; and states whose exact values would decide it


class _Episodes(Question):
    """The question about some of the pairs, whose runs end in the target and the lost states."""

    def __init__(self, arena: Arena, pairs: Indices, lost: Flags, digits: int) -> None:
        self.problem, self.gamma, self.digits = arena.problem, mpq(1), digits
        self.system, self.ends = arena.episodic(pairs, lost), arena.targets | lost
        self.horizon, self.steps = None, USUAL_STEPS
        self.arena, self.pairs = arena, pairs

    def policy_of(self, found: Enclosure) -> Policy:
        return self.arena.policy_of(self.pairs[found.chosen])

    def line(self, number: int, found: Enclosure) -> Record:
        return {"step": number, "policy": self.policy_of(found), **found.stated()}

    def opening(self, kind: str, scale: int, variants: list[str], **claim: object) -> Record:
        denominator = stated_integers([scale])[0]
        return certificates.header(kind, self.arena, variants, denominator=denominator, **claim)

    def optimal_bounds(self, best: Enclosure) -> Bounds:
        narrow, is_exact = best.narrowed(), self.ends | (not len(best.unsettled))
        low = np.where(is_exact, narrow.low, best.bounds.low)
        return Bounds(low, np.where(is_exact, narrow.high, best.bounds.high))


def _optima(
    arena: Arena, start: Policy, digits: int
) -> Iterator[tuple[_Episodes, Level, Enclosure]]:
    """With ever more digits, each as far settled as those allow."""
    chosen = arena.attaining(arena.pairs_of(start))
    pairs = arena.open_pairs(chosen)
    question = _Episodes(arena, pairs, arena.settled, digits)
    enclose = question.encloser(question.system, np.searchsorted(pairs, chosen))
    for level in question.levels():
        best = enclose(level.scale)
        if settle(question, best, level):
            yield question, level, best


def certify_optimum(arena: Arena, start: Policy, digits: int) -> list[Record]:
    question, _, best = next(_optima(arena, start, digits))
    return [
        question.opening("target-enclosure", best.scale, []),
        question.line(0, best),
        {"conclusion": {"unsettled": best.unsettled.tolist()}},
    ]


def _judge(least: Vector, most: Vector, allowed: Vector | mpq) -> Judgement:
    if (least > allowed).any():
        return False, []
    open_states = np.flatnonzero(most > allowed).tolist()
    return (None if open_states else True), open_states


class _Audit:
    def __init__(self, arena: Arena, audited: Audited, digits: int) -> None:
        self.arena, self.audited = arena, audited
        given = replace(audited, policy=audited.policy or [0] * arena.problem.n)
        own_arena, chosen = certificates.audited_pairs(arena, given)
        self.taken = chosen if audited.mixed is None else audited.mixed.pairs
        self.lost = own_arena.lost(chosen)
        self.own = _Episodes(own_arena, chosen, self.lost, digits)
        self.values: Record | None = None

    def _policy(self, question: _Episodes, best: Enclosure, found: Enclosure) -> Judgement:
        loses_alike = np.array_equal(self.lost, self.arena.settled)
        if not loses_alike and self.arena.is_total:
            return False, []
        tied = question.ends[self.arena.owner]
        tied[question.pairs] = best.tied
        decided = not len(best.unsettled)
        if decided and loses_alike and tied[self.taken].all():
            return True, []
        if (decided or not loses_alike) and not self.audited.epsilon:
            return False, []
        optimal, own = question.optimal_bounds(best), found.narrowed()
        allowed = self.audited.epsilon * best.scale
        return _judge(optimal.low - own.high, optimal.high - own.low, allowed)

    def _values(self, question: _Episodes, best: Enclosure, claimed: list[mpq]) -> Judgement:
        arena, rough = self.arena, [mpq(value, best.scale) for value in best.centre.tolist()]
        self.values, allowed = certificates.stated_values(
            arena, self.audited, rough, question.pairs[best.chosen]
        )
        if self.audited.infinite != certificates.infinite_states(arena, arena.settled):
            return False, []
        optimal = question.optimal_bounds(best)
        numbers = vector(claimed) * (-best.scale if arena.problem.minimize else best.scale)
        below, above = optimal.low - numbers, numbers - optimal.high
        least, most = np.maximum(below, above), -np.minimum(below, above)
        return _judge(least, most, vector(allowed) * best.scale)

    def judged(
        self, question: _Episodes, best: Enclosure, found: Enclosure | None
    ) -> list[Judgement]:
        judgements = [] if found is None else [self._policy(question, best, found)]
        if self.audited.values is not None:
            judgements.append(self._values(question, best, self.audited.values[0]))
        return judgements


def certify_audit(arena: Arena, audited: Audited, digits: int) -> list[Record]:
    audit, n = _Audit(arena, audited, digits), arena.problem.n
    enclose = audit.own.encloser(audit.own.system, np.arange(n)) if audited.policy else None
    for question, level, best in _optima(arena, audited.policy or [0] * n, digits):
        found = enclose(level.scale) if enclose else None
        judgements = audit.judged(question, best, found)
        if open_states := sorted({state for _, states in judgements for state in states}):
            best.make_exact(open_states)
            if found is not None:
                found.make_exact(open_states)
            if len(best.unsettled):
                best.compare()
            judgements = audit.judged(question, best, found)
        parts = [passed for passed, _ in judgements]
        if None not in parts or level.is_last(best):
            break
    claim = {**audited.policy_keys(), "epsilon": str(audited.epsilon), "values": audit.values}
    passed = False if False in parts else None if None in parts else True
    return [
        question.opening("target-enclosure-audit", best.scale, audited.variants, **claim),
        question.line(0, best),
        *([] if found is None else [audit.own.line(1, found)]),
        {"conclusion": {"unsettled": best.unsettled.tolist(), "passed": passed}},
    ]
