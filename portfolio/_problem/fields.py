"""The fields of a request, each with the JSON Schema of its value.

The keys of problem files, of JSON queries and of the OpenAPI description come from this list.
`tests/questions/test_one_list.py` holds the Python keywords and the flags to it.
"""

Schema = dict[str, object]

TEXT: Schema = {"type": "string"}
TEXTS: Schema = {"type": "array", "items": TEXT}
NUMBER: Schema = {"type": "number"}
FLAG: Schema = {"type": "boolean"}
_EXACT: Schema = {"description": "A number, or its digits as a text", "anyOf": [NUMBER, TEXT]}
_CRITERION: Schema = {
    "title": "Criterion",
    "type": "object",
    "properties": {
        "formula": TEXT,
        "weight": _EXACT,
        "name": TEXT,
        "priority": {"type": "integer"},
        "per": TEXT,
    },
    "required": ["formula", "weight"],
}
_BASES: list[Schema] = [
    {"title": "Weights", "type": "object", "additionalProperties": _EXACT},
    {"type": "array", "items": {"anyOf": [NUMBER, _CRITERION, {"type": "array", "items": _EXACT}]}},
]
_WEIGHTS: Schema = {
    "description": "Formulas and their weights: an object, pairs, or a number for each variable",
    "anyOf": _BASES,
}
LIMIT_KEYS = {"weights": {"anyOf": [TEXT, *_BASES]}, "at_most": _EXACT, "at_least": _EXACT}
_LIMIT = {"anyOf": [TEXT, {"title": "Limit", "type": "object", "properties": LIMIT_KEYS}]}

OBJECTIVE: dict[str, Schema] = {
    "weights": _WEIGHTS,
    "aggregator": {"title": "Aggregator", "type": "string", "enum": ["sum", "leximax", "owa"]},
    "owa": {"type": "array", "items": NUMBER},
    "maximize": FLAG,
    "measure": {"anyOf": [TEXT, TEXTS]},
}
"""What is optimised. A query's objective replaces the problem's own."""

CONDITIONS: dict[str, Schema] = {
    "assume": TEXTS,
    "limits": {"type": "array", "items": _LIMIT},
    "prefer": TEXTS,
}
"""Lists of what must or should hold. A query's items are added to the problem's own."""
