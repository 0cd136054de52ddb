"""Circuits, their vtrees and variable orders, and what can be proved of them."""
