"""A constraint with its names looked up, as steps in postfix order. A stack evaluates them."""

from fractions import Fraction
from typing import NamedTuple

from portfolio.plugin import Place

from .tree import Instance, Node


class Total(NamedTuple):
    """A number: a constant, plus an amount for each of some features if it is selected."""

    constant: Fraction = Fraction()
    amounts: tuple[tuple[Node, Fraction], ...] = ()


class Arithmetic(NamedTuple):
    """Makes a number of the last numbers, by `sum`, `subtracted`, `product` or `quotient`."""

    operator: str
    operands: int


class Comparison(NamedTuple):
    """Makes a condition of the last two numbers."""

    relation: str


class Connective(NamedTuple):
    """Makes a condition of the last conditions. The operator is a rule's name in the grammar."""

    operator: str
    operands: int


Step = int | Node | Total | Arithmetic | Comparison | Connective
"""An `int` is a literal, as a condition. A Node is an Integer feature, as a number."""


class Constraint(NamedTuple):
    steps: list[Step]
    text: str
    place: Place
    instance: Instance

    @property
    def integers(self) -> list[Node]:
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, Node)))
