"""How the template looks: a title, a row that explains each column, the headings, and the rows."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import xlsxwriter

_INK, _PALE, _GREY, _RULE = "#1F4E5F", "#EAF2F4", "#52646B", "#C5D5DA"
_LINE_HEIGHT = 12
_HEADER = 3
"""The index of the row of headings."""
_ROWS_WITH_LISTS = 2_000


class Column(NamedTuple):
    heading: str
    width: int
    help: str
    number_format: str = "@"
    """`@` is text, so that no name is turned into a date, and no rule into a formula."""
    offers: Sequence[str] = ()


class Sheet(NamedTuple):
    name: str
    purpose: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]
    """A row may leave out its last cells."""
    has_groups: bool = False
    """Whether a filled first cell begins a group of rows."""


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    stream = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(stream, options) as book:
        for sheet in sheets:
            page = book.add_worksheet(sheet.name)
            _write_head(book, page, sheet)
            _write_rows(book, page, sheet)
    return stream.getvalue()


def _write_head(book: Any, page: Any, sheet: Sheet) -> None:
    last, width = len(sheet.columns) - 1, sum(column.width for column in sheet.columns)
    wrapped = {"text_wrap": True, "valign": "top", "font_color": _GREY}
    page.set_row(0, 26)
    page.write(0, 0, sheet.name, book.add_format({"bold": True, "size": 16, "font_color": _INK}))
    page.set_row(1, 15 * _lines(sheet.purpose, width) + 6)
    page.merge_range(1, 0, 1, last, sheet.purpose, book.add_format(wrapped))
    page.set_row(
        2, _LINE_HEIGHT * max(_lines(c.help, c.width * 1.35 - 2) for c in sheet.columns) + 8
    )
    page.set_row(_HEADER, 20)
    pale = {"size": 9, "bg_color": _PALE, "right": 1, "right_color": "white"}
    explaining = book.add_format(wrapped | pale | _aligned("@"))
    for at, column in enumerate(sheet.columns):
        heading = {"bold": True, "font_color": "white", "bg_color": _INK, "valign": "vcenter"}
        heading |= _aligned(column.number_format)
        page.write(2, at, column.help, explaining)
        page.write(_HEADER, at, column.heading, book.add_format(heading))
    page.freeze_panes(_HEADER + 1, 0)
    page.set_selection(_HEADER + 1, 0, _HEADER + 1, 0)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _write_rows(book: Any, page: Any, sheet: Sheet) -> None:
    for at, column in enumerate(sheet.columns):
        plain = {"num_format": column.number_format} | _aligned(column.number_format)
        plain["bold"] = sheet.has_groups and at == 0
        usual, first = map(book.add_format, (plain, plain | {"top": 1, "top_color": _RULE}))
        page.set_column(at, at, column.width, usual)
        for line, row in enumerate(sheet.rows, _HEADER + 1):
            cell = row[at] if at < len(row) else None
            page.write(line, at, cell, first if sheet.has_groups and row[0] else usual)
        if column.offers:
            offer = {"validate": "list", "source": list(column.offers)}
            page.data_validation(_HEADER + 1, at, _ROWS_WITH_LISTS, at, offer)
    page.ignore_errors({"number_stored_as_text": f"A1:Z{_ROWS_WITH_LISTS}"})


def _aligned(number_format: str) -> dict[str, object]:
    return {"align": "left" if number_format == "@" else "right", "indent": 1}


def _lines(text: str, width: float) -> int:
    return sum(len(textwrap.wrap(line, int(width))) or 1 for line in text.split("\n"))
