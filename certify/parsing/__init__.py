"""From what a user wrote (numbers, labels, transitions) to the exact model."""
