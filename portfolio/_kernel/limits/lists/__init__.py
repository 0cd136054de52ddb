"""Lists of non-dominated sums, and the parts of a circuit that they are carried over."""
