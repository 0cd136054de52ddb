"""Expressions on numbers: as they are written, and lowered to formulas and weighted bases."""
