"""Certificates by enclosures: more digits are taken until the question is decided, or too many."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from operator import add

import numpy as np
from gmpy2 import mpq

from certify.model.mdp import Mdp, Policy
from certify.notation import power_of_ten_above
from certify.solver import records
from certify.solver.audits import Audited
from certify.solver.enclosures import estimates
from certify.solver.enclosures.bounds import Bounds
from certify.solver.enclosures.estimates import ValueEstimate
from certify.solver.enclosures.gain_estimates import GainEstimate
from certify.solver.enclosures.policies import (
    Enclosure,
    GainEnclosure,
    ValueEnclosure,
    stated_integers,
)
from certify.solver.enclosures.system import Indices, System, Vector, vector
from certify.solver.records import Record
from certify.solver.tolerances import default_tolerances

LEAST_DIGITS = 20  # with fewer, comparisons would often need a second try
MOST_DIGITS = 2500  # for the sake of a comparison; and fewer in a large model:
MOST_WORK = 10**8  # digits times transitions, while they may be of no use
MOST_USEFUL_WORK = 4 * 10**9
USUAL_STEPS = 10**6  # stands in for the horizon, where there is no discount

Encloser = Callable[[int], Enclosure]  # from the certificate's denominator


@dataclass(frozen=True)
class Level:
    scale: int  # the certificate's denominator
    is_costly: bool  # the next is tried only if it is known to help
    is_finest: bool

    def is_last(self, best: Enclosure) -> bool:
        return self.is_finest or (self.is_costly and not best.is_coarse)


class Question:
    """A model under one criterion. `gamma` is None under average reward."""

    def __init__(self, problem: Mdp, gamma: mpq | None, digits: int) -> None:
        self.problem, self.gamma, self.digits = problem, gamma, digits
        self.system = System.of(problem, mpq(1) if gamma is None else gamma)
        self.ends = np.zeros(problem.n, dtype=bool)  # where a run stops, with the state's reward
        self.horizon = None
        if gamma == 1:
            self.ends = self.system.absorbing
            self.system = self.system.ending_at(self.ends)
        elif gamma is not None:
            self.horizon = 1 / (1 - gamma * problem.largest_sum)
        self.steps = int(power_of_ten_above(self.horizon or USUAL_STEPS))

    def pairs_of(self, policy: Policy) -> Indices:
        pairs: Indices = self.system.first[:-1] + np.array(policy)
        return pairs

    def policy_of(self, found: Enclosure) -> Policy:
        policy: Policy = (found.chosen - self.system.first[:-1]).tolist()
        return policy

    def encloser(self, system: System, preferred: Indices, guess: Policy | None = None) -> Encloser:
        """Each call goes on from where the last one stopped. A good `guess` only saves time."""
        start = preferred if guess is None else self.pairs_of(guess)
        guard = self.steps * 10**7
        if self.gamma is None:
            gains = GainEstimate(system, start)
            return lambda scale: GainEnclosure(gains, scale, guard)
        values = ValueEstimate(system, start, self.horizon)
        return lambda scale: ValueEnclosure(values, scale, guard, preferred, self.ends)

    def levels(self) -> Iterator[Level]:
        """With ever more digits."""
        system = self.system
        best = np.maximum.reduceat(system.float_rewards, system.first[:-1])
        # With a discount, some optimal value is at least half as large as any state's best reward.
        size = mpq(float(abs(best).max())) * system.magnitude or system.magnitude
        unit = 1000 * self.steps / power_of_ten_above(size)
        digits = max(self.digits, LEAST_DIGITS)
        cheap, useful = (
            max(2 * digits, min(MOST_DIGITS, work // (system.chances.nnz + 1)))
            for work in (MOST_WORK, MOST_USEFUL_WORK)
        )
        while True:
            yield Level(max(1, int(unit * 10**digits)), 2 * digits > cheap, 2 * digits > useful)
            digits *= 2

    def is_narrow(self, own: Bounds, optimal: Bounds) -> bool:
        return bool(own.widest * 10**self.digits <= max(own.largest, optimal.largest))

    def header(
        self, kind: str, scale: int, variants: Iterable[str] = (), **claim: object
    ) -> Record:
        return records.header(
            kind,
            self.problem,
            variants=variants,
            version=2,
            criterion="average" if self.gamma is None else "discounted",
            gamma=records.text(self.gamma),
            denominator=stated_integers([scale])[0],
            **claim,
        )


def _optimal_bounds(best: Enclosure) -> Bounds:
    return best.bounds if len(best.unsettled) else best.narrowed()


def settle(question: Question, best: Enclosure, level: Level) -> bool:
    """Compare the actions, unless more digits are wanted and can be had. False in that case."""
    is_last = level.is_last(best)
    if best.is_coarse and not is_last:
        return False
    if not best.bounds.largest:  # no interval is narrow beside 0, but an exact value is
        best.make_exact(list(range(best.system.n)))
    best.compare()
    if is_last and len(best.unsettled):
        best.raise_ceiling()
    optimal = _optimal_bounds(best)
    return is_last or (not len(best.unsettled) and question.is_narrow(optimal, optimal))


def certify_optimum(
    problem: Mdp, gamma: mpq | None, start: Policy, digits: int, guess: Policy | None = None
) -> list[Record]:
    """The lines of an `enclosure`. At discount 1 every state must have a way to an end."""
    question = Question(problem, gamma, digits)
    enclose = question.encloser(question.system, question.pairs_of(start), guess)
    for level in question.levels():
        best = enclose(level.scale)
        if settle(question, best, level):
            break
    return [
        question.header("enclosure", best.scale),
        {"step": 0, "policy": question.policy_of(best), **best.stated()},
        {"conclusion": {"unsettled": best.unsettled.tolist()}},
    ]


@dataclass(frozen=True)
class _Judgement:
    passed: bool | None
    is_final: bool  # more digits would say nothing new
    open_states: Indices  # exact values there would decide it


def _judge(least: Vector, most: Vector, allowed: Vector | mpq) -> tuple[bool | None, Indices]:
    """Whether numbers between these ends are all at most what is allowed, and where that's open."""
    open_states = np.flatnonzero(most > allowed)
    if (least > allowed).any():
        return False, open_states[:0]
    return (None if len(open_states) else True), open_states


