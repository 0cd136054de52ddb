"""The Pareto front of some measures."""
