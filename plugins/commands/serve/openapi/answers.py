"""The JSON Schema of each answer."""

from .blocks import FLAG, NUMBER, TEXT, TEXTS, WHOLE, Schema, list_of, map_of, or_null, record

_STATUS: Schema = {
    "title": "Status",
    "type": "string",
    "enum": ["optimal", "infeasible", "feasible", "unknown"],
}
_VALUE: Schema = {
    "description": "A number. Leximax and priorities give a list, and both a list of lists",
    "anyOf": [NUMBER, list_of({"anyOf": [NUMBER, list_of(NUMBER)]}), {"type": "null"}],
}
AMOUNTS = map_of("Amounts", NUMBER)
_MODEL = {
    "model": or_null(map_of("Model", FLAG)),
    "on": or_null(TEXTS),
    "choices": or_null(map_of("Choices", {"anyOf": [TEXT, NUMBER]})),
    "numbers": or_null(AMOUNTS),
}
_CLASSIFICATION = record(
    "Classification",
    dict.fromkeys(("language", "family", "aggregator", "cell"), TEXT)
    | dict.fromkeys(("positive_literals", "nonnegative_weights", "bounded_n", "tractable"), FLAG)
    | {"n": WHOLE, "propositions": list_of(WHOLE)},
)
_CRITERION = record(
    "Contribution",
    {"formula": TEXT, "name": or_null(TEXT), "weight": NUMBER, "priority": WHOLE}
    | {"holds": FLAG, "contribution": NUMBER},
    {"per": TEXT},
)
_LINE = record(
    "Line",
    dict.fromkeys(("kind", "name", "label"), TEXT)
    | {"sku": or_null(TEXT), "per": or_null(TEXT), "quantity": NUMBER, "amounts": AMOUNTS},
)
_RULE = record(
    "ConflictRule", {"text": TEXT, "file": or_null(TEXT), "line": or_null(WHOLE)}, {"message": TEXT}
)
_CLASH = {"assumptions": TEXTS, "constraints": list_of(_RULE), "minimal": FLAG, "message": TEXT}
_LIMITS = {"limits": list_of(record("ConflictLimit", {"text": TEXT, "nearest": or_null(NUMBER)}))}
_PART = record(
    "Part", {}, dict.fromkeys(("option", "category", "amount"), TEXT) | {"value": NUMBER}
)
_REASON = record(
    "Reason",
    {
        "message": or_null(TEXT),
        "sentences": list_of(list_of({"anyOf": [TEXT, _PART]})),
        "is_structural": FLAG,
    },
)
_OPTION = record("Option", {"on": _VALUE, "off": _VALUE, "forced": or_null(TEXT)})

_ALWAYS = {"status": _STATUS, "notes": TEXTS}
_SOLVED = _ALWAYS | {"backend": or_null(TEXT), "reason": or_null(TEXT)}
_BEST = _SOLVED | {"value": _VALUE, "classification": _CLASSIFICATION}
_LABEL: dict[str, Schema] = {"id": {"anyOf": [TEXT, NUMBER]}}
_REFUTED = _LABEL | {"conflict": or_null(record("Conflict", _CLASH, _LIMITS))}
_OF_THE_BEST = {
    **_REFUTED,
    **_MODEL,
    "measures": or_null(AMOUNTS),
    "lines": or_null(list_of(_LINE)),
    "dropped": or_null(TEXTS),
    "bound": or_null(NUMBER),
}

_SOLVE = record(
    "SolveAnswer",
    _BEST | {"criteria": list_of(_CRITERION)},
    _OF_THE_BEST | {"solutions": list_of(record("Solution", {"value": _VALUE}, _MODEL))},
)
_OPTIONS = record(
    "OptionsAnswer",
    _BEST | {"options": map_of("Options", _OPTION)},
    _OF_THE_BEST
    | {"numbers": map_of("Extents", record("Extent", {"least": NUMBER, "most": NUMBER}))}
    | {"best_numbers": _MODEL["numbers"]},
)
_FRONT = record(
    "FrontAnswer",
    _SOLVED
    | {"measures": TEXTS, "whole": FLAG}
    | {"points": list_of(record("Point", {"values": list_of(NUMBER)}, _MODEL))},
    _REFUTED,
)
_COUNT = record("CountAnswer", _ALWAYS | {"count": or_null(WHOLE)}, _LABEL)
_PRODUCT = record(
    "ProductAnswer",
    _ALWAYS
    | {key: _OF_THE_BEST[key] for key in ("on", "choices", "numbers", "measures", "lines")}
    | {"value": _VALUE, "backend": or_null(TEXT)},
    _LABEL
    | {"conflict": or_null(record("Reasons", _CLASH | {"reasons": list_of(_REASON)}, _LIMITS))},
)
_FIGURES = record("FiguresAnswer", _ALWAYS | {"figures": map_of("Figures", _VALUE)}, _LABEL)

OF_ROUTES = {
    "solve": _SOLVE,
    "options": _OPTIONS,
    "front": _FRONT,
    "count": _COUNT,
    "product": _PRODUCT,
    "figures": _FIGURES,
}
ERROR = record("Error", {"error": TEXT})
HEALTH = record("Health", {"status": TEXT, "in_progress": WHOLE}, {"stale": FLAG})

_ENTRY = record(
    "Entry",
    {},
    dict.fromkeys("label description section picture sku category pick unit".split(), TEXT)
    | {"default": {"anyOf": [FLAG, NUMBER]}, "hidden": FLAG, "decimals": WHOLE},
)
_CATALOGUE = record(
    "Catalogue",
    dict.fromkeys("categories options numbers measures charges".split(), map_of("Entries", _ENTRY)),
    {"title": TEXT},
)
_FEATURE = record(
    "Feature",
    {"name": TEXT, "parent": or_null(TEXT), "group": or_null(WHOLE), "kind": TEXT}
    | {"cardinality": or_null(list_of(or_null(WHOLE))), "abstract": FLAG, "hidden": FLAG},
)
_OBJECTIVE = record(
    "Objective",
    {"measures": or_null(TEXTS), "maximize": FLAG, "criteria": WHOLE},
)
MODEL = record(
    "Description",
    {
        **dict.fromkeys(("name", "edition"), TEXT),
        **dict.fromkeys(("variables", "assumptions", "limits", "notes", "origins"), TEXTS),
        **dict.fromkeys(("literals", "pictures"), map_of("Texts", TEXT)),
        "choices": map_of("ChoiceValues", list_of({"anyOf": [TEXT, NUMBER]})),
        "choice_variables": map_of("ChoiceVariables", TEXTS),
        "numbers": map_of(
            "Ranges", record("Range", dict.fromkeys(("low", "high", "step"), NUMBER))
        ),
        "tree": list_of(_FEATURE),
        "measures": map_of("Directions", FLAG),
        "catalogue": or_null(_CATALOGUE),
        "objective": _OBJECTIVE,
        **dict.fromkeys(("compiled", "objective_takes_limits"), FLAG),
    },
)
