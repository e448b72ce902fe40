"""The model as a certificate's header states it."""

from certify.model.endings import LOOP
from certify.model.mdp import Mdp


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
        "actions": [[None] if labels == LOOP else labels for labels in mdp.actions],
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