def _judge_policy(
    question: Question, best: Enclosure, found: Enclosure, pairs: Indices, epsilon: mpq
) -> _Judgement:
    settled = not len(best.unsettled)
    if settled and best.is_matched(pairs, found):
        return _Judgement(True, True, pairs[:0])
    optimal, own = _optimal_bounds(best), found.narrowed()
    least, most = optimal.low - own.high, optimal.high - own.low
    passed, open_states = _judge(least, most, epsilon * best.scale)
    if settled and not epsilon:
        passed = False
    is_final = passed is not None and least.max() > 0 and question.is_narrow(own, optimal)
    return _Judgement(passed, is_final, open_states)


def _judge_values(best: Enclosure, claimed: list[mpq], allowed: list[mpq]) -> _Judgement:
    optimal, numbers = _optimal_bounds(best), vector(claimed) * best.scale
    below, above = optimal.low - numbers, numbers - optimal.high
    least, most = np.maximum(below, above), -np.minimum(below, above)
    passed, open_states = _judge(least, most, vector(allowed) * best.scale)
    return _Judgement(passed, passed is not None, open_states)


def _tolerances(question: Question, best: Enclosure, audited: Audited) -> list[mpq]:
    if audited.tolerance is not None:
        return [audited.tolerance] * question.system.n
    values = [mpq(value, best.scale) for value in best.centre.tolist()]
    rewards = [question.problem.rewards[pair] for pair in best.chosen.tolist()]
    return default_tolerances(values, rewards, question.gamma is None)


class _Audit:
    def __init__(self, question: Question, audited: Audited, guess: Policy | None) -> None:
        self.question, self.audited, system = question, audited, question.system
        self.pairs = question.pairs_of(audited.policy or [0] * system.n)
        self.enclose_best = question.encloser(system, self.pairs, guess)
        self.enclose_own: Encloser | None = None
        # The audited policy is enclosed in a model of its own if it mixes actions.
        self.own, self.own_pairs, self.taken = question, self.pairs, self.pairs
        if (mixed := audited.mixed) is not None:
            self.own = Question(mixed.extended, question.gamma, question.digits)
            self.own_pairs, self.taken = self.own.pairs_of(mixed.policy), np.array(mixed.pairs)
        self.is_endless = (
            question.gamma == 1 and estimates.endless(self.own.system, self.own_pairs).any()
        )
        self.values: Record | None = None

    def at(self, level: Level) -> bool:
        """Enclose and judge at this level. False if the next is wanted."""
        self.best = self.found = self.enclose_best(level.scale)
        if not settle(self.question, self.best, level):
            return False
        has_values = self.audited.policy is not None and not self.is_endless
        if has_values and not np.array_equal(self.taken, self.best.chosen):
            self.found = self._own(level.scale)
        self.judgements = self._judged()
        if open_states := sorted({s for j in self.judgements for s in j.open_states.tolist()}):
            self.best.make_exact(open_states)
            self.found.make_exact(open_states)
            if len(self.best.unsettled):
                self.best.compare()
            self.judgements = self._judged()
        return level.is_last(self.best) or all(own.is_final for own in self.judgements)

    def _own(self, scale: int) -> Enclosure:
        chain = self.own.system.only(self.own_pairs)
        if self.enclose_own is None:
            self.enclose_own = self.question.encloser(chain, np.arange(chain.n))
        return self.enclose_own(scale)

    def _judged(self) -> list[_Judgement]:
        question, audited, judgements = self.question, self.audited, []
        if audited.policy is not None and self.is_endless:
            judgements.append(_Judgement(False, True, self.pairs[:0]))
        elif audited.policy is not None:
            policies = self.best, self.found
            judgements.append(_judge_policy(question, *policies, self.taken, audited.epsilon))
        if audited.values is not None:
            claimed, rounding = audited.values
            tolerance = _tolerances(question, self.best, audited)
            stated = {"claimed": claimed, "rounding": rounding, "tolerance": tolerance}
            self.values = {key: records.texts(numbers) for key, numbers in stated.items()}
            signed = [-number for number in claimed] if question.problem.minimize else claimed
            judgements.append(_judge_values(self.best, signed, list(map(add, tolerance, rounding))))
        return judgements

    def lines(self) -> Iterator[Record]:
        question, audited, best = self.question, self.audited, self.best
        claim = audited.policy_keys() | {"epsilon": str(audited.epsilon), "values": self.values}
        yield question.header("enclosure-audit", best.scale, audited.variants, **claim)
        yield {"step": 0, "policy": question.policy_of(best), **best.stated()}
        if self.found is not best:
            yield {"step": 1, "policy": claim["policy"], **self.found.stated()}
        parts = [judgement.passed for judgement in self.judgements]
        passed = False if False in parts else None if None in parts else True
        yield {"conclusion": {"unsettled": best.unsettled.tolist(), "passed": passed}}


def certify_audit(
    problem: Mdp, gamma: mpq | None, audited: Audited, digits: int, guess: Policy | None = None
) -> list[Record]:
    """The lines of an `enclosure-audit`, which has no trace."""
    question = Question(problem, gamma, digits)
    audit = _Audit(question, audited, guess)
    for level in question.levels():
        if audit.at(level):
            break
    return list(audit.lines())
