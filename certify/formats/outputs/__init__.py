"""Readers of what other solvers produce: policies, values and traces."""
