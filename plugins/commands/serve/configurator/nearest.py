"""The product that differs least from an earlier one.

Each choice, on/off option and number that differs is one change. Among products with equally few
changes the ranking decides, but a number that has to move goes only as far as it must.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from portfolio import Problem
from portfolio.plugin import dumps

from .asking import Asker
from .names import choice_variables, quoted
from .ranking import Product, Ranking

Number = int | Decimal
_SETS_A_NUMBER = re.compile(r'("(?:[^"\\]|\\.)*"|\w+) ?= ?-?[0-9.]+')


class Near(NamedTuple):
    """The earlier product. A choice or a number that it leaves out is free."""

    on: frozenset[str]
    numbers: Mapping[str, Number]


class Nearest:
    def __init__(self, problem: Problem, ranking: Ranking) -> None:
        self._ranking = ranking
        self._literals = {name: problem.literal(name) for name in problem.variables}
        self._choice_of = {v: c for c, values in choice_variables(problem).items() for v in values}
        self._decided = {text: name for name, text in self._literals.items()}
        """What each literal leaves no freedom in: its variable, or the choice of a value."""
        self._decided |= {self._literals[v]: choice for v, choice in self._choice_of.items()}
        self._decided |= {f"!{t}": v for v, t in self._literals.items() if v not in self._choice_of}
        self._decided |= {text: name for name in problem.numbers for text in (name, quoted(name))}

    def product(self, asker: Asker, near: Near | None) -> Product:
        """The wishes of `asker` come first. Without `near`, it is simply the best product."""
        if near is None:
            return self._ranking.best(asker)
        if asker.prefer:
            kept = self._as_before(Near(near.on, {}), ())
            found = asker.optimize(weights=dict.fromkeys(kept, -1))
            if found.assignment is None:
                return Product.of(found)
            dropped = set(found.dropped or ())
            asker = replace(asker, prefer=()).assuming(
                *(w for w in asker.prefer if w not in dropped)
            )
        wishes = self._as_before(near, asker.assume)
        # Most picks change nothing else, which is far quicker to see than the least change.
        if (unchanged := asker.assuming(*wishes)).optimize(weights={}).status == "optimal":
            return self._ranking.best(unchanged)
        product = self._ranking.best(replace(asker, prefer=wishes))
        if product.status != "optimal":
            return product
        dropped = set(product.result.dropped or ())
        moved = {n: value for n, value in near.numbers.items() if _is(n, value) in dropped}
        if not moved:
            return product
        asker = asker.assuming(*(wish for wish in wishes if wish not in dropped))
        return self._moving_least(asker, moved) or replace(product, status="feasible")

    def best(self, asker: Asker, near: Near | None) -> Product:
        """The best product. What makes no difference to any total stays as in the earlier one."""
        best = self._ranking.best(asker)
        limits = self._ranking.as_good_as(best) if near and best.status == "optimal" else None
        if limits is None:
            return best
        nearest = self.product(asker.within(*limits), near)
        return nearest if nearest.status == "optimal" else best

    def _as_before(self, near: Near, assume: Sequence[str]) -> list[str]:
        """A wish for each part of the earlier product that the assumptions leave open."""
        subjects = (match[1] if (match := _SETS_A_NUMBER.fullmatch(a)) else a for a in assume)
        decided = set(map(self._decided.get, subjects))
        wishes = [_is(name, value) for name, value in near.numbers.items() if name not in decided]
        for name, literal in self._literals.items():
            if self._choice_of.get(name, name) in decided:
                continue
            if name in near.on:
                wishes.append(literal)
            elif name not in self._choice_of:
                wishes.append(f"!{literal}")
        return wishes

    def _moving_least(self, asker: Asker, moved: Mapping[str, Number]) -> Product | None:
        """None if time runs out."""
        for name, before in moved.items():
            values = []
            for relation, end in (("<=", "most"), (">=", "least")):
                side = asker.assuming(f"{quoted(name)} {relation} {dumps(before)}")
                found = side.options([quoted(name)], weights={})
                if found.status == "optimal":
                    values.append(getattr(found.numbers[name], end))
                elif found.status != "infeasible":
                    return None
            asker = asker.assuming(_is(name, _closest(values, before)))
        product = self._ranking.best(asker)
        return product if product.status == "optimal" else None


def _is(number: str, value: Number) -> str:
    return f"{quoted(number)} = {dumps(value)}"


def _closest(values: Sequence[Number], target: Number) -> Number:
    return min(values, key=lambda value: abs(Fraction(value) - Fraction(target)))
