"""Readers of models: files, arrays, and other packages' objects."""
