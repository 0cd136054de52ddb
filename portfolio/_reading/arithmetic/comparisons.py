"""Comparisons as Boolean expressions."""

from collections.abc import Callable, Sequence
from math import lcm

from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.numbers import Number, whole_ends
from portfolio._logic.expression import Expression, all_of, any_of, between, negation
from portfolio._logic.polynomial import Polynomial, Rational
from portfolio._problem.variables.choices import Choice
from portfolio._problem.variables.numbers import DeclaredNumber

MIRRORED = {"<": ">", "<=": ">=", "=": "=", "!=": "!=", ">=": "<=", ">": "<"}


def compared(
    terms: Sequence[tuple[Number | Rational, Expression]], relation: str, bound: Number | Rational
) -> Expression:
    """The condition `sum relation bound`, with all numbers scaled to whole ones."""
    ratios = [number.as_integer_ratio() for number in (bound, *(number for number, _ in terms))]
    scale = lcm(*(denominator for _, denominator in ratios))
    whole, *coefficients = [numerator * scale // denominator for numerator, denominator in ratios]
    low, high = whole_ends(relation, whole)
    within = between(low, zip(coefficients, [term for _, term in terms], strict=True), high)
    return negation(within) if relation == "!=" else within


def sum_compared(
    difference: Polynomial, relation: str, condition: Callable[[int], Expression] = int
) -> Expression:
    """`difference relation 0`, without names in it. `condition` tells what a literal stands for."""
    terms = [(v, all_of(map(condition, m[0]))) for m, v in difference.terms.items()]
    return compared(terms, relation, 0)


def number_compared(number: DeclaredNumber, relation: str, value: Number | Rational) -> Expression:
    low, high = whole_ends(relation, number.position(value))
    within = number.within(0 if low is None else low, number.last if high is None else high)
    return negation(within) if relation == "!=" else within


def same_value(one: Choice, other: Choice, place: Place) -> Expression:
    shared = [
        all_of([variable, other.variables[index]])
        for at, (value, variable) in enumerate(zip(one.values, one.variables, strict=True))
        if (index := other.find(value)) is not None and one.find(other.values[index]) == at
    ]
    if not shared and (one.numbers is None or other.numbers is None):
        raise PortfolioError(
            f"the choices {excerpt(one.name)} and {excerpt(other.name)} have no value in common",
            place,
        )
    return any_of(shared)
