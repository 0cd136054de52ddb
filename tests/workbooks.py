"""Workbooks from text: a line for each row, and `|` between its cells."""

import re

import xlsxwriter


def save_workbook(path, sheets, merged=()):
    """A plain numeral becomes a number, unless `'` precedes it. `merged` is for the first sheet."""
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        for at, (title, text) in enumerate(sheets.items()):
            sheet = book.add_worksheet(title)
            for cells in merged if at == 0 else ():
                sheet.merge_range(cells, "")
            for line, row in enumerate(text.strip("\n").split("\n")):
                sheet.write_row(line, 0, [_cell(cell.strip()) for cell in row.split("|")])
    return path


def _cell(text):
    return float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else text.removeprefix("'")
