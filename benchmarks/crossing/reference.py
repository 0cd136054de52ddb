"""A small catalogue and its requests, answered by enumeration. It shares no code with portfolio."""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

Amount = int | Decimal
Exact = int | Fraction
Row = frozenset[str]
"""The variables that are on in a model."""
Base = Sequence[tuple[str, Amount]]
"""Weighted formulas. Each is literals joined by `&`, or such terms joined by `|`."""

RELATIONS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
}


def holds(formula: str, row: Row) -> bool:
    if " " not in formula:
        return (formula.lstrip("!") in row) != formula.startswith("!")
    return any(all(holds(x, row) for x in term.split(" & ")) for term in formula.split(" | "))


def exactly(amount: Amount) -> Exact:
    return amount if isinstance(amount, int) else Fraction(amount)


def total(base: Base, row: Row) -> Exact:
    return sum(exactly(weight) for formula, weight in base if holds(formula, row))


class Level(NamedTuple):
    """One priority of an objective, or one of several measures in order."""

    base: Base
    maximize: bool


class Bound(NamedTuple):
    subject: str
    base: Base
    relation: str
    number: Amount

    def holds(self, row: Row) -> bool:
        return bool(RELATIONS[self.relation](total(self.base, row), exactly(self.number)))

    def __str__(self) -> str:
        return f"{self.subject} {self.relation} {Decimal(self.number):f}"


@dataclass(frozen=True)
class Asked:
    levels: Sequence[Level]
    aggregator: str = "sum"
    owa: Sequence[int] = ()
    assume: Sequence[str] = ()
    limits: Sequence[Bound] = ()
    prefer: Sequence[str] = ()

    def allowed(self, rows: Iterable[Row]) -> list[Row]:
        return [
            row
            for row in rows
            if all(holds(literal, row) for literal in self.assume)
            and all(limit.holds(row) for limit in self.limits)
        ]

    def dropped(self, row: Row) -> list[str]:
        return [wish for wish in self.prefer if not holds(wish, row)]

    def key(self, row: Row) -> tuple[int, list[Any]]:
        """Less for a better model."""
        costs = [self._level(level, row, -1 if level.maximize else 1) for level in self.levels]
        return len(self.dropped(row)), costs

    def value(self, row: Row) -> Any:
        values = [self._level(level, row, 1) for level in self.levels]
        return values[0] if len(values) == 1 else values

    def front(self, rows: Sequence[Row]) -> list[list[Exact]]:
        """Of the levels, best in the first one first."""
        keys = list(map(self.key, rows))
        fewest = min(keys, default=(0,))[0]
        kept: list[list[Exact]] = []
        for costs in sorted(costs for dropped, costs in keys if dropped == fewest):
            if not any(all(map(operator.le, rival, costs)) for rival in kept):
                kept.append(costs)
        signs = [-1 if level.maximize else 1 for level in self.levels]
        return [list(map(operator.mul, signs, costs)) for costs in kept]

    def _level(self, level: Level, row: Row, sign: int) -> Any:
        scores = [exactly(weight) * holds(formula, row) for formula, weight in level.base]
        worst_first = [sign * score for score in sorted(scores, reverse=not level.maximize)]
        if self.aggregator == "owa":
            return sum(map(operator.mul, self.owa, worst_first))
        return worst_first if self.aggregator == "leximax" else sum(worst_first)
