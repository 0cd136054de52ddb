"""Catalogues with numbers, against CP-SAT on models that are written by hand."""
