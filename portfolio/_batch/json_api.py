"""From a query, as a JSON object or a line of JSON, to the dictionary of its answer."""

import threading
from collections.abc import Mapping
from decimal import Decimal
from itertools import compress
from typing import Any

from portfolio._base.errors import BudgetExceeded, Place, PortfolioError, excerpt, suggestion
from portfolio._base.files.json_text import dumps, loads
from portfolio._problem.catalogue.lines import lines_as_json
from portfolio._problem.fields import LIMIT_KEYS, OBJECTIVE
from portfolio._problem.limits import Limit
from portfolio._questions.fronts.result import thinned
from portfolio._questions.listing import QUESTIONS
from portfolio._questions.space import Space

Json = dict[str, Any]
_KEYS = sorted({"id", "ask", "time_limit"}.union(*(q.query for q in QUESTIONS.values())))


def _solve_briefly(space: Space, keywords: Json, compact: bool) -> Json:
    """A plain optimum gets a short report, since the full one costs far more than solving."""
    result = space.optimize(**keywords)
    if result.status != "optimal" or result.assignment is None or "top" in keywords:
        return result.to_dict(compact=compact)
    report: Json = {"status": result.status, "value": result.value}
    if compact:
        report["on"] = list(compress(space.variables, result.assignment.tobytes()))
    else:
        report["model"] = result.model
    if space.choices:
        report["choices"] = result.choices
    if space.numbers:
        report["numbers"] = result.numbers
    if space.measures:
        report["measures"] = result.measures
    if space.catalogue:
        report["lines"] = lines_as_json(result.lines)
    if keywords.get("prefer") or space.wishes:
        report["dropped"] = result.dropped
    return report | {"backend": result.backend}


def answer(
    space: Space,
    query: Mapping[str, object],
    *,
    compact: bool = False,
    cancel: threading.Event | None = None,
    most_points: int | None = None,
) -> Json:
    """Answer one query of a batch with the full JSON of the command that it asks, on one core.

    A bad query raises PortfolioError. A front of more than `most_points` is thinned out, with a
    note. `compact` and `cancel` are as in `batch`.

    >>> import portfolio
    >>> space = portfolio.compile(portfolio.Problem("tea | coffee"))
    >>> portfolio.answer(space, {"ask": "count", "assume": ["tea"]})["count"]
    2
    """
    label = _label(keywords := _members(query))
    found = _found(space, _prepare(keywords, cancel), keywords, most_points)
    return label | _as_dict(found, compact)


def answer_as_json(
    space: Space,
    query: Mapping[str, object],
    *,
    compact: bool = False,
    cancel: threading.Event | None = None,
    most_points: int | None = None,
) -> str:
    """What `answer` gives, as text. That is several times faster than making the dictionary first.

    >>> import portfolio
    >>> space = portfolio.compile(portfolio.Problem("tea | coffee"))
    >>> portfolio.answer_as_json(space, {"id": 1, "weights": {"tea": 3, "coffee": 2}})[:41]
    '{"id": 1, "status": "optimal", "value": 2'
    """
    label = _label(keywords := _members(query))
    found = _found(space, _prepare(keywords, cancel), keywords, most_points)
    text = dumps(found) if isinstance(found, dict) else found.to_json(compact=compact)
    return f"{dumps(label)[:-1]}, {text[1:]}" if label else text


def answer_query(
    space: Space,
    query: object,
    cancel: threading.Event | None = None,
    *,
    time_limit: float | None = None,
    compact: bool = False,
) -> Json:
    """Answer on one core. A bad query gets the status `error`. Its own time limit wins."""
    label: Json = {}
    try:
        keywords = _members(query)
        label = _label(keywords)
        keywords.setdefault("time_limit", time_limit)
        name = _prepare(keywords, cancel)
        if name == "solve":
            return label | _solve_briefly(space, keywords, compact)
        return label | _as_dict(_found(space, name, keywords, None), compact)
    except PortfolioError as error:
        return label | error_report(str(error))


def error_report(message: str) -> Json:
    return {"status": "error", "error": message}


def _label(keywords: Json) -> Json:
    return {"id": keywords.pop("id")} if "id" in keywords else {}


def _prepare(keywords: Json, cancel: threading.Event | None) -> str:
    """Turn a query's members into keywords for a Space, and return the name of its question."""
    name = _asked(keywords.pop("ask", "solve"), keywords)
    if isinstance(limit := keywords.get("time_limit"), Decimal):
        keywords["time_limit"] = float(limit)
    if "limits" in keywords:
        keywords["limits"] = _limits(keywords["limits"])
    keywords |= {"jobs": 1, "cancel": cancel}
    return name


def _found(space: Space, name: str, keywords: Json, most_points: int | None) -> Any:
    """The question's answer. That of a count is a dictionary already."""
    if name == "count":
        try:
            return space.count(**keywords).to_dict()
        except BudgetExceeded as error:
            return {"status": "unknown", "count": None, "notes": [error.message]}
    found = getattr(space, QUESTIONS[name].method)(**keywords)
    return thinned(found, most_points) if name == "front" and most_points is not None else found


def _as_dict(found: Any, compact: bool) -> Json:
    return found if isinstance(found, dict) else found.to_dict(compact=compact)


def _asked(name: object, keywords: Json) -> str:
    if not isinstance(name, str) or name not in QUESTIONS:
        raise PortfolioError(f"`ask` must be one of {', '.join(QUESTIONS)}, not {excerpt(name)}")
    own = QUESTIONS[name].query
    for key in keywords:
        if key not in _KEYS:
            raise PortfolioError(f"unknown key {excerpt(key)}.{suggestion(str(key), _KEYS)}")
        if key not in own and key != "time_limit":
            hint = ", which takes `measures`" if key in OBJECTIVE and "measures" in own else ""
            raise PortfolioError(f"the key `{key}` does not go with the question `{name}`{hint}")
    return name


def _limits(given: object) -> object:
    """Each object becomes a Limit. All else is left for the request to take or refuse."""
    listed = [given] if isinstance(given, Mapping) else given
    if not isinstance(listed, list | tuple):
        return given
    return [
        _limit(item, Place(key=f"limits[{at}]")) if isinstance(item, Mapping) else item
        for at, item in enumerate(listed)
    ]


def _limit(members: Mapping[str, Any], place: Place) -> Limit:
    for key in members:
        if key not in LIMIT_KEYS:
            hint, known = suggestion(str(key), LIMIT_KEYS), ", ".join(LIMIT_KEYS)
            raise PortfolioError(f"unknown key {excerpt(key)}.{hint} A limit has: {known}.", place)
    if "weights" not in members:
        raise PortfolioError("a limit needs `weights`: a base, an array or a measure's name", place)
    try:
        return Limit(**members)
    except PortfolioError as error:
        raise PortfolioError(error.message, place) from None


def _members(query: object) -> Json:
    if isinstance(query, str | bytes):
        query = loads(query, "the line")
    if not isinstance(query, Mapping):
        raise PortfolioError(
            f'expected an object such as {{"weights": {{"A": 1}}}}, not {excerpt(query)}'
        )
    if isinstance(query.get("id"), dict | list):
        raise PortfolioError("`id` must be a string or a number")
    return dict(query)
