"""`certify generate`: write a model of a family as a table."""

from pathlib import Path
from typing import Annotated

import typer

from certify.cli.terminal import reporting, say


def generate(
    family: Annotated[
        str,
        typer.Argument(
            metavar="FAMILY",
            help="random, ring, ladder, gridworld, near-one, counter, counter-product, "
            "counter-lattice or quadratic.",
        ),
    ],
    states: Annotated[
        int | None, typer.Option(help="States, for random (default 10) and ladder (default 8).")
    ] = None,
    actions: Annotated[
        int | None, typer.Option(help="random: actions in each state (default 2).")
    ] = None,
    bits: Annotated[
        int | None, typer.Option(help="random: rewards are 0 to 2^bits - 1 (default 4).")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="random: the seed (default 0).")] = None,
    successors: Annotated[
        int | None, typer.Option(help="random: next states of each action (default 1).")
    ] = None,
    m: Annotated[
        int | None,
        typer.Option("--m", help="ring: 3m states. counter-product: m^2 bits. Default 2."),
    ] = None,
    size: Annotated[
        int | None, typer.Option(help="gridworld: cells along a side (default 5).")
    ] = None,
    order: Annotated[
        int | None,
        typer.Option(
            help="near-one: 2^order + 1 states (default 5). counter, counter-lattice: bits "
            "(default 3). quadratic: half the states (default 3)."
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write here, not to standard output.")
    ] = None,
) -> None:
    """Write a random, published or deliberately hard model."""
    given = {
        "states": states,
        "actions": actions,
        "bits": bits,
        "seed": seed,
        "successors": successors,
        "m": m,
        "size": size,
        "order": order,
    }
    with reporting(False):
        from certify import families
        from certify.files import atomic_output
        from certify.formats.models.table import table_text

        model = families.generate(family, **{k: v for k, v in given.items() if v is not None})
        text = table_text(model)
        if output is not None:
            with atomic_output(output) as stream:
                stream.write(text.encode())
    if output is None:
        for line in text.splitlines():
            say(line)
    else:
        say(f"Wrote {output}: {len(model.states):,} states, bit-size {model.bits}.")
