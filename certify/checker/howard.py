"""Howard's rule: each state takes one of its best actions, and keeps its own if that is one."""

from typing import Protocol

from .model import Model, Policy


class Scored(Protocol):
    """A policy whose numbers are verified, under any criterion."""

    @property
    def policy(self) -> Policy: ...

    @property
    def best(self) -> list[bool]: ...

    @property
    def score_name(self) -> str: ...

    def score_text(self, pair: int) -> str: ...


def howard_fault(model: Model, found: Scored, choices: Policy) -> str | None:
    """Why `choices` is not a legal Howard step from the policy; None if it is one."""
    for old, new in zip(model.pairs_of(found.policy), model.pairs_of(choices), strict=True):
        if not found.best[new]:
            rival = found.best.index(True, model.first[model.owners[new]])
            return _fault(model, found, new, "is not the best", rival)
        if new != old and found.best[old]:
            return _fault(model, found, new, "replaces an action that is as good", old)
    return None


def _fault(model: Model, found: Scored, chosen: int, what: str, rival: int) -> str:
    ours = f"its {found.score_name} is {found.score_text(chosen)}"
    theirs = f"{model.name_pair(rival)} has {found.score_text(rival)}"
    return f"{model.name_pair(chosen)} {what}: {ours}, and {theirs}"
