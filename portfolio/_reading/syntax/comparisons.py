"""Comparing a weighted sum with a number."""

from collections.abc import Sequence

from portfolio._base.numbers import Number, decimal_places, scaled
from portfolio._logic.expression import Expression, between, negation

_UNEQUAL = ("!=", "≠", "=\u0338")  # the last is `≠`, decomposed


def compared(
    terms: Sequence[tuple[Number, Expression]], relation: str, bound: Number
) -> Expression:
    """The condition `sum relation bound`. Numbers are scaled to integers, so `< n` is `<= n-1`."""
    numbers = [bound, *(coefficient for coefficient, _ in terms)]
    whole, *coefficients = scaled(numbers, decimal_places(numbers))
    low = None if relation in ("<", "<=", "≤") else whole + (relation == ">")
    high = None if relation in (">", ">=", "≥") else whole - (relation == "<")
    within = between(low, zip(coefficients, [term for _, term in terms], strict=True), high)
    return negation(within) if relation in _UNEQUAL else within
