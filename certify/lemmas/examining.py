"""Examining many claims in one run, with its progress."""

from collections.abc import Callable, Sequence
from tempfile import TemporaryDirectory

from hypothesis.configuration import set_hypothesis_home_dir

from certify import coq, progress
from certify.lemmas.claim import Claim
from certify.lemmas.grading import Outcome, examine
from certify.lemmas.sampling import Sampling
from certify.lemmas.theorems import Build, rebuild


class _Unheard:
    """Keeps the stages of thousands of small solves off the progress bar."""

    def advance(self, stage: str, done: int, total: int | None) -> None:
        pass

    def warn(self, text: str) -> None:
        pass


def build_for(claims: Sequence[Claim], use_coq: bool, announce: Callable[[str], None]) -> Build:
    if not any(claim.theorems for claim in claims):
        return Build("not rebuilt", "None of these claims is a Coq theorem.")
    if not use_coq:
        return Build("not rebuilt", "Leave out --no-coq to rebuild them.")
    if coq.is_installed():
        announce("Asking Coq. Its first build takes a minute or two, and --no-coq skips it.")
    return rebuild()


def examine_all(claims: Sequence[Claim], sampling: Sampling, build: Build) -> list[Outcome]:
    outcomes: list[Outcome] = []
    # Hypothesis would otherwise leave its caches in the user's working folder.
    with TemporaryDirectory() as scratch:
        set_hypothesis_home_dir(scratch)
        try:
            for claim in claims:
                progress.advance("checking claims", len(outcomes), len(claims))
                with progress.listening(_Unheard()):
                    outcomes.append(examine(claim, sampling, build))
        finally:
            set_hypothesis_home_dir(None)
    return outcomes
