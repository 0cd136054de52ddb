"""Telling a row that sums those above it from a row that counts."""

import re
from collections import defaultdict
from fractions import Fraction

from .measures import Measure, MeasureColumns
from .pages import Number, Row

_WORD = r"(?:grand |sub[- ]?)?total[es]?|sum|(?:zwischen|gesamt)?summe|gesamt|somme|totaal"
_ONLY_THE_WORD = re.compile(rf"(?:{_WORD})\W*", re.IGNORECASE)
_WITH_THE_WORD = re.compile(rf"\b(?:{_WORD})\b", re.IGNORECASE)


class Totals:
    def __init__(self, columns: MeasureColumns, last_line: int) -> None:
        self._columns, self._last_line = columns, last_line
        self._overall = defaultdict[Measure, Fraction](Fraction)
        self._recent = defaultdict[Measure, Fraction](Fraction)
        """The sums since the last total."""
        self._waiting: list[dict[Measure, Number]] = []
        """Rows that are not in the sums yet. Most sheets have no total, and never need them."""

    def count(self, amounts: dict[Measure, Number]) -> None:
        self._waiting.append(amounts)

    def _add_up(self) -> None:
        while self._waiting:
            for measure, amount in self._waiting.pop().items():
                self._overall[measure] += Fraction(amount)
                self._recent[measure] += Fraction(amount)

    def skips(self, row: Row, name: str, group: str = "") -> bool:
        """Whether the row is a total, which is warned of. `name` is its item, or its label.

        `Total` may be the name of a brand. So a row with a name must also hold the right sum, or
        be the last.
        """
        if name and not _WITH_THE_WORD.search(name):
            return False
        self._add_up()
        measure, amount = self._columns.first_amount(row) or (None, None)
        is_the_sum = False
        if measure and amount:
            is_the_sum = Fraction(amount) in (self._overall[measure], self._recent[measure])
        is_named_so = _ONLY_THE_WORD.fullmatch(name or group)
        if name:
            is_total = is_the_sum or bool(
                is_named_so and (row.line == self._last_line or (measure and amount is None))
            )
        elif group:
            is_total = bool(measure and _WITH_THE_WORD.search(group))
        else:
            is_total = is_the_sum and not row.cell("Per") and not row.cell("When")
        if is_total:
            row.warn("this row is a total, and is skipped")
            self._recent.clear()
        elif name and is_named_so:
            row.warn(f"`{name}` counts like any other row; remove it if it is a total")
        return is_total
