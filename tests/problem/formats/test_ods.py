"""OpenDocument workbooks, written here as LibreOffice writes them."""

import shutil
import subprocess
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from openpyxl.worksheet.table import Table
from support import refusal

import portfolio

NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "style", "table", "text")
)
CALC = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
HIDDEN = '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
PADDING = '<table:table-cell table:number-columns-repeated="16382"/>'
COVERED = "<table:covered-table-cell/>"


def text(words, more='office:value-type="string"'):
    return f"<table:table-cell {more}><text:p>{words}</text:p></table:table-cell>"


def number(value, shown=None, more="", kind="float"):
    return text(shown or value, f'office:value-type="{kind}" office:value="{value}" {more}')


def row(*cells, times=1):
    opening = f'<table:table-row table:number-rows-repeated="{times}">'
    return f"{opening}{''.join(cells)}{PADDING}</table:table-row>"


def sheet(*rows, more='table:name="Prices"'):
    header = row(text("Part"), text("Price"))
    return f"<table:table {more}>{header}{''.join(rows)}{row(times=1_048_000)}</table:table>"


def weights(problem):
    return {criterion.formula: criterion.weight for criterion in problem.criteria}


@pytest.fixture
def load(write, tmp_path):
    def load(*parts):
        with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr(
                "content.xml",
                f"<office:document-content {NAMESPACES} {CALC}>"
                f"<office:automatic-styles>{HIDDEN}</office:automatic-styles><office:body>"
                f"<office:spreadsheet>{''.join(parts)}</office:spreadsheet>"
                "</office:body></office:document-content>",
            )
        return portfolio.load(write("p.pf", "true"), weights=tmp_path / "book.ods")

    return load


def test_every_kind_of_cell(load):
    comment = "<office:annotation><text:p>ask first</text:p></office:annotation><text:p>"
    rows = [
        row(text("a").replace("<text:p>", comment), number("399.49999999999994", "399,50 €")),
        row(times=3),
        row(text('oak<text:s text:c="2"/><text:span>top</text:span>'), text("2,50")),
        row(number(417, "00417"), number("0.15", "15%", kind="percentage")),
        row(text("b"), number(6, more='table:formula="of:=2*3" table:number-rows-spanned="2"')),
        row(text("c"), COVERED),
        row(number(7, more='table:number-columns-repeated="2"')),
    ]
    expected = {"a": 399.5, "oak  top": 2.5, "00417": Decimal("0.15"), "b": 6, "c": 6, "7": 7}
    assert weights(load(sheet(*rows))) == expected


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ('<table:table-cell table:formula="of:=2*3"/>', "no stored value"),
        (text("#REF!", 'office:value-type="string" calcext:value-type="error"'), "error `#REF!`"),
        (text("1 May", 'office:value-type="date" office:date-value="2024-05-01"'), "`2024-05-01`"),
    ],
)
def test_a_cell_without_a_number_is_named(load, cell, cause):
    message = refusal(load, sheet(row(times=2), row(text("a"), cell)))
    assert "sheet `Prices`, cell B4" in message and cause in message


def test_hidden_sheets_are_passed_over(load):
    prices, old = sheet(row(text("a"), number(1))), 'table:name="Old"'
    assert weights(load(sheet(more=f'{old} table:style-name="h"'), prices)) == {"a": 1}
    assert "several sheets: `Old`, `Prices`" in refusal(load, sheet(more=old), prices)


TABLE = """<table:database-range table:target-range-address="'Prices'.A1:'Prices'.B3"/>"""


def computed(formula):
    return number(1, more=f'table:formula="of:={formula}"')


@pytest.mark.parametrize("formula", ["SUBTOTAL(109;[.B2:.B2])", "SUM([.B$2:.B2])"])
def test_a_totals_row_is_skipped(load, formula):
    problem = load(sheet(row(text("a"), number(1)), row(text("All"), computed(formula))), TABLE)
    assert weights(problem) == {"a": 1}
    assert "row 3: this is the totals row" in problem.warnings[0]


@pytest.mark.parametrize(
    "cells",
    [
        computed("SUM([.C3:.E3])"),
        computed("SUM([.C:.C])"),
        number(1) + computed("SUBTOTAL(109;[.B2:.B3])"),
    ],
    ids=["a sum across", "another column", "a total beside the table"],
)
def test_other_sums_make_no_totals_row(load, cells):
    problem = load(sheet(row(text("a"), number(1)), row(text("b"), cells)), TABLE)
    assert weights(problem) == {"a": 1, "b": 1}


@pytest.mark.parametrize(
    ("value", "shown", "name"),
    [
        (12345, "012.345", "012.345"),
        (419, "V2-0419", "V2-0419"),
        (0, "00000", "00000"),
        (12345, "12,345", "12345"),
        (7, "7.00", "7"),
    ],
)
def test_a_part_number_is_read_as_it_is_shown(load, value, shown, name):
    assert weights(load(sheet(row(number(value, shown), number(1))))) == {name: 1}


@pytest.mark.parametrize(
    ("rows", "columns", "words"),
    [(10**30, 1, "100,000,000 cells"), (6_000_000, 1, "more rows"), (1, 10**7, "more columns")],
)
def test_repeats_past_a_cap_are_not_spelled_out(load, rows, columns, words):
    cell = number(1, more=f'table:number-columns-repeated="{columns}"')
    assert words in refusal(load, sheet(row(cell, times=rows)))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="not installed: LibreOffice")
@pytest.mark.parametrize("suffix", ["ods", "xlsx"])
def test_a_workbook_that_libreoffice_has_saved_again(write, tmp_path, suffix):
    workbook = openpyxl.Workbook()
    rows = [["Part", "Price"], [417, "=3/2"], ["oak  top", 2], ["Total", "=SUBTOTAL(109,B2:B3)"]]
    for cells in rows:
        workbook.active.append(cells)
    workbook.active["A2"].number_format = "00000"
    workbook.active.add_table(Table(displayName="Parts", ref="A1:B4", totalsRowCount=1))
    workbook.save(tmp_path / "book.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", "again"]
    subprocess.run([*command, "book.xlsx"], cwd=tmp_path, check=True, timeout=120)
    problem = portfolio.load(write("p.pf", "true"), weights=tmp_path / f"again/book.{suffix}")
    assert weights(problem) == {"00417": 1.5, "oak  top": 2}
