import datetime
import gzip
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from openpyxl.worksheet.table import Table
from support import refusal

import portfolio
from portfolio._base import caps

HEADER = ["Part", "Price"]
PRICES = '[objective]\nfile = "book.xlsx"\n'
FIRST_SHEET = "xl/worksheets/sheet1.xml"


def pack(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.fixture
def book(tmp_path):
    def save(*rows, merged=(), edits=(), **others):
        workbook, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
        workbook.remove(workbook.active)
        for title, content in {"Prices": rows, **others}.items():
            sheet = workbook.create_sheet(title)
            for row in content:
                sheet.append(row)
        for area in merged:
            workbook["Prices"].merge_cells(area)
        workbook.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        parts[FIRST_SHEET] = parts[FIRST_SHEET].replace("<v></v>", "<v />").replace("<v/>", "<v />")
        for old, new in edits:
            assert old in parts[FIRST_SHEET]
            parts[FIRST_SHEET] = parts[FIRST_SHEET].replace(old, new, 1)
        return pack(path, parts)

    return save


@pytest.fixture
def load(write):
    return lambda rest=PRICES: portfolio.load(
        write("p.toml", f'[constraint]\nformula = "exactly(1, a, b, c)"\n{rest}')
    )


def weights(problem):
    return {criterion.formula: criterion.weight for criterion in problem.criteria}


@pytest.mark.parametrize("mark", ["", 'decimal = ","'])
def test_numbers_are_what_the_sheet_shows_in_any_locale(book, load, mark):
    noise = [("<v>399.5</v>", "<v>399.49999999999994</v>")]
    book(HEADER, ["a", 399.5], ["b", 1.234], ["c", "2,50 €"], edits=noise)
    assert weights(load(PRICES + mark)) == {"a": 399.5, "b": Decimal("1.234"), "c": 2.5}


def test_a_title_a_margin_a_caption_and_merged_cells(book, load):
    rows = [["Price list"], [datetime.date(2024, 1, 2)], HEADER, ["Frames"], ["a", 5], ["b"]]
    book(*([None, *row] for row in [*rows, ["c", 7]]), merged=["B1:C1", "B4:C4", "C5:C6"])
    problem = load()
    assert weights(problem) == {"a": 5, "b": 5, "c": 7}
    (warning,) = problem.warnings
    assert "sheet `Prices`, row 4: `Frames` spans" in warning


def test_a_formula_counts_by_its_stored_value(book, load):
    stored = [("<v />", "<v>6</v>"), ("<v />", "<v>0</v>")]
    book(HEADER, ["a", "=2*3"], ["b", "=1-1"], edits=stored)
    assert weights(load()) == {"a": 6, "b": 0}


@pytest.mark.parametrize(
    ("cell", "edits", "cause"),
    [
        ("=2*3", [], "no stored value"),
        ("=2*3", [("<v />", "<v>0</v>")], "no stored value"),
        ("#DIV/0!", [], "the error `#DIV/0!`"),
        (datetime.date(2024, 5, 1), [], "date or time `2024-05-01`"),
        ("dear", [], "not a finite number"),
    ],
)
@pytest.mark.parametrize("use", [PRICES, '[measures.price]\nfile = "book.xlsx"'])
def test_a_cell_without_a_number_is_named(book, load, cell, edits, cause, use):
    book(HEADER, ["a", 1], ["b", cell], edits=edits)
    message = refusal(load, use)
    assert "sheet `Prices`, cell B3" in message and cause in message


def test_columns_that_are_not_read_may_hold_anything(book, load):
    book([*HEADER, "Since", "Stock"], ["a", 1, datetime.date(2024, 5, 1), "#REF!"], Empty=[])
    assert weights(load()) == {"a": 1}


def rewritten(path, change):
    """`change` takes the name and the text of each part."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(name, archive.read(name).decode()) for name in archive.namelist()}
    return pack(path, {name: text for name, text in parts.items() if text is not None})


def formatted(path, **formats):
    workbook = openpyxl.load_workbook(path)
    for address, code in formats.items():
        workbook.active[address].number_format = code
    workbook.save(path)


def test_escapes_and_styled_runs_in_a_name(book, load):
    runs = "<r><t>c</t></r><r><rPr><b/></rPr><t>_x000D_\n</t></r><rPh><t>hint</t></rPh>"
    path = book(HEADER, ["a_x000D_", 1], ["b_x005F_x000D_", 2], ["RUNS", 3])
    rewritten(path, lambda _, text: text.replace("<t>RUNS</t>", runs))
    assert weights(load()) == {"a": 1, "b_x000D_": 2, "c": 3}


def test_strict_ooxml(book, load):
    def strict(_, text):
        old, new = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
        for kind in ("spreadsheetml", "officeDocument"):
            text = text.replace(f"{old}{kind}/2006", new + kind)
        return text

    rewritten(book(HEADER, ["a", 1.5]), strict)
    assert weights(load()) == {"a": 1.5}


@pytest.mark.parametrize(
    ("change", "warnings"),
    [
        (lambda text: text.replace("<fill>", "<fill/><fill>"), 0),
        (lambda text: text.replace("<font>", '<font><family val="99"/><x/>'), 0),
        (lambda text: text.replace('numFmtId="0"', 'numFmtId="none"'), 0),
        (lambda _: None, 0),
        (lambda text: text[:200], 1),
        (lambda _: "", 1),
        (lambda text: f"<!DOCTYPE styleSheet>{text}", 1),
    ],
    ids=["an empty fill", "an odd font", "an odd format", "absent", "cut short", "empty", "dtd"],
)
def test_styles_never_keep_a_workbook_from_opening(book, load, change, warnings):
    path = book(HEADER, ["a", 1], edits=[('r="B2"', 'r="B2" s="77"')])
    rewritten(path, lambda name, text: change(text) if "styles" in name else text)
    problem = load()
    assert (weights(problem), len(problem.warnings)) == ({"a": 1}, warnings)


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("00000", "00417"),
        ('"P-"0000', "P-0417"),
        (r"00\-00", "04-17"),
        ("0", "417"),
        ("0.00", "417"),
    ],
)
def test_a_part_number_is_read_as_it_is_shown(book, write, code, name):
    path = book(HEADER, [417, 30])
    formatted(path, A2=code, B2=code)
    for known in (name, "417"):
        problem = portfolio.load(write("p.pf", f'"{known}"'), weights=path)
        assert (weights(problem), problem.warnings) == ({known: 30}, ())


def test_a_table_takes_a_code_as_it_is_shown(book):
    formatted(path := book(["bolt", "size"], [7, 5], [7, 6]), A2="000", B2='0" mm"')
    problem = portfolio.Problem(choices={"bolt": ["7", "007"], "size": [5, 6]}, allowed=path)
    found = {tuple(result.choices.values()) for result in portfolio.alternatives(problem)}
    assert found == {("007", 5), ("7", 6)}


@pytest.mark.parametrize("code", ["#,##0.00 [$€-407];[Red]-0", '0 "days"', "0.00 DM", "Standard"])
def test_letters_in_a_format_make_no_date(book, load, code):
    formatted(book(HEADER, ["a", 3]), B2=code)
    assert weights(load()) == {"a": 3}


@pytest.mark.parametrize("code", ["d-mmm", "[$-407]dd.mm.yyyy", "[h]", "mm:ss.0"])
def test_formats_that_make_a_date(book, load, code):
    formatted(book(HEADER, ["a", 3]), B2=code)
    assert "cell B2: the cell holds the date or time" in refusal(load)


def test_the_totals_row_of_a_table_is_no_part(book, load):
    workbook = openpyxl.load_workbook(path := book(HEADER, ["a", 1], ["Sum", 1], [], ["b", 2]))
    workbook.active.add_table(Table(displayName="Parts", ref="A1:B3", totalsRowCount=1))
    workbook.save(path)
    problem = load()
    assert weights(problem) == {"a": 1, "b": 2}
    (warning,) = problem.warnings
    assert "row 3: this is the totals row" in warning


def far_cell(row):
    return [("</sheetData>", f"{row}</sheetData>")]


def test_a_lone_cell_far_from_the_rest(book, load):
    row = '<row r="1048576"><c r="A1048576" t="str"><v>b</v></c><c><v>2</v></c>{}</row>'
    book(HEADER, ["a", 1], edits=far_cell(row.format('<c r="XFD1048576"><v>0</v></c>')))
    assert weights(load()) == {"a": 1, "b": 2}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ('<row r="200000000"><c><v>1</v></c></row>', "limit of 100,000,000 cells"),
        ('<row><c r="XFD1"/></row>' * 7_000, "limit of 100,000,000 cells"),
        ('<row><c r="XFD1"><v>1</v></c></row>' * 7_000, "limit of 100,000,000 cells"),
        ('<row><c r="ZZZZ3"><v>1</v></c></row>', "more columns than the limit"),
        ("<a>" * 300_000, "nest deeper than the limit"),
        ("<row><c>" + "<a>" * 300_000, "nest deeper than the limit"),
    ],
    ids=["a far row", "empty far cells", "far cells", "a far column", "nested", "nested in a cell"],
)
def test_a_sheet_past_a_cap_is_refused_by_its_name(book, load, rows, words):
    book(HEADER, ["a", 1], edits=far_cell(rows))
    assert words in refusal(load)


def test_choosing_a_sheet(book, load, write):
    book(HEADER, ["a", 1], Export=[HEADER, ["a", 2]])
    assert "several sheets: `Prices`, `Export`" in refusal(load)
    assert "Did you mean `Export`?" in refusal(load, PRICES + 'sheet = "Exprot"')
    assert weights(load(PRICES + 'sheet = "export"')) == {"a": 2}
    measure = 'measure {0}: file "book.xlsx", sheet "{0}", column "Price"\n'
    text = "a\n" + measure.format("Prices") + measure.format("Export")
    result = portfolio.solve(portfolio.load(write("p.pf", text)))
    assert result.measures == {"Prices": 1, "Export": 2}


def test_weights_from_a_zipped_workbook(book, write, tmp_path):
    zipped = pack(tmp_path / "w.zip", {"book.xlsx": book(HEADER, ["a", 3]).read_bytes()})
    assert weights(portfolio.load(write("p.pf", "a"), weights=zipped)) == {"a": 3}


def test_a_table_with_merged_cells(book, write):
    rows = [["What can be built"], ["size", "beds"], ["long", 2], [None, 4.0], ["short", 2]]
    book(HEADER, Builds=rows)
    text = (
        '[choices]\nsize = ["short", "long"]\nbeds = [2, 4]\n'
        '[constraint]\nallowed = [{{ file = "book.xlsx", sheet = "{}" }}]'
    )
    assert "sheet `Builds`, cell A4" in refusal(
        portfolio.load, write("p.toml", text.format("Builds"))
    )
    book(*rows, merged=["A1:B1", "A3:A4"])
    assert portfolio.count(portfolio.load(write("p.toml", text.format("Prices")))) == 3


def test_what_is_refused_as_a_whole(book, load, write, tmp_path, monkeypatch):
    book(HEADER, ["a", 1], edits=[("<worksheet", '<!DOCTYPE w [<!ENTITY e "1">]><worksheet')])
    assert "DOCTYPE" in refusal(load)
    book(HEADER, ["a", 1], edits=[("</sheetData>", "")])
    assert "damaged" in refusal(load)
    assert "--weights" in refusal(portfolio.load, book(HEADER, ["a", "x" * 30_000]))
    monkeypatch.setattr(caps, "FILE_BYTES", 30_000)
    assert "(unpacked)" in refusal(load)
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(99))
    pack(tmp_path / "open.ods", {"mimetype": "", "content.xml": ""})
    assert "save it as .xlsx" in refusal(portfolio.load, tmp_path / "old.xls")
    for path in (tmp_path / "old.xls", tmp_path / "open.ods"):
        assert "save it as .xlsx" in refusal(portfolio.load, write("p.pf", "a"), weights=path)


def test_the_file_in_a_zip_tells_the_format(tmp_path):
    litter = {"m/": "", "__MACOSX/m/._m.cnf.gz": "x", "m/.DS_Store": "x"}
    path = pack(tmp_path / "m.zip", {**litter, "m/m.CNF.gz": gzip.compress(b"p cnf 2 1\n1 2 0\n")})
    assert portfolio.load(path).variables == ("x1", "x2")


def test_zips_that_are_refused(tmp_path, monkeypatch):
    path = tmp_path / "m.zip"
    assert "`a.pf`, `b.pf`" in refusal(portfolio.load, pack(path, {"a.pf": "a", "b.pf": "b"}))
    assert "no file" in refusal(portfolio.load, pack(path, {}))
    monkeypatch.setattr(caps, "FILE_BYTES", 1000)
    assert "larger than the limit" in refusal(portfolio.load, pack(path, {"a.pf": "a" * 2000}))
    path.write_bytes(path.read_bytes()[:-30])
    assert "truncated" in refusal(portfolio.load, path)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([HEADER, ["a", 1], ["Sum", 1, None, "with VAT"]], {"a": 1}),
        ([["Month", "Sold", *HEADER], ["May", 1, "a", 1], ["Sum", 1, "b", 2]], {"a": 1, "b": 2}),
    ],
    ids=["a note", "another list"],
)
def test_what_stands_beside_a_totals_row(book, load, rows, expected):
    workbook = openpyxl.load_workbook(path := book(*rows))
    workbook.active.add_table(Table(displayName="Parts", ref="A1:B3", totalsRowCount=1))
    workbook.save(path)
    assert weights(load()) == expected


def test_a_size_in_a_name_is_no_escape(book, load):
    book(HEADER, ["door_600_x1200_oak", 5])
    assert weights(load()) == {"door_600_x1200_oak": 5}
