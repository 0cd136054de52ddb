"""The answers of `POST /product` and `POST /figures`."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import cached_property
from itertools import compress
from threading import Event
from time import monotonic
from typing import Any

from portfolio import Conflict, Limit, PortfolioError, Problem, Space
from portfolio.plugin import Place, exact, excerpt, suggestion

from .asking import Asker
from .nearest import Near, Nearest
from .ranking import Product, Ranking
from .sentences import Sentences

Json = dict[str, Any]
_SHARED = ("id", "ask", "time_limit", "assume", "limits", "prefer", "near")
KEYS = {"product": (*_SHARED, "best"), "figures": (*_SHARED, "picks", "measure")}
"""The keys of each route's body."""


class Configurator:
    def __init__(self, problem: Problem, space: Space) -> None:
        self._problem, self._space = problem, space
        self.ranking = Ranking(problem, space)
        self._nearest = Nearest(problem, self.ranking)
        spelled = {problem.literal(name): name for name in space.variables}
        self._picks = {text: (name, True) for text, name in spelled.items()}
        self._picks |= {f"!{text}": (name, False) for text, name in spelled.items()}

    def answer(self, query: Mapping[str, Any], cancel: Event) -> Json:
        route = query["ask"]
        for key in query.keys() - KEYS[route]:
            raise PortfolioError(f"unknown key {excerpt(key)}.{suggestion(key, KEYS[route])}")
        if isinstance(query.get("id"), dict | list):
            raise PortfolioError("`id` must be a string or a number")
        assume, prefer = _texts(query, "assume"), _texts(query, "prefer")
        deadline, limits = monotonic() + query["time_limit"], _limits(query.get("limits", []))
        asker = Asker(self._space, deadline, cancel, assume, limits, prefer)
        near = self._near(query.get("near"))
        label = {"id": query["id"]} if "id" in query else {}
        if route == "product":
            if not isinstance(is_best := query.get("best", False), bool):
                raise PortfolioError("`best` must be true or false")
            find = self._nearest.best if is_best else self._nearest.product
            return label | self._report(find(asker, near))
        measure = query.get("measure")
        if measure is not None and measure not in (*self._space.measures, *self._space.numbers):
            raise PortfolioError(f"`measure`: {excerpt(measure)} is no measure or number")
        return label | self._figures(asker, near, _texts(query, "picks"), measure)

    def _report(self, product: Product) -> Json:
        result = product.result
        truths = result.assignment
        report = {
            "status": product.status,
            "value": product.value,
            "on": None if truths is None else list(compress(self._space.variables, truths)),
            "choices": result.choices,
            "numbers": result.numbers,
            "measures": result.measures,
            "lines": result.lines and list(map(asdict, result.lines)),
            "backend": result.backend,
            "notes": [*result.notes, *product.notes],
        }
        if product.status == "infeasible":
            report["conflict"] = result.conflict and self._explained(result.conflict)
        return report

    def _explained(self, conflict: Conflict) -> Json:
        picks = (self._picks[text][0] for text in conflict.assumptions if text in self._picks)
        return conflict.to_dict() | {"reasons": self._sentences.of(conflict, picks)}

    @cached_property
    def _sentences(self) -> Sentences:
        return Sentences(self._problem)

    def _figures(
        self, asker: Asker, near: Near | None, picks: list[str], measure: str | None
    ) -> Json:
        """For each pick, the measure of the product that `/product` gives once it is assumed."""
        for pick in set(picks) - self._picks.keys():
            raise PortfolioError(f"`picks`: {excerpt(pick)} is not a literal such as `A` or `!A`")
        objective = None if near else self.ranking.objective_for(measure)
        names = [self._problem.literal(self._picks[pick][0]) for pick in picks]
        options = asker.options(names, **({"weights": {}} if objective is None else objective))
        figures: Json = {}
        for pick in picks:
            name, is_on = self._picks[pick]
            if name not in options and options.status != "infeasible":
                continue  # time has run out
            value = options[name][0 if is_on else 1] if name in options else None
            if value is None or objective is not None:
                figures[pick] = value[-1] if measure and isinstance(value, list) else value
            elif asker.seconds_left:
                product = self._nearest.product(asker.assuming(pick), near)
                if product.status == "optimal":
                    figures[pick] = product.total(measure)
        is_whole = figures.keys() == set(picks)
        status = options.status if is_whole or options.status == "unknown" else "feasible"
        return {"status": status, "figures": figures, "notes": list(options.best.notes)}

    def _near(self, given: object) -> Near | None:
        if given is None:
            return None
        if not isinstance(given, dict) or given.keys() - {"on", "numbers"}:
            raise PortfolioError(
                "`near` must be an object with `on` and `numbers`, as in an answer"
            )
        on, numbers = _texts(given, "on"), given.get("numbers", {})
        for name in set(on).difference(self._space.variables):
            raise PortfolioError(f"`near`: {excerpt(name)} is no variable")
        if not isinstance(numbers, dict):
            raise PortfolioError("`near`: `numbers` must be an object of names and values")
        for name in numbers.keys() - self._space.numbers.keys():
            raise PortfolioError(f"`near`: {excerpt(name)} is no number")
        place = Place(key="near")
        return Near(frozenset(on), {name: exact(v, place, "value") for name, v in numbers.items()})


def _texts(members: Mapping[str, Any], key: str) -> list[str]:
    texts = members.get(key, [])
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise PortfolioError(f"`{key}` must be a list of texts")
    return texts


def _limits(given: object) -> list[str | Limit]:
    if not isinstance(given, list):
        raise PortfolioError("`limits` must be a list")
    return [_limit(it, at) if isinstance(it, dict) else it for at, it in enumerate(given)]


def _limit(members: Json, at: int) -> Limit:
    try:
        return Limit(**members)
    except (TypeError, PortfolioError):
        raise PortfolioError(
            f"a limit has `weights`, and `at_most` or `at_least`, not {excerpt([*members])}",
            Place(key=f"limits[{at}]"),
        ) from None
