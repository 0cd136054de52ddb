"""Workbooks and CSV files for a reader that a plugin brings."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property

from portfolio._base.errors import NOWHERE, PortfolioError, excerpt
from portfolio._base.files.source import Source
from portfolio._base.numbers import Number, exact
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.sheets import amounts
from portfolio._reading.sheets.cells import Percentage, Unreadable, shown
from portfolio._reading.sheets.sheet import Sheet, is_workbook, read_sheet, refuse_other_workbooks
from portfolio._reading.sheets.tables.table import Tables

_PERCENTAGE = re.compile(r"([-+]?[0-9]+(?:\.[0-9]+)?)\s*%")


class Spreadsheet:
    """An `.xlsx` or `.ods` workbook, or a CSV file, which counts as one sheet with no title."""

    def __init__(self, source: Source, draft: Draft) -> None:
        refuse_other_workbooks(source)
        self._source, self._draft = source, draft
        self._pages: dict[str, Source] = {"": source}
        self.titles: list[str] = [""]
        """The titles of the sheets that are not empty, in order."""
        if is_workbook(source):
            from portfolio._reading.sheets.workbooks.workbook import Workbook  # slow to start

            self._book = Workbook(source)
            self._pages, self.titles = {}, self._book.filled_titles()

    def sheet(self, title: str, score: Callable[[list[str]], int]) -> Sheet | None:
        """The sheet from its header down, or None if it has no header.

        The header is the first row near the top with the highest `score`, which must be above 0.
        """
        return read_sheet(
            self._page(title), lambda cells, _: (-n,) if (n := score(cells)) else None
        )

    def add_table(self, title: str, kind: str) -> None:
        """Add a sheet to the draft, as a table of `allowed` or of `forbidden` combinations."""
        self._tables.read(kind, self._page(title), title)

    def text(self, cell: str) -> str:
        """A cell as it is shown. A date or an error such as `#REF!` raises `PortfolioError`."""
        if isinstance(cell, Unreadable):
            raise PortfolioError(cell.fault)
        return str(shown(cell))

    def is_amount(self, cell: str) -> bool:
        """Whether a cell is a number, however it is written. An error value counts as one."""
        return amounts.is_amount(cell)

    def share(self, cell: str) -> Decimal | None:
        """A percentage such as `-10%` as -0.1, whether stored or typed. Any other cell is None."""
        if isinstance(cell, Percentage):
            return Decimal(cell)
        typed = _PERCENTAGE.fullmatch(cell.replace("−", "-").replace(",", "."))
        return Decimal(f"{typed[1]}e-2") if typed else None

    def currency(self, cell: str) -> str | None:
        """The currency in a text such as `€ 12`, as a code where its sign tells one."""
        return amounts.currency_of(cell)

    def amount_reader(self, sheet: Sheet, columns: Sequence[int]) -> Callable[[str], Number]:
        """A function from a cell of these columns to its number. It raises `PortfolioError`.

        The columns' cells together tell whether `1,250` has a decimal comma.
        """
        for at in columns:
            sheet.check_no_number_spills(at, None)
        marks = _decimal_marks(row[at] for _, row in sheet.rows for at in columns)

        def read(cell: str) -> Number:
            self.text(cell)
            if not amounts.is_amount(cell):
                raise PortfolioError(f"{excerpt(cell)} is not a number")
            found = amounts.readings(cell, NOWHERE, {})
            values = sorted(amounts.likely(cell, found, marks, sheet.comma_separated))
            if len(values) > 1:
                raise PortfolioError(
                    f"{excerpt(cell)} could be {' or '.join(values)}; type it as a plain number, "
                    "or with no separator of thousands and one more decimal"
                )
            return exact(values[0], what="number")

        return read

    def _page(self, title: str) -> Source:
        if title not in self._pages:
            self._pages[title] = self._book.worksheet(title)
        return self._pages[title]

    @cached_property
    def _tables(self) -> Tables:
        return Tables(self._draft)


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    found = []
    for cell in {cell for cell in cells if type(cell) is str}:
        with suppress(PortfolioError):
            found.append(amounts.readings(cell, NOWHERE, {}))
    return amounts.revealed_marks(found)
