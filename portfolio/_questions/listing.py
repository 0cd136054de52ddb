"""The questions. Batches, the HTTP routes and the list of commands are made from this list."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from portfolio._problem.fields import CONDITIONS, OBJECTIVE, TEXTS, Schema


class Question(NamedTuple):
    """An entry of `QUESTIONS`: something that a Space can be asked, in Python or in JSON."""

    summary: str
    """What it does, in a few words."""
    method: str
    """The name of the Space's method that answers it."""
    query: Mapping[str, Schema]
    """The JSON Schema of each key that says what is asked. They are that method's keywords too."""


_COUNT: Schema = {"type": "integer", "minimum": 1}

QUESTIONS = MappingProxyType(
    {
        "solve": Question(
            "find the best model, or why there is none",
            "optimize",
            OBJECTIVE | CONDITIONS | {"top": _COUNT},
        ),
        "options": Question(
            "show the best value with each variable on and off",
            "options",
            OBJECTIVE | CONDITIONS | {"only": TEXTS},
        ),
        "front": Question(
            "show the Pareto front: every best trade-off between measures",
            "front",
            CONDITIONS | {"measures": TEXTS, "points": _COUNT},
        ),
        "count": Question("count the models", "count", OBJECTIVE | CONDITIONS),
    }
)
"""Each question's name, and its `summary`, `method` and `query`."""
