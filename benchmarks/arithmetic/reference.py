"""A small catalogue and its requests, answered by enumeration. It shares no code with portfolio."""

import itertools
import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from benchmarks.arithmetic.expressions import (
    RELATIONS,
    Exact,
    Expression,
    Product,
    has_value,
    named,
    numeral,
)


class Steps(NamedTuple):
    """The range of a number."""

    low: Exact
    step: Exact
    size: int

    @property
    def values(self) -> list[Exact]:
        return [self.low + at * self.step for at in range(self.size)]

    def __str__(self) -> str:
        ends = f"{numeral(self.low)}..{numeral(self.values[-1])}"
        return ends if self.step == 1 else f"{ends} step {numeral(self.step)}"


class Row(NamedTuple):
    """A criterion."""

    formula: Expression
    weight: Exact
    per: Expression | None = None

    def score(self, product: Product) -> Exact:
        if not self.formula.value(product):
            return 0
        return self.weight * (self.per.value(product) if self.per else 1)


class Total(NamedTuple):
    """A measure, or one priority of an objective."""

    rows: Sequence[Row]
    maximize: bool = False
    formula: Expression | None = None

    def value(self, product: Product) -> Exact:
        start: Exact = self.formula.value(product) if self.formula else 0
        return sum((row.score(product) for row in self.rows), start)

    def part(self, variable: Expression) -> Exact:
        """What the rows of one value of a choice have, before `per`."""
        return sum(row.weight for row in self.rows if row.formula.text == variable.text)


class Rule(NamedTuple):
    formula: Expression
    message: str | None


class Table(NamedTuple):
    kind: str
    """`allowed` or `forbidden`."""
    rows: Sequence[dict[str, Expression]]
    """By heading, each cell's text and its test."""

    def holds(self, product: Product) -> bool:
        is_listed = any(all(cell.value(product) for cell in row.values()) for row in self.rows)
        return is_listed == (self.kind == "allowed")


@dataclass
class Catalogue:
    flags: list[str]
    choices: dict[str, Sequence[Exact | str]]
    numbers: dict[str, Steps]
    measures: dict[str, Total] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)

    @cached_property
    def domains(self) -> dict[str, Sequence[Any]]:
        numbers = {name: steps.values for name, steps in self.numbers.items()}
        return {**dict.fromkeys(self.flags, (False, True)), **self.choices, **numbers}

    @cached_property
    def variables(self) -> list[Expression]:
        values = (has_value(name, value) for name, own in self.choices.items() for value in own)
        return [*map(named, self.flags), *values]

    @cached_property
    def combinations(self) -> dict[tuple[Any, ...], dict[str, Any]]:
        """Whether or not the rules allow them, by their values in the order of `domains`."""
        every = itertools.product(*self.domains.values())
        return {values: dict(zip(self.domains, values, strict=True)) for values in every}

    @cached_property
    def products(self) -> list[Product]:
        return self.obeying(self.rules, self.tables)

    def obeying(self, rules: Sequence[Rule], tables: Sequence[Table]) -> list[Product]:
        tests = [*(rule.formula.value for rule in rules), *(table.holds for table in tables)]
        return [p for p in self.combinations.values() if all(test(p) for test in tests)]

    def add_measure(self, name: str, measure: Total) -> None:
        self.measures[name] = measure
        for product in self.combinations.values():
            product[name] = measure.value(product)
            for choice in self.choices:
                product[f"{choice}.{name}"] = measure.part(has_value(choice, product[choice]))


class Bound(NamedTuple):
    """A limit. The `subject` is a measure's name or a number's, unless there are `rows`."""

    subject: str
    relation: str
    number: Exact
    rows: Sequence[Row] = ()

    @property
    def text(self) -> str:
        return f"{self.subject} {self.relation} {numeral(self.number)}"

    def amount(self, product: Product) -> Any:
        return Total(self.rows).value(product) if self.rows else product[self.subject]

    def value(self, product: Product) -> bool:
        return bool(RELATIONS[self.relation](self.amount(product), self.number))


Condition = Expression | Bound


def keeping(conditions: Sequence[Condition], products: Iterable[Product]) -> list[Product]:
    return [p for p in products if all(condition.value(p) for condition in conditions)]


@dataclass(frozen=True)
class Asked:
    levels: Sequence[Total]
    measure: Sequence[str] = ()
    """How the levels are asked for, if they are measures or numbers."""
    vector: Sequence[int] = ()
    """How the level is asked for, if it is a weight for each variable."""
    aggregator: str = "sum"
    owa: Sequence[int] = ()
    assume: Sequence[Expression] = ()
    limits: Sequence[Bound] = ()
    prefer: Sequence[Expression] = ()

    def allowed(self, products: Iterable[Product]) -> list[Product]:
        return keeping([*self.assume, *self.limits], products)

    def dropped(self, product: Product) -> list[str]:
        return [wish.text for wish in self.prefer if not wish.value(product)]

    def key(self, product: Product) -> tuple[int, list[Any]]:
        """Less for a better product."""
        costs = [self._level(level, product, _sign(level)) for level in self.levels]
        return len(self.dropped(product)), costs

    def value(self, product: Product) -> Any:
        values = [self._level(level, product, 1) for level in self.levels]
        return values[0] if len(values) == 1 else values

    def front(self, products: Sequence[Product]) -> list[list[Exact]]:
        """Of the levels, best in the first one first."""
        keys = list(map(self.key, products))
        fewest = min(keys, default=(0,))[0]
        kept: list[list[Exact]] = []
        for costs in sorted(costs for dropped, costs in keys if dropped == fewest):
            if not any(all(map(operator.le, rival, costs)) for rival in kept):
                kept.append(costs)
        return [list(map(operator.mul, map(_sign, self.levels), costs)) for costs in kept]

    def _level(self, level: Total, product: Product, sign: int) -> Any:
        if self.aggregator == "sum":
            return sign * level.value(product)
        scores = sorted((row.score(product) for row in level.rows), reverse=not level.maximize)
        worst_first = [sign * score for score in scores]
        return sum(map(operator.mul, self.owa, worst_first)) if self.owa else worst_first


def _sign(level: Total) -> int:
    return -1 if level.maximize else 1
