"""Optima and what-ifs where a few criteria are no literals, by branch and bound."""
