"""What is said about an optimal policy, and the run that found it."""

from collections.abc import Iterator
from fractions import Fraction

from certify.notation import decimal, many
from certify.results.blocks import (
    Block,
    Formula,
    Gap,
    Label,
    Sentence,
    Strong,
    Text,
    labels,
    summary,
    table,
)
from certify.results.types import Solution
from certify.results.wording import common, enclosures, targets


@summary.register
def _solution(result: Solution) -> Iterator[Block]:
    if not result.exact:
        yield from enclosures.solution(result)
        return
    numbers = result.gains if result.values is None else result.values
    if not numbers:
        yield from common.verdict(result, "the graph is acyclic, so there is no cycle mean")
        return
    if result.target:
        yield from targets.solution_verdict(result)
    else:
        yield from common.verdict(result, f"this policy is optimal {common.setting(result)}")
    if result.iterations is not None:
        iterations = many(result.iterations, "iteration")
        yield Sentence(f"Howard's policy iteration took {iterations}, all checked.")
    if result.best_cycle is not None and result.cycle_mean is not None:
        mean = Strong(common.number(result.cycle_mean)), common.units(result)
        states = labels(result.best_cycle, 30)
        yield Sentence(("The best cycle has mean ", mean, " and passes through: ", states, "."))

    def row(entry: tuple[str, Fraction]) -> list[Text]:
        state, value = entry
        action = Label(result.policy[state]) if state in result.policy else "(terminal)"
        return [Label(state), action, decimal(value)]

    yield Gap()
    headers = ["state", "action", common.measure(result) + common.units(result)]
    yield table("policy", headers, numbers.items(), row, most=25)
    yield Gap()
    yield from _threshold(result)
    yield from common.bounds(result)


def _threshold(result: Solution) -> Iterator[Block]:
    if result.gamma_bw is not None:
        yield from common.blackwell_threshold(result.gamma_bw)
    elif result.gamma_run is not None:
        yield Sentence(("gamma_run = ", Formula(result.gamma_run)))
        yield from (Sentence(text, "detail") for text in _above_gamma_run(result))
    elif result.iterations is not None and result.gamma is not None and result.gamma < 1:
        yield Sentence("There is no gamma_run: this run is certified at your γ alone.")
        yield Sentence("`certify sweep` shows where the optimal policy changes.", "detail")


def _above_gamma_run(result: Solution) -> list[str]:
    if result.criterion == "blackwell":
        return ["Every discount between it and 1 gives this same run."]
    if result.blackwell_optimal:
        return [
            "Your γ is above it: every discount between it and 1 gives this same run.",
            "So the policy is Blackwell-optimal.",
        ]
    return [
        "Your γ is not above it, so a larger γ may give another run or policy.",
        "`certify sweep` shows where the optimal policy changes.",
    ]
