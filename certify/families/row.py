"""What a family yields for each action."""

from certify.model.rows import Distribution

# State, action, successor or successors, and reward; in order of state.
Row = tuple[int, int | str, int | Distribution, int]
