"""One sheet of an `.xlsx` workbook, as the text that its cells mean."""

import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import IO, Any
from xml.parsers import expat
from zipfile import ZipFile

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter
from openpyxl.worksheet.cell_range import CellRange

from portfolio._base import archives, caps
from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._base.source import Source
from portfolio._problem.formats.cells import Date, NoValue, Numeral, Unreadable, trimmed

_SIGNIFICANT_DIGITS = 15  # all that a spreadsheet shows; the rest is the noise of binary fractions
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


class Worksheet(Source):
    """Its places name the sheet, and a row or a cell."""

    def __init__(self, book: Source) -> None:
        vars(self).update(vars(book))
        self.filled: dict[int, list[str]] = {}
        """The rows that are not empty, in order. A merged cell's value runs down them."""
        self._merged: list[CellRange] = []
        self._room = caps.WORKBOOK_CELLS
        with archives.opened(book.data, book.place()) as archive:
            _check_parts(archive, book)
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions
                self._read(book)
        except (PortfolioError, MemoryError):
            raise
        except Exception as error:  # openpyxl has no error of its own for a damaged file
            raise book.error(
                f"the workbook is damaged ({type(error).__name__}: {excerpt(error, 200)}). "
                "Save it again as .xlsx."
            ) from None

    def place(self, line: int | None = None, column: int | None = None) -> Place:
        within = f", cell {get_column_letter(column)}{line}" if column else f", row {line}"
        return Place(self.name, key=f"sheet {excerpt(self.sheet)}{within if line else ''}")

    def drop_captions(self, header_line: int, headed: list[int]) -> None:
        """A text that is merged across all the headed columns only divides the rows."""
        for area in self._merged:
            spans = area.min_col <= headed[0] + 1 and headed[-1] < area.max_col
            if spans and area.min_row > header_line and (caption := self._value(area)):
                self.warn(f"{excerpt(caption)} spans the columns, and is skipped", area.min_row)
                for line in range(area.min_row, area.max_row + 1):
                    self.spend(1)
                    self.filled.pop(line, None)

    def spread_across(self, header_line: int, headed: list[int]) -> None:
        """Below the header, a merged cell's value stands in each headed column that it covers."""
        for area, cells in self._covered(header_line):
            for at in headed[bisect_left(headed, area.min_col) : bisect_left(headed, area.max_col)]:
                self._put(cells, at, self._value(area))

    def spend(self, cells: int) -> None:
        self._room -= cells
        if self._room < 0:
            raise self.error(
                f"the sheet spans more than the limit of {caps.WORKBOOK_CELLS:,} cells"
            )

    def _read(self, book: Source) -> None:
        # Streaming keeps memory to the rows, and `data_only` gives formulas' stored values.
        reader: Any = ExcelReader(
            io.BytesIO(book.data), read_only=True, data_only=True, keep_links=False
        )
        reader.read()
        sheet = self._chosen({sheet.title: sheet for sheet in reader.wb.worksheets}, book)
        self.sheet = sheet.title
        part = next(rel.target for s, rel in reader.parser.find_sheets() if s.name == sheet.title)
        with reader.archive.open(part) as stream:
            markup = _Markup(stream)
        self.filled, self._merged = dict(self._rows(sheet)), markup.merged
        settings = reader.archive.read(reader.parser.workbook_part_name)
        for (line, column), fault in markup.faults(bool(_NEVER_CALCULATED.search(settings))):
            self._put(self.filled.setdefault(line, []), column - 1, fault)
        self.filled = dict(sorted(self.filled.items()))
        for area, cells in self._covered(0):
            self._put(cells, area.min_col - 1, self._value(area))

    def _chosen(self, sheets: dict[str, Any], book: Source) -> Any:
        if self.sheet is not None:
            wanted = trimmed(self.sheet).casefold()
            alike = [title for title in sheets if trimmed(title).casefold() == wanted]
            if self.sheet not in sheets and len(alike) != 1:
                raise book.error(
                    f"there is no sheet {excerpt(self.sheet)}.{suggestion(self.sheet, sheets)} "
                    f"`sheet` takes one of: {', '.join(map(excerpt, sheets))}."
                )
            return sheets[self.sheet if self.sheet in sheets else alike[0]]
        visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
        used = [title for title in visible if any(self._rows(sheets[title]))]
        if len(used) > 1:
            raise book.error(
                f"the workbook has several sheets: {', '.join(map(excerpt, used))}. Choose one "
                "with `sheet`, beside `file` in the problem."
            )
        if not visible:
            raise book.error("the workbook has no visible sheet of cells")
        return sheets[(used or visible)[0]]

    def _rows(self, sheet: Any) -> Iterator[tuple[int, list[str]]]:
        sheet.reset_dimensions()  # some programs state too small a size
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            self.spend(len(values) + 1)
            cells = list(map(_text, values))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells

    def _covered(self, below: int) -> Iterator[tuple[CellRange, list[str]]]:
        lines = list(self.filled)
        for area in self._merged:
            first = bisect_left(lines, area.min_row)
            for line in lines[first : bisect_right(lines, area.max_row)] * (area.min_row > below):
                yield area, self.filled[line]

    def _value(self, area: CellRange) -> str:
        cells = self.filled.get(area.min_row, [])
        return cells[area.min_col - 1] if area.min_col <= len(cells) else ""

    def _put(self, cells: list[str], at: int, value: str) -> None:
        self.spend(max(1, at + 1 - len(cells)))
        cells += [""] * (at + 1 - len(cells))
        cells[at] = value


