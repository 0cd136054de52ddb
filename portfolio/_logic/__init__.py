"""Formulas, clauses, circuits and vtrees over numbered variables."""
