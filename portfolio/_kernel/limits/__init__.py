"""Optima, what-ifs and Pareto fronts under limits on sums."""
