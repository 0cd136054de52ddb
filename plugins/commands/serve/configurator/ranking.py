"""Which product is the best: by the objective, and among equals by each other measure in turn.

No product then beats the best one in some measure without being worse in another.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import portfolio
from portfolio import Criterion, Limit, Problem, Result, Space

from .asking import Asker

_MOST_TIES = 200
_TIES_LEFT = "an equally good product may be better in another measure"

Base = Sequence[Criterion | tuple[str, Any]]


@dataclass(frozen=True)
class Product:
    result: Result
    value: Any
    """That of the file's objective."""
    status: str
    notes: tuple[str, ...] = ()

    @staticmethod
    def of(result: Result, *notes: str) -> "Product":
        return Product(result, result.value, result.status, notes)

    def total(self, name: str | None) -> Any:
        """Of a measure or a number. None stands for the objective."""
        totals = (self.result.measures or {}) | (self.result.numbers or {})
        return self.value if name is None else totals[name]


class Ranking:
    def __init__(self, problem: Problem, space: Space) -> None:
        self._aims, self._measures = problem.measure, space.measures
        directions = dict(zip(problem.measure, problem.directions, strict=True))
        directions |= {name: up for name, up in space.measures.items() if name not in directions}
        self._directions = directions
        self._order = [f"{'maximize' if up else 'minimize'} {n}" for n, up in directions.items()]
        self._has_own_base = bool(problem.criteria) and not problem.measure
        self._maximize = problem.maximize
        self.base = _as_one_sum(problem, space) if self._has_own_base else None
        """The objective's weights, if it is one sum and no measure. A limit can then bound it."""

    def best(self, asker: Asker) -> Product:
        if not self._has_own_base and len(self._order) > len(self._aims):
            return self._in_order(asker)
        first = asker.optimize()
        if not self._has_own_base or not self._measures or first.status != "optimal":
            return Product.of(first)
        return self._among_ties(asker, first) if self.base is None else self._within(asker, first)

    def objective_for(self, measure: str | None) -> dict[str, Any] | None:
        """The objective whose value ends in the best product's `measure`, if there is such a one.

        No `measure` stands for the value of the file's objective.
        """
        if measure is None:
            return {}
        if self._has_own_base or measure not in self._directions:
            return None
        order = self._order[: list(self._directions).index(measure) + 1]
        return {"measure": order if len(order) > 1 else order[0]}

    def as_good_as(self, product: Product) -> list[Limit] | None:
        """The limits that leave only products as good as this one, if limits can say that."""
        if self._has_own_base and self.base is None:
            return None
        limits = [_no_worse(name, up, product.total(name)) for name, up in self._directions.items()]
        return limits + ([_no_worse(self.base, self._maximize, product.value)] if self.base else [])

    def _in_order(self, asker: Asker) -> Product:
        found = asker.with_half_the_time().optimize(measure=self._order)
        if found.status in ("feasible", "unknown"):  # the objective alone may be much easier
            return Product.of(asker.optimize(), _TIES_LEFT)
        if found.status == "infeasible":
            return Product.of(found)
        values = found.value[: len(self._aims)] if self._aims else [0]
        return Product(found, values if len(values) > 1 else values[0], "optimal")

    def _within(self, asker: Asker, first: Result) -> Product:
        assert self.base is not None
        tied = asker.within(_no_worse(self.base, self._maximize, first.value))
        found = tied.optimize(measure=self._order)
        if found.status != "optimal":
            return Product.of(first, _TIES_LEFT)
        return Product(found, first.value, "optimal")

    def _among_ties(self, asker: Asker, first: Result) -> Product:
        """No limit can hold a leximax or an OWA at its optimum, so the ties are listed."""
        ties, notes = [first], []
        try:
            for other in asker.space.alternatives(**asker.keywords):
                if (other.value, _dropped(other)) != (first.value, _dropped(first)):
                    break
                if len(ties) > _MOST_TIES:
                    notes.append(_TIES_LEFT)
                    break
                ties.append(other)
        except portfolio.BudgetExceeded:
            notes.append(_TIES_LEFT)
        return Product(min(ties, key=self._rank), first.value, "optimal", tuple(notes))

    def _rank(self, result: Result) -> list[Decimal]:
        totals = {name: Decimal(total) for name, total in (result.measures or {}).items()}
        return [t.copy_negate() if self._measures[name] else t for name, t in totals.items()]


def _no_worse(weights: Base | str, is_maximized: bool, total: Any) -> Limit:
    return Limit(weights, at_least=total) if is_maximized else Limit(weights, at_most=total)


def _dropped(result: Result) -> int:
    return len(result.dropped or ())


def _as_one_sum(problem: Problem, space: Space) -> Base | None:
    criteria = problem.criteria
    if len({c.priority for c in criteria}) > 1 or portfolio.classify(problem).aggregator != "sum":
        return None
    base: Base = [replace(c, priority=0) if c.per else (c.formula, c.weight) for c in criteria]
    try:  # some formats give their criteria a description, in place of a formula
        space.optimize(base, time_limit=0, jobs=1)
    except portfolio.PortfolioError:
        return None
    return base
