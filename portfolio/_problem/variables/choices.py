"""Choices: attributes that take exactly one of their values, with a variable for each."""

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from portfolio._base.errors import NOWHERE, Place, PortfolioError, excerpt, suggestion
from portfolio._base.numbers import Number, exact, numeral
from portfolio._logic.clauses import Model
from portfolio._problem.variables.names import normalized, spelled

ChoiceValue = str | int | Decimal

_MOST_LISTED = 12
_BARE_VALUE = re.compile(r"-?[0-9][A-Za-z0-9_.]*")
_RANGE = re.compile(r"\s*[-+−]?[0-9.]*[0-9]\s*(?:(?P<dots>\.{2,3}|…)|[-–]|to)\s*[-+−]?[0-9].*")
_ORDERS: dict[str, Callable[[Number, Number], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "≤": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "≥": operator.ge,
}


@dataclass(frozen=True)
class Choice:
    name: str
    values: tuple[ChoiceValue, ...]
    variables: tuple[int, ...]
    """Aligned with the values. Each is named like `engine=diesel`."""

    def find(self, written: ChoiceValue) -> int | None:
        """The index of a value, or None.

        An exact match comes first. Else the value may be the same number written differently, or
        differ in letter case, if only one value does.
        """
        text = normalized(text_of(written))
        found = self._by_text.get(text, self._by_text.get(text.strip()))
        if found is not None:
            return found
        alike = self._alike.get(_likeness(text), ())
        return alike[0] if len(alike) == 1 else None

    def index(self, written: ChoiceValue, place: Place = NOWHERE) -> int:
        """As `find`, but an unknown value is an error that offers the nearest."""
        found = self.find(written)
        if found is None:
            raise PortfolioError(self.unknown(text_of(written)), place)
        return found

    def variable(self, written: ChoiceValue, place: Place = NOWHERE) -> int:
        return self.variables[self.index(written, place)]

    def unknown(self, text: str) -> str:
        """Why `find` has nothing for this text."""
        texts = list(self._by_text)
        if alike := self._alike.get(_likeness(normalized(text))):
            meanings = " or ".join(excerpt(texts[at]) for at in alike)
            return f"{excerpt(text)} could be the value {meanings} of {excerpt(self.name)}"
        listed = ", ".join(texts[:_MOST_LISTED]) + (", ..." if len(texts) > _MOST_LISTED else ".")
        return (
            f"{excerpt(text)} is no value of {excerpt(self.name)}.{self._nearest(text)} "
            f"Choose from: {listed}"
        )

    def compared(self, relation: str, bound: str) -> set[int]:
        """The variables of the values that are `<`, `<=`, `>` or `>=` the bound."""
        limit, kept = exact(bound, what="bound"), set()
        for value, variable in zip(self.values, self.variables, strict=True):
            number = _likeness(text_of(value))
            if isinstance(number, str):
                raise PortfolioError(
                    f"`{relation}` compares numbers, but {excerpt(self.name)} has the value "
                    f"{excerpt(value)}; list the values with `in {{...}}`"
                )
            if _ORDERS[relation](number, limit):
                kept.add(variable)
        return kept

    @cached_property
    def numbers(self) -> tuple[Number, ...] | None:
        """The values as numbers, or None if one of them is no number."""
        found = [_likeness(text_of(value)) for value in self.values]
        numbers = tuple(number for number in found if not isinstance(number, str))
        return numbers if len(numbers) == len(found) else None

    @property
    def first_text(self) -> ChoiceValue:
        """The first value that is no number. There must be one."""
        return next(value for value in self.values if isinstance(_likeness(text_of(value)), str))

    def atom(self, index: int) -> str:
        """`engine=diesel`, with the quotes that a formula needs."""
        return f"{spelled(self.name)}={_spelled_value(self.values[index])}"

    @property
    def declaration(self) -> str:
        """The words by which a conflict names the rule of exactly one value."""
        listed = ", ".join(map(_spelled_value, self.values[:_MOST_LISTED]))
        more = ", ..." if len(self.values) > _MOST_LISTED else ""
        return f"choice {spelled(self.name)}: {listed}{more}"

    def _nearest(self, text: str) -> str:
        """A sentence that offers a value: for a number the nearest number, and else by letters."""
        wanted = _likeness(normalized(text))
        numbers = [number for number in self._alike if not isinstance(number, str)]
        if isinstance(wanted, str) or not numbers:
            return suggestion(text, self._by_text)
        nearest = min(numbers, key=lambda number: abs(Fraction(number) - Fraction(wanted)))
        return f" Did you mean {excerpt(text_of(self.values[self._alike[nearest][0]]), 200)}?"

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {text_of(value): at for at, value in enumerate(self.values)}

    @cached_property
    def _alike(self) -> dict[ChoiceValue, list[int]]:
        alike: dict[ChoiceValue, list[int]] = {}
        for text, at in self._by_text.items():
            alike.setdefault(_likeness(text), []).append(at)
        return alike


def chosen(choices: Iterable[Choice], model: Model) -> dict[str, ChoiceValue]:
    return {
        choice.name: value
        for choice in choices
        for value, variable in zip(choice.values, choice.variables, strict=True)
        if model[variable - 1]
    }


def text_of(value: ChoiceValue) -> str:
    return value if isinstance(value, str) else numeral(value)


def variable_name(choice: str, value: ChoiceValue) -> str:
    return f"{choice}={text_of(value)}"


def checked_values(name: str, given: Sequence[object], place: Place) -> Sequence[ChoiceValue]:
    """Texts and exact numbers: at least one, and none twice."""
    values: dict[str, ChoiceValue] = {}
    for item in given:
        if isinstance(item, bool):
            raise PortfolioError(
                f"a value of {excerpt(name)} is a text or a number; for yes or no, use a variable",
                place,
            )
        value = normalized(str(item)) if isinstance(item, str) else exact(item, place, "value")
        text = text_of(value)
        if not text.strip() or "\n" in text:
            raise PortfolioError(f"a value of {excerpt(name)} is empty, or has a line break", place)
        if text in values:
            raise PortfolioError(
                f"the value {excerpt(text)} of {excerpt(name)} is listed twice", place
            )
        values[text] = value
    if not values:
        raise PortfolioError(f"the choice {excerpt(name)} has no values; list them", place)
    return list(values.values())


def written_as_a_range(values: Sequence[ChoiceValue]) -> str | None:
    """A value that looks like a range, such as `400..2000`, or None.

    One like `10-20` counts only if it is the sole value, since among others it can name a band.
    """
    for value in values:
        match = _RANGE.fullmatch(value) if isinstance(value, str) else None
        if match and (match["dots"] or len(values) == 1):
            return match[0]
    return None


def _likeness(text: str) -> ChoiceValue:
    """A key that all spellings of a value share: its number, or else its text without case."""
    with suppress(PortfolioError):
        return exact(text)
    return text.strip().casefold()


def _spelled_value(value: ChoiceValue) -> str:
    text = text_of(value)
    return text if _BARE_VALUE.fullmatch(text) else spelled(text)
