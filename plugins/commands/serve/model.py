"""The description of the problem that `GET /model` returns."""

from portfolio import Catalogue, Problem, Space
from portfolio.plugin import dumps

_OF_A_FEATURE = ("name", "parent", "group", "cardinality", "kind", "abstract", "hidden")


def description(name: str, problem: Problem, space: Space) -> dict[str, object]:
    return {
        "name": name,
        "variables": space.variables,
        "choices": space.choices,
        "choice_variables": {
            choice: [f"{choice}={v if isinstance(v, str) else dumps(v)}" for v in values]
            for choice, values in space.choices.items()
        },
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
    for name, entry in catalogue.measures.items():
        if entry.decimals is not None:
            described["measures"][name]["decimals"] = entry.decimals
    return described
