"""Numbers: amounts that take one value of a range, each held in a few hidden variables.

The variables are the bits of the value's *index*, which counts the steps from the range's low end.
"""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from typing import NamedTuple

from portfolio._base import caps
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.numbers import Number, decimal_places, exact, numeral, scaled, unscaled
from portfolio._logic.clauses import Model
from portfolio._logic.expression import Expression, all_of, between
from portfolio._logic.formula import FALSE
from portfolio._logic.polynomial import Polynomial, Rational, conjoined, total
from portfolio._problem.variables.names import spelled

NUMERAL = r"[-+−]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"
_RANGE = re.compile(
    rf"({NUMERAL})\s*(?:\.\.|…)\s*({NUMERAL})(?:[\s,]+step\s*({NUMERAL}))?", re.IGNORECASE
)


class Range(NamedTuple):
    """The values of a number: from `low` to `high` in equal steps. Both ends count.

    >>> import portfolio
    >>> problem = portfolio.Problem(numbers={"width": portfolio.Range(400, 900, 10)})
    >>> print(problem.numbers["width"])
    400..900 step 10
    """

    low: Number
    """The least value."""
    high: Number
    """The greatest value."""
    step: Number = 1
    """The distance between two neighbouring values."""

    def __str__(self) -> str:
        step = "" if self.step == 1 else f" step {numeral(self.step)}"
        high = numeral(self.high)
        if has_grouped_digits(high) and "." not in step:
            high += "0"  # This text must read back, and `2.125` would be refused as ambiguous.
        return f"{numeral(self.low)}..{high}{step}"


@dataclass(frozen=True)
class DeclaredNumber:
    name: str
    range: Range
    bits: tuple[int, ...]
    """The variables of the index, the lowest bit first."""
    place: Place

    @cached_property
    def last(self) -> int:
        """The index of the greatest value."""
        return last_index(self.range)

    @cached_property
    def polynomial(self) -> Polynomial:
        step = Fraction(self.range.step)
        bits = (conjoined([bit]) * (step * 2**place) for place, bit in enumerate(self.bits))
        return total([Polynomial.of(self.range.low), *bits])

    @property
    def declaration(self) -> str:
        """The words by which a conflict names the range."""
        return f"number {spelled(self.name)}: {self.range}"

    @property
    def in_range(self) -> Expression:
        """The rule that keeps the bits from counting past the greatest value."""
        return between(None, self._index, self.last)

    def value_at(self, index: int) -> Number:
        low, step, places = self._wholes
        return unscaled(low + index * step, places)

    def value_in(self, model: Model) -> Number:
        return self.value_at(sum(weight for weight, bit in self._index if model[bit - 1]))

    def position(self, value: Number | Rational) -> Rational:
        """Where a value lies on the scale of indices. That may be between two, or past an end."""
        low, step, places = self._wholes
        offset = (value if isinstance(value, int) else Fraction(value)) * 10**places - low
        return offset // step if offset % step == 0 else Fraction(offset, step)

    def has(self, value: Number) -> bool:
        position = self.position(value)
        return isinstance(position, int) and 0 <= position <= self.last

    def literals(self, index: int) -> list[int]:
        """The literals that all hold just at this index."""
        return [bit if index & weight else -bit for weight, bit in self._index]

    def index(self, value: Number, place: Place) -> int:
        """The index of a value. It is an error if the number cannot take it."""
        position = self.position(value)
        if isinstance(position, int) and 0 <= position <= self.last:
            return position
        cause = f"is outside the range of {excerpt(self.name)}, which is {self.range}"
        if 0 <= position <= self.last:
            below, above = (numeral(self.value_at(side(position))) for side in (floor, ceil))
            cause = (
                f"is between two steps of {excerpt(self.name)}, which is {self.range}; "
                f"the nearest values are {below} and {above}"
            )
        raise PortfolioError(f"{excerpt(numeral(value))} {cause}", place)

    def within(self, first: int, last: int) -> Expression:
        """The condition that the index is from `first` to `last`, given that it is in range."""
        first, last = max(first, 0), min(last, self.last)
        if first > last:
            return FALSE
        if first == last:
            return all_of(self.literals(first))
        return between(first, self._index, None if last == self.last else last)

    @cached_property
    def _index(self) -> list[tuple[int, int]]:
        return [(2**place, bit) for place, bit in enumerate(self.bits)]

    @cached_property
    def _wholes(self) -> tuple[int, int, int]:
        """The low end and the step, times ten to the power of the third number."""
        places = decimal_places(self.range)
        low, _, step = scaled(self.range, places)
        return low, step, places


def last_index(values: Range) -> int:
    low, high, step = scaled(values, decimal_places(values))
    return (high - low) // step


def bit_names(name: str, values: Range) -> list[str]:
    return [f"bit {place} of {name}" for place in range(last_index(values).bit_length())]


def has_grouped_digits(text: str) -> bool:
    """Whether it could be a whole number with a thousands separator, as `1.500` could."""
    return bool(re.fullmatch(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}", text))


def checked_range(name: str, given: object, place: Place) -> Range:
    """From a text such as `0..100 step 5`, a Range or a tuple like one, or Python's `range`."""
    values = Range(*(exact(part, place, "number") for part in _parts(name, given, place)))
    low, high, step = scaled(values, places := decimal_places(values))
    subject = f"the range {excerpt(values)} of {excerpt(name)}"
    if step <= 0:
        raise PortfolioError(f"{subject} needs a step above 0", place)
    if low > high:
        raise PortfolioError(f"{subject} is empty; write the lower end first", place)
    if rest := (high - low) % step:
        below, above = (numeral(unscaled(high - rest + more, places)) for more in (0, step))
        raise PortfolioError(
            f"in {subject}, steps of {numeral(values.step)} miss the end; end it at {below} or "
            f"{above}, or give another `step`",
            place,
        )
    if (high - low) // step > caps.NUMBER_STEPS:
        raise PortfolioError(
            f"{subject} has more steps than the cap of {caps.NUMBER_STEPS:,}; make the step larger",
            place,
        )
    return values


def _parts(name: str, given: object, place: Place) -> tuple[object, ...]:
    if isinstance(given, str) and (match := _RANGE.fullmatch(given.strip())):
        if "." not in (match[3] or "") and has_grouped_digits(match[2]):
            raise PortfolioError(
                f"in the range of {excerpt(name)}, {excerpt(match[2])} is ambiguous; leave out any "
                "separator of thousands, or give a decimal `step`",
                place,
            )
        return match[1], match[2], match[3] or 1
    if isinstance(given, range):
        return given.start, given[-1] if given else given.start - 1, given.step
    if isinstance(given, tuple) and len(given) in (2, 3):
        return given
    advice = "; a list of values is a choice" if isinstance(given, list) else ""
    raise PortfolioError(
        f'the number {excerpt(name)} needs a range such as "1..10" or "0..2.5 step 0.5", '
        f"not {excerpt(given)}{advice}",
        place,
    )
