"""The on-line phase: many queries against one constraint."""
