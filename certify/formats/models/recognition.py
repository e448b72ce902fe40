"""Which format a text is in, by its content; and what to do with one that is not a model."""

import os
import re
import shlex
from itertools import islice

from certify.formats.models.table import find_header
from certify.formats.text import Text
from certify.notation import printable
from certify.parsing.numbers import quoted

# How each format's first lines look, once comments are gone.
_OPENINGS = (
    ("json", r"\{|\[\s*[\[{\]]"),
    ("drn", r"@(type|value_type|parameters|reward_models|nr_states)\b"),
    ("cs747", r"(numStates|numActions)\s|[0-9]+\n[0-9]+\n"),
    ("dimacs", r"p\s+\S+\s+[0-9]+\s+[0-9]+\n"),
    ("storm", r"(?i:mdp|dtmc|ctmc|ma)\n[0-9]+\s"),
    ("prism", r"[0-9]+[ \t]+[0-9]+([ \t]+[0-9]+){0,2}\n"),
)
_EXPORT = "Export the model itself: PRISM has -exportmodel m.all, and Storm --exportbuild m.drn"
# What people mistake for a model.
_OTHER_FILES = (
    (r"\A(# States\n)?\(.*\)\n0:\(", "only the states of a model", "Give its .tra file"),
    (r'\A(# Labels|#DECLARATION|0="init")', "only the labels of a model", "Give its .tra file"),
    (r"\A(-?[0-9]++\.[0-9]++\s[0-9]++\s*+)++\Z", "a solution, not a model", "Give it as --policy"),
    (r"\A[0-9]++=\w", "a strategy, not a model", "Give it as --policy"),
    (r"\Adigraph\b", "a drawing in the Dot language", _EXPORT),
    (r"\A.{0,40} = sparse\(", "a script for MATLAB", _EXPORT),
    (r"\ASTATES [0-9]+\nTRANSITIONS ", "a matrix for MRMC", _EXPORT),
)


def recognise(text: Text) -> str:
    lines = (line for _, line in text.lines() if not re.match(r"#|//|c(\s|$)", line))
    opening = "".join(f"{line[:200]}\n" for line in islice(lines, 3))
    if re.match(r'\{\s*"format"\s*:\s*"hpi-certificate"', opening):
        raise text.error(None, "this is a certificate, not a model", "Give it to `certify check`")
    name = next((name for name, pattern in _OPENINGS if re.match(pattern, opening)), None)
    if name in ("json", "drn", "dimacs"):
        return name
    # A table's title can look like anything, and a comment in another format like a header.
    header = find_header(text)
    if header and (name is None or (len(header.roles) >= 4 and header.delimiter != " ")):
        return "table"
    if name:
        return name
    for pattern, kind, remedy in _OTHER_FILES:
        if re.search(pattern, text.content[: 10**5]):
            raise text.error(None, f"this is {kind}", remedy)
    raise text.error(
        None,
        f"this is not a model in a known format: it begins {quoted(next(text.lines())[1])}",
        "A table needs the header state,action,next_state,reward; for another format, "
        "name it with --format to see what is wrong",
    )


def refuse_programs(text: Text) -> None:
    """Give a program in the PRISM language or in JANI the command that builds and exports it."""
    content = text.content
    if "endmodule" in content and re.search(r"^[ \t]*+module\s++\w", content, re.MULTILINE):
        kind, flags = "in the PRISM language", "--prism {} --buildchoicelab"
    elif re.search(r'"jani-version"\s*+:', content):
        kind, flags = "in JANI", "--jani {}"  # for which Storm may be unable to name the choices
    else:
        return
    path = printable(text.path)
    export = shlex.quote(os.path.splitext(path)[0] + ".drn")
    command = f"storm {flags.format(shlex.quote(path))} --buildfull --buildstateval --exact"
    remedy = (
        f"Run `{command} --exportbuild {export}`, adding --constants N=2 for any constant "
        f"that it leaves open, and give {export}"
    )
    raise text.error(None, f"this is a program {kind}, which must first be built", remedy)
