"""The claims of a compact run, which states only its switches.

Its values and signs are worked out here, as hints: Coq checks them as it checks stated ones.
"""

from gmpy2 import mpq

from certify.coq import reading, signs
from certify.coq.exact import Step, claim_run
from certify.coq.problems import Policy, Problem, over_one_denominator
from certify.coq.questions import Question
from certify.coq.reading import Record, fields, items, require
from certify.limits import enforce


def _values(problem: Problem, policy: Policy, gamma: mpq) -> list[mpq]:
    taken = [own[choice] for own, choice in zip(problem.actions, policy, strict=True)]
    after = [problem.rows[action.row].targets[0] for action in taken]
    values: dict[int, mpq] = {}
    digits = 0
    for state in range(len(policy)):
        walk: dict[int, int] = {}  # a state, and when it was reached
        while state not in values and state not in walk:
            walk[state] = len(walk)
            state = after[state]
        if state in walk:
            cycle = list(walk)[walk[state] :]
            size = len(cycle) ** 2 * (gamma.denominator.num_digits() - 1)
            enforce("COQ_BYTES", size, f"One policy's values have about {size:,} digits")
            once_round = sum(taken[s].reward * gamma**i for i, s in enumerate(cycle))
            values[state] = once_round / (1 - gamma ** len(cycle))
        for earlier in reversed(walk):
            values[earlier] = taken[earlier].reward + gamma * values[after[earlier]]
            digits += values[earlier].denominator.num_digits()
            enforce("COQ_BYTES", digits, f"One policy's values have at least {digits:,} digits")
    return [values[state] for state in range(len(policy))]


def _signs(problem: Problem, step: Step, gamma: mpq) -> signs.Signs:
    values, sense = _values(problem, step.policy, gamma), -1 if problem.minimize else 1
    table = []
    for own, choice in zip(problem.actions, step.choices, strict=True):
        q = [sense * (a.reward + gamma * values[problem.rows[a.row].targets[0]]) for a in own]
        table.append([(q[choice] > other) - (q[choice] < other) for other in q])
    return table


def _switched(problem: Problem, policy: Policy, line: Record) -> Policy:
    choices: list[object] = list(policy)
    for switch in items(fields(line, "a step", "step", "switches")["switches"], "switches"):
        state, action = items(switch, "a switch", 2)
        choices[reading.index(state, "a switch's state", len(policy))] = action
    return problem.read_policy(choices)


def ask_run(question: Question, header: Record, lines: list[Record], conclusion: object) -> None:
    problem = question.problem
    require(problem.is_deterministic, "a compact run needs a deterministic model")
    require(0 <= problem.gamma < 1, "the discount is not in [0, 1)")
    high = signs.upper_end(header["threshold"])
    size = 3 * len(lines) * sum(map(len, problem.actions))
    enforce("COQ_BYTES", size, f"The signs for Coq would take about {size:,} bytes")
    policy, steps = problem.read_policy(header["start"]), []
    for line in lines:
        choices = _switched(problem, policy, line)
        values = over_one_denominator(_values(problem, policy, problem.gamma))
        question.definitions.vector(values)  # now, so that the limit on size stops us early
        steps.append(Step(policy, choices, values))
        policy = choices
    claim_run(question, steps, conclusion)
    above = 1 - mpq(1, int(1 / (1 - high)) + 1)
    tables = [_signs(problem, step, above) for step in steps]
    signs.claim(question, high, [step.policy for step in steps], tables, "keeps one sign")
    question.left_aside.append("the values, which it does not state")
    question.left_aside.append("the bounds on iterations, and that no lower threshold would do")
