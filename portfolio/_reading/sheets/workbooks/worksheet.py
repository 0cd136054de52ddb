"""One sheet of a workbook, as rows of text."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from portfolio._base import caps
from portfolio._base.errors import Place, excerpt
from portfolio._base.files.source import Source
from portfolio._reading.sheets.workbooks.grid import Area, Grid, check_span, column_letters


class Worksheet(Source):
    """One sheet of a workbook as a source. Errors name the sheet, and a row or a cell."""

    def __init__(self, book: Source, title: str, grid: Grid) -> None:
        vars(self).update(vars(book))
        self.sheet = title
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

    def caption_lines(self, header_line: int, headed: list[int]) -> frozenset[int]:
        """The lines with nothing but one text, which is merged across several headed columns."""
        return frozenset(
            area.top
            for area in self._merged
            if area.top > header_line and sum(map(bool, self.filled.get(area.top, ()))) == 1
            if self._value(area) and sum(at in self._within(area) for at in headed) > 1
        )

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
