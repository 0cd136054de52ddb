"""A header and the rows below it, with their places. What the cells mean is for others to say."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import TYPE_CHECKING

import numpy as np

from portfolio._base import caps
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.files.source import ZIP_MARKS, Source
from portfolio._reading.sheets.cells import Unreadable, trimmed

if TYPE_CHECKING:
    from portfolio._reading.sheets.workbooks.worksheet import Worksheet

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30
_PART = 2**20
WORKBOOKS = (".xlsx", ".xlsm", ".ods")
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".numbers")
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_DIGITS = re.compile(r"[0-9][0-9.]*\W*")

Row = tuple[int, list[str]]
"""A line, and the trimmed cells that begin on it."""
Cell = tuple[str, Place]
HeaderRank = Callable[[list[str], list[str]], tuple[int, ...] | None]
"""Ranks a row as a header, given the row below it. The lowest rank wins. None means no header."""


@dataclass(frozen=True)
class Sheet:
    """A header and the rows below it. Every cell is a text, and an empty one is `""`."""

    source: Source
    """Its `place(line)` and `warn` name the file, and in a workbook the sheet."""
    line: int
    """The number of the header's row."""
    header: list[str]
    """The headings."""
    rows: list[Row]
    """Each row's number, and its cells. No row is empty, or shorter than the header."""
    comma_separated: bool
    numbers: tuple[int, ...] = ()
    """Each column's number in the workbook, since empty columns are left out. CSV has none."""
    repeats: tuple[int, ...] = ()
    """The lines that equal the header, which `rows` lacks."""
    captions: frozenset[int] = frozenset()
    """The numbers of the rows that hold only one text, which is merged across several columns."""

    def place(self, line: int, at: int) -> Place:
        """Where a cell stands, from its row's number and its index in the row."""
        if self.numbers:
            return self.source.place(line, self.numbers[at])
        return Place(self.source.name, line, key=f"column {excerpt(self.header[at])}")

    def column(self, at: int | None) -> list[Cell]:
        """A column that the sheet lacks has empty cells."""
        if at is None:
            return [("", self.source.place(line)) for line, _ in self.rows]
        self.check_readable([at])
        return [(row[at], self.place(line, at)) for line, row in self.rows]

    def check_readable(self, columns: Sequence[int]) -> None:
        for line, row in [(self.line, self.header), *self.rows] if self.numbers else ():
            for at in columns:
                if isinstance(cell := row[at], Unreadable):
                    raise PortfolioError(cell.fault, self.place(line, at))

    def check_no_number_spills(self, column: int, remarks: int | None) -> None:
        """Catch an unquoted `1,299.00` in a CSV file, whose comma splits it over two columns."""
        after = column + 1
        for line, cells in self.rows if self.comma_separated else ():
            if after < len(cells) and _DIGITS.fullmatch(cells[after]):
                if len(cells) > len(self.header) or not self.header[after]:
                    raise _too_many_cells(self.source, ",", line)
                if after == remarks and "." not in cells[column]:
                    whole = excerpt(",".join(cells[column : after + 1]))
                    self.source.warn(f'if {whole} is one weight, it needs "double quotes"', line)
                    return


def read_sheet(source: Source, rank: HeaderRank, *, is_list: bool = False) -> Sheet | None:
    """The sheet from the best-ranked header near the top, or None if there is no header.

    `is_list` is for price lists and parts sheets. Unlike tables of combinations, they may have
    captions between their rows, and as CSV they have no cap on rows.
    """
    refuse_other_workbooks(source)
    if is_workbook(source):
        return _from_workbook(source, rank, is_list)
    if source.suffix in WORKBOOKS and not source.data:
        raise source.error("the file is empty")
    if source.sheet is not None:
        raise source.error(f"this is no workbook, so it has no sheet {excerpt(source.sheet)}")
    return _from_text(source, rank, is_list)


def refuse_other_workbooks(source: Source) -> None:
    if source.suffix in _OTHER_WORKBOOKS and source.data.startswith((*ZIP_MARKS, _OLD_OFFICE_MARK)):
        raise source.error(f"{source.suffix} workbooks cannot be read; save it as .xlsx or .csv")
    if source.data.startswith(_OLD_OFFICE_MARK):
        raise source.error(
            "this is an .xls workbook, or one with a password; save it as a plain .xlsx or .csv"
        )


def is_workbook(source: Source) -> bool:
    return source.data.startswith(ZIP_MARKS)


def _headers(rows: Iterable[Row], rank: HeaderRank) -> Iterator[tuple[tuple[int, ...], Row]]:
    for (line, cells), (_, below) in pairwise([*islice(rows, _TITLE_ROWS), (0, [])]):
        if (doubt := rank(cells, below)) is not None:
            yield doubt, (line, cells)


