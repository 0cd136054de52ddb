"""Measures: totals that the user names, such as price. Each is held as an Objective."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from portfolio._base import expect
from portfolio._base.errors import NOWHERE, Place, PortfolioError, excerpt, suggestion
from portfolio._base.numbers import exact
from portfolio._logic.formula import TRUE, Formula
from portfolio._logic.polynomial import ONE
from portfolio._problem.objective import Criterion, Objective, Row, WeightsLike
from portfolio._problem.variables.names import normalized, spelled
from portfolio._problem.variables.numbers import DeclaredNumber
from portfolio._problem.variables.vocabulary import Vocabulary

_DIRECTED = re.compile(r"(minimize|maximize)\s+(.+)", re.DOTALL)


@dataclass(frozen=True, eq=False)
class Measure:
    """The weights of a measure, with its good direction. Plain weights mean that less is better.

    A `formula` is an expression, such as `"width * height"`, that is added to the weights.

    >>> import portfolio
    >>> joy = portfolio.Measure({"cake": 4, "fruit": 1}, maximize=True)
    >>> snack = portfolio.Problem("cake ^ fruit", measures={"joy": joy}, measure="joy")
    >>> portfolio.solve(snack).value
    4
    """

    weights: WeightsLike = ()
    maximize: bool = False
    formula: str | None = None


def measure_named(name: str, names: Collection[str], place: Place) -> str:
    """The measure's name as declared. Letter case is ignored if only one measure then matches."""
    if name in names:
        return name
    alike = [other for other in names if other.casefold() == normalized(name).casefold()]
    if len(alike) == 1:
        return alike[0]
    known = f"The measures are: {', '.join(names)}." if names else "The problem has no measures."
    hint = suggestion(name, names)
    raise PortfolioError(f"unknown measure {excerpt(name)}.{hint} {known}", place)


def directed(
    wanted: object, measures: Mapping[str, Objective], place: Place
) -> list[tuple[str, bool]]:
    """Each name, and whether to maximise it: as in `maximize price`, or by its direction."""
    found = []
    for text in expect.texts(wanted, place):
        match = None if text in measures else _DIRECTED.fullmatch(text)
        name = measure_named(match[2] if match else text, measures, place)
        found.append((name, match[1] == "maximize" if match else measures[name].maximize))
        check_direction(name, measures[name], found[-1][1], place)
    if not found:
        raise PortfolioError("the list of measures is empty", place)
    return found


def check_direction(name: str, measure: Objective, upwards: bool, place: Place = NOWHERE) -> None:
    """Refuse a direction for which the problem was not read.

    A reader may leave out what cannot improve a measure. That part could matter in the other
    direction.
    """
    if measure.only not in (None, upwards):
        verb, side = ("maximised", "below") if measure.only else ("minimised", "above")
        raise PortfolioError(
            f"the measure {excerpt(name)} can only be {verb}, or limited from {side}: what cannot "
            "improve it was left out in reading. Give it the other direction in `criteria`",
            place,
        )


def objective_from(aims: list[tuple[str, bool]], measures: Mapping[str, Objective]) -> Objective:
    """One measure, or several that are optimised in order."""
    for name, upwards in aims:
        check_direction(name, measures[name], upwards)
    parts = [measures[name] for name, _ in aims]
    if len(aims) == 1:
        measure, upwards = parts[0], aims[0][1]
        return measure if measure.maximize == upwards else replace(measure, maximize=upwards)
    rows = tuple(
        row._replace(criterion=replace(row.criterion, priority=priority))
        for priority, part in zip(reversed(range(len(parts))), parts, strict=True)
        for row in part.written_rows
    )
    return Objective(
        tuple(row.criterion for row in rows for _ in range(row.terms)),
        tuple(formula for part in parts for formula in part.formulas),
        tuple(weight for part in parts for weight in part.weights),
        directions=tuple(maximize for _, maximize in aims),
        rows=rows if any(part.rows for part in parts) else None,
    )


def with_numbers(measures: Mapping[str, Objective], vocabulary: Vocabulary) -> dict[str, Objective]:
    return {**measures, **{name: _measure_of(n) for name, n in vocabulary.numbers.items()}}


def _measure_of(number: DeclaredNumber) -> Objective:
    """A number's value, to be optimised or limited as a measure is."""
    terms = number.polynomial.terms or {ONE: 0}
    criterion = Criterion("true", 1, per=spelled(number.name))
    return Objective(
        (criterion,) * len(terms),
        tuple(Formula.of_term(literals) for literals, _ in terms),
        tuple(map(exact, terms.values())),
        rows=(Row(criterion, Formula((), TRUE), len(terms)),),
    )


def aimed_at(objective: Objective, measures: Mapping[str, Objective]) -> tuple[str, ...]:
    """The names from which `objective_from` makes this objective, or none."""
    if objective.aggregator != "sum" or not (objective.criteria or objective.directions):
        return ()
    names = []
    for level in objective.levels:
        terms = [(objective.formulas[at], objective.weights[at]) for at in level]
        alike = [
            name
            for name, measure in measures.items()
            if terms == list(zip(measure.formulas, measure.weights, strict=True))
        ]
        if not alike:
            return ()
        names.append(max(alike, key=lambda name: measures[name].criteria is objective.criteria))
    return tuple(names)
