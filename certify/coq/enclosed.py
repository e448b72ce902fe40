"""The claims of the kinds with intervals: `enclosure` and `enclosure-audit`.

Their lines hold the values of the rewards to be maximised, and a claim is in the user's units.
"""

from dataclasses import dataclass

from gmpy2 import mpq

from certify.coq import reading
from certify.coq.problems import Problem, Vector
from certify.coq.questions import Question
from certify.coq.reading import Record, fields, items, require
from certify.coq.terms import listed, number


@dataclass(frozen=True)
class Enclosure:
    policy: tuple[int, ...]
    denominator: mpq
    low: list[mpq]
    high: list[mpq]
    exact: dict[int, mpq]
    leaders: dict[int, int]

    def narrowed(self, ends: list[mpq]) -> list[mpq]:
        return [
            self.exact[state] * self.denominator if state in self.exact else end
            for state, end in enumerate(ends)
        ]


def _read(problem: Problem, header: Record, line: Record) -> Enclosure:
    n = len(problem.states)
    fields(line, "a step", "step", "policy", "values")
    denominator = reading.integer(header["denominator"], "the denominator")
    require(denominator > 0, "the denominator is not positive")
    values = fields(line["values"], "values", "low", "widths", "blocks")
    low = reading.integers(values["low"], "low", n)
    widths = reading.integers(values["widths"], "widths", n)
    high = [end + width for end, width in zip(low, widths, strict=True)]
    exact, leaders = {}, {}
    if values["blocks"] is not None:
        for state, entry in enumerate(items(values["blocks"], "blocks", n)):
            if isinstance(entry, str):
                exact[state] = reading.rational(entry, "an exact value")
            elif reading.index(entry, "a leader", n) != state:
                leaders[state] = reading.index(entry, "a leader", n)
    return Enclosure(problem.read_policy(line["policy"]), denominator, low, high, exact, leaders)


def _vector(question: Question, found: Enclosure, ends: list[mpq]) -> str:
    sense = -1 if question.problem.minimize else 1
    return question.definitions.vector(Vector(found.denominator, tuple(sense * x for x in ends)))


def _block(found: Enclosure, state: int) -> str:
    if state in found.exact:
        return f"Exactly {number(found.exact[state])}"
    return f"LedBy {found.leaders[state]}" if state in found.leaders else "Leader"


def _name(question: Question, found: Enclosure) -> str:
    stated = range(1 + max([-1, *found.exact, *found.leaders]))
    parts = (
        question.definitions.policy(found.policy),
        _vector(question, found, found.low),
        _vector(question, found, found.high),
        listed(_block(found, state) for state in stated),
    )
    return question.definitions.shared("enclosure", "enclosure", "Enclosure " + " ".join(parts))


def _optimal_ends(best: Enclosure, settled: bool) -> tuple[list[mpq], list[mpq]]:
    if settled:
        return best.narrowed(best.low), best.narrowed(best.high)
    return best.low, best.high


def _claim_optimum(question: Question, best: Enclosure, settled: bool, whose: str) -> None:
    policy, hint = question.definitions.policy(best.policy), f"ByEnclosure {_name(question, best)}"
    ends = [_vector(question, best, end) for end in _optimal_ends(best, settled)]
    bounds = " ".join(reversed(ends) if question.problem.minimize else ends)
    if settled:
        sentence = f"{whose} is exactly optimal in every state."
        question.claim("policy_is_optimal", f"Optimal {policy}", hint, sentence)
    else:
        sentence = "The optimal values lie in the stated intervals."
        question.claim("optimum_is_enclosed", f"OptimalValues {bounds}", hint, sentence)
        question.left_aside.append("which states are unsettled")
    sentence = f"{whose} has its values in the stated intervals."
    question.claim("policy_has_values", f"Values {policy} {bounds}", hint, sentence)


def _is_settled(problem: Problem, stated: Record) -> bool:
    return not reading.indices(stated["unsettled"], "unsettled", len(problem.states))


def ask_final(question: Question, header: Record, lines: list[Record], conclusion: object) -> None:
    require(len(lines) == 1, "an enclosure has one step")
    settled = _is_settled(question.problem, fields(conclusion, "the conclusion", "unsettled"))
    _claim_optimum(question, _read(question.problem, header, lines[0]), settled, "The policy")


def _takes_worse(problem: Problem, best: Enclosure, policy: tuple[int, ...]) -> bool:
    """Against a settled optimum, an action that is not provably worse ties."""
    sense = -1 if problem.minimize else 1
    for state, choice in enumerate(policy):
        action = problem.actions[state][choice]
        row = problem.rows[action.row]
        ahead = sum(w * best.high[t] for t, w in zip(row.targets, row.weights, strict=True))
        short = best.low[state] - sense * action.reward * best.denominator
        if problem.gamma * ahead < short * row.total:
            return True
    return False


def _greatest_gap(ends: list[mpq], others: list[mpq], denominator: mpq) -> mpq:
    return max(mpq(0), *(a - b for a, b in zip(ends, others, strict=True))) / denominator


def _claim_loss(
    question: Question, best: Enclosure, own: Enclosure, settled: bool
) -> tuple[bool | None, mpq, mpq]:
    """Whether the audited policy is optimal, and the bounds on its greatest loss."""
    policy, optimum = question.definitions.policy(own.policy), _name(question, best)
    if settled and not _takes_worse(question.problem, best, own.policy):
        sentence = "The audited policy is exactly optimal."
        question.claim(
            "audited_is_optimal", f"Optimal {policy}", f"ByEnclosure {optimum}", sentence
        )
        return True, mpq(0), mpq(0)
    low, high = _optimal_ends(best, settled)
    least = _greatest_gap(low, own.narrowed(own.high), best.denominator)
    most = _greatest_gap(high, own.narrowed(own.low), best.denominator)
    both = f"ByEnclosures {optimum} {_name(question, own)}"
    refuted = settled or least > 0
    if refuted:
        hint = f"ByEnclosure {optimum}" if settled else both
        sentence = "The audited policy is not optimal."
        question.claim("audited_is_not_optimal", f"NotOptimal {policy}", hint, sentence)
    sentence = "The audited policy's greatest loss is within the bounds that the intervals give."
    question.claim(
        "audited_has_loss", f"Loss {policy} {number(least)} {number(most)}", both, sentence
    )
    return (False if refuted else None), least, most


def ask_audit(question: Question, header: Record, lines: list[Record], conclusion: object) -> None:
    problem = question.problem
    stated = fields(conclusion, "the conclusion", "unsettled", "passed")
    settled, best = _is_settled(problem, stated), _read(problem, header, lines[0])
    _claim_optimum(question, best, settled, "The certificate's own policy")
    if header["values"] is not None:
        question.uncovered.append("the audited values")
    if header["policy"] is None:
        require(header["values"] is not None, "nothing is audited")
        require(len(lines) == 1, "the audit has the wrong number of steps")
        return
    policy = problem.read_policy(header["policy"])
    require(len(lines) == 1 + (policy != best.policy), "the audit has the wrong number of steps")
    own = _read(problem, header, lines[-1])
    require(own.policy == policy, "another policy is audited")
    optimal, least, most = _claim_loss(question, best, own, settled)
    epsilon = reading.rational(header["epsilon"], "epsilon")
    if stated["passed"] is None:
        return
    fails = least > epsilon or (optimal is False and epsilon == 0)
    if reading.flag(stated["passed"], "passed"):
        require(most <= epsilon, "the audit is passed with a loss that may be above epsilon")
    else:
        require(fails or bool(question.uncovered), "the audit is failed for no reason")
