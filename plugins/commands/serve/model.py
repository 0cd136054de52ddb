"""The description of the problem that `GET /model` returns."""

from typing import Any

from portfolio import Catalogue, Problem, Space

from .configurator.names import choice_variables

_OF_A_FEATURE = ("name", "parent", "group", "cardinality", "kind", "abstract", "hidden")


def description(name: str, problem: Problem, space: Space) -> dict[str, Any]:
    return {
        "name": name,
        "variables": space.variables,
        "choices": space.choices,
        "choice_variables": choice_variables(problem),
        "numbers": {
            name: dict(zip(("low", "high", "step"), values, strict=True))
            for name, values in space.numbers.items()
        },
        "literals": {v: text for v in space.variables if (text := problem.literal(v)) != v},
        "tree": [{key: getattr(feature, key) for key in _OF_A_FEATURE} for feature in space.tree],
        "measures": space.measures,
        "catalogue": space.catalogue and _catalogue(space.catalogue),
        "objective": {
            "measures": problem.measure or None,
            "maximize": problem.maximize,
            "criteria": len(problem.criteria),
        },
        "assumptions": problem.assumptions,
        "limits": problem.limits,
        "compiled": space.compiled,
        "notes": space.notes,
    }


def _catalogue(catalogue: Catalogue) -> dict[str, object]:
    described = catalogue.to_dict()
    for part, entries in {"measures": catalogue.measures, "numbers": catalogue.numbers}.items():
        for name, entry in entries.items():
            if entry.decimals is not None:
                described[part][name]["decimals"] = entry.decimals
    return described
