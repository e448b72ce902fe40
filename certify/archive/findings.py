"""What is known of each case once it is checked: its cells, and what must be said beside them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from certify.formats.models.state_labels import unused_labels
from certify.model.mdp import Mdp
from certify.results.archives import Remark


@dataclass(frozen=True)
class Findings:
    """Only `cells` are stored in `results.csv`. The rest is derived anew at every check."""

    cells: Mapping[str, str]  # the status and the outcomes
    qualifications: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[str, ...] = ()


def notices_of(mdp: Mdp, folder: Path, *, has_target: bool) -> tuple[str, ...]:
    """What reading a model said, without the name of the scratch folder that its copy lay in."""
    notices = mdp.notices + (() if has_target else unused_labels(mdp))
    return tuple(notice.replace(f"{folder}{os.sep}", "") for notice in notices)


def gathered(by_case: Iterable[Iterable[tuple[str, str]]]) -> tuple[Remark, ...]:
    """Each distinct name and sentence once, with the numbers of its cases."""
    cases: dict[tuple[str, str], list[int]] = {}
    for number, remarks in enumerate(by_case, 1):
        for remark in remarks:
            cases.setdefault(remark, []).append(number)
    return tuple(Remark(name, text, tuple(numbers)) for (name, text), numbers in cases.items())
