"""Arguments that several commands take."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from certify.formats.names import FORMATS, PROBABILITIES

if TYPE_CHECKING:
    from certify.public_model import Model

ModelFile = Annotated[str, Argument(metavar="MODEL", help="A model file in any known format.")]
Gamma = Annotated[
    str | None,
    Option(
        "--gamma", metavar="G", help="The discount, such as 0.9 or 99/100. Overrides the file's."
    ),
]
Criterion = Annotated[
    str | None,
    Option("--criterion", metavar="C", help="discounted, blackwell or average; reach or total."),
]
Target = Annotated[
    list[str] | None,
    Option("--target", metavar="X", help="For reach and total: a label, or a state. Repeatable."),
]
Avoid = Annotated[
    list[str] | None,
    Option("--avoid", metavar="X", help="Likewise, where the run fails before the target."),
]
Rule = Annotated[
    str,
    Option(
        "--rule",
        metavar="R",
        help="Howard's rule under average reward: two-phase or lexicographic.",
    ),
]
Digits = Annotated[
    int | None,
    Option(
        "--digits",
        metavar="N",
        help="Certify intervals of N digits in place of exact values: far quicker on large models.",
    ),
]
Output = Annotated[
    str | None,
    Option("--output", "-o", metavar="CERT", help="Keep the certificate; gzipped if named *.gz."),
]
Engine = Annotated[
    str, Option("--engine", metavar="E", help="What decides signs: auto, sturm, z3 or both.")
]
Minimize = Annotated[
    bool, Option("--minimize", help="The rewards are costs; under reach, the least probability.")
]
Format = Annotated[
    str | None,
    Option("--format", metavar="F", help=f"Where the content does not tell: {', '.join(FORMATS)}."),
]
Rewards = Annotated[
    list[str] | None,
    Option(
        "--rewards",
        metavar="NAME",
        help="A table's column; or a reward structure or file, repeated to add several up.",
    ),
]
Probabilities = Annotated[
    str,
    Option(
        "--probabilities",
        metavar="HOW",
        help=f"For rows that do not sum to 1: {', '.join(PROBABILITIES)}.",
    ),
]
NumberedFrom = Annotated[
    int | None,
    Option(
        "--numbered-from",
        metavar="N",
        help="1 if policies count from 1 what the model counts from 0, as in MATLAB and R; or 0.",
    ),
]
Encoding = Annotated[
    str | None,
    Option("--encoding", metavar="NAME", help="Of text files not in UTF-8, such as gbk or cp1251."),
]


def read_model(
    path: str,
    minimize: bool,
    format: str | None,
    rewards: list[str] | None,
    probabilities: str,
    encoding: str | None,
    criterion: str | None = None,
) -> "Model":
    from certify.api import models
    from certify.public_model import model_of

    names = rewards or None
    mdp = models.read_model(path, format, minimize, names, probabilities, encoding, criterion)
    return model_of(mdp)
