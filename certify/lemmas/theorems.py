"""Claims that are Coq theorems, and what a build of the library says of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from certify import coq
from certify.errors import UndecidedError
from certify.lemmas.findings import Finding


@dataclass(frozen=True)
class Build:
    """The state of the Coq library in this run."""

    state: Literal["built", "not rebuilt", "failed"]
    reason: str = ""  # why it is not built
    accepted: Mapping[str, str] = field(default_factory=dict)  # statements, by theorem


def rebuild() -> Build:
    try:
        return Build("built", accepted=coq.accepted_theorems())
    except coq.CoqMissingError as error:
        return Build("not rebuilt", str(error))
    except UndecidedError as error:
        return Build("failed", str(error))


@dataclass(frozen=True)
class Theorems:
    """A statement that is the text of Coq theorems. It has no words of its own to go astray."""

    names: tuple[str, ...]

    def text(self) -> str:
        stated = coq.statements()
        return "\n\n".join(stated.get(name, f"(* There is no {name}. *)") for name in self.names)

    def judged_by(self, build: Build) -> Finding | None:
        """None if Coq was not asked."""
        if build.state == "not rebuilt":
            return None
        if build.state == "failed":
            return Finding("undecided", build.reason)
        stated = coq.statements()
        for name in self.names:
            if name not in build.accepted or build.accepted[name] != stated.get(name):
                return Finding("rejected", f"Coq accepted no theorem {name} with this statement.")
        if not self.names:
            return Finding("rejected", "The claim names no theorem.")
        return Finding("verified", f"Coq accepted {' and '.join(self.names)}, with no axiom.")


def theorems(*names: str) -> Theorems:
    return Theorems(names)
