"""Seeded catalogues and requests whose numbers sit on 2^31, 2^53, 2^63 and 2^64."""

import random
from dataclasses import replace
from decimal import Context, Decimal
from itertools import product
from typing import Any

import numpy as np

import portfolio
from benchmarks.crossing.reference import RELATIONS, Amount, Asked, Base, Bound, Level, holds, total

EDGES = (31, 53, 63, 64)
WAYS = ("weight", "sum", "two levels", "three levels", "wishes")
"""What is to reach the edge: one weight, a sum, or the sum that orders several levels at once."""

Keywords = dict[str, Any]
_UNROUNDED = Context(prec=100)


class Catalogue:
    """Clauses, a choice, perhaps a linear rule, and four measures. `rows` are its models."""

    def __init__(self, dice: random.Random, edge: int, way: str) -> None:
        self._dice, self._edge, self._way = dice, edge, way
        self._places = dice.choice([0, 0, 0, 2])
        self._is_covering = dice.random() < 0.5
        """Costs are positive and minimised, and limits demand enough, so a search is needed."""
        # From 23 terms on, a rule is kept beside the constraint. Choices keep the models few.
        has_big_rule = dice.random() < 0.04
        sizes = [12, 11] if has_big_rule else [3] * dice.randint(0, 1)
        choices = {f"c{at}": range(size) for at, size in enumerate(sizes)}
        flags = [f"x{at}" for at in range(1 if has_big_rule else dice.randint(3, 6))]
        values = [[f"{name}={value}" for value in own] for name, own in choices.items()]
        self.names = [*flags, *(name for own in values for name in own)]
        self.rows = [
            frozenset(filter(None, picks)) for picks in product(*values, *((f, "") for f in flags))
        ]
        lines = [self._clause() for _ in range(dice.randint(0, 3))]
        lines += [self._linear_rule()] if has_big_rule or dice.random() < 0.2 else []
        self.measures = {f"m{at}": Level(self._base(), self._turns()) for at in range(4)}
        self.problem = portfolio.Problem(
            "\n".join(lines) or "true",
            variables=flags,
            choices=choices,
            measures={name: portfolio.Measure(*level) for name, level in self.measures.items()},
        )

    def request(self, question: str) -> tuple[Asked, Keywords]:
        """What is asked, and the keywords that ask a Space for it."""
        dice = self._dice
        if question == "optimize_many":
            asked, keywords = self._by_array()
        elif question == "front" or dice.random() < 0.4:
            asked, keywords = self._by_measures()
        else:
            asked, keywords = self._by_array() if dice.random() < 0.3 else self._by_criteria()
        limits = [self._limit(at) for at in range(dice.choice([0, 1, 1, 2]))]
        assume = self._literals(dice.choice([0, 0, 1, 2, 3]))
        prefer = self._literals(dice.choice([1, 2, 3] if self._way == "wishes" else [0, 0, 0, 2]))
        prefer += [" & ".join(self._literals(2))] if dice.random() < 0.1 else []
        asked = replace(asked, assume=assume, prefer=prefer, limits=[bound for bound, _ in limits])
        return asked, keywords | {
            "assume": assume,
            "prefer": prefer,
            "limits": [given for _, given in limits],
        }

    def vector(self) -> list[int]:
        """A whole weight for each variable."""
        return self._integers(len(self.names))

    def _by_measures(self) -> tuple[Asked, Keywords]:
        dice = self._dice
        count = {"two levels": 2, "three levels": 3}.get(self._way) or dice.randint(1, 3)
        levels, words = [], []
        for name in dice.sample(list(self.measures), count):
            base, upwards = self.measures[name]
            is_turned = self._turns()
            levels.append(Level(base, upwards != is_turned))
            words.append(f"{'minimize' if upwards else 'maximize'} {name}" if is_turned else name)
        return Asked(levels), {"measure": words}

    def _by_array(self) -> tuple[Asked, Keywords]:
        vector, maximize = self.vector(), self._turns()
        aggregator = self._dice.choice(["sum", "sum", "sum", "leximax"])
        level = Level(list(zip(self.names, vector, strict=True)), maximize)
        keywords = {"weights": as_array(vector), "aggregator": aggregator, "maximize": maximize}
        return Asked([level], aggregator), keywords

    def _by_criteria(self) -> tuple[Asked, Keywords]:
        dice = self._dice
        aggregator = dice.choice(["sum", "sum", "sum", "leximax", "owa"])
        count = {"two levels": 2, "three levels": 3}.get(self._way, 1)
        owa = [dice.randint(-1, 3) for _ in range(3)] if aggregator == "owa" else []
        maximize, bases = self._turns(), [self._base() for _ in range(count)]
        bases = [dice.sample(base, len(owa)) for base in bases] if owa else bases
        criteria = [
            portfolio.Criterion(formula, weight, priority=-rank)
            for rank, base in enumerate(bases)
            for formula, weight in base
        ]
        asked = Asked([Level(base, maximize) for base in bases], aggregator, owa)
        return asked, {
            "weights": bases[0] if count == 1 else criteria,
            "aggregator": aggregator,
            "maximize": maximize,
            "owa": owa or None,
        }

    def _limit(self, at: int) -> tuple[Bound, str | portfolio.Limit]:
        """It is what some model has, or one unit beside that."""
        dice = self._dice
        name = dice.choice(list(self.measures))
        base = self.measures[name].base if (is_named := dice.random() < 0.8) else self._base()
        reached = total(base, dice.choice(self.rows)) if self.rows else 0
        number = self._amount(int(reached * 10**self._places) + dice.choice([0, 0, 1, -1]))
        if is_named:
            relation = ">=" if self._is_covering else dice.choice(list(RELATIONS))
            bound = Bound(name, base, relation, number)
            return bound, str(bound)
        relation, keyword = dice.choice([("<=", "at_most"), (">=", "at_least")])
        bound = Bound(f"limits[{at}]", base, relation, number)
        return bound, portfolio.Limit(base, **{keyword: number})

    def _base(self) -> Base:
        dice = self._dice
        formulas = ["!" * self._turns() + name for name in self.names[:8]]
        if dice.random() < 0.3:
            formulas.append(dice.choice([" & ", " & ", " | "]).join(self._literals(2)))
        return list(zip(formulas, map(self._amount, self._integers(len(formulas))), strict=True))

    def _integers(self, count: int) -> list[int]:
        """A few multiples of one unit, so that models tie but for their last digits."""
        dice = self._dice
        factors = dice.choices([1, 1, 2] if self._is_covering else [-1, 0, 1, 2, 3], k=count)
        reach = sum(map(abs, factors)) or 1
        unit = {
            "weight": 2**self._edge // dice.choice([1, 1, 2]),
            "sum": 2**self._edge // dice.randint(1, reach),
            "two levels": int(2 ** (self._edge / 2 + dice.uniform(0, 1))) // reach,
            "three levels": int(2 ** (self._edge / 3 + dice.uniform(0, 1))) // reach,
            "wishes": 2**self._edge // (reach * dice.randint(1, 8)),
        }[self._way]
        noise = dice.choice([0, 1, 2, 300])
        return [factor * unit + dice.randint(-noise, noise) for factor in factors]

    def _turns(self) -> bool:
        """Whether to turn a direction, or a literal."""
        return not self._is_covering and self._dice.random() < 0.3

    def _amount(self, whole: int) -> Amount:
        return _UNROUNDED.divide(Decimal(whole), 10**self._places) if self._places else whole

    def _literals(self, count: int) -> list[str]:
        return [self._dice.choice(["", "!"]) + x for x in self._dice.sample(self.names, count)]

    def _clause(self) -> str:
        clause = " | ".join(self._literals(self._dice.choice([1, 2, 2, 3, 3])))
        self.rows = [row for row in self.rows if holds(clause, row)]
        return clause

    def _linear_rule(self) -> str:
        unit = 2**self._edge // 4
        base = [(name, self._dice.randint(1, unit)) for name in self.names]
        most = total(base, self._dice.choice(self.rows)) if self.rows else 0
        self.rows = [row for row in self.rows if total(base, row) <= most]
        return " + ".join(f"{weight} {name}" for name, weight in base) + f" <= {most}"


def as_array(numbers: list[Any]) -> Any:
    """In the narrowest of int64, uint64 and objects that holds them."""
    array = np.array(numbers, object)
    if array.min() >= -(2**63) and array.max() < 2**63:
        return array.astype(np.int64)
    return array.astype(np.uint64) if array.min() >= 0 and array.max() < 2**64 else array
