"""A problem: its variables, constraint, objective and assumptions."""
