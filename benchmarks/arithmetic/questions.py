"""Each question, put to portfolio and held against enumeration. A fault is an AssertionError."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any

import portfolio
from benchmarks.arithmetic import keywords
from benchmarks.arithmetic.conflicts import Json, check_conflict
from benchmarks.arithmetic.expressions import Product, has_value
from benchmarks.arithmetic.reference import Asked
from benchmarks.arithmetic.routes import MOST_LISTED, Routes, shows_encoding
from benchmarks.arithmetic.samples import Sample
from benchmarks.arithmetic.wcnf import optimum
from benchmarks.crossing.questions import expect
from benchmarks.crossing.samples import as_array

_LISTED = 5


@dataclass
class Trial:
    sample: Sample
    asked: Asked
    routes: Routes
    route: str
    dice: random.Random

    def solve(self) -> None:
        report = self._report(self._ask("solve"))
        if self._check_best(report):
            self._check_criteria(report)

    def top(self) -> None:
        report = self._report(self._ask("solve", top=_LISTED))
        self._check_best(report)
        self._check_ranking(report.get("solutions", []), _LISTED)

    def alternatives(self) -> None:
        """A short list is read to its end."""
        count = MOST_LISTED if len(self._ranked) < MOST_LISTED else _LISTED
        results = islice(self._ask("alternatives"), count)
        self._check_ranking(list(map(self._report, results)), count)

    def options(self) -> None:
        report, catalogue = self._report(self._ask("options")), self.sample.catalogue
        if not self._check_best(report | {"numbers": report.get("best_numbers")}):
            return
        wanted = {}
        for variable in catalogue.variables:
            sides = ([p for p in self._ranked if variable.value(p) == on] for on in (True, False))
            wanted[variable.text] = [self.asked.value(side[0]) if side else None for side in sides]
        found = {name: [entry["on"], entry["off"]] for name, entry in report["options"].items()}
        expect("the options", found, wanted)
        reached = {name: [p[name] for p in self._ranked] for name in catalogue.numbers}
        extents = {name: {"least": min(own), "most": max(own)} for name, own in reached.items()}
        expect("the extents", report["numbers"], extents)

    def count(self) -> None:
        expect("the count", self._report(self._ask("count"))["count"], len(self._ranked))

    def front(self) -> None:
        whole = self.asked.front(self._ranked)
        most = self.dice.choice([None, None, 3]) if len(whole) < 30 else 4
        report = self._report(self._ask("front", **({"points": most} if most else {})))
        self._check_status(report)
        found = [point["values"] for point in report["points"]]
        expect("the front", found, [values for values in whole if values in found])
        expect("the number of points", len(found), min(len(whole), most or len(whole)))
        for point in report["points"]:
            product = self._product(point)
            expect("a point", point["values"], self.asked.value(product))
            expect("the wishes dropped", self.asked.key(product)[0], self._best_key[0])

    def optimize_many(self) -> None:
        space, maximize = self.routes.space(self.route), self.asked.levels[0].maximize
        rows = [self.sample.by_vector(maximize) for _ in range(3)]
        matrix = as_array([row.vector for row in rows])
        conditions = keywords.of_conditions(self.asked)
        results = space.optimize_many(matrix, maximize=maximize, jobs=1, **conditions)
        expect("the status", results.status, "optimal" if self._ranked else "infeasible")
        for at, row in enumerate(rows if self._ranked else ()):
            model = dict(zip(space.variables, results.assignments[at], strict=True))
            numbers = {name: values[at] for name, values in results.numbers.items()}
            product = self._product({"model": model, "numbers": numbers})
            asked = replace(self.asked, levels=row.levels)
            expect("a row's model", asked.key(product), min(map(asked.key, self._ranked)))
            expect("a row's value", results.values.tolist()[at], asked.value(product))

    def export(self) -> None:
        text = portfolio.export(self.routes.problem(self.route, self.asked), header=False)
        found = optimum(text)
        expect("the value", found, self.asked.value(self._ranked[0]) if self._ranked else None)

    @cached_property
    def _ranked(self) -> list[Product]:
        return sorted(self.asked.allowed(self.sample.catalogue.products), key=self.asked.key)

    @property
    def _best_key(self) -> tuple[int, list[Any]]:
        return self.asked.key(self._ranked[0])

    def _ask(self, question: str, **more: int) -> Any:
        return self.routes.ask(self.route, question, self.asked, self.dice, **more)

    def _report(self, answer: Any) -> Json:
        """The answer's JSON, which agrees with its attributes and shows nothing of the encoding."""
        report: Json = answer if isinstance(answer, dict) else answer.to_dict()
        if isinstance(answer, portfolio.Result):
            for key in ("model", "choices", "numbers", "measures", "dropped"):
                expect(
                    f"the attribute {key}", getattr(answer, key) or None, report.get(key) or None
                )
        expect("what shows of the encoding", shows_encoding(str(report)), [])
        notes = report.get("notes", ())
        expect("the faults", [note for note in notes if "failed" in note or "claimed" in note], [])
        return report

    def _product(self, entry: Json) -> Product:
        """The product that an answer tells of, which the request must allow."""
        catalogue, model = self.sample.catalogue, entry["model"]
        expect("the numbers", list(entry["numbers"]), list(catalogue.numbers))
        values = {**model, **entry["numbers"]}
        for name, own in catalogue.choices.items():
            (values[name],) = (value for value in own if model[has_value(name, value).text])
            expect(f"the choice {name}", entry.get("choices", values)[name], values[name])
        product = catalogue.combinations[tuple(values[name] for name in catalogue.domains)]
        expect("the model", model, {v.text: v.value(product) for v in catalogue.variables})
        expect(f"whether {values} is allowed", any(product is p for p in self._ranked), True)
        return product

    def _check_status(self, report: Json) -> None:
        expect("the status", report["status"], "optimal" if self._ranked else "infeasible")
        if not self._ranked:
            check_conflict(report["conflict"], self.sample.catalogue, self.asked)

    def _check_best(self, report: Json) -> bool:
        """Whether there is a best product."""
        self._check_status(report)
        if not self._ranked:
            return False
        product, measures = self._product(report), self.sample.catalogue.measures
        expect("the value", report["value"], self.asked.value(self._ranked[0]))
        expect("the model's rank", self.asked.key(product), self._best_key)
        expect("the dropped wishes", report.get("dropped", []), self.asked.dropped(product))
        expect("the measures", report["measures"], {name: product[name] for name in measures})
        return True

    def _check_criteria(self, report: Json) -> None:
        asked, product, entries = self.asked, self._product(report), report["criteria"]
        if asked.measure or asked.vector:
            paid = sum(Fraction(entry["contribution"]) for entry in entries)
            expect("the contributions", paid, sum(level.value(product) for level in asked.levels))
            return
        rows = [row for level in asked.levels for row in level.rows]
        found = [(entry["formula"], entry["holds"], entry["contribution"]) for entry in entries]
        wanted = [(r.formula.text, r.formula.value(product), r.score(product)) for r in rows]
        expect("the criteria", found, wanted)

    def _check_ranking(self, entries: Sequence[Json], count: int) -> None:
        products, wanted = list(map(self._product, entries)), self._ranked[:count]
        expect("the values", [e["value"] for e in entries], list(map(self.asked.value, wanted)))
        expect("the ranking", *(list(map(self.asked.key, each)) for each in (products, wanted)))
        expect("the number of distinct products", len(set(map(id, products))), len(products))
