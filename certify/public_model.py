"""`Model`, the user's view of an `Mdp`."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

from gmpy2 import mpq

from certify.errors import InputError
from certify.model.mdp import Mdp
from certify.model.rows import Distribution
from certify.parsing.columns import columns_of, mdp_from
from certify.parsing.labels import can_iterate, label_of, state_order
from certify.parsing.numbers import parse_discount, quoted

_MOST_SHOWN = 40  # transitions in a repr


class Model:
    """A finite Markov decision process with exact rewards and probabilities. It is immutable.

    Each transition is `(state, action, next_state, reward)`, or that with a probability at the
    end. Labels become strings. A float is read as its shortest decimal, so 0.1 is 1/10. A state
    with no transition of its own is terminal. `states` fixes the order of the states.

    >>> Model([("a", "stay", "a", 1), ("a", "go", "b", "5/2")]).states
    ('a', 'b')
    """

    __slots__ = ("_mdp", "_numbers", "_states")
    _mdp: Mdp
    _numbers: dict[str, int]
    _states: tuple[str, ...]

    def __init__(
        self,
        transitions: Iterable[Iterable[object]],
        *,
        states: Iterable[object] | None = None,
        gamma: object = None,
        minimize: bool = False,
    ) -> None:
        if isinstance(transitions, str | os.PathLike) or not can_iterate(transitions):
            raise InputError(
                f"transitions is {quoted(transitions)}. Give a list of (state, action, "
                "next_state, reward) tuples, or read a file with certify.load."
            )
        if isinstance(states, str | set | frozenset) or not (states is None or can_iterate(states)):
            raise InputError(f"states is {quoted(states)}. Give a list of the states, in order.")
        declared = None if states is None else [label_of(s, "an entry of states") for s in states]
        mdp = replace(
            mdp_from(columns_of(transitions), declared, "repair"),
            gamma=None if gamma is None else parse_discount(gamma, "gamma"),
            minimize=parse_switch(minimize, "minimize"),
        )
        _hold(self, mdp)

    @property
    def states(self) -> tuple[str, ...]:
        """The states, in the order that sequences of actions or values follow."""
        return self._states

    def actions(self, state: object) -> tuple[str, ...]:
        """The actions of a state, in order. A terminal state has none."""
        if not self._numbers:
            self._numbers.update({label: i for i, label in enumerate(self._states)})
        label = label_of(state, "the state")
        if label not in self._numbers:
            raise InputError(f"The model has no state {quoted(label)}. Choose from its `states`.")
        return tuple(self._mdp.actions[self._numbers[label]])

    def transitions(self) -> tuple[tuple[str, str, str, Fraction, Fraction], ...]:
        """Each `(state, action, next_state, reward, probability)`, with the expected reward."""
        return tuple(
            (state, action, self._states[target], _fraction(reward), _fraction(p))
            for state, action, reward, outcomes in pairs_of(self._mdp)
            for target, p in outcomes
        )

    @property
    def bits(self) -> int:
        """The bit-size of the rewards, once they are shifted and scaled to the least integers."""
        return self._mdp.normal_form.bits

    @property
    def deterministic(self) -> bool:
        """Whether every action has one successor, of probability 1."""
        return self._mdp.deterministic

    @property
    def gamma(self) -> Fraction | None:
        """The discount that came with the model, if any did."""
        return None if self._mdp.gamma is None else _fraction(self._mdp.gamma)

    @property
    def minimize(self) -> bool:
        """Whether the rewards are costs."""
        return self._mdp.minimize

    @property
    def notices(self) -> tuple[str, ...]:
        """What was assumed or changed in reading the model."""
        return self._mdp.notices

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return _content(self._mdp) == _content(other._mdp)

    def __hash__(self) -> int:
        return hash((self._states, tuple(self._mdp.rewards)))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Model is immutable: build another")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Model is immutable: build another")

    def __reduce__(self) -> tuple[object, ...]:
        return model_of, (self._mdp,)

    def __repr__(self) -> str:
        mdp = self._mdp
        small = mdp.transition_count + mdp.n <= 2 * _MOST_SHOWN
        if small and not mdp.graph and not mdp.inexact_rows:
            return _as_call(mdp, self.deterministic)
        kind = "graph" if mdp.graph else "deterministic" if self.deterministic else "stochastic"
        counts = f"{len(mdp.states):,} state{'s' * (len(mdp.states) > 1)}"
        counts += f", {len(mdp.rewards):,} state-action pairs"
        return f"<Model: {', '.join([kind, counts, *_options(mdp)])}>"


def mdp_of(model: Model) -> Mdp:
    return model._mdp


def model_of(mdp: Mdp) -> Model:
    model = object.__new__(Model)
    _hold(model, mdp)
    return model


def parse_switch(value: object, what: str) -> bool:
    """True or False, and nothing that is merely truthy, such as "no"."""
    if type(value).__name__ not in ("bool", "bool_"):
        raise InputError(f"{what} is {quoted(value)}. Give True or False.")
    return bool(value)


def pairs_of(mdp: Mdp) -> Iterator[tuple[str, str, mpq, Distribution]]:
    """Each state, action, expected reward and distribution."""
    labels = ((s, a) for s, own in zip(mdp.states, mdp.actions, strict=True) for a in own)
    for pair, (state, action) in enumerate(labels):
        yield state, action, mdp.rewards[pair], mdp.row(pair)


def reward_text(mdp: Mdp, reward: mpq) -> str:
    """A reward in the user's units, as the readers accept it."""
    if mdp.symbolic is None:
        return str(reward)
    from certify.parsing.symbolic import original_reward

    return original_reward(mdp.symbolic, reward)


def _hold(model: Model, mdp: Mdp) -> None:
    for name, value in (("_mdp", mdp), ("_numbers", {}), ("_states", tuple(mdp.states))):
        object.__setattr__(model, name, value)


def _content(mdp: Mdp) -> tuple[object, ...]:
    lists = [(own.weights, own.total) for own in mdp.rows.weights]
    rows = [(mdp.rows.targets_in(row), lists[own]) for row, own in enumerate(mdp.rows.weights_of)]
    pairs = mdp.states, mdp.actions, mdp.rewards, [rows[row] for row in mdp.rows.row_of]
    return *pairs, mdp.leaks, mdp.minimize, mdp.graph, mdp.gamma, mdp.symbolic


def _fraction(number: mpq) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))


def _literal(number: str) -> str:
    return number if number.lstrip("-").isdigit() and len(number) < 100 else repr(number)


def _options(mdp: Mdp) -> list[str]:
    gamma = [] if mdp.gamma is None else [f"gamma={_literal(str(mdp.gamma))}"]
    return gamma + ["minimize=True"] * mdp.minimize


def _as_call(mdp: Mdp, deterministic: bool) -> str:
    rows, origins, targets = [], [], []
    for state, action, reward, outcomes in pairs_of(mdp):
        origins.append(state)
        for target, p in outcomes:
            targets.append(mdp.states[target])
            numbers = [reward_text(mdp, reward)] + [str(p)] * (not deterministic)
            cells = [*map(repr, (state, action, targets[-1])), *map(_literal, numbers)]
            rows.append(f"({', '.join(cells)})")
    implied = all(mdp.actions) and state_order(origins, targets) == mdp.states
    states = [] if implied else [f"states={mdp.states!r}"]
    return f"Model({', '.join(['[' + ', '.join(rows) + ']', *states, *_options(mdp)])})"
