"""Optima of weights on literals, by dynamic programming over a circuit."""
