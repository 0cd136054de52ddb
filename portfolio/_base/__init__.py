"""Errors, limits, exact numbers and files in and out."""
