"""The two columns that version 1 of the archive takes from the plain multiplicity limit alone.

Both are true bounds still, and weaker than those that the checker now gives.
"""

from certify.archive.results_table import Cells
from certify.archive.stored_numbers import figure
from certify.checker import bounds, multiplicity
from certify.checker.model import Model


def restated(cells: Cells, model: Model) -> Cells:
    """The cells of a case, as version 1 has them."""
    if not cells.keys() & {"gap_q_upper", "bound_paper"}:
        return cells
    today = bounds.PolynomialBounds(model)
    z = multiplicity.plain_limit(today.max_degree, today.max_height)
    upper = bounds.upper_threshold(today.max_degree, z, today.max_height)
    spare = len(model.rewards) - len(model.states)
    first = {"gap_q_upper": figure(1 - upper), "bound_paper": figure(spare * bounds.horizon(upper))}
    return {column: first.get(column, cell) for column, cell in cells.items()}
