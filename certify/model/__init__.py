"""The exact model, as readers make it and the solver works on it."""
