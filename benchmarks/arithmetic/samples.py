"""Seeded catalogues, and requests on them."""

import random
from collections.abc import Sequence
from dataclasses import replace
from math import prod

from benchmarks.arithmetic.expressions import (
    RELATIONS,
    Exact,
    Expression,
    exact_numbers,
    has_value,
    named,
    numeral,
)
from benchmarks.arithmetic.formulas import Formulas
from benchmarks.arithmetic.reference import Asked, Bound, Catalogue, Row, Rule, Steps, Table, Total

EDGES = (0, 2**31, 0, 2**53, 0, 2**63, 0, 10**30, 0)
"""What constants and the ends of ranges lie next to. With 0, they are all small."""

_MOST_COMBINATIONS = 500
_SIZES = [1, 2, 3, 3, 4, 4, 5, 6, 7, 8, 9, 11, 16, 17]
_STEPS = exact_numbers("1 1 1 1 2 3 10 0.5 0.25 0.1 1.5")
_LOWS = exact_numbers("0 0 0 1 -1 -2 -3 -8 5 400 -1.5 0.3 -0.05")
_CHOICE_VALUES = exact_numbers("-2 -1 0 1 2 4 20 0.5 -1.5")


class Sample:
    """A catalogue with numbers, choices, measures, rules and tables, and requests to put to it."""

    def __init__(self, dice: random.Random, edge: int) -> None:
        self._dice, self._edge = dice, edge
        self.catalogue = catalogue = self._declarations()
        self._formulas = Formulas(dice, catalogue, edge)
        for at in range(dice.randint(2, 4)):
            self._add_measure(f"m{at}")
        shuffled = dice.sample(list(catalogue.measures.items()), len(catalogue.measures))
        catalogue.measures = dict(shuffled)
        for _ in range(dice.randint(0, 4)):
            self._add_rule()
        if dice.random() < 0.35:
            catalogue.tables.append(self._table())

    def request(self, question: str, *, is_for_file: bool = False) -> Asked:
        """A file has no way to write a limit on weights of its own."""
        dice = self._dice
        if question == "optimize_many":
            asked = self.by_vector()
        elif question == "front" or dice.random() < 0.4:
            asked = self._by_measures(
                dice.choice([2, 2, 3] if question == "front" else [1, 1, 2, 3])
            )
        else:
            asked = self.by_vector() if dice.random() < 0.15 else self._by_criteria()
        limits = [self._limit(at, is_for_file) for at in range(dice.choice([0, 0, 0, 1, 1, 2]))]
        assume, prefer = self._conditions([0, 0, 1, 1, 2, 3]), self._conditions([0, 0, 0, 1, 3])
        asked = replace(asked, assume=assume, limits=limits, prefer=prefer)
        is_one_sum = asked.aggregator == "sum" and len(asked.levels) == 1 and not prefer
        if question == "export" and not is_one_sum:
            return self.request(question, is_for_file=is_for_file)
        return asked

    def by_vector(self, maximize: bool | None = None) -> Asked:
        variables = self.catalogue.variables
        vector = [int(self._formulas.factor()) for _ in variables]
        rows = list(map(Row, variables, vector))
        return Asked([Total(rows, self._turns() if maximize is None else maximize)], vector=vector)

    def _declarations(self) -> Catalogue:
        dice = self._dice
        while True:
            numbers = {name: self._steps() for name in "xyz"[: dice.choice([1, 2, 2, 2, 3, 3])]}
            choices: dict[str, Sequence[Exact | str]] = {}
            for name in "cd"[: dice.choice([0, 1, 1, 2])]:
                values = [*_CHOICE_VALUES, self._edge + 3, -self._edge - 3]
                choices[name] = dice.sample(values, dice.randint(2, 3))
            for name in ["front", "rear"][: dice.choice([0, 0, 1, 2, 2])]:
                choices[name] = dice.sample(["oak", "ash", "elm"], dice.randint(2, 3))
            catalogue = Catalogue(["a", "b"][: dice.randint(1, 2)], choices, numbers)
            if prod(map(len, catalogue.domains.values())) <= _MOST_COMBINATIONS:
                return catalogue

    def _steps(self) -> Steps:
        dice, edge = self._dice, self._edge
        low, step = dice.choice(_LOWS), dice.choice(_STEPS)
        if edge and dice.random() < 0.4:
            low, step = dice.choice([(edge - 2, step), (-edge - 2, step), (-edge, edge // 2 + 1)])
        return Steps(low, step, dice.choice(_SIZES))

    def _add_measure(self, name: str) -> None:
        """It is a formula, criteria, both, or the parts of a choice."""
        dice, formulas, choices = self._dice, self._formulas, self.catalogue.choices
        if choices and dice.random() < 0.35:
            choice = dice.choice(list(choices))
            values = dice.choices(choices[choice], k=4)
            rows = [formulas.row()._replace(formula=has_value(choice, value)) for value in values]
            measure, operands = Total(rows), [name, f"{choice}.{name}"]
        else:
            rows = [formulas.row() for _ in range(dice.choice([0, 0, 1, 3]))]
            formula = formulas.amount() if not rows or dice.random() < 0.3 else None
            measure, operands = Total(rows, formula=formula), [name]
        self.catalogue.add_measure(name, measure._replace(maximize=self._turns()))
        formulas.operands += operands

    def _add_rule(self) -> None:
        """Most rules that leave hardly a product are drawn again."""
        dice, catalogue = self._dice, self.catalogue
        message = f"Rule {len(catalogue.rules)} says no." if dice.random() < 0.6 else None
        before = catalogue.obeying(catalogue.rules, ())
        while True:
            formula = self._formulas.formula(dice.choice([1, 2, 2, 3]))
            if 4 * sum(map(formula.value, before)) >= len(before) or dice.random() < 0.05:
                break
        if all(formula.text != rule.formula.text for rule in catalogue.rules):
            catalogue.rules.append(Rule(formula, message))

    def _table(self) -> Table:
        dice, catalogue = self._dice, self.catalogue
        number = dice.choice(list(catalogue.numbers))
        headings = dict.fromkeys([*dice.sample(list(catalogue.domains), 2), number])
        kind, count = dice.choice([("allowed", 4), ("forbidden", 2)])
        return Table(kind, [{name: self._cell(name) for name in headings} for _ in range(count)])

    def _cell(self, name: str) -> Expression:
        dice, values = self._dice, self.catalogue.domains[name]
        one, other = dice.choice(values), dice.choice(values)
        if dice.random() < 0.15:
            return Expression("*", lambda _: True)
        if name in self.catalogue.flags:
            return Expression("yes" if one else "no", lambda p: p[name] == one)
        if name in self.catalogue.choices or dice.random() < 0.3:
            text = ", ".join(map(numeral, dict.fromkeys([one, other])))
            return Expression(text, lambda p: p[name] in (one, other))
        low, high = sorted([one, other])
        if dice.random() < 0.3:
            return Expression(f"{numeral(low)}..", lambda p: low <= p[name])
        return Expression(f"{numeral(low)}..{numeral(high)}", lambda p: low <= p[name] <= high)

    def _by_measures(self, count: int) -> Asked:
        measures, levels, words = self.catalogue.measures, [], []
        for name in self._dice.sample([*measures, *self.catalogue.numbers], count):
            upwards, is_turned = name in measures and measures[name].maximize, self._turns()
            levels.append(Total((), upwards != is_turned, named(name)))
            words.append(f"{'minimize' if upwards else 'maximize'} {name}" if is_turned else name)
        return Asked(levels, measure=words)

    def _by_criteria(self) -> Asked:
        dice, maximize = self._dice, self._turns()
        aggregator = dice.choice(["sum", "sum", "sum", "leximax", "owa"])
        size = dice.randint(1, 4)
        owa = [dice.randint(-1, 3) for _ in range(size)] if aggregator == "owa" else []
        bases = [
            [self._formulas.row(may_have_per=aggregator == "sum") for _ in range(size)]
            for _ in range(dice.choice([1, 1, 1, 2]))
        ]
        return Asked([Total(rows, maximize) for rows in bases], aggregator=aggregator, owa=owa)

    def _limit(self, at: int, is_named: bool) -> Bound:
        dice, catalogue = self._dice, self.catalogue
        witness = dice.choice(catalogue.products or list(catalogue.combinations.values()))
        if is_named or dice.random() < 0.8:
            name = dice.choice([*catalogue.measures, *catalogue.numbers])
            relation = dice.choice([relation for relation in RELATIONS if relation != "!="])
            return Bound(name, relation, self._formulas.near(witness, name))
        rows = [self._formulas.row(), self._formulas.row()]
        return Bound(f"limits[{at}]", dice.choice(["<=", ">="]), Total(rows).value(witness), rows)

    def _conditions(self, counts: Sequence[int]) -> list[Expression]:
        drawn = [self._formulas.condition() for _ in range(self._dice.choice(counts))]
        return list({condition.text: condition for condition in drawn}.values())

    def _turns(self) -> bool:
        """Whether to turn a direction."""
        return self._dice.random() < 0.35
