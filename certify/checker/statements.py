"""What a verified claim says, in words. Nothing here decides anything."""

AMONG_TERMINATING = "among the policies that terminate"
INTEGER_UNITS = "in the integer model's units"


def setting(criterion: str, discount: str | None) -> str:
    """The sense in which a policy is optimal. `discount` is γ, as the reader is to see it."""
    if criterion == "blackwell":
        return "for every discount close enough to 1"
    if discount is None:
        return "under average reward"
    return f"at γ = 1, {AMONG_TERMINATING}" if discount == "1" else f"at γ = {discount}"
