"""Expressions and formulas, each with a text for portfolio and a value that is found without it."""

import operator
import random
from collections.abc import Callable, Mapping, Sequence
from decimal import Context, Decimal
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

Exact = int | Fraction
Product = Mapping[str, Any]
"""The value of each variable, choice, number and measure."""

RELATIONS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
    "!=": operator.ne,
}
_UNROUNDED = Context(prec=2000)


class Binding(IntEnum):
    """How tightly the outermost operator of a text binds."""

    IFF, IMPLIES, OR, XOR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, ATOM = range(11)


_OPERATORS: dict[str, tuple[Binding, Callable[[Any, Any], Any]]] = {
    "<->": (Binding.IFF, operator.eq),
    "->": (Binding.IMPLIES, operator.le),
    "|": (Binding.OR, operator.or_),
    "^": (Binding.XOR, operator.xor),
    "&": (Binding.AND, operator.and_),
    "+": (Binding.SUM, operator.add),
    "-": (Binding.SUM, operator.sub),
    "*": (Binding.PRODUCT, operator.mul),
    "/": (Binding.PRODUCT, Fraction),
    **{symbol: (Binding.COMPARISON, relation) for symbol, relation in RELATIONS.items()},
}
_COUNTS = {"atmost": operator.le, "atleast": operator.ge, "exactly": operator.eq}


class Expression(NamedTuple):
    """A formula is one too: its value is True or False, which count as 1 and 0."""

    text: str
    value: Callable[[Product], Any]
    binding: Binding = Binding.ATOM


TRUE = Expression("true", lambda _: True)


def exact_numbers(numerals: str) -> list[Exact]:
    return [Fraction(word) if "." in word else int(word) for word in numerals.split()]


def decimal(number: Exact) -> int | Decimal:
    if number.denominator == 1:
        return int(number)
    return _UNROUNDED.divide(Decimal(number.numerator), number.denominator)


def numeral(value: Exact | str) -> str:
    return value if isinstance(value, str) else f"{Decimal(decimal(value)):f}"


def constant(number: Exact) -> Expression:
    return Expression(
        numeral(number), lambda _: number, Binding.SIGN if number < 0 else Binding.ATOM
    )


def named(name: str) -> Expression:
    return Expression(name, operator.itemgetter(name))


def has_value(choice: str, value: Exact | str) -> Expression:
    """The variable of one value of a choice."""
    text = f"{choice}={numeral(value)}"
    return Expression(text, lambda product: product[choice] == value, Binding.COMPARISON)


def is_among(choice: str, values: Sequence[Exact | str]) -> Expression:
    text = f"{choice} in {{{', '.join(map(numeral, values))}}}"
    return Expression(text, lambda product: product[choice] in values, Binding.COMPARISON)


def opposite(variable: Expression) -> Expression:
    return Expression(f"!{variable.text}", lambda product: not variable.value(product), Binding.NOT)


class Writer:
    """Joins expressions, with the brackets that are needed. Dice add others, and drop spaces."""

    def __init__(self, dice: random.Random) -> None:
        self._dice = dice
        self._redundancy, self._tightness = dice.choice([0, 0, 0.2]), dice.choice([0, 0, 0.5, 1])

    def join(self, left: Expression, symbol: str, right: Expression) -> Expression:
        binding, apply = _OPERATORS[symbol]
        groups_right = symbol == "->"
        groups_left = not groups_right and binding != Binding.COMPARISON
        first = self._operand(left, binding + (not groups_left))
        second = self._operand(right, binding + (not groups_right))
        space = "" if self._dice.random() < self._tightness else " "
        text = space.join((first, symbol, second))
        return Expression(text, lambda p: apply(left.value(p), right.value(p)), binding)

    def multiple(self, factor: Exact, name: str) -> Expression:
        """Such as `2 x`."""
        return Expression(f"{numeral(factor)} {name}", lambda p: factor * p[name], Binding.PRODUCT)

    def minus(self, amount: Expression) -> Expression:
        text = f"-{self._operand(amount, Binding.SIGN)}"
        return Expression(text, lambda product: -amount.value(product), Binding.SIGN)

    def negation(self, formula: Expression) -> Expression:
        """A comparison gets brackets, since `!a + b <= 1` negates only `a`."""
        return opposite(formula._replace(text=self._operand(formula, Binding.ATOM)))

    def counting(self, bound: int, formulas: Sequence[Expression]) -> Expression:
        word = self._dice.choice(list(_COUNTS))
        text = f"{word}({bound}, {', '.join(formula.text for formula in formulas)})"
        return Expression(text, lambda p: _COUNTS[word](sum(f.value(p) for f in formulas), bound))

    def bracketed(self, inner: Expression) -> Expression:
        return Expression(f"({inner.text})", inner.value)

    def _operand(self, operand: Expression, least_binding: int) -> str:
        is_bare = operand.binding >= least_binding and self._dice.random() >= self._redundancy
        return operand.text if is_bare else f"({operand.text})"
