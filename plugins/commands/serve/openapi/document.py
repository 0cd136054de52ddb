"""The routes, with their bodies and answers."""

from typing import Any

import portfolio

from ..budgets import Budgets
from ..configurator.routes import KEYS
from . import answers
from .blocks import FLAG, NUMBER, TEXT, TEXTS, Schema, record

EDITION_HEADER = "Portfolio-Edition"

_SUMMARIES = {
    **{name: question.summary for name, question in portfolio.QUESTIONS.items()},
    "product": "find the product to show for some picks, or say in sentences why there is none",
    "figures": "give a measure of the product that each further pick would lead to",
}
_OF_A_CONFIGURATOR: Schema = {
    **portfolio.QUESTIONS["solve"].query,
    "near": record("Near", {}, {"on": TEXTS, "numbers": answers.AMOUNTS}),
    "best": FLAG,
    "picks": TEXTS,
    "measure": TEXT,
}


def openapi(name: str, budgets: Budgets, prefix: str) -> Schema:
    page = {"description": "The page", "content": {"text/html": {"schema": TEXT}}}
    itself = _response("OpenAPI", {"title": "OpenApi", "type": "object"})
    paths = {
        "/": _get("page", "The configurator", page),
        "/model": _get("model", "Describe the problem", _response("Its parts", answers.MODEL)),
        "/health": _get("health", "Tell the service's state", _response("Ready", answers.HEALTH)),
        "/openapi.json": _get("schema", "This description", itself),
        **{f"/{route}": {"post": _operation(route, budgets)} for route in _SUMMARIES},
    }
    types: dict[str, Schema] = {}
    return {
        "openapi": "3.1.0",
        "info": {"title": f"portfolio: {name}", "version": portfolio.__version__},
        "servers": [{"url": prefix or "/"}],
        "paths": _with_references(paths, types),
        "components": {"schemas": types},
    }


def _get(key: str, summary: str, response: Schema) -> Schema:
    responses = {"200": response, "403": _response("A foreign Host or Origin", answers.ERROR)}
    return {"get": {"operationId": key, "summary": summary, "responses": responses}}


def _operation(route: str, budgets: Budgets) -> Schema:
    body = record(f"{route.title()}Query", {}, _keys(route, budgets))
    body["additionalProperties"] = False
    answer = _response(
        "An answer, infeasible included. Numbers are exact.", answers.OF_ROUTES[route]
    )
    edition = {"description": "The edition of the catalogue that answered", "schema": TEXT}
    return {
        "operationId": route,
        "summary": _SUMMARIES[route][0].upper() + _SUMMARIES[route][1:],
        "requestBody": {"required": True, "content": {"application/json": {"schema": body}}},
        "responses": {
            "200": answer | {"headers": {EDITION_HEADER: edition}},
            "400": _response("A bad request, or one above a cap", answers.ERROR),
            "403": _response("A foreign Host or Origin", answers.ERROR),
            "408": _response("The body came too slowly", answers.ERROR),
            "413": _response("The body is too large", answers.ERROR),
            "500": _response("A fault in portfolio or a plugin", answers.ERROR),
            "503": _response("The server is busy, or ran out of time", answers.ERROR),
        },
    }


def _keys(route: str, budgets: Budgets) -> Schema:
    caps = {key: {"maxItems": most} for key, most in budgets.most_items(route).items()}
    caps |= {key: {"maximum": budgets.size.models(compact=True)} for key in ("top", "points")}
    if route in KEYS:
        own = {key: _OF_A_CONFIGURATOR[key] for key in KEYS[route] if key in _OF_A_CONFIGURATOR}
    else:
        own = dict(portfolio.QUESTIONS[route].query)
    return {
        "id": {"anyOf": [TEXT, NUMBER]},
        "ask": {"type": "string", "const": route},
        "time_limit": {"type": "number", "minimum": 0, "default": budgets.seconds},
        "compact": FLAG,
        **{key: {**schema, **caps.get(key, {})} for key, schema in own.items()},
    }


def _response(description: str, schema: Schema) -> Schema:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _with_references(value: Any, types: dict[str, Schema]) -> Any:
    """Move each schema with a title into `types`, so that a client has one class for it."""
    if isinstance(value, list):
        return [_with_references(item, types) for item in value]
    if not isinstance(value, dict):
        return value
    inner = {key: _with_references(item, types) for key, item in value.items()}
    if not isinstance(title := value.get("title"), str):
        return inner
    types[title] = inner
    return {"$ref": f"#/components/schemas/{title}"}
