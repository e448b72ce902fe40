"""Hypothesis strategies for models, policies, discounts and integer polynomials.

Uniform sampling seldom meets the cases that break solvers and conjectures. Each strategy mixes
free choices, which shrink best, with shapes built for ties, long cycles and roots close to 1.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import zip_longest
from math import comb

from certify.errors import InputError, missing_extra
from certify.public_model import Model

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise missing_extra("lemmas", "certify.strategies") from error

__all__ = ["discounts", "models", "policies", "polynomials"]

_Graph = list[list[tuple[int, int]]]  # by state and action: next state, reward


def _require(name: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise InputError(f"{name} is {value!r:.60}. Give a whole number from {least} to {most:,}.")


def discounts() -> st.SearchStrategy[Fraction]:
    """Rationals in [0, 1): simple ones, 0, and ones as near 1 as 1 - 1e-30. They shrink to 1/2.

    >>> from hypothesis import find
    >>> from certify import strategies
    >>> find(strategies.discounts(), lambda gamma: True)
    Fraction(1, 2)
    """
    fractions = dict.fromkeys(Fraction(p, q) for q in range(2, 13) for p in range(1, q))
    near_one = st.integers(1, 30).map(lambda digits: 1 - Fraction(1, 10**digits))
    tenths = st.integers(0, 9).map(lambda tenths: Fraction((tenths + 5) % 10, 10))
    return st.one_of(st.sampled_from(list(fractions)), near_one, tenths)


def policies(model: Model) -> st.SearchStrategy[dict[str, str]]:
    """An action for each state of `model` that has one. They shrink to the first actions.

    >>> from hypothesis import find
    >>> from certify import generate, strategies
    >>> find(strategies.policies(generate("random", states=2)), lambda policy: True)
    {'0': '0', '1': '0'}
    """
    if not isinstance(model, Model):
        raise InputError(
            f"policies takes a Model, not a {type(model).__name__}. "
            "Draw the model first, with st.data() or flatmap."
        )
    states = [state for state in model.states if model.actions(state)]
    choices = st.tuples(*(st.sampled_from(model.actions(state)) for state in states))
    return choices.map(lambda actions: dict(zip(states, actions, strict=True)))


def polynomials(
    *, max_degree: int = 12, max_height: int = 100
) -> st.SearchStrategy[tuple[int, ...]]:
    """Non-zero integer polynomials, as coefficients from the constant term to the leading one.

    The degree is at most `max_degree`, and no coefficient is larger in size than `max_height`.

    >>> from hypothesis import find
    >>> from certify import strategies
    >>> len(find(strategies.polynomials(max_degree=0), lambda p: True))
    1
    """
    _require("max_degree", max_degree, 0, 500)
    _require("max_height", max_height, 1, 2**64)
    return _polynomials(max_degree, max_height)


@st.composite
def _polynomials(draw: st.DrawFn, max_degree: int, max_height: int) -> tuple[int, ...]:
    def fits(p: Sequence[int]) -> bool:
        return 0 < len(p) <= max_degree + 1 and max(map(abs, p)) <= max_height

    shape = draw(st.sampled_from(["free", "flat at 1", "root near 1"]))
    if shape == "free":
        sizes = st.integers(-max_height, max_height)
        return _trimmed(draw(st.lists(sizes, min_size=1, max_size=max_degree + 1))) or (1,)
    small = st.integers(-min(2, max_height), min(2, max_height))
    p = _trimmed(draw(st.lists(small, min_size=1, max_size=min(3, max_degree + 1)))) or (1,)
    order = 0
    # Factors 1 - x^k raise the multiplicity at 1, and with distinct k hardly raise the height.
    for _ in range(draw(st.integers(1, 2 + max_degree // 2))):
        k = draw(st.integers(1, 1 + max_degree // 3))
        product = _difference(p, (0,) * k + p)
        if fits(product):
            p, order = product, order + 1
    if shape == "flat at 1" or order == 0:
        return p
    # Near 1, p is about C (1 - x)^order. Taking away (1 - x)^(order - 1) puts a root at 1 - 1/C.
    lower = [(-1) ** i * comb(order - 1, i) for i in range(order)]
    room = max(1, (max_height - max(map(abs, lower))) // max(map(abs, p)))
    scale = (room - draw(st.integers(0, room - 1))) * _sign_below_one(p, order)
    close = _difference([scale * c for c in p], lower)
    return close if fits(close) else p


def _trimmed(coefficients: Sequence[int]) -> tuple[int, ...]:
    end = max((i + 1 for i, c in enumerate(coefficients) if c), default=0)
    return tuple(coefficients[:end])


def _difference(p: Sequence[int], q: Sequence[int]) -> tuple[int, ...]:
    return _trimmed([a - b for a, b in zip_longest(p, q, fillvalue=0)])


def _sign_below_one(p: Sequence[int], order: int) -> int:
    return 1 if (-1) ** order * sum(comb(i, order) * c for i, c in enumerate(p)) >= 0 else -1


def models(
    *,
    min_states: int = 1,
    max_states: int = 8,
    max_actions: int = 3,
    max_bits: int = 4,
    stochastic: bool = False,
) -> st.SearchStrategy[Model]:
    """Models with integer rewards of either sign, and a bit-size of at most `max_bits`.

    States and actions are labelled "0", "1", ..., and every state has at least one action.
    There are from `min_states` to `max_states` states, each with at most `max_actions` actions.
    With `stochastic`, an action may have two or three successors.

    >>> from hypothesis import find
    >>> from certify import strategies
    >>> find(strategies.models(min_states=2, max_states=2), lambda model: True).states
    ('0', '1')
    """
    _require("min_states", min_states, 1, 200)
    _require("max_states", max_states, min_states, 200)
    _require("max_actions", max_actions, 1, 20)
    _require("max_bits", max_bits, 1, 64)
    if not isinstance(stochastic, bool):
        raise InputError(f"stochastic is {stochastic!r:.60}. Give True or False.")
    return _models(min_states, max_states, max_actions, 2**max_bits - 1, stochastic)


@st.composite
def _models(
    draw: st.DrawFn, least: int, most: int, max_actions: int, top: int, stochastic: bool
) -> Model:
    graph = _spelled(
        draw, draw(_plans(least, most, max_actions, top)), least, most, max_actions, top
    )
    shift = draw(st.sampled_from([0, -(top // 2), -top]))
    rows = []
    for state, actions in enumerate(graph):
        for action, (target, reward) in enumerate(actions):
            weights = {target: 1}
            for _ in range(draw(st.integers(0, 2)) if stochastic else 0):
                weights[draw(st.integers(0, len(graph) - 1))] = draw(st.integers(1, 4))
            total = sum(weights.values())
            rows += [
                (str(state), str(action), str(successor), reward + shift, Fraction(weight, total))
                for successor, weight in sorted(weights.items())
            ]
    return Model(rows, states=[str(state) for state in range(len(graph))])


@st.composite
def _plans(draw: st.DrawFn, least: int, most: int, max_actions: int, top: int) -> _Graph | None:
    """A graph of one of the hard shapes, or None for a free one."""
    shapes = [None, _two_rewards, _long_cycle]
    if most >= 3 and max_actions >= 2:
        shapes += [_ladder, _equal_gains, _chain, _patience]
    shape = shapes[draw(st.integers(0, len(shapes) - 1))]
    return None if shape is None else shape(draw, least, most, max_actions, top)


def _spelled(
    draw: st.DrawFn, plan: _Graph | None, least: int, most: int, max_actions: int, top: int
) -> _Graph:
    """Draw a graph edge by edge; with a plan, each draw has only the planned value to take.

    The draws of a planned graph are then those of a free one. So the shrinker can drop the plan,
    keep the graph, and go on to shrink it without the bounds of its shape.
    """
    graph: _Graph = []
    while True:
        state, planned = len(graph), None
        if plan is not None:
            row = plan[state] if state < len(plan) else []
            planned = tuple(((target - state) % len(plan), reward) for target, reward in row)
        actions = draw(_state(planned, state < least, state == most, most, max_actions, top))
        if not actions:
            break
        graph.append(actions)
    # Targets are relative, so that a chain or a loop survives the loss of a state.
    return [[((s + ahead) % len(graph), r) for ahead, r in row] for s, row in enumerate(graph)]


@st.composite
def _state(
    draw: st.DrawFn,
    planned: Sequence[tuple[int, int]] | None,
    needed: bool,
    full: bool,
    most: int,
    max_actions: int,
    top: int,
) -> list[tuple[int, int]]:
    """The actions of one more state, each as (states ahead, reward). No action ends the graph."""

    def number(high: int, value: int) -> int:
        return draw(st.integers(0, high) if planned is None else st.integers(value, value))

    if not (number(max(3, most // 2), int(bool(planned))) or needed) or full:
        return []
    actions: list[tuple[int, int]] = []
    while True:
        ahead, reward = planned[len(actions)] if planned else (0, 0)
        actions.append((number(most - 1, ahead), number(top, reward)))
        if not number(2, int(len(actions) < len(planned or ()))) or len(actions) == max_actions:
            return actions


def _two_rewards(draw: st.DrawFn, least: int, most: int, max_actions: int, top: int) -> _Graph:
    """Rewards 0 and 1 make Q-values tie and cycles share a gain."""
    return _spelled(draw, None, least, most, max_actions, 1)


def _long_cycle(draw: st.DrawFn, least: int, most: int, max_actions: int, top: int) -> _Graph:
    """The first actions lead through every state."""
    graph = _spelled(draw, None, max(least, (most + 1) // 2), most, max_actions, top)
    for state, actions in enumerate(graph):
        actions[0] = ((state + 1) % len(graph), actions[0][1])
    return graph


def _ladder(draw: st.DrawFn, least: int, most: int, max_actions: int, top: int) -> _Graph:
    """Each state may stay or climb. News of the top's reward comes down one state an iteration."""
    rewards = draw(
        st.lists(st.integers(0, top // 4), min_size=max(least, 2) - 1, max_size=most - 1)
    )
    graph = [[(state, reward), (state + 1, 0)] for state, reward in enumerate(rewards)]
    return [*graph, [(len(graph), top)]]


def _equal_gains(draw: st.DrawFn, least: int, most: int, max_actions: int, top: int) -> _Graph:
    """State 0 chooses between two cycles that pay the same rewards, each in its own order."""
    rewards = draw(st.lists(st.integers(0, top), min_size=1, max_size=(most - 1) // 2))
    c = len(rewards)
    graph = [[(1, draw(st.integers(0, top))), (1 + c, draw(st.integers(0, top)))]]
    for first, order in ((1, rewards), (1 + c, draw(st.permutations(rewards)))):
        graph += [[(first + (i + 1) % c, reward)] for i, reward in enumerate(order)]
    return graph + [[(0, 0)] for _ in range(least - len(graph))]


def _chain(draw: st.DrawFn, least: int, most: int, max_actions: int, top: int) -> _Graph:
    """State 0 may stop, or walk a chain that pays the coefficients of a polynomial."""
    zero = top // 2
    p = draw(_polynomials(most - 2, max(zero, 1)))
    rewards = [max(0, zero + c) for c in p] + [zero] * (max(least, 2) - 1 - len(p))
    end = len(rewards)
    graph = [[(state + 1, reward)] for state, reward in enumerate(rewards)] + [[(end, zero)]]
    graph[0].insert(0, (end, zero))
    return graph


def _patience(draw: st.DrawFn, least: int, most: int, max_actions: int, top: int) -> _Graph:
    """A rich path into a cycle that pays nothing, against a long cycle that pays 1 once a turn."""
    states = most - draw(st.integers(0, most - max(least, 3)))
    path = draw(st.integers(1, states - 2))
    graph = [[(state + 1, top - draw(st.integers(0, top)))] for state in range(path)]
    graph.append([(path, 0)])
    graph += [[(state + 1, 0)] for state in range(path + 1, states - 1)] + [[(path + 1, 1)]]
    graph[0].append((path + 1, 0))
    return graph
