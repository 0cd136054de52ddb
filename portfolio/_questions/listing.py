"""The questions. Batches, the HTTP routes and the list of commands are made from this list."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from portfolio._problem.fields import CONDITIONS, FLAG, OBJECTIVE, TEXT, TEXTS, Schema


class Question(NamedTuple):
    """An entry of `QUESTIONS`: something that a Space can be asked, in Python or in JSON."""

    summary: str
    """What it does, in a few words."""
    method: str
    """The name of the Space's method that answers it."""
    query: Mapping[str, Schema]
    """The JSON Schema of each key that says what is asked. They are that method's keywords too."""
    answer: Mapping[str, Schema]
    """The JSON Schema of the main keys of its answer, apart from `status` and `notes`."""


_COUNT: Schema = {"type": "integer", "minimum": 1}
_OBJECTS: Schema = {"type": "array", "items": {"type": "object"}}
_OF_OBJECTS: Schema = {"type": "object", "additionalProperties": {"type": "object"}}
_BEST: dict[str, Schema] = {
    "value": {"type": ["number", "array", "null"]},
    "model": {"type": ["object", "null"], "additionalProperties": FLAG},
    **{key: {"type": ["array", "null"], "items": TEXT} for key in ("on", "dropped")},
    **{key: {"type": ["object", "null"]} for key in ("choices", "numbers", "measures", "conflict")},
    "lines": {"type": ["array", "null"], "items": {"type": "object"}},
}

QUESTIONS = MappingProxyType(
    {
        "solve": Question(
            "find the best model, or why there is none",
            "optimize",
            OBJECTIVE | CONDITIONS | {"top": _COUNT},
            _BEST | {"criteria": _OBJECTS, "solutions": _OBJECTS},
        ),
        "options": Question(
            "show the best value with each variable on and off",
            "options",
            OBJECTIVE | CONDITIONS | {"only": TEXTS},
            _BEST
            | dict.fromkeys(("options", "numbers"), _OF_OBJECTS)
            | {"best_numbers": _BEST["numbers"]},
        ),
        "front": Question(
            "show the Pareto front: every best trade-off between measures",
            "front",
            CONDITIONS | {"measures": TEXTS, "points": _COUNT},
            {"measures": TEXTS, "whole": FLAG, "points": _OBJECTS},
        ),
        "count": Question(
            "count the models",
            "count",
            OBJECTIVE | CONDITIONS,
            {"count": {"type": ["integer", "null"]}},
        ),
    }
)
"""Each question's name, and its `summary`, `method`, `query` and `answer`."""
