"""The model as a certificate's header states it."""

from gmpy2 import mpq, mpz

from certify.model.endings import LOOP
from certify.model.mdp import Mdp
from certify.model.rows import Weights
from certify.model.sharing import distinct

MOST_TRANSITIONS_IN_FORMAT_1 = 100_000  # of a stochastic model; format 1 shares no row
MOST_OFF_IN_FORMAT_1 = mpq(1, 10**5)  # the sum of a row as written, from 1


def version_for(mdp: Mdp) -> int:
    """The format of a certificate about this model, unless its claim needs a later one."""
    if not mdp.deterministic and mdp.transition_count > MOST_TRANSITIONS_IN_FORMAT_1:
        return 2
    if mdp.symbolic is not None and mdp.normal_form.scale != 1:  # they could not be shifted
        return 2
    return 2 if mdp.leaks or not all(map(_fits_format_1, mdp.rows.weights)) else 1


def _fits_format_1(weights: Weights) -> bool:
    written = weights.written or weights
    return not weights.dust and bool(abs(written.mass - 1) <= MOST_OFF_IN_FORMAT_1)


def in_format_1(mdp: Mdp) -> dict[str, object]:
    """A row for each pair. A graph is stated with its dead ends."""
    mdp = mdp.given if mdp.graph else mdp
    rows = mdp.rows
    texts = [list(map(str, own.probabilities)) for own in rows.weights]
    successors = [
        rows.targets_in(row)[0]
        if rows.weights[own].certain
        else list(map(list, zip(rows.targets_in(row), texts[own], strict=True)))
        for row, own in enumerate(rows.weights_of)
    ]
    written = [own.written and list(map(str, own.written.probabilities)) for own in rows.weights]
    by_pair = (written[rows.weights_of[row]] for row in rows.row_of) if any(written) else ()
    return {
        "states": mdp.states,
        "actions": list(map(_labels, mdp.actions)),
        "rewards": list(map(str, mdp.rewards)),
        "successors": list(map(successors.__getitem__, rows.row_of)),
        "minimize": mdp.minimize,
        "graph": mdp.graph,
        "symbolic": mdp.symbolic is not None,
        "shift": str(mdp.normal_form.shift),
        "scale": str(mdp.normal_form.scale),
        "bits": mdp.normal_form.bits,
        "inexact_rows": mdp.inexact_rows,
        "repairs": [[pair, row] for pair, row in enumerate(by_pair) if row],
        "largest_repair": str(max((own.change for own in rows.weights), default=0)),
    }


def in_format_2(mdp: Mdp) -> dict[str, object]:
    """Tables of what is distinct, and flat lists of places in them."""
    mdp = mdp.given if mdp.graph else mdp
    rows = mdp.rows
    action_lists, state_actions = distinct(mdp.actions, tuple)
    rewards, pair_rewards = mdp.distinct_rewards
    return {
        "states": mdp.states,
        "initial": sorted(set(mdp.initial)),
        "action_lists": list(map(_labels, action_lists)),
        "state_actions": state_actions,
        "rewards": list(map(str, rewards)),
        "pair_rewards": pair_rewards,
        "distributions": list(map(_distribution, rows.weights)),
        "row_distributions": rows.weights_of.tolist(),
        "row_states": rows.targets.tolist(),
        "pair_rows": rows.row_of.tolist(),
        "minimize": mdp.minimize,
        "graph": mdp.graph,
        "symbolic": mdp.symbolic is not None,
        "probabilities": "repair" if mdp.reading == "strict" else mdp.reading,
        "repairs": [
            {"distribution": place, "written": _written(own), "dust": str(own.dust or 0)}
            for place, own in enumerate(rows.weights)
            if own.written or own.dust
        ],
    }


def integer(number: int) -> int | str:
    """As a certificate holds it: in JSON only so far as a double is exact."""
    return int(number) if abs(number) < 2**53 else str(mpz(number))


def _distribution(weights: Weights) -> dict[str, object]:
    return {"weights": list(map(integer, weights.weights)), "total": integer(weights.total)}


def _labels(actions: list[str]) -> list[str] | list[None]:
    return [None] if actions == LOOP else actions


def _written(weights: Weights) -> str | list[str] | None:
    if weights.written is None:
        return None
    if weights.written.rescaled().weights == weights.weights:
        return str(weights.written.mass)
    return list(map(str, weights.written.probabilities))
