"""Enclosures: short intervals around values, proposed by floats and refined in integers."""
