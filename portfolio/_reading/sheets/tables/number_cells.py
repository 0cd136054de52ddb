"""A table's column of a number. A cell is a value, a range such as `400..900`, a list, or `*`."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import ceil, floor

from portfolio._base.errors import NOWHERE, PortfolioError, excerpt
from portfolio._base.numbers import Number, exact, numeral
from portfolio._problem.variables.numbers import NUMERAL, DeclaredNumber, has_grouped_digits
from portfolio._reading.arithmetic.scope import Scope
from portfolio._reading.sheets.cells import Numeral

Span = tuple[int, int]
"""The first and the last index of some neighbouring values."""

_VALUE = rf"{NUMERAL}|[-+−]?[0-9]+,[0-9]+"
_SPAN = re.compile(rf"({_VALUE})?\s*(?:\.\.|…)\s*({_VALUE})?|({_VALUE})\s*(?:[-–]|to)\s*({_VALUE})")
_SEPARATOR = re.compile(r"[;|\n]|,(?![0-9]+\s*(?:$|[;|\n…]|\.\.|,\s))|(?<![0-9]),")


def spans_in(cell: object, number: DeclaredNumber, warn: Callable[[str], None]) -> list[Span]:
    if isinstance(cell, tuple | frozenset):
        spans = [span for item in cell for span in spans_in(item, number, warn)]
    elif isinstance(cell, str):
        inner = cell[1:-1] if cell[:1] + cell[-1:] == "{}" else cell
        is_tight_list = re.fullmatch(r"[0-9]+(?:,[0-9]+){2,}", inner)
        words = inner.split(",") if is_tight_list else _SEPARATOR.split(inner)
        spans = [
            _span(word.strip(), number, warn, is_stored=isinstance(cell, Numeral))
            for word in words
            if word.strip()
        ]
    else:
        spans = [] if cell is None else [(number.index(exact(cell, what="value"), NOWHERE),) * 2]
    if not spans:
        raise PortfolioError("the cell is empty; write a value, a range, or `*` for any")
    return spans


def bands_of(
    number: DeclaredNumber, cells: Sequence[list[Span]], scope: Scope
) -> tuple[tuple[int, ...], list[int]]:
    """Cut the range wherever a span begins or ends, so that it is in exactly one of some bands.

    Returns a literal for each band, and for each cell the set of its bands, as bits.
    """
    ends = {end for spans in cells for first, last in spans for end in (first, last + 1)}
    cuts = sorted(ends | {0, number.last + 1})
    rank = {cut: at for at, cut in enumerate(cuts)}
    sets = [0] * len(cells)
    for at, spans in enumerate(cells):
        for first, last in spans:
            sets[at] |= (1 << rank[last + 1]) - (1 << rank[first])
    return tuple(scope.band(number, first, end - 1) for first, end in pairwise(cuts)), sets


def _span(
    text: str, number: DeclaredNumber, warn: Callable[[str], None], *, is_stored: bool
) -> Span:
    """`is_stored` says that a workbook has the cell as a number, whose point is beyond doubt."""
    if text == "*":
        return 0, number.last
    if re.fullmatch(_VALUE, text):
        index = number.index(_value(text, number, is_stored=is_stored), NOWHERE)
        return index, index
    if not (match := _SPAN.fullmatch(text)) or not any(match.groups()):
        raise PortfolioError(
            f"{excerpt(text)} is no value of the number {excerpt(number.name)}; write a value, a "
            "range such as `400..900`, or `*`"
        )
    low, high = match[1] or match[3], match[2] or match[4]
    first = 0 if low is None else ceil(number.position(_value(low, number, is_stored=False)))
    last = (
        number.last
        if high is None
        else floor(number.position(_value(high, number, is_stored=False)))
    )
    subject = f"{excerpt(number.name)}, which is {number.range}"
    if max(first, 0) > min(last, number.last):
        raise PortfolioError(f"the range {excerpt(text)} holds no value of {subject}")
    if first < 0 or last > number.last:
        warn(f"{excerpt(text)} reaches outside the range of {subject}")
    return max(first, 0), min(last, number.last)


def _value(text: str, number: DeclaredNumber, *, is_stored: bool) -> Number:
    """A comma is a decimal comma, unless the cell could also be a list or have grouped digits."""
    value = exact(text.replace(",", "."), what="value")
    rivals = [text.split(",")] if "," in text else []
    if not is_stored and has_grouped_digits(text):
        rivals.insert(0, [re.sub("[.,]", "", text)])
    for rival in rivals:
        if all(0 <= number.position(exact(word, what="value")) <= number.last for word in rival):
            raise PortfolioError(
                f"{excerpt(text)} is ambiguous; write {excerpt(', '.join(rival))} or "
                f"{excerpt(numeral(value))}"
            )
    return value
