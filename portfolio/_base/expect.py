"""Checks of values that come from outside. Each returns its value, or says what was expected."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.numbers import exact


def flag(value: object, place: Place) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise PortfolioError(f"expected true or false, without quotes, not {excerpt(value)}", place)
    return bool(value)


def text(value: object, place: Place) -> str:
    if not isinstance(value, str):
        raise PortfolioError(f"expected a string in quotes, not {excerpt(value)}", place)
    return value


def sequence(value: object, place: Place) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise PortfolioError(f"expected a list in square brackets, not {excerpt(value)}", place)
    return list(value)


def texts(value: object, place: Place) -> list[str]:
    """A list of strings. A lone string is a list of one."""
    items = [value] if isinstance(value, str) else sequence(value, place)
    return [text(item, place) for item in items]


def priority(value: object, place: Place) -> int:
    number = exact(value, place, "priority")
    if not isinstance(number, int):
        raise PortfolioError(f"the priority {excerpt(value)} is not a whole number", place)
    return number
