"""Parts sheets: a column of names, and a column of numbers for each measure."""

import os
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from portfolio._base.errors import Place, excerpt
from portfolio._base.files.source import Source
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.sheets.amounts import is_amount, parse_amounts
from portfolio._reading.sheets.categories import with_categories
from portfolio._reading.sheets.cells import shown
from portfolio._reading.sheets.headings import Header, headed
from portfolio._reading.sheets.per_column import multipliers_in
from portfolio._reading.sheets.plain_words import condition_in
from portfolio._reading.sheets.price_list import mixed_currencies, review_rows
from portfolio._reading.sheets.sheet import Sheet, first_line, read_sheet

_MOST_LINES = 5


class Column(NamedTuple):
    """What a measure takes from a sheet, and the place that asks for it."""

    source: Source
    heading: str
    decimal_mark: str | None
    place: Place


class PartsSheets:
    """Reads each sheet once, and warns of its rows once, however many measures it serves."""

    def __init__(self, draft: Draft, known: int, columns: Iterable[Column]) -> None:
        """The first `known` variables are the constraint's."""
        self._draft, self._known = draft, known
        by_file: dict[tuple[str, str | None], list[Column]] = {}
        for column in columns:
            by_file.setdefault(_identity(column), []).append(column)
        self._sheets = {file: _Parts(wanted, draft) for file, wanted in by_file.items()}
        self._unreviewed = set(by_file)

    def add(self, column: Column) -> None:
        """Add the rows as criteria."""
        file = _identity(column)
        parts = self._sheets[file]
        sheet, at = parts.sheet, parts.numbers[column.heading]
        sheet.check_no_number_spills(at, parts.roles.get("remark"))
        cells = sheet.column(at)
        weights = parse_amounts(
            [(cell or "0", place) for cell, place in cells],
            column.decimal_mark,
            comma_separated=sheet.comma_separated,
            home="for the measure",
        )
        rows = zip(parts.rows, cells, weights, parts.labels, parts.multipliers, strict=True)
        for (formula, place), (cell, cell_place), weight, label, per in rows:
            condition = condition_in(formula, place, self._draft.vocabulary)
            self._draft.add_criterion(condition, weight, place, name=label, per=per)
            if not cell:
                self._draft.places[-1] = cell_place
                self._draft.origins.blanks.add(cell_place)
        if file in self._unreviewed:
            self._unreviewed.remove(file)
            review_rows(self._draft, [place for _, place in parts.rows], self._known)


class _Parts:
    def __init__(self, wanted: list[Column], draft: Draft) -> None:
        sheet = _sheet_with(wanted)
        header = Header(sheet, draft.vocabulary)
        self.numbers = {c.heading: header.named(c.heading, c.place) for c in wanted}
        self.roles = header.beside(self.numbers.values())
        self.sheet = sheet = with_categories(sheet, self.roles["formula"], draft.vocabulary)
        self.rows = sheet.column(self.roles["formula"])
        self.labels = [shown(label) or None for label, _ in sheet.column(self.roles.get("name"))]
        used = {*self.numbers.values(), *self.roles.values()}
        self.multipliers = multipliers_in(sheet, self.roles.get("per"), used, draft)
        if not sheet.rows:
            sheet.source.warn("the sheet has a header but no rows", sheet.line)
        # Only a warning, since the measures may be other things than money.
        for fault in islice(mixed_currencies(sheet.column(self.roles.get("currency"))), 1):
            draft.warn(f"{fault}, and nothing is converted")
        for at in dict.fromkeys(self.numbers.values()):
            _warn_of_gaps(sheet, at)


def _identity(column: Column) -> tuple[str, str | None]:
    return os.path.abspath(column.source.path), column.source.sheet


def _sheet_with(wanted: list[Column]) -> Sheet:
    def as_header(cells: list[str], below: list[str]) -> tuple[int, ...] | None:
        """Rank a row. It may lack the wanted columns, so that an error can suggest others."""
        found = sum(bool(headed(cells, column.heading)) for column in wanted)
        if len(cells) < 2 or (not found and any(map(is_amount, cells))):
            return None
        return -found, not any(map(is_amount, below)), -sum(map(bool, cells))

    source = wanted[0].source
    sheet = read_sheet(source, as_header, is_list=True)
    if sheet is None:
        headings = ",".join(["name", *(column.heading for column in wanted)])
        raise source.error(
            f"the sheet has no header; the first line is {first_line(source)}. Begin with the "
            f"line {excerpt(headings, 200)}.",
            1,
        )
    return sheet


def _warn_of_gaps(sheet: Sheet, at: int) -> None:
    if lines := [line for line, cells in sheet.rows if not cells[at]]:
        listed = ", ".join(map(str, lines[:_MOST_LINES])) + ", ..." * (len(lines) > _MOST_LINES)
        unit = "rows" if sheet.numbers else "lines"
        gaps = (
            f"{len(lines):,} empty cells, which count as 0 ({unit} {listed})"
            if len(lines) > 1
            else "an empty cell, which counts as 0"
        )
        sheet.source.warn(f"the column {excerpt(sheet.header[at])} has {gaps}", lines[0])
