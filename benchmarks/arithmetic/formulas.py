"""Seeded expressions and formulas on the names of a catalogue."""

import random

from benchmarks.arithmetic.expressions import (
    RELATIONS,
    TRUE,
    Exact,
    Expression,
    Product,
    Writer,
    constant,
    exact_numbers,
    is_among,
    named,
    opposite,
)
from benchmarks.arithmetic.reference import Catalogue, Row

_FACTORS = exact_numbers("-3 -2 -1 0 1 2 2 3 5 12 0.5 -1.5 0.1 2.25")
_DIVISORS = exact_numbers("2 4 5 10 -2 1000 0.5 -0.25")
_OFFSETS = exact_numbers("0 0 0 0 0 1 -1 0.001")
_CONNECTIVES = ["&", "|", "|", "->", "->", "^", "<->"]


class Formulas:
    """With an `edge`, some constants lie next to that."""

    def __init__(self, dice: random.Random, catalogue: Catalogue, edge: int) -> None:
        self._dice, self._catalogue, self._edge = dice, catalogue, edge
        self._writer = Writer(dice)
        self._combinations = list(catalogue.combinations.values())
        self._texts = [n for n, own in catalogue.choices.items() if isinstance(own[0], str)]
        self.operands = [name for name in catalogue.domains if name not in self._texts]
        """The names that an expression may use. Measures join them as they are made."""

    def factor(self) -> Exact:
        dice = self._dice
        if self._edge and dice.random() < 0.25:
            return dice.choice([1, 1, -1]) * (self._edge // dice.choice([1, 2])) + dice.randint(
                -2, 2
            )
        return dice.choice(_FACTORS)

    def amount(self, depth: int = 2) -> Expression:
        """An expression that names something."""
        dice, writer = self._dice, self._writer
        if depth == 0 or dice.random() < 0.2:
            return self._operand()
        inner = self.amount(depth - 1)
        match dice.choice("++--**ccc//~(("):
            case "+" | "-" as symbol:
                return writer.join(inner, symbol, self.amount(depth - 1))
            case "*":
                return self._either_way(inner, "*", self._operand())
            case "c":
                return self._either_way(inner, dice.choice("+-*"), constant(self.factor()))
            case "/" if dice.random() < 0.2:
                return writer.join(self._either_way(inner, "*", constant(6)), "/", constant(3))
            case "/":
                return writer.join(inner, "/", constant(dice.choice(_DIVISORS)))
            case "~":
                return writer.minus(inner)
            case _:
                truth = writer.bracketed(self.formula(depth - 1))
                return self._either_way(inner, dice.choice("+-*"), truth)

    def comparison(self, depth: int = 2) -> Expression:
        """The sides of `=` and `!=` can be equal, since a value that a range lacks is an error."""
        dice, left = self._dice, self.amount(depth)
        relation, witness = dice.choice(list(RELATIONS)), dice.choice(self._combinations)
        if dice.random() < 0.55:
            return self._either_way(left, relation, constant(left.value(witness)))
        right = self.amount(max(depth - 1, 0))
        can_be_equal = any(left.value(p) == right.value(p) for p in self._combinations)
        if dice.random() < 0.4 or (relation in ("=", "!=") and not can_be_equal):
            gap = left.value(witness) - right.value(witness)
            right = self._writer.join(right, "+", constant(gap))
        return self._writer.join(left, relation, right)

    def formula(self, depth: int = 2) -> Expression:
        dice, writer = self._dice, self._writer
        kind = dice.random()
        if depth == 0 or kind < 0.4:
            return self.comparison(depth) if dice.random() < 0.7 else self._test()
        if kind < 0.5:
            return writer.negation(self.formula(depth - 1))
        if kind < 0.57:
            return writer.counting(dice.randint(1, 2), [self.formula(depth - 1) for _ in range(3)])
        left, right = self.formula(depth - 1), self.formula(depth - 1)
        return writer.join(left, dice.choice(_CONNECTIVES), right)

    def literal(self) -> Expression:
        variable = self._dice.choice(self._catalogue.variables)
        return opposite(variable) if self._dice.random() < 0.4 else variable

    def condition(self) -> Expression:
        """An assumption or a wish: a literal, or a formula with a comparison."""
        dice, kind = self._dice, self._dice.random()
        if kind < 0.25:
            return self.literal()
        if 0.5 <= kind < 0.75:
            return self.comparison()
        name = dice.choice(list(self._catalogue.numbers))
        bound = self.near(dice.choice(self._combinations), name)
        test = self._writer.join(named(name), dice.choice(list(RELATIONS)), constant(bound))
        if kind < 0.5:
            return test
        return self._either_way(test, dice.choice(_CONNECTIVES), self.formula(1))

    def near(self, product: Product, name: str) -> Exact:
        """What the product has, or a little beside that."""
        value: Exact = product[name]
        return value + self._dice.choice(_OFFSETS)

    def row(self, *, may_have_per: bool = True) -> Row:
        dice = self._dice
        formula = dice.choice([self.literal, self.literal, self.formula, self.comparison])()
        if may_have_per and dice.random() < 0.5:
            return Row(dice.choice([formula, formula, TRUE]), self.factor(), self.amount(1))
        return Row(formula, self.factor())

    def _operand(self) -> Expression:
        dice = self._dice
        name = dice.choice(list(self._catalogue.numbers) if dice.random() < 0.4 else self.operands)
        return self._writer.multiple(self.factor(), name) if dice.random() < 0.15 else named(name)

    def _test(self) -> Expression:
        """A formula with no arithmetic."""
        dice, choices = self._dice, self._catalogue.choices
        if len(self._texts) == 2 and dice.random() < 0.4:
            first, second = map(named, self._texts)
            return self._either_way(first, dice.choice(["=", "!="]), second)
        if choices and dice.random() < 0.2:
            name = dice.choice(list(choices))
            return is_among(name, dice.sample(choices[name], 2))
        return self.literal()

    def _either_way(self, one: Expression, symbol: str, other: Expression) -> Expression:
        left, right = (one, other) if self._dice.random() < 0.7 else (other, one)
        return self._writer.join(left, symbol, right)
