"""OpenDocument spreadsheets, as LibreOffice saves them."""

import re
from contextlib import suppress
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from portfolio._base.files.source import Source
from portfolio._reading.sheets.cells import (
    Date,
    NoValue,
    Percentage,
    Unreadable,
    numeral_of,
    text_of_cell,
)
from portfolio._reading.sheets.workbooks.grid import Area, Grid, Run
from portfolio._reading.sheets.workbooks.markup import local_name, walk

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_CELLS = ("table-cell", "covered-table-cell")
_RANGE = re.compile(r"\$?(?:'((?:[^']|'')*)'|([^.]*))\.([^.:]+):.*\.([^.]+)")
_TOTAL = re.compile(r"(?:\w+:)?=\s*(?:SUBTOTAL\(|SUM\(\[\.([$\w]+):\.([$\w]+)\]\)$)", re.IGNORECASE)
_MOST_SPACES = 255


class Ods:
    """All sheets are in one part, so all are read at once."""

    def __init__(self, source: Source, archive: ZipFile) -> None:
        self.sheets: dict[str, bool] = {}
        self._grids: dict[str, Grid] = {}
        self._sums: dict[tuple[str, int], list[tuple[int, Area | None]]] = {}
        """By sheet and line: the column of each SUM and its range, or None for a SUBTOTAL."""
        self._hidden_styles: set[str | None] = set()
        self._title, self._grid, self._runs = "", Grid(), list[Run]()
        self._lines, self._column = range(1, 1), 1
        is_spreadsheet = False
        for name, element in walk(source, archive, "content.xml", (*_CELLS, "style", "shapes")):
            is_spreadsheet |= name == "spreadsheet"
            if name in _CELLS:
                self._add_cell(element)
            elif name == "table-row":
                first = self._lines.stop
                self._lines = range(first, first + _count(element, "number-rows-repeated"))
                self._runs, self._column = [], 1
            elif name == "table" and is_spreadsheet:
                self._begin_sheet(element)
            elif name == "style" and any(p.get(f"{_TABLE}display") == "false" for p in element):
                self._hidden_styles.add(element.get(f"{_STYLE}name"))
            elif name == "database-range":
                self._find_totals(element.get(f"{_TABLE}target-range-address", ""))

    def has_cells(self, title: str) -> bool:
        return bool(self._grids[title].rows)

    def grid(self, title: str) -> Grid:
        return self._grids[title]

    def _begin_sheet(self, table: Element) -> None:
        self._title, self._grid, self._lines = table.get(f"{_TABLE}name", ""), Grid(), range(1, 1)
        if self._title:  # one without a name is the copy of a link's data
            self.sheets[self._title] = table.get(f"{_TABLE}style-name") not in self._hidden_styles
            self._grids[self._title] = self._grid

    def _add_cell(self, cell: Element) -> None:
        line, column = self._lines.start, self._column
        count = _count(cell, "number-columns-repeated")
        self._column += count
        height, width = (_count(cell, f"number-{way}-spanned") for way in ("rows", "columns"))
        if height > 1 or width > 1:
            bottom = self._lines[-1] + height - 1
            self._grid.merged.append(Area(line, column, bottom, self._column + width - 2))
        if text := _content(cell):
            if not self._runs:
                self._grid.rows.append((self._lines, self._runs))
            self._runs.append((column, count, text))
        if total := _TOTAL.match(cell.get(f"{_TABLE}formula", "")):
            with suppress(ValueError):  # a range such as a whole column
                summed = Area.between(total[1], total[2]) if total[1] else None
                self._sums.setdefault((self._title, line), []).append((column, summed))

    def _find_totals(self, address: str) -> None:
        """Find a table's totals row by its formulas, since the format has no mark for one."""
        if match := _RANGE.fullmatch(address):
            title, area = match[2] or match[1].replace("''", "'"), Area.between(match[3], match[4])
            last, before = (self._has_total(title, area, area.bottom - up) for up in (0, 1))
            if last and not before:
                self._grids[title].totals.append(area._replace(top=area.bottom))

    def _has_total(self, title: str, table: Area, line: int) -> bool:
        """Whether a cell of the table on this line is a SUBTOTAL, or the SUM of all above it."""
        return any(
            summed in (None, Area(table.top + 1, column, line - 1, column))
            for column, summed in self._sums.get((title, line), ())
            if table.left <= column <= table.right
        )


def _count(element: Element, key: str) -> int:
    if (count := int(element.get(_TABLE + key, 1))) < 1:
        raise ValueError(f"{key} is {count}")
    return count


def _content(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = [_paragraph(child) for child in cell if local_name(child.tag) in ("p", "h")]
    shown = text_of_cell("\n".join(paragraphs))
    if cell.get(f"{_LIBREOFFICE}value-type") == "error":
        return Unreadable(shown or "#N/A")
    if kind in ("float", "percentage", "currency") and (stored := cell.get(f"{_OFFICE}value")):
        number = numeral_of(stored)
        if kind == "percentage":
            return Percentage(number)
        return number.shown_as(shown) if _is_code(shown, number) else number
    if kind in ("date", "time"):
        return Date(cell.get(f"{_OFFICE}date-value", "").replace("T", " ") or shown or kind)
    if kind == "boolean":
        return "true" if cell.get(f"{_OFFICE}boolean-value") in ("true", "1") else "false"
    if f"{_TABLE}formula" in cell.attrib and kind != "string" and not paragraphs:
        return NoValue("=")
    return text_of_cell(cell.get(f"{_OFFICE}string-value", "")) or shown


def _is_code(shown: str, number: str) -> bool:
    """Whether the number is shown as a part number: 417 as `00417` or `V2-0417`, not `417.00`."""
    if not (number.isdigit() and re.sub("[^0-9]", "", shown).endswith(number)):
        return False
    return not re.search("[.,%/]", shown) or bool(re.match(r"0[0-9]|[^\W\d]", shown))


def _paragraph(paragraph: Element) -> str:
    for part in paragraph.iter():
        if part.tag == f"{_TEXT}s":
            part.text = " " * min(int(part.get(f"{_TEXT}c", 1)), _MOST_SPACES)
        elif part.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
            part.text = "\t" if part.tag.endswith("tab") else "\n"
    return "".join(paragraph.itertext())
