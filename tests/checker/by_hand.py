"""Certificates of format 2 written out with no solver, so that a test of them is quick."""

import pytest
from support import outcome

from certify.checker.errors import Rejected, Undecided


def to(state, reward=0):
    """A pair that leads to one state. In general: a reward, successors, weights and their total."""
    return reward, [state], [1], 1


def stated_model(*states, **changes):
    """Each state is a list of pairs. States are named a, b, ..., and their actions 0, 1, ..."""
    pairs = [pair for own in states for pair in own]
    model = {
        "states": list("abcdefgh"[: len(states)]),
        "initial": [],
        "action_lists": [list(map(str, range(len(own)))) for own in states],
        "state_actions": list(range(len(states))),
        "rewards": [str(pair[0]) for pair in pairs],
        "distributions": [{"weights": pair[2], "total": pair[3]} for pair in pairs],
        "row_states": [state for pair in pairs for state in pair[1]],
        "probabilities": "leak",
        "repairs": [],
    }
    model |= dict.fromkeys(("minimize", "graph", "symbolic"), False)
    numbers = list(range(len(pairs)))
    model |= dict.fromkeys(("pair_rewards", "row_distributions", "pair_rows"), numbers)
    return model | changes


def written(kind, model, steps, conclusion, **keys):
    header = {"format": "hpi-certificate", "version": 2, "kind": kind, "variants": []}
    lines = [{"step": number, **step} for number, step in enumerate(steps)]
    return [header | {"model": model} | keys, *lines, {"conclusion": conclusion}]


def at(gamma):
    """The keys of a discount, or with None those of average reward."""
    return {"criterion": "average" if gamma is None else "discounted", "gamma": gamma}


def box(*intervals, blocks=None):
    low, widths = [low for low, _ in intervals], [high - low for low, high in intervals]
    return {"low": low, "widths": widths, "blocks": blocks}


def proved(records):
    found = outcome(records)
    assert found.verdict == "verified", found.message
    return found.claim


def holds(found, **expected):
    assert {key: getattr(found, key) for key in expected} == expected


def rejected(rule, words=""):
    return pytest.raises(Rejected, match=f"'{rule}'.*{words}")


def undecided(words):
    return pytest.raises(Undecided, match=f"'limit'.*{words}")
