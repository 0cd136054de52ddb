"""Turns a constraint's steps into an expression. Divisions are multiplied out, and so are exact."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from portfolio.plugin import (
    Draft,
    Expression,
    Place,
    Polynomial,
    PortfolioError,
    all_of,
    any_of,
    equivalence,
    implication,
    negation,
)

from .steps import Arithmetic, Comparison, Connective, Constraint, Total
from .tree import Node

_CONNECTIVES: dict[str, Callable[..., Expression]] = {
    "not_": negation,
    "conjunction": lambda *operands: all_of(operands),
    "disjunction": lambda *operands: any_of(operands),
    "implication": implication,
    "equivalence": equivalence,
}
_ONE = Polynomial.of(1)


class _Ratio(NamedTuple):
    numerator: Polynomial
    denominator: Polynomial = _ONE

    def plus(self, other: "_Ratio") -> "_Ratio":
        if self.denominator is other.denominator:
            return _Ratio(self.numerator + other.numerator, self.denominator)
        numerator = self.numerator * other.denominator + other.numerator * self.denominator
        return _Ratio(numerator, self.denominator * other.denominator)

    def times(self, other: "_Ratio") -> "_Ratio":
        numerator = self.numerator * other.numerator
        denominator = self.denominator * other.denominator
        if constant := denominator.constant:
            return _Ratio(numerator * (1 / Fraction(constant)))
        return _Ratio(numerator, denominator)

    def negative(self) -> "_Ratio":
        return _Ratio(-self.numerator, self.denominator)


class Translator:
    def __init__(self, draft: Draft, numbers: dict[Node, Polynomial]) -> None:
        self._draft, self._numbers = draft, numbers

    def condition(self, constraint: Constraint) -> Expression:
        try:
            return self._evaluated(constraint)
        except PortfolioError as error:
            raise PortfolioError(error.message, constraint.place) from None

    def _evaluated(self, constraint: Constraint) -> Expression:
        conditions: list[Expression] = []
        amounts: list[_Ratio] = []
        divisors: list[Polynomial] = []  # of the comparison at hand
        for step in constraint.steps:
            match step:
                case int():
                    conditions.append(step)
                case Connective(operator, count):
                    conditions[-count:] = [_CONNECTIVES[operator](*conditions[-count:])]
                case Node():
                    amounts.append(_Ratio(self._numbers[step]))
                case Total(constant, parts):
                    terms = [self._draft.indicator(node.variable) * part for node, part in parts]
                    amounts.append(_sum(list(map(_Ratio, [Polynomial.of(constant), *terms]))))
                case Arithmetic(operator, count):
                    if operator == "quotient":
                        divisors.append(amounts[-1].numerator)
                    amounts[-count:] = [_calculated(operator, amounts[-count:])]
                case Comparison(relation):
                    difference = amounts[0].plus(amounts[1].negative())
                    compared = self._compared(difference, relation, divisors, constraint.place)
                    conditions.append(compared)
                    amounts, divisors = [], []
        return conditions[0]

    def _compared(
        self, difference: _Ratio, relation: str, divisors: list[Polynomial], place: Place
    ) -> Expression:
        """`difference relation 0`, which is false where a divisor is 0."""
        draft, (numerator, denominator) = self._draft, difference
        if relation in ("==", "!="):
            holds = is_zero(draft, numerator, place)
            holds = holds if relation == "==" else negation(holds)
        elif denominator is _ONE:
            holds = draft.compare(numerator, relation, 0, place)
        else:  # multiplying by a negative denominator turns the relation round
            is_negative = draft.compare(denominator, "<", 0, place)
            straight = implication(
                negation(is_negative), draft.compare(numerator, relation, 0, place)
            )
            turned = implication(is_negative, draft.compare(0, relation, numerator, place))
            holds = all_of([straight, turned])
        varying = [divisor for divisor in divisors if divisor.constant is None]
        return all_of([holds, *(negation(is_zero(draft, divisor, place)) for divisor in varying)])


def is_zero(draft: Draft, amount: Polynomial, place: Place) -> Expression:
    """With `=`, a value outside a number's range would be an error, not false."""
    return all_of(draft.compare(amount, relation, 0, place) for relation in ("<=", ">="))


def _calculated(operator: str, operands: list[_Ratio]) -> _Ratio:
    if operator == "sum":
        return _sum(operands)
    if operator == "subtracted":
        return operands[0].negative()
    left, right = operands
    if operator == "product":
        return left.times(right)
    if right.numerator.constant == 0:
        raise PortfolioError("this always divides by zero")
    return left.times(_Ratio(right.denominator, right.numerator))


def _sum(parts: list[_Ratio]) -> _Ratio:
    """In pairs, since adding one by one copies the growing total each time."""
    while len(parts) > 1:
        pairs = [one.plus(other) for one, other in zip(parts[::2], parts[1::2], strict=False)]
        parts = pairs + parts[2 * len(pairs) :]
    return parts[0]