def _worksheet(source: Source) -> "Worksheet":
    # Imported late, since `zipfile` is slow to start.
    from portfolio._reading.sheets.workbooks.workbook import Workbook
    from portfolio._reading.sheets.workbooks.worksheet import Worksheet

    return source if isinstance(source, Worksheet) else Workbook(source).worksheet(source.sheet)


def _from_workbook(source: Source, rank: HeaderRank, is_list: bool) -> Sheet | None:
    page = _worksheet(source)
    if not (candidates := list(_headers(page.filled.items(), rank))):
        return None
    _, (header_line, header) = min(candidates)
    headed = [at for at, heading in enumerate(header) if heading]
    if is_list:
        page.drop_captions(header_line, headed)
    captions = page.caption_lines(header_line, headed)
    page.spread_across(header_line, headed)
    rows = [row for row in page.filled.items() if row[0] > header_line and row[1] != header]
    repeats = tuple(n for n, cells in page.filled.items() if n > header_line and cells == header)
    used = sorted({*headed, *(at for _, cells in rows for at, cell in enumerate(cells) if cell)})
    page.spend(len(used) * len(rows))
    for cells in (header, *(cells for _, cells in rows)):
        cells[:] = [cells[at] if at < len(cells) else "" for at in used]
    numbers = tuple(page.columns[at] for at in used)
    return Sheet(page, header_line, header, rows, False, numbers, repeats, captions)


def _from_text(source: Source, rank: HeaderRank, is_list: bool) -> Sheet | None:
    stated = re.match(r'\s*"?sep=(.)', source.text, re.IGNORECASE)
    candidates = []
    for delimiter in stated[1] if stated and stated[1] not in '"\n ' else _DELIMITERS:
        for doubt, (line, cells) in _headers(_rows(source, delimiter, strict=False), rank):
            candidates.append((doubt, line, delimiter, cells))
    if not candidates:
        return None
    _, header_line, delimiter, header = min(candidates)
    if not is_list and source.text.count("\n") > caps.TABLE_ROWS:
        caps.check_row_count(_filled_rows(source.text, header_line), source.place(header_line))
    rows: list[Row] = []
    repeats = []
    for line, cells in _rows(source, delimiter):
        if len(rows) > caps.TABLE_ROWS and not is_list:  # a stray quote can fool the quick count
            caps.check_row_count(len(rows), source.place(line))
        if line > header_line and cells == header:
            repeats.append(line)
        elif line > header_line:
            if any(cells[len(header) :]):
                raise _too_many_cells(source, delimiter, line)
            rows.append((line, cells + [""] * (len(header) - len(cells))))
    return Sheet(source, header_line, header, rows, delimiter == ",", repeats=tuple(repeats))


def first_line(source: Source) -> str:
    if is_workbook(source):
        page = _worksheet(source)
        first = next(iter(page.filled.values()), [])
        return f"{excerpt(','.join(first))} in the sheet {excerpt(page.sheet)}"
    return excerpt(source.text.strip().partition("\n")[0])


def _too_many_cells(source: Source, delimiter: str, line: int) -> PortfolioError:
    return source.error(
        f"the row has more cells than the header; a cell that holds {excerpt(delimiter)} needs "
        '"double quotes"',
        line,
    )


def _parts(text: str, start: int = 0) -> Iterator[str]:
    """A megabyte of whole lines at a time, so that finding a header does not split them all."""
    while (end := text.find("\n", start + _PART)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _filled_rows(text: str, header_line: int) -> int:
    """How many rows follow the header, counted many times faster than they can be read."""
    start, count, is_quoted, is_filled = 0, 0, False, False
    for _ in range(header_line):
        start = text.find("\n", start) + 1
    for part in _parts(text, start):
        marks = np.frombuffer(f"{part}\n".encode().translate(None, b" \t,;|"), np.uint8)
        is_quote, ends_a_row = marks == ord('"'), marks == ord("\n")
        if is_quoted or is_quote.any():
            within_quotes = np.logical_xor.accumulate(is_quote) ^ is_quoted
            ends_a_row, is_quoted = (ends_a_row & ~within_quotes)[~is_quote], within_quotes[-1]
        count += int(np.count_nonzero(ends_a_row & np.append(is_filled, ~ends_a_row[:-1])))
        is_filled = not ends_a_row[-1]
    return count


def _rows(source: Source, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """The first line and the trimmed cells of each row that is not empty."""
    csv.field_size_limit(max(csv.field_size_limit(), caps.FILE_BYTES))
    lines = (line + "\n" for part in _parts(source.text) for line in part.split("\n"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            if any(row := list(map(trimmed, cells))):
                yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(
            f"the quotation marks do not pair up ({error}). Is the file truncated? Inside a "
            'quoted cell, a quotation mark is written twice: "".',
            line,
        ) from None
