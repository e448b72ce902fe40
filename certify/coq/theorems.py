"""The theorems of proofs/coq/Theorems.v, and which of them a build accepts."""

import re

from certify.coq import library

FILES = ("Statements.v", "Supporting.v")
# A statement runs to the full stop that ends its Coq sentence.
STATEMENT = re.compile(r"^Definition (\w+)_statement\b.*?\.(?=\s)", re.MULTILINE | re.DOTALL)


def statements() -> dict[str, str]:
    """The text of each theorem's statement, by name. This needs no Coq."""
    text = "".join((library.sources() / name).read_text(encoding="utf-8") for name in FILES)
    return {found[1]: found[0] for found in STATEMENT.finditer(text)}


def accepted_theorems() -> dict[str, str]:
    """The statements that Coq accepts with no axiom. The library is built first, once.

    Raises CoqMissingError without Coq, and UndecidedError if the build fails.
    """
    accepted = (library.built("theorems") / "build" / "theorems.txt").read_text().split()
    return {name: text for name, text in statements().items() if name in accepted}
