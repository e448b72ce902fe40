"""The public strategies, in the form that the reference code takes."""

from collections.abc import Callable, Iterator
from typing import cast

from hypothesis import strategies as st

from certify import strategies
from certify.lemmas.reference.mdp import Mdp, from_model, normalised, numbered
from certify.lemmas.reference.polynomials import Polynomial
from certify.lemmas.sampling import Case, Source


@st.composite
def _problems(draw: st.DrawFn, max_states: int, stochastic: bool) -> Case:
    model = draw(strategies.models(max_states=max_states, stochastic=stochastic))
    return {
        "mdp": from_model(model),
        "policy": numbered(draw(strategies.policies(model))),
        "gamma": draw(strategies.discounts()),
        "scale": draw(st.integers(1, 9)),
        "shift": draw(st.integers(-9, 9)),
    }


_DETERMINISTIC, _SMALL, _STOCHASTIC = _problems(8, False), _problems(5, False), _problems(4, True)
_POLYNOMIALS = st.fixed_dictionaries({"p": strategies.polynomials()})


def _with_model(
    strategy: st.SearchStrategy[Case], names: tuple[str, ...], normalise: bool
) -> Source:
    def view(case: Case) -> Case:
        drawn = cast(Mdp, case["mdp"])
        mdp = normalised(drawn) if normalise else drawn
        return {"mdp": mdp} | {name: case[name] for name in names}

    return Source(strategy, view)


def deterministic(*names: str, normalise: bool = False) -> Source:
    """`mdp`, and those of `policy`, `gamma`, `scale` and `shift` that are named."""
    return _with_model(_DETERMINISTIC, names, normalise)


def small(*names: str, normalise: bool = False) -> Source:
    """Deterministic, with few enough policies to go through them all."""
    return _with_model(_SMALL, names, normalise)


def stochastic(*names: str) -> Source:
    return _with_model(_STOCHASTIC, names, normalise=False)


def polynomials(change: Callable[[Polynomial], Polynomial] = tuple) -> Source:
    return Source(_POLYNOMIALS, lambda case: {"p": change(cast(Polynomial, case["p"]))})


def counting(name: str, first: int, last: int) -> Callable[[], Iterator[Case]]:
    return lambda: ({name: number} for number in range(first, last + 1))
