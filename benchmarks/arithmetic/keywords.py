"""A catalogue and a request as the keywords of the Python API, and as a query in JSON."""

from collections.abc import Sequence
from typing import Any

import portfolio
from benchmarks.arithmetic.expressions import decimal
from benchmarks.arithmetic.reference import Asked, Bound, Catalogue, Row
from benchmarks.crossing.samples import as_array

Keywords = dict[str, Any]


def of_catalogue(catalogue: Catalogue) -> Keywords:
    """For a Problem. The rules without a message make up its constraint."""
    rules = [(rule.formula.text, rule.message) for rule in catalogue.rules]
    tables = {
        table.kind: [[{name: cell.text for name, cell in row.items()} for row in table.rows]]
        for table in catalogue.tables
    }
    return tables | {
        "constraint": "\n".join(text for text, message in rules if not message) or "true",
        "rules": [(text, message) for text, message in rules if message],
        "variables": catalogue.flags,
        "choices": {
            name: [value if isinstance(value, str) else decimal(value) for value in values]
            for name, values in catalogue.choices.items()
        },
        "numbers": {name: str(steps) for name, steps in catalogue.numbers.items()},
        "measures": {
            name: portfolio.Measure(_criteria(rows), maximize, formula.text if formula else None)
            for name, (rows, maximize, formula) in catalogue.measures.items()
        },
    }


def of_conditions(asked: Asked) -> Keywords:
    return {
        "assume": [assumption.text for assumption in asked.assume],
        "limits": [_limit(bound) for bound in asked.limits],
        "prefer": [wish.text for wish in asked.prefer],
    }


def of_objective(asked: Asked, base: str = "base") -> Keywords:
    """`base` is the keyword for the criteria."""
    if asked.measure:
        return {"measure": asked.measure}
    ranked = enumerate(asked.levels)
    return {
        base: [each for rank, level in ranked for each in _criteria(level.rows, -rank)],
        "aggregator": asked.aggregator,
        "maximize": asked.levels[0].maximize,
    } | ({"owa": asked.owa} if asked.owa else {})


def of_query(asked: Asked, question: str) -> Keywords:
    """For the method of a Space."""
    if question == "front":
        return of_conditions(asked) | {"measures": asked.measure}
    vector = {"weights": as_array(list(asked.vector))} if asked.vector else {}
    return of_conditions(asked) | of_objective(asked, "weights") | vector


def as_json(keywords: Keywords) -> Keywords:
    """A query for `portfolio.answer`."""
    query = dict(keywords)
    if "weights" in query:
        query["weights"] = _json_base(query["weights"])
    query["limits"] = [
        limit if isinstance(limit, str) else _json_limit(limit) for limit in query["limits"]
    ]
    return query


def _json_base(base: Any) -> Any:
    if not isinstance(base, list):
        return base.tolist()
    return [
        {"formula": c.formula, "weight": c.weight, "priority": c.priority}
        | ({"per": c.per} if c.per else {})
        for c in base
    ]


def _json_limit(limit: portfolio.Limit) -> Keywords:
    side = {"at_least": limit.at_least} if limit.at_most is None else {"at_most": limit.at_most}
    return {"weights": _json_base(limit.weights), **side}


def _criteria(rows: Sequence[Row], priority: int = 0) -> list[portfolio.Criterion]:
    return [
        portfolio.Criterion(
            formula.text, decimal(weight), None, priority, per.text if per else None
        )
        for formula, weight, per in rows
    ]


def _limit(bound: Bound) -> str | portfolio.Limit:
    if not bound.rows:
        return bound.text
    side = "at_most" if bound.relation == "<=" else "at_least"
    return portfolio.Limit(_criteria(bound.rows), **{side: decimal(bound.number)})
