"""The oracle's own reading of format 2: it asserts the model's conditions, and spells it out."""

from fractions import Fraction
from math import gcd

SLACK = Fraction(1, 10**5)
MASSES = {
    "repair": lambda mass: mass == 1,
    "rescale": lambda mass: mass == 1,
    "as-written": lambda mass: abs(mass - 1) <= SLACK,
    "leak": lambda mass: mass <= 1,
}


def _looked_up(table, numbers):
    assert set(numbers) == set(range(len(table)))
    return [table[number] for number in numbers]


def _probabilities(distribution, reading):
    weights, total = list(map(int, distribution["weights"])), int(distribution["total"])
    assert all(number > 0 for number in (total, *weights)) and gcd(total, *weights) == 1
    assert MASSES[reading](Fraction(sum(weights), total))
    return [Fraction(weight, total) for weight in weights]


def _confirm_repair(repair, used, reading):
    written, dust = repair["written"], Fraction(repair["dust"])
    assert -SLACK <= dust <= 0
    if written is None:
        assert dust != 0
        return
    is_sum = isinstance(written, str)
    entries = [Fraction(written) * p for p in used] if is_sum else list(map(Fraction, written))
    assert reading != "as-written" and sum(used) == 1 != sum(entries) and min(entries) > 0
    if not (is_sum and reading == "rescale"):
        assert abs(sum(entries) - 1) <= SLACK
        assert all(abs(p - q) <= 10 * SLACK for p, q in zip(used, entries, strict=True))


def spelt_out_model(model):
    """The model with a reward and a row for each pair, under the keys of format 1."""
    reading, n = model["probabilities"], len(model["states"])
    distributions = [_probabilities(entry, reading) for entry in model["distributions"]]
    rows, left = [], list(model["row_states"])
    for probabilities in _looked_up(distributions, model["row_distributions"]):
        states, left = left[: len(probabilities)], left[len(probabilities) :]
        assert states == sorted(set(states) & set(range(n)))
        rows.append([[state, str(p)] for state, p in zip(states, probabilities, strict=True)])
    assert not left
    assert model["initial"] == sorted(set(model["initial"]) & set(range(n)))
    repaired = [repair["distribution"] for repair in model["repairs"]]
    assert repaired == sorted(set(repaired) & set(range(len(distributions))))
    for repair in model["repairs"]:
        _confirm_repair(repair, distributions[repair["distribution"]], reading)
    actions = _looked_up(model["action_lists"], model["state_actions"])
    assert len(actions) == n and sum(map(len, actions)) == len(model["pair_rows"])
    return {
        "actions": actions,
        "rewards": _looked_up(model["rewards"], model["pair_rewards"]),
        "successors": _looked_up(rows, model["pair_rows"]),
        "minimize": model["minimize"],
        "graph": model["graph"],
        "leak": reading == "leak",
    }


def spelt_out_line(line):
    """The line with a rational for each state in each of its vectors."""
    listed = dict(line)
    for key in ("values", "gains", "biases"):
        if isinstance(line.get(key), dict):
            below = int(line[key]["denominator"])
            listed[key] = [str(Fraction(int(above), below)) for above in line[key]["numerators"]]
    return listed
