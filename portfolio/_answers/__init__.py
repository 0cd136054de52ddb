"""Optima, alternatives, what-ifs and conflicts."""
