"""The commands that read a model and make a claim about it."""

from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from certify.cli import options as o
from certify.cli.terminal import JsonOption, print_json, reporting, say

if TYPE_CHECKING:
    from certify.results import Result


def _report(result: "Result", output: str | None, as_json: bool) -> None:
    from certify.cli import judgements

    code, document = judgements.of_result(result, as_json)
    if as_json:
        print_json(document)
    elif output is not None:
        say(f"The certificate is in {output}.")
    raise typer.Exit(code)


def solve(
    model: o.ModelFile,
    gamma: o.Gamma = None,
    criterion: o.Criterion = None,
    target: o.Target = None,
    avoid: o.Avoid = None,
    start: Annotated[str | None, Option(metavar="POLICY", help="The first policy's file.")] = None,
    final: Annotated[bool, Option("--final", help="Certify only the last policy.")] = False,
    compact: Annotated[
        bool, Option("--compact", help="Store only each step's switches; it proves the same.")
    ] = False,
    rule: o.Rule = "two-phase",
    digits: o.Digits = None,
    numbered_from: o.NumberedFrom = None,
    output: o.Output = None,
    engine: o.Engine = "auto",
    minimize: o.Minimize = False,
    format: o.Format = None,
    rewards: o.Rewards = None,
    probabilities: o.Probabilities = "repair",
    encoding: o.Encoding = None,
    as_json: JsonOption = False,
) -> None:
    """Find an optimal policy, and prove every step."""
    with reporting(as_json):
        from certify import api

        read = o.read_model(model, minimize, format, rewards, probabilities, encoding, criterion)
        result = api.solve(
            read,
            gamma,
            criterion=criterion,
            target=target or None,
            avoid=avoid or None,
            start=start,
            final=final,
            compact=compact,
            rule=rule,
            digits=digits,
            numbered_from=numbered_from,
            output=output,
            engine=engine,
            encoding=encoding,
        )
    _report(result, output, as_json)


def audit(
    model: o.ModelFile,
    policy: Annotated[str | None, Option(metavar="FILE", help="The policy to judge.")] = None,
    values: Annotated[
        str | None, Option(metavar="FILE", help="Values, gains or a Q-table to judge.")
    ] = None,
    trace: Annotated[str | None, Option(metavar="FILE", help="The policies of a run.")] = None,
    gamma: o.Gamma = None,
    criterion: o.Criterion = None,
    target: o.Target = None,
    avoid: o.Avoid = None,
    epsilon: Annotated[str, Option(metavar="E", help="Accept a loss up to this size.")] = "0",
    tolerance: Annotated[
        str | None,
        Option(
            metavar="T",
            help="The error allowed in a value, beyond the rounding of its digits. "
            "By default each state has its own: about a millionth of its optimal value.",
        ),
    ] = None,
    rule: o.Rule = "two-phase",
    digits: o.Digits = None,
    numbered_from: o.NumberedFrom = None,
    output: o.Output = None,
    engine: o.Engine = "auto",
    minimize: o.Minimize = False,
    format: o.Format = None,
    rewards: o.Rewards = None,
    probabilities: o.Probabilities = "repair",
    encoding: o.Encoding = None,
    as_json: JsonOption = False,
) -> None:
    """Judge another solver's policy, values or run."""
    with reporting(as_json):
        from certify import api

        result = api.audit(
            o.read_model(model, minimize, format, rewards, probabilities, encoding, criterion),
            policy,
            values=values,
            trace=trace,
            gamma=gamma,
            criterion=criterion,
            target=target or None,
            avoid=avoid or None,
            epsilon=epsilon,
            tolerance=tolerance,
            rule=rule,
            digits=digits,
            numbered_from=numbered_from,
            output=output,
            engine=engine,
            encoding=encoding,
        )
    _report(result, output, as_json)


def threshold(
    model: o.ModelFile,
    budget: Annotated[
        int | None,
        Option(
            metavar="PAIRS",
            help="The most pairs of walks to compare; 1000000 by default. "
            "A policy of a stochastic model counts for several.",
        ),
    ] = None,
    output: o.Output = None,
    engine: o.Engine = "auto",
    minimize: o.Minimize = False,
    format: o.Format = None,
    rewards: o.Rewards = None,
    probabilities: o.Probabilities = "repair",
    encoding: o.Encoding = None,
    as_json: JsonOption = False,
) -> None:
    """Find the discounts above which nothing changes."""
    with reporting(as_json):
        from certify import api

        read = o.read_model(model, minimize, format, rewards, probabilities, encoding)
        pairs = api.BUDGET if budget is None else budget
        result = api.threshold(read, budget=pairs, output=output, engine=engine)
    _report(result, output, as_json)


def sweep(
    model: o.ModelFile,
    gamma: Annotated[
        str | None, Option(metavar="G", help="Point out the piece that holds this discount.")
    ] = None,
    policy: Annotated[
        str | None, Option(metavar="FILE", help="Say for which discounts this policy is optimal.")
    ] = None,
    numbered_from: o.NumberedFrom = None,
    output: o.Output = None,
    engine: o.Engine = "auto",
    minimize: o.Minimize = False,
    format: o.Format = None,
    rewards: o.Rewards = None,
    probabilities: o.Probabilities = "repair",
    encoding: o.Encoding = None,
    as_json: JsonOption = False,
) -> None:
    """Find an optimal policy for every discount."""
    with reporting(as_json):
        from certify import api

        read = o.read_model(model, minimize, format, rewards, probabilities, encoding)
        result = api.sweep(
            read,
            gamma=gamma,
            policy=policy,
            numbered_from=numbered_from,
            output=output,
            engine=engine,
            encoding=encoding,
        )
    _report(result, output, as_json)
