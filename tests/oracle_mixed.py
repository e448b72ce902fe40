"""Whether a small audit of the variant `mixed` is true, with each mixture as an action."""

from collections import Counter
from fractions import Fraction
from math import lcm

import oracle


def _written_out(header):
    model, moves = header["model"], oracle.mdp_of(header["model"]).moves
    assert len(moves) == len(model["states"])
    actions, flat = [], []
    for state, own in enumerate(moves):
        labels = model["action_lists"][model["state_actions"][state]]
        if (place := header["state_mixtures"][state]) is not None:
            chances = list(map(Fraction, header["mixtures"][place]["probabilities"]))
            assert sum(chances) == 1 and min(chances) >= 0 and header["policy"][state] == len(own)
            reward, row = 0, Counter()
            for chance, (earned, successors) in zip(chances, own, strict=True):
                reward += chance * earned
                row += Counter({target: chance * p for target, p in successors.items()})
            labels, own = [*labels, "a mixture"], [*own, (reward, row)]
        actions.append(labels)
        flat += own
    totals = [lcm(*(p.denominator for p in row.values())) for _, row in flat]
    distributions = [
        {"weights": [int(row[target] * total) for target in sorted(row)], "total": total}
        for (_, row), total in zip(flat, totals, strict=True)
    ]
    pairs = list(range(len(flat)))
    return model | {
        "action_lists": actions,
        "state_actions": list(range(len(moves))),
        "rewards": [str(reward) for reward, _ in flat],
        "pair_rewards": pairs,
        "distributions": distributions,
        "row_distributions": pairs,
        "row_states": [target for _, row in flat for target in sorted(row)],
        "pair_rows": pairs,
        "repairs": [],
    }


def confirm(records):
    header, *lines = records
    variants = [name for name in header["variants"] if name != "mixed"]
    oracle.confirm([header | {"variants": variants, "model": _written_out(header)}, *lines])
