"""The fields of a request, each with the JSON Schema of its value.

The keys of problem files, of JSON queries and of the OpenAPI description come from this list.
`tests/questions/test_one_list.py` holds the Python keywords and the flags to it.
"""

Schema = dict[str, object]

TEXT: Schema = {"type": "string"}
TEXTS: Schema = {"type": "array", "items": TEXT}
NUMBER: Schema = {"type": "number"}
FLAG: Schema = {"type": "boolean"}
_WEIGHTS: Schema = {
    "description": "Formulas and their weights: an object, pairs, or a number for each variable",
    "type": ["object", "array"],
}
LIMIT_KEYS = {"weights": {"oneOf": [TEXT, _WEIGHTS]}, "at_most": NUMBER, "at_least": NUMBER}
_LIMIT = {"oneOf": [TEXT, {"type": "object", "properties": LIMIT_KEYS, "required": ["weights"]}]}

OBJECTIVE: dict[str, Schema] = {
    "weights": _WEIGHTS,
    "aggregator": {"enum": ["sum", "leximax", "owa"]},
    "owa": {"type": "array", "items": NUMBER},
    "maximize": FLAG,
    "measure": {"oneOf": [TEXT, TEXTS]},
}
"""What is optimised. A query's objective replaces the problem's own."""

CONDITIONS: dict[str, Schema] = {
    "assume": TEXTS,
    "limits": {"type": "array", "items": _LIMIT},
    "prefer": TEXTS,
}
"""Lists of what must or should hold. A query's items are added to the problem's own."""
