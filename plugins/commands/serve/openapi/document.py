"""The OpenAPI description of the routes."""

import portfolio

from ..budgets import MOST_ITEMS, Budgets

Schema = dict[str, object]

_TEXT: Schema = {"type": "string"}
_TEXTS: Schema = {"type": "array", "items": _TEXT}
_FLAG: Schema = {"type": "boolean"}
_OBJECT: Schema = {"type": "object"}
_OBJECTS: Schema = {"type": "array", "items": _OBJECT}
_MODEL: Schema = {
    "name": _TEXT,
    **dict.fromkeys(("variables", "assumptions", "limits", "notes"), _TEXTS),
    **dict.fromkeys(("choices", "choice_variables", "literals", "measures", "objective"), _OBJECT),
    "numbers": _OBJECT,
    "catalogue": {"type": ["object", "null"]},
    "tree": _OBJECTS,
    "compiled": _FLAG,
}


def openapi(name: str, budgets: Budgets, prefix: str) -> Schema:
    page: Schema = {"description": "The page", "content": {"text/html": {}}}
    health = _response("Ready", {"status": _TEXT, "in_progress": {"type": "integer"}})
    model = _response("Those", _MODEL)
    paths = {
        "/": _get("page", "The configurator", page),
        "/model": _get("model", "Variables, choices, tree and measures", model),
        "/health": _get("health", "Readiness", health),
        "/openapi.json": _get("schema", "This description", _response("OpenAPI", {})),
    }
    for question in portfolio.QUESTIONS:
        paths[f"/{question}"] = {"post": _operation(question, budgets)}
    return {
        "openapi": "3.1.0",
        "info": {"title": f"portfolio: {name}", "version": portfolio.__version__},
        "servers": [{"url": prefix or "/"}],
        "paths": paths,
    }


def _get(key: str, summary: str, response: Schema) -> Schema:
    return {"get": {"operationId": key, "summary": summary, "responses": {"200": response}}}


def _operation(question: str, budgets: Budgets) -> Schema:
    status = {"enum": ["optimal", "infeasible", "feasible", "unknown"]}
    entry = portfolio.QUESTIONS[question]
    answer = {"status": status, "notes": _TEXTS, **entry.answer}
    body = {"type": "object", "properties": _keys(question, budgets), "additionalProperties": False}
    return {
        "operationId": question,
        "summary": entry.summary[0].upper() + entry.summary[1:],
        "requestBody": {"required": True, "content": {"application/json": {"schema": body}}},
        "responses": {
            "200": _response("An answer, infeasible included. Numbers are exact.", answer),
            "4XX": _response("A bad request", {"error": _TEXT}),
            "503": _response("The server is busy, or ran out of time", {"error": _TEXT}),
        },
    }


def _keys(question: str, budgets: Budgets) -> Schema:
    caps = {key: {"maxItems": most} for key, most in MOST_ITEMS.items()}
    caps |= {key: {"maximum": budgets.models} for key in ("top", "points")}
    own = portfolio.QUESTIONS[question].query
    return {
        "id": {"type": ["string", "number"]},
        "ask": {"const": question},
        "time_limit": {"type": "number", "minimum": 0, "default": budgets.seconds},
        "compact": _FLAG,
        **{key: {**schema, **caps.get(key, {})} for key, schema in own.items()},
    }


def _response(description: str, properties: Schema) -> Schema:
    schema = {"type": "object", "properties": properties}
    return {"description": description, "content": {"application/json": {"schema": schema}}}
