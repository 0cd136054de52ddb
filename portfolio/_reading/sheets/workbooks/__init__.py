"""Workbooks in `.xlsx` and `.ods`, as the text that their cells mean.

The XML is read directly. openpyxl refuses strict OOXML and unusual styles. python-calamine gives
errors and formulas without a value as empty cells, tells no number format, and refuses a sheet
that has one cell far from the rest.
"""
