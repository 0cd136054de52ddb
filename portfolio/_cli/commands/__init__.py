"""A module for each command: `declare` adds its arguments, and `run` returns its exit code."""

import portfolio

PURPOSES = {
    **{name: question.summary for name, question in portfolio.QUESTIONS.items()},
    "check": "find the likely mistakes in a model",
    "classify": "explain how hard the problem is, and the choice of backend",
    "table": "print the complexity table",
    "backends": "list the installed plugins",
    "compile": "compile a constraint for fast queries",
    "export": "write a sum problem as WCNF",
    "batch": "answer many problems or queries, a JSON line each",
    "cache": "show or clear the compile cache",
}
GIVING_WAY = ("check",)
"""Earlier releases left these names to plugins, whose commands must keep working."""
