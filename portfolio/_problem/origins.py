"""What a problem remembers of how it was written. No answer depends on it, but `check` needs it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio._base.errors import Place
from portfolio._logic.expression import all_of, any_of, expression_of, formula_of
from portfolio._logic.formula import Formula
from portfolio._logic.tables import Column


class Slip(NamedTuple):
    """A name that looks mistyped."""

    name: str
    message: str
    place: Place


class AllowedTable(NamedTuple):
    name: str
    place: Place
    columns: Sequence[Column]
    bands: Mapping[int, Formula]
    """What the literals in the column of a number stand for."""
    lines: NDArray[np.int32]

    def rows(self) -> Iterator[tuple[tuple[Formula, ...], Place]]:
        """The condition of each cell of a row, and the row's place."""
        cells = [[self._condition(c, cell) for cell in c.cells] for c in self.columns]
        by_row = (map(own.__getitem__, c.codes) for own, c in zip(cells, self.columns, strict=True))
        places = map(self._place, self.lines.tolist())
        return zip(zip(*by_row, strict=True), places, strict=True)

    def _condition(self, column: Column, cell: int) -> Formula:
        if column.literals[0] in self.bands:
            return formula_of(
                any_of(expression_of(self.bands[b]) for b in column.literals_in(cell))
            )
        return formula_of(all_of(column.term(cell)))

    def _place(self, line: int) -> Place:
        if sheet := self.place.sheet:
            return Place(self.place.file, key=f"sheet `{sheet}`, row {line}")
        return (
            Place(self.place.file, line) if self.place.file else Place(key=f"{self.place}[{line}]")
        )


@dataclass
class Origins:
    rows: dict[str | None, list[Place]] = field(default_factory=dict)
    """The place of each row of a measure. The objective's own rows are under None."""
    blanks: set[Place] = field(default_factory=set)
    """Those of the places that are empty cells, and so count as 0."""
    options: dict[str, Place] = field(default_factory=dict)
    tables: list[AllowedTable] = field(default_factory=list)
    slips: list[Slip] = field(default_factory=list)
    derived_ranges: set[str] = field(default_factory=set)
    """The numbers whose range a reader has worked out, since the file states none."""
    files: list[Path] = field(default_factory=list)

    def after(self, earlier: "Origins") -> "Origins":
        """Together with those of the problem that this one builds on."""
        return Origins(
            earlier.rows | {name: places for name, places in self.rows.items() if places},
            earlier.blanks | self.blanks,
            self.options | earlier.options,
            earlier.tables + self.tables,
            list(dict.fromkeys(earlier.slips + self.slips)),
            earlier.derived_ranges | self.derived_ranges,
            earlier.files,
        )
