"""Reaching a target: its probability, or the expected reward until then."""
