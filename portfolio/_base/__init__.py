"""Errors, limits, exact numbers and the intake of text."""
