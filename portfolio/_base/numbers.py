"""Exact numbers: integers and finite decimals, never rounded."""

import re
from collections.abc import Sequence
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal, InvalidOperation
from fractions import Fraction
from math import ceil, floor

import numpy as np

from portfolio._base import caps
from portfolio._base.errors import NOWHERE, Place, PortfolioError, excerpt

Number = int | Decimal

_UNROUNDED = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)
_NUMERAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_TOO_LARGE = 10**caps.DIGITS
_SHORT = 20
"""Numerals with fewer digits are far from the cap, and need no slow test against it."""


def exact(value: object, place: Place = NOWHERE, what: str = "weight") -> Number:
    """The number that `value` stands for. A float counts as the decimal that it prints as.

    An error names the `place`, and calls the number `what`.

    >>> from portfolio import plugin
    >>> plugin.exact("1e3"), plugin.exact(0.1)
    (1000, Decimal('0.1'))
    """
    if type(value) is int and -_TOO_LARGE < value < _TOO_LARGE:
        return value
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        if abs(int(value)) >= _TOO_LARGE:
            raise _too_long(what, place)
        return int(value)
    if isinstance(value, Fraction) and is_decimal(value):
        places = value.denominator.bit_length() - 1
        value = unscaled(value.numerator * 10**places // value.denominator, places)
        return exact(value, place, what)
    if isinstance(value, str | float | np.floating | Decimal):
        text = str(value).strip().replace("−", "-")
        if _NUMERAL.fullmatch(text):
            return _from_numeral(text, what, place)
    raise PortfolioError(
        f"the {what} {excerpt(value)} is not a finite decimal number, such as 3, -0.25 or 1e6",
        place,
    )


def is_numeral(text: str) -> bool:
    return bool(_NUMERAL.fullmatch(text.strip().replace("−", "-")))


def is_decimal(value: int | Fraction) -> bool:
    """Whether it can be written with finitely many decimal places."""
    return pow(10, value.denominator.bit_length(), value.denominator) == 0


def _from_numeral(text: str, what: str, place: Place) -> Number:
    if text.isdigit() and len(text) < _SHORT:
        return int(text)
    try:
        number = _UNROUNDED.normalize(Decimal(text, _UNROUNDED))
    except (InvalidOperation, ArithmeticError):
        raise _too_long(what, place) from None
    is_short = len(text) < _SHORT and abs(number.adjusted()) < _SHORT
    if not is_short and max(number.adjusted() + 1, decimal_places([number])) > caps.DIGITS:
        raise _too_long(what, place)
    return int(number) if number == number.to_integral_value() else number


def _too_long(what: str, place: Place) -> PortfolioError:
    return PortfolioError(
        f"the {what} has more digits than the limit of {caps.DIGITS:,} on each side of the point",
        place,
    )


def positive_count(value: object, what: str) -> int:
    if not isinstance(value, int | np.integer) or value < 1:
        raise PortfolioError(
            f"`{what}` must be an integer of 1 or more, not {excerpt(repr(value))}"
        )
    return int(value)


def decimal_places(numbers: Sequence[Number]) -> int:
    """The power of ten that makes all the numbers whole."""
    exponents = (number.as_tuple().exponent for number in numbers if isinstance(number, Decimal))
    return max(0, max((-int(exponent) for exponent in exponents), default=0))


def scaled(numbers: Sequence[Number], places: int) -> list[int]:
    factor = 10**places
    return [
        number * factor if isinstance(number, int) else int(number.scaleb(places, _UNROUNDED))
        for number in numbers
    ]


def unscaled(whole: int, places: int) -> Number:
    if whole % 10**places == 0:
        return int(whole // 10**places)
    return _UNROUNDED.normalize(Decimal(whole).scaleb(-places, _UNROUNDED))


def numeral(number: Number | float) -> str:
    """The number in full, without an exponent."""
    return repr(number) if isinstance(number, float) else format(Decimal(number), "f")


def whole_ends(relation: str, bound: int | Fraction) -> tuple[int | None, int | None]:
    """The least and the greatest whole number in that relation to the bound. `!=` counts as `=`."""
    low = floor(bound) + 1 if relation == ">" else ceil(bound)
    high = ceil(bound) - 1 if relation == "<" else floor(bound)
    return None if relation[0] == "<" else low, None if relation[0] == ">" else high
