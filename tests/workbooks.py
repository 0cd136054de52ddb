"""Workbooks from text: a line for each row, and `|` between its cells."""

import re

import xlsxwriter


def save_workbook(path, sheets, merged=()):
    """`3` and `3%` become numbers, unless `'` precedes them. `merged` is for the first sheet."""
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        percent = book.add_format({"num_format": 9})
        for at, (title, text) in enumerate(sheets.items()):
            sheet = book.add_worksheet(title)
            for cells in merged if at == 0 else ():
                sheet.merge_range(cells, "")
            for line, row in enumerate(text.strip("\n").split("\n")):
                for column, cell in enumerate(map(str.strip, row.split("|"))):
                    if numeral := re.fullmatch(r"(-?\d+(?:\.\d+)?)(%?)", cell):
                        style, scale = (percent, 100) if numeral[2] else (None, 1)
                        sheet.write(line, column, float(numeral[1]) / scale, style)
                    else:
                        sheet.write(line, column, cell.removeprefix("'"))
    return path
