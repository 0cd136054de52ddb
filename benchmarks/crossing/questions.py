"""Each question, put to portfolio and held against enumeration. A fault is an AssertionError."""

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, islice
from typing import Any

import portfolio
from benchmarks.crossing.reference import Asked, Level, Row, total
from benchmarks.crossing.samples import Catalogue, Keywords, as_array

_LISTED = 5


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise AssertionError(f"{what} is {found}, and not {wanted}")


@dataclass
class Trial:
    """With a `space` the request goes to that, and else to the functions on a Problem."""

    catalogue: Catalogue
    asked: Asked
    keywords: Keywords
    space: portfolio.Space | None
    how: Keywords
    dice: random.Random

    def solve(self) -> None:
        self._check_result(self._ask("solve"))

    def top(self) -> None:
        result = self._ask("solve", top=_LISTED)
        self._check_result(result)
        self._check_ranking(result.solutions or ())

    def alternatives(self) -> None:
        self._check_ranking(islice(self._ask("alternatives"), _LISTED))

    def options(self) -> None:
        options = self._ask("options")
        self._check_result(options.best)
        for name in self.catalogue.names if self._ranked else ():
            sides = [[row for row in self._ranked if (name in row) == on] for on in (True, False)]
            wanted = tuple(self.asked.value(rows[0]) if rows else None for rows in sides)
            expect(f"the option {name}", options[name][:2], wanted)

    def count(self) -> None:
        if self.space:
            found = self.space.count(**self.keywords)
        else:
            found = portfolio.count(self._problem())
        expect("the count", found, len(self._ranked))

    def front(self) -> None:
        keywords, points = dict(self.keywords), self.dice.choice([None, None, 2, 3])
        measures = keywords.pop("measure")
        if self.space:
            front = self.space.front(measures, points=points, **keywords, **self.how)
        else:
            front = portfolio.front(self._problem(), measures, points=points, **self.how)
        expect("the status", front.status, "optimal" if self._ranked else "infeasible")
        found, whole = [point.values for point in front.points], self.asked.front(self._ranked)
        expect("the front", found, [values for values in whole if values in found])
        expect("the number of points", len(found), min(len(whole), points or len(whole)))
        for point in front.points:
            row = self._row(point.assignment)
            expect("a point", point.values, [total(level.base, row) for level in self.asked.levels])
            expect("the wishes dropped", self.asked.key(row)[0], self.asked.key(self._ranked[0])[0])

    def optimize_many(self) -> None:
        assert self.space
        names, maximize = self.catalogue.names, self.keywords["maximize"]
        vectors = [self.catalogue.vector() for _ in range(_LISTED)]
        keywords = {key: value for key, value in self.keywords.items() if key != "weights"}
        results = self.space.optimize_many(as_array(vectors), **keywords, **self.how)
        expect("the status", results.status, "optimal" if self._ranked else "infeasible")
        for at, vector in enumerate(vectors if self._ranked else ()):
            level = Level(list(zip(names, vector, strict=True)), maximize)
            asked, row = replace(self.asked, levels=[level]), self._row(results.assignments[at])
            expect("a row's model", asked.key(row), min(map(asked.key, self._ranked)))
            expect("a row's value", results.values.tolist()[at], asked.value(row))

    @cached_property
    def _ranked(self) -> list[Row]:
        return sorted(self.asked.allowed(self.catalogue.rows), key=self.asked.key)

    def _ask(self, question: str, **more: int) -> Any:
        if self.space is None:
            return getattr(portfolio, question)(self._problem(), **self.how, **more)
        method: Callable[..., Any] = getattr(self.space, question.replace("solve", "optimize"))
        return method(**self.keywords, **self.how, **more)

    def _problem(self) -> portfolio.Problem:
        keywords = dict(self.keywords)
        base = keywords.pop("weights", ())
        if hasattr(base, "tolist"):
            base = self.asked.levels[0].base
        return portfolio.Problem(self.catalogue.problem, base, **keywords)

    def _row(self, assignment: Any) -> Row:
        row = frozenset(compress(self.catalogue.names, assignment))
        expect(f"whether {sorted(row)} is allowed", row in self._ranked, True)
        return row

    def _check_result(self, result: portfolio.Result) -> None:
        expect("the faults", [n for n in result.notes if "failed" in n or "claimed" in n], [])
        expect("the status", result.status, "optimal" if self._ranked else "infeasible")
        if not self._ranked:
            assert result.conflict
            self._check_conflict(result.conflict)
            return
        row, measures = self._row(result.assignment), self.catalogue.measures.items()
        expect("the value", result.value, self.asked.value(self._ranked[0]))
        expect("the model", self.asked.key(row), self.asked.key(self._ranked[0]))
        expect("the dropped wishes", result.dropped, self.asked.dropped(row))
        expect("the measures", result.measures, {name: total(m.base, row) for name, m in measures})

    def _check_ranking(self, results: Iterable[portfolio.Result]) -> None:
        listed, wanted = list(results), self._ranked[:_LISTED]
        rows = [self._row(result.assignment) for result in listed]
        expect("the values", [r.value for r in listed], list(map(self.asked.value, wanted)))
        expect("the ranking", list(map(self.asked.key, rows)), list(map(self.asked.key, wanted)))
        expect("the number of distinct models", len(set(rows)), len(rows))

    def _check_conflict(self, conflict: portfolio.Conflict) -> None:
        """It has no model, has one without any of its members, and tells the nearest bounds."""
        rows, by_text = self.catalogue.rows, {str(limit): limit for limit in self.asked.limits}
        limits = [by_text[limit.text] for limit in conflict.limits]
        core = Asked((), assume=conflict.assumptions, limits=limits)
        expect("the models of the conflict", core.allowed(rows), [])
        for member in (*core.assume, *core.limits):
            is_needed = bool(_without(core, member).allowed(rows))
            expect(f"whether `{conflict}` needs {member}", is_needed, True)
        for limit, reported in zip(limits, conflict.limits, strict=True):
            if limit.relation != "=" and len(by_text) == len(self.asked.limits):
                rest = _without(self.asked, limit).allowed(rows)
                sums = [total(limit.base, r) for r in rest or _without(core, limit).allowed(rows)]
                nearest = min(sums) if "<" in limit.relation else max(sums)
                expect(f"the nearest bound for {limit}", reported.nearest, nearest)


def _without(asked: Asked, member: object) -> Asked:
    return replace(
        asked,
        assume=[literal for literal in asked.assume if literal != member],
        limits=[limit for limit in asked.limits if limit != member],
    )
