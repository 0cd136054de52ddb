"""Errors, caps on input, exact numbers, deadlines, and files in and out."""
