"""The claim that a deterministic run's comparisons keep their signs above its threshold."""

from gmpy2 import mpq

from certify.coq import reading
from certify.coq.problems import Problem, over_one_denominator
from certify.coq.questions import Question
from certify.coq.reading import Record, fields, items, require
from certify.coq.terms import listed, number

ROUGH_BITS = 4  # of the width of the interval that is tried first


def _sign(entry: object) -> int:
    """The choice itself has no entry, and ties with itself."""
    if entry is None:
        return 0
    sign = fields(entry, "a polynomial", "coefficients", "sign", "multiplicity")["sign"]
    if type(sign) is not int or abs(sign) > 1:
        raise reading.MalformedError("a sign is not -1, 0 or 1")
    return sign


def _signs(problem: Problem, line: Record) -> list[list[int]]:
    entries = iter(items(line["polynomials"], "polynomials", sum(map(len, problem.actions))))
    return [[_sign(next(entries)) for _ in own] for own in problem.actions]


def _obey_howard(problem: Problem, line: Record, signs: list[list[int]]) -> bool:
    policy, choices = problem.read_policy(line["policy"]), problem.read_policy(line["choices"])
    return all(
        min(own) >= 0 and (old == new or own[old] > 0)
        for own, old, new in zip(signs, policy, choices, strict=True)
    )


def _hint(problem: Problem, high: mpq) -> str:
    rewards = over_one_denominator(list({a.reward for own in problem.actions for a in own}))
    width = 1 - high
    per = 2 ** (int(1 / width).bit_length() + ROUGH_BITS - 1)
    rough = mpq(-(-width * per // 1), per)
    # Complex roots come nearer to the interval as the rewards get longer.
    depth = min(200 + 2 * int(max(map(abs, rewards.numerators))).bit_length(), 4000)
    return (
        f"ByBisection {rewards.denominator} (Attempt {rough.numerator} {rough.denominator} 0)\n"
        f"  (Attempt {width.numerator} {width.denominator} {depth})"
    )


def ask(question: Question, threshold: object, lines: list[Record]) -> None:
    """The run's `policies` are defined already."""
    problem, define = question.problem, question.definitions
    stated = fields(threshold, "the threshold", "polynomial", "low", "high")
    high = reading.rational(stated["high"], "the threshold's upper end")
    require(0 <= high < 1, "the threshold's upper end is not in [0, 1)")
    steps, same_run = [], True
    for line in lines:
        signs = _signs(problem, line)
        same_run = same_run and _obey_howard(problem, line, signs)
        table = listed(listed(map(number, own)) for own in signs)
        steps.append(define.shared("signs", "list (list bigQ)", table))
    define.add("signs", "list (list (list bigQ))", listed(steps))
    define.add("upper_end", "bigQ", number(high))

    sentence = "At every discount between the threshold's upper end and 1, "
    if same_run:
        name, kind = "run_is_the_same_above", "SameRunAbove"
        sentence += "each comparison has its stated sign, and the run is this same one."
    else:
        name, kind = "signs_hold_above", "SignsAbove"
        sentence += "each comparison has its stated sign."
    question.claim(name, f"{kind} upper_end policies signs", _hint(problem, high), sentence)
    question.left_aside.append("the stated polynomials, and that no lower threshold would do")
