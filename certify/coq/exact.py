"""The claims of the kinds with exact values: `final`, `run` and `audit`."""

from dataclasses import dataclass
from itertools import pairwise

from gmpy2 import mpq

from certify.coq import reading, signs
from certify.coq.problems import Policy, Problem, Vector, over_one_denominator
from certify.coq.questions import Question
from certify.coq.reading import Record, fields, items, require
from certify.coq.terms import listed, number


@dataclass(frozen=True)
class Step:
    policy: Policy
    choices: Policy
    values: Vector


def _vector(value: object, n: int) -> Vector:
    if not isinstance(value, dict):
        return over_one_denominator(reading.rationals(value, "values", n))
    record = fields(value, "a vector", "numerators", "denominator")
    numerators = reading.integers(record["numerators"], "numerators", n)
    return Vector(reading.integer(record["denominator"], "a denominator"), tuple(numerators))


def _step(problem: Problem, line: Record, *more_keys: str) -> Step:
    fields(line, "a step", "step", "policy", "choices", "values", *more_keys)
    policy, choices = problem.read_policy(line["policy"]), problem.read_policy(line["choices"])
    return Step(policy, choices, _vector(line["values"], len(problem.states)))


def _names(question: Question, step: Step) -> tuple[str, str, str]:
    """Of the step's policy and values, and of these as an enclosure of width 0."""
    define = question.definitions
    policy, values = define.policy(step.policy), define.vector(step.values)
    enclosure = define.shared("enclosure", "enclosure", f"Enclosure {policy} {values} {values} []")
    return policy, values, enclosure


def _claim_values(question: Question, step: Step, name: str, whose: str) -> None:
    policy, values, enclosure = _names(question, step)
    sentence = f"{whose} has exactly the stated values."
    question.claim(name, f"Values {policy} {values} {values}", f"ByEnclosure {enclosure}", sentence)


def _claim_optimum(question: Question, step: Step, whose: str) -> None:
    require(step.choices == step.policy, "the optimal step changes its policy")
    policy, _, enclosure = _names(question, step)
    sentence = f"{whose} is optimal in every state."
    question.claim("policy_is_optimal", f"Optimal {policy}", f"ByEnclosure {enclosure}", sentence)
    _claim_values(question, step, "policy_has_values", "That policy")


def ask_final(question: Question, header: Record, lines: list[Record], conclusion: object) -> None:
    require(header["threshold"] is None, "this kind has no threshold")
    require(len(lines) == 1, "a final certificate has one step")
    step = _step(question.problem, lines[0])
    stated = fields(conclusion, "the conclusion", "policy")["policy"]
    require(question.problem.read_policy(stated) == step.policy, "the conclusion is another policy")
    _claim_optimum(question, step, "The policy")


def claim_run(question: Question, steps: list[Step], conclusion: object) -> None:
    problem, define, last = question.problem, question.definitions, steps[-1]
    require(all(a.choices == b.policy for a, b in pairwise(steps)), "the steps do not follow on")
    require(last.choices == last.policy, "the last step changes its policy")
    stated = fields(conclusion, "the conclusion", "iterations", "policy")
    concluded = problem.read_policy(stated["policy"])
    require(concluded == last.policy, "the conclusion is another policy")
    iterations = reading.index(stated["iterations"], "iterations", len(steps))
    require(iterations == len(steps) - 1, "the conclusion miscounts the iterations")

    define.add("policies", "list (list N)", listed(define.policy(step.policy) for step in steps))
    values = listed(define.vector(step.values) for step in steps)
    sentence = "The policies are a run of Howard's policy iteration, and the last is optimal."
    question.claim("policies_are_a_run", "Run policies", f"ByValues {values}", sentence)


def ask_run(question: Question, header: Record, lines: list[Record], conclusion: object) -> None:
    problem = question.problem
    has_signs = problem.is_deterministic
    keys = ("q", "polynomials") if has_signs else ("q",)
    steps = [_step(problem, line, *keys) for line in lines]
    claim_run(question, steps, conclusion)
    _claim_values(question, steps[-1], "policy_has_values", "The last policy")
    question.left_aside.append("the stated Q-values and the bounds on iterations")
    if not has_signs:
        require(header["threshold"] is None, "a stochastic run has no threshold")
        return
    high = signs.upper_end(header["threshold"])
    tables = [signs.stated(problem, line) for line in lines]
    signs.claim(question, high, [step.policy for step in steps], tables, "has its stated sign")
    question.left_aside.append("the stated polynomials, and that no lower threshold would do")


def _claim_loss(question: Question, best: Step, audited: Step, loss: mpq) -> None:
    optimum = _names(question, best)[2]
    policy, _, own = _names(question, audited)
    kind, word = ("Optimal", "optimal") if loss == 0 else ("NotOptimal", "not optimal")
    name = "audited_is_" + word.replace(" ", "_")
    sentence = f"The audited policy is {word}."
    question.claim(name, f"{kind} {policy}", f"ByEnclosure {optimum}", sentence)
    term = f"Loss {policy} {number(loss)} {number(loss)}"
    sentence = "Its greatest loss is exactly the stated one."
    question.claim("audited_has_loss", term, f"ByEnclosures {optimum} {own}", sentence)


def ask_audit(question: Question, header: Record, lines: list[Record], conclusion: object) -> None:
    problem = question.problem
    require(header["threshold"] is None, "this kind has no threshold")
    stated = fields(conclusion, "the conclusion", "max_loss", "max_error", "illegal_step", "passed")
    trace, has_policy = items(header["trace"], "trace"), header["policy"] is not None
    require(has_policy or header["values"] is not None, "nothing is audited")
    require(len(lines) == 1 + len(trace) + has_policy, "the audit has the wrong number of steps")
    if header["values"] is not None:
        question.uncovered.append("the audited values")
    else:
        require(stated["max_error"] is None, "an error is stated, but no values are audited")
    if trace:
        question.uncovered.append("the audited trace")
    else:
        require(stated["illegal_step"] is None, "an illegal step is stated, but there is no trace")

    best = _step(problem, lines[0])
    _claim_optimum(question, best, "The certificate's own policy")
    if not has_policy:
        return
    audited = _step(problem, lines[-1])
    require(problem.read_policy(header["policy"]) == audited.policy, "another policy is audited")
    loss = reading.rational(stated["max_loss"], "max_loss")
    _claim_loss(question, best, audited, loss)
    within = loss <= reading.rational(header["epsilon"], "epsilon")
    if reading.flag(stated["passed"], "passed"):
        require(within, "the audit is passed with a loss above epsilon")
    else:
        require(not within or bool(question.uncovered), "the audit is failed for no reason")
