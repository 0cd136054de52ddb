"""One sheet of a workbook, as rows of text."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from portfolio._base import caps
from portfolio._base.errors import Place, excerpt, suggestion
from portfolio._base.files import archives
from portfolio._base.files.source import Source
from portfolio._reading.sheets.cells import trimmed
from portfolio._reading.sheets.workbooks.grid import Area, Book, Grid, check_span, column_letters
from portfolio._reading.sheets.workbooks.ods import Ods
from portfolio._reading.sheets.workbooks.xlsx import Xlsx

_SIGNS_OF_DAMAGE = (ExpatError, ParseError, LookupError, ValueError, ArithmeticError)


class Worksheet(Source):
    """One sheet of a workbook as a source. Errors name the sheet, and a row or a cell."""

    def __init__(self, book: Source) -> None:
        vars(self).update(vars(book))
        self.sheet, grid = _read(book)
        self._merged, self._span = grid.merged, 0
        self._check_size(grid)
        widths = {run[:2] for _, runs in grid.rows for run in runs}
        self.columns = sorted({at for first, count in widths for at in range(first, first + count)})
        """The numbers of the columns that are not empty. The rows have no others."""
        self.filled = dict(self._spelled_out(grid))
        """The rows that are not empty, in order. A merged cell is repeated in each of its rows."""
        self._drop_totals(grid.totals)
        for area, cells in self._covered(grid.merged):
            for at in self._within(area)[:1]:
                self._put(cells, at, self._value(area))

    def place(self, line: int | None = None, column: int | None = None) -> Place:
        within = f", cell {column_letters(column)}{line}" if column else f", row {line}"
        return Place(self.name, key=f"sheet {excerpt(self.sheet)}{within if line else ''}")

    def drop_captions(self, header_line: int, headed: list[int]) -> None:
        """Drop each caption, which is a text that is merged across all the headed columns."""
        for area in self._merged:
            spans = headed[0] in self._within(area) and headed[-1] in self._within(area)
            if spans and area.top > header_line and (caption := self._value(area)):
                self.warn(f"{excerpt(caption)} spans the columns, and is skipped", area.top)
                self.spend(area.bottom - area.top + 1)
                for line in range(area.top, area.bottom + 1):
                    self.filled.pop(line, None)

    def spread_across(self, header_line: int, headed: list[int]) -> None:
        """Below the header, a merged cell's value stands in each headed column that it covers."""
        for area, cells in self._covered([area for area in self._merged if area.top > header_line]):
            within = self._within(area)
            for at in headed[bisect_left(headed, within.start) : bisect_left(headed, within.stop)]:
                self._put(cells, at, self._value(area))

    def spend(self, cells: int) -> None:
        """Count cells against the cap on a sheet's size."""
        self._span += cells
        check_span(self._span, self)

    def _check_size(self, grid: Grid) -> None:
        sizes = [(lines.stop - lines.start, sum(runs[-1][:2]) - 1) for lines, runs in grid.rows]
        self.spend(sum(height * width for height, width in sizes))
        caps.check_row_count(sum(height for height, _ in sizes), self.place())
        if any(width > caps.WORKBOOK_COLUMNS for _, width in sizes):
            raise self.error(
                f"the sheet has more columns than the limit of {caps.WORKBOOK_COLUMNS:,}"
            )

    def _spelled_out(self, grid: Grid) -> Iterator[tuple[int, list[str]]]:
        index = {column: at for at, column in enumerate(self.columns)}
        for lines, runs in grid.rows:
            cells: list[str] = []
            for column, count, text in runs:
                cells += [""] * (index[column] - len(cells)) + [text] * count
            runs.clear()  # or else each cell would be in memory twice
            yield from ((line, cells.copy()) for line in lines)

    def _drop_totals(self, totals: list[Area]) -> None:
        for area, cells in self._covered(totals):
            for at in self._within(area):
                self._put(cells, at, "")
        for area in totals:
            self.warn("this is the totals row of a table, and is skipped", area.top)
        # Drop the rest of a totals line too, unless it continues a list beside the table.
        for line in sorted({area.top for area in totals} & self.filled.keys()):
            above = self.filled.get(line - 1, [])
            if sum(map(all, zip(self.filled[line], above, strict=False))) < 2:
                del self.filled[line]
        if totals:
            self.filled = {line: cells for line, cells in self.filled.items() if any(cells)}

    def _covered(self, areas: list[Area]) -> Iterator[tuple[Area, list[str]]]:
        lines = list(self.filled)
        for area in areas:
            for line in lines[bisect_left(lines, area.top) : bisect_right(lines, area.bottom)]:
                self.spend(1)
                yield area, self.filled[line]

    def _within(self, area: Area) -> range:
        """The indices of the area's columns in a row."""
        return range(bisect_left(self.columns, area.left), bisect_right(self.columns, area.right))

    def _value(self, area: Area) -> str:
        cells, at = self.filled.get(area.top, []), self._within(area).start
        return cells[at] if at < len(cells) and self.columns[at] == area.left else ""

    def _put(self, cells: list[str], at: int, value: str) -> None:
        self.spend(max(1, at + 1 - len(cells)))
        cells += [""] * (at + 1 - len(cells))
        cells[at] = value


def _read(source: Source) -> tuple[str, Grid]:
    """The title and the cells of the sheet that is asked for, or else of the only one."""
    with archives.opened(source.data, source.place()) as archive:
        if sum(part.file_size for part in archive.infolist()) > caps.FILE_BYTES:
            most = caps.FILE_BYTES // 2**20
            raise source.error(f"the workbook is larger than the limit of {most} MiB (unpacked)")
        try:
            book = (Xlsx if "[Content_Types].xml" in archive.namelist() else Ods)(source, archive)
            if source.sheet is None:
                return _only_sheet(book, source)
            title = _title_like(source.sheet, book, source)
            return title, book.grid(title)
        except _SIGNS_OF_DAMAGE as error:
            raise source.error(
                f"the workbook is damaged, or has a password ({type(error).__name__}: "
                f"{excerpt(error, 200)}). Open it, and save it as .xlsx."
            ) from None


def _title_like(wanted: str, book: Book, source: Source) -> str:
    alike = [t for t in book.sheets if trimmed(t).casefold() == trimmed(wanted).casefold()]
    if wanted not in book.sheets and len(alike) != 1:
        raise source.error(
            f"there is no sheet {excerpt(wanted)}.{suggestion(wanted, book.sheets)} "
            f"`sheet` takes one of: {', '.join(map(excerpt, book.sheets))}."
        )
    return wanted if wanted in book.sheets else alike[0]


def _only_sheet(book: Book, source: Source) -> tuple[str, Grid]:
    visible = {title: book.grid(title) for title, is_visible in book.sheets.items() if is_visible}
    used = [title for title, grid in visible.items() if grid.rows]
    if len(used) > 1:
        raise source.error(
            f"the workbook has several sheets: {', '.join(map(excerpt, used))}. Choose one "
            "with `sheet`, beside `file` in the problem."
        )
    if not visible:
        raise source.error("the workbook has no visible sheet of cells")
    title = next(iter(used or visible))
    return title, visible[title]
