"""Words about results that the terminal and the page share."""

from collections.abc import Mapping

from certify.notation import discount
from certify.results import Audit, Solution

METHODS = {
    "sturm+z3": "by both Sturm and z3",
    "sturm": "by Sturm",
    "z3": "by z3",
    "tail": "by the tail bound",
    "descartes": "by Descartes' rule",
    "zero": "identically zero",
}
EFFECTS = {
    "improves": "It still improves the policy.",
    "ties": "It only moves between ties.",
    "worsens": "It makes things worse in some state.",
    None: "Neither policy terminates.",
}


def methods(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{counts[name]:,} {way}" for name, way in METHODS.items() if name in counts)


def setting(result: Solution | Audit) -> str:
    if result.gamma is None:
        return "under average reward"
    if result.criterion == "blackwell":
        return "for every discount close enough to 1"
    ending = ", among the policies that terminate" if result.gamma == 1 else ""
    return f"at γ = {discount(result.gamma)}{ending}"


def ties(result: Audit) -> str:
    """What the tied actions have in common. Only below discount 1 is any mix of them optimal."""
    if result.gamma is None:
        return "several actions that are best in both gain and bias"
    if result.gamma == 1:
        return "several actions of the best Q-value, of which some may never terminate"
    return "several optimal actions"
