"""The claim that a deterministic run's comparisons keep their signs above its threshold."""

from gmpy2 import mpq

from certify.coq import reading
from certify.coq.problems import Policy, Problem, over_one_denominator
from certify.coq.questions import Question
from certify.coq.reading import Record, fields, items, require
from certify.coq.terms import listed, number

Signs = list[list[int]]  # of one step, by state and action

ROUGH_BITS = 4  # of the width of the interval that is tried first


def _sign(entry: object) -> int:
    """The choice itself has no entry, and ties with itself."""
    if entry is None:
        return 0
    sign = fields(entry, "a polynomial", "coefficients", "sign", "multiplicity")["sign"]
    if type(sign) is not int or abs(sign) > 1:
        raise reading.MalformedError("a sign is not -1, 0 or 1")
    return sign


def stated(problem: Problem, line: Record) -> Signs:
    entries = iter(items(line["polynomials"], "polynomials", sum(map(len, problem.actions))))
    return [[_sign(next(entries)) for _ in own] for own in problem.actions]


def _obey_howard(policy: Policy, choices: Policy, signs: Signs) -> bool:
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


def upper_end(threshold: object) -> mpq:
    record = fields(threshold, "the threshold", "polynomial", "low", "high")
    high = reading.rational(record["high"], "the threshold's upper end")
    require(0 <= high < 1, "the threshold's upper end is not in [0, 1)")
    return high


def claim(
    question: Question, high: mpq, policies: list[Policy], tables: list[Signs], words: str
) -> None:
    """The run's `policies` are defined in Coq already. `words` say what each comparison does."""
    define = question.definitions
    texts = (listed(listed(map(number, own)) for own in table) for table in tables)
    steps = [define.shared("signs", "list (list bigQ)", text) for text in texts]
    define.add("signs", "list (list (list bigQ))", listed(steps))
    define.add("upper_end", "bigQ", number(high))

    name, kind = "signs_hold_above", "SignsAbove"
    sentence = f"At every discount between the threshold's upper end and 1, each comparison {words}"
    if all(map(_obey_howard, policies, [*policies[1:], policies[-1]], tables)):
        name, kind = "run_is_the_same_above", "SameRunAbove"
        sentence += ", and the run is this same one"
    hint = _hint(question.problem, high)
    question.claim(name, f"{kind} upper_end policies signs", hint, f"{sentence}.")