def _text(value: object) -> str:
    if value is None or isinstance(value, str):
        return trimmed(value or "")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return Numeral(value)
    if isinstance(value, float):
        return Numeral(format(Decimal(f"{value:.{_SIGNIFICANT_DIGITS}g}"), "f"))
    return Date(value)


class _Markup:
    """What openpyxl does not tell as it streams: merged cells, and which values are none."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.merged: list[CellRange] = []
        self._stored: dict[tuple[int, int], str] = {}
        """The formulas whose stored value is missing or 0."""
        self._errors: dict[tuple[int, int], str] = {}
        self._has_results = False
        self._line = self._column = 0
        self._kind = self._value = ""
        self._is_formula = self._in_value = False
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.ParseFile(stream)

    def faults(self, is_uncalculated: bool) -> Iterator[tuple[tuple[int, int], Unreadable]]:
        """Some libraries store 0 for every formula, and ask that the workbook be calculated."""
        for cell, value in self._stored.items():
            if not value or (is_uncalculated and not self._has_results):
                yield cell, NoValue("=")
        for cell, value in self._errors.items():
            yield cell, Unreadable(value or "#N/A")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        if tag == "c":
            before, stated = self._column, attributes.get("r")
            self._column = coordinate_to_tuple(stated)[1] if stated else before + 1
            self._kind, self._value, self._is_formula = attributes.get("t", "n"), "", False
            if self._column <= before:
                raise ValueError(f"the cell {stated} is out of order")
        elif tag == "v":
            self._in_value = True
            self._kind = "text" if self._kind == "str" else self._kind
        elif tag == "is":
            self._kind = "text"
        elif tag == "f":
            self._is_formula = True
        elif tag == "row" and "spreadsheetml" in name:
            before = self._line
            self._line, self._column = int(float(attributes.get("r", before + 1))), 0
            if self._line <= before:
                raise ValueError(f"row {self._line} is out of order")
        elif tag == "mergeCell":
            self.merged.append(CellRange(attributes["ref"]))

    def _characters(self, text: str) -> None:
        if self._in_value:
            self._value += text

    def _end(self, name: str) -> None:
        self._in_value = False
        if name.rpartition(" ")[2] != "c":
            return
        if self._kind == "e":
            self._errors[self._line, self._column] = self._value
        elif self._is_formula and self._kind != "text" and self._value in ("", "0"):
            self._stored[self._line, self._column] = self._value
        elif self._is_formula:
            self._has_results = True


class _RootReached(Exception):
    pass


def _check_parts(archive: ZipFile, book: Source) -> None:
    if "[Content_Types].xml" not in archive.namelist():
        raise book.error("an .ods workbook cannot be read; save it as .xlsx or .csv")
    if sum(part.file_size for part in archive.infolist()) > caps.FILE_BYTES:
        raise book.error(
            f"the workbook is larger than the limit of {caps.FILE_BYTES // 2**20} MiB (unpacked)"
        )

    def refuse(*_: object) -> None:
        raise book.error("the workbook has a DOCTYPE, whose entities are never expanded")

    def stop(*_: object) -> None:
        raise _RootReached

    for part in archive.infolist():
        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, stop
        with archive.open(part) as stream, suppress(_RootReached, expat.ExpatError, LookupError):
            parser.ParseFile(stream)
