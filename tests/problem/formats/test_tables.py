"""Tables as people write them, in TOML, in text problems and in Python."""

import datetime
import gzip
import random
from itertools import product

import openpyxl
import pytest

import portfolio
from portfolio._base import caps
from portfolio._logic import tables
from portfolio._reading.sheets import sheet
from portfolio._reading.sheets.tables import table

CHOICES = {"engine": ["diesel", "électrique"], "beds": [2, 4]}
TOML = '[choices]\nengine = ["diesel", "électrique"]\nbeds = [2, 4]\n[constraint]\n'
PLAIN = "engine,beds,shower\ndiesel,*,yes\nélectrique,2,no\n"
MODELS = {("diesel", 2, True), ("diesel", 4, True), ("électrique", 2, False)}


def models(problem):
    results = portfolio.compile(problem).alternatives()
    return {(*result.choices.values(), result.model["shower"]) for result in results}


def loaded(folder, content, keys='allowed = ["t.csv"]', **keywords):
    (folder / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    (folder / "p.toml").write_text(TOML + keys, encoding="utf-8")
    return portfolio.load(folder / "p.toml", **keywords)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-16"),
        gzip.compress(PLAIN.encode(), mtime=0),  # its bytes name the test, in every worker alike
        "Our range\r\n\r\nEngine;BEDS;shower;\r\nDiesel;2, 4.0;TRUE;\r\nÉlectrique;2,0;0;\r\n",
        "engine\tbeds\tshower\ndiesel\t{2|4}\t1.0\n électrique \t2\tN\n",
    ],
)
def test_every_way_to_save_a_table(tmp_path, content):
    assert models(loaded(tmp_path, content)) == MODELS


def test_text_problems_and_python_take_tables(tmp_path):
    (tmp_path / "van-1.csv").write_text(PLAIN, encoding="utf-8")
    text = "choice engine: diesel, électrique\nchoice beds: 2, 4\nallowed: van-1.csv\n"
    (tmp_path / "p.pf").write_text(text, encoding="utf-8")
    assert models(portfolio.load(tmp_path / "p.pf")) == MODELS
    rows = [dict(zip(("engine", "beds", "shower"), model, strict=True)) for model in MODELS]
    for given in (tmp_path / "van-1.csv", rows):
        assert models(portfolio.Problem(choices=CHOICES, allowed=[given])) == MODELS


def test_a_file_a_formula_and_tables_stand_together(tmp_path):
    (tmp_path / "c.pf").write_text("shower\n")
    keys = 'file = "c.pf"\nformula = "beds = 4"\nforbidden = [{ file = "t.csv" }]'
    assert models(loaded(tmp_path, PLAIN, keys)) == {("électrique", 4, True)}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("engine,beds\ndiesel,2\ndisel,4\n", "line 3, column `engine`.*Did you mean `diesel`"),
        ("engine,beds\ndiesel,\n", "line 2, column `beds`: the cell is empty"),
        ("engin,beds\ndiesel,2\n", "line 1: the heading `engin`.*Did you mean `engine`"),
        ("motor,beds\ndiesel,2\n", "the heading `motor` is no choice"),
        ("beds,seats\n2,4\n4,5\n", "the heading `seats` is no choice"),
        ("beds,shower\n2,yes\n4,yse\n", "the heading `shower` is no choice"),
        ("beds,shower\n2,x\n4,\n", "the heading `shower` is no choice"),
        ("engine,beds (max)\ndiesel,at most 3\n", "is no choice or variable. Did you mean `beds`"),
        ("engine,places\ndiesel,2-4\n", "the heading `places` is no choice"),
        ("beds,heater\n2,yes\n4,any\n2,any\n", "the heading `heater` is no choice"),
        ("Remarks\nnew\n", "the heading `Remarks` is no choice"),
        ("beds,Beds\n2,2\n", "stands twice"),
        ("beds,,engine\n2,4,diesel\n", "column 2 has no heading"),
        ("\n", "the table is empty"),
        ("beds\n2\n4\n2\n4\n", "more rows than the limit"),
    ],
)
def test_bad_tables_name_the_place(tmp_path, monkeypatch, content, words):
    monkeypatch.setattr(caps, "TABLE_ROWS", 3)
    with pytest.raises(portfolio.PortfolioError, match=words):
        loaded(tmp_path, content)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("heading", "remarks"),
    [
        ("Remarks", ['"since May, on request"', ""]),
        ("Why", ["no room for a tank", "no room for a tank"]),
        ("Notes", ["", ""]),
        ("Notes", ["the battery takes the room", "-"]),
        ("Notes", ["the battery takes the room", "2019"]),
        ("Notes", ["新", "新"]),
        ("", ["new", ""]),
    ],
)
def test_a_column_of_free_text_is_skipped_with_a_warning(tmp_path, heading, remarks):
    lines = map(",".join, zip(PLAIN.split(), [heading, *remarks], strict=True))
    problem = loaded(tmp_path, "\n".join([*lines, f",,,{remarks[0]}"]))
    assert models(problem) == MODELS
    (warning,) = problem.warnings
    assert f"`{heading}`" in warning if heading else "with no heading" in warning


@pytest.mark.parametrize("part", [1, 7, 2**20])
def test_rows_are_counted_against_the_cap_before_they_are_read(tmp_path, monkeypatch, part):
    monkeypatch.setattr(sheet, "_PART", part)
    text = 'Our range\nengine,beds\n\n,\n"",""\n"diesel","2\n4"\ndiesel,4\n \ndiesel,2'
    monkeypatch.setattr(caps, "TABLE_ROWS", 3)
    assert portfolio.count(loaded(tmp_path, text)) == 2
    monkeypatch.setattr(caps, "TABLE_ROWS", 2)
    with pytest.raises(portfolio.PortfolioError, match="more rows than the limit of 2"):
        loaded(tmp_path, f"{text},a cell too many")


def test_remarks_in_a_workbook_may_be_dates(tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["engine", "Since"], ["diesel", datetime.date(2024, 5, 1)]):
        workbook.active.append(row)
    workbook.save(path := tmp_path / "t.xlsx")
    assert portfolio.count(portfolio.Problem(choices=CHOICES, allowed=path)) == 2


def test_a_table_without_rows_is_warned_of(tmp_path):
    problem = loaded(tmp_path, "engine,beds\n")
    assert "allows nothing" in problem.warnings[0]
    assert portfolio.solve(problem).status == "infeasible"


def test_a_row_may_equal_the_header(tmp_path):
    (tmp_path / "t.csv").write_text("towbar\ntowbar\n")
    problem = portfolio.Problem(choices={"towbar": ["none", "towbar"]}, allowed=tmp_path / "t.csv")
    assert portfolio.solve(problem).choices == {"towbar": "towbar"}


def test_the_cache_follows_the_content(tmp_path, monkeypatch):
    cache, legacy = tmp_path / "cache", PLAIN.encode("cp1252")
    first = loaded(tmp_path, legacy, cache=cache)
    assert len(models(loaded(tmp_path, PLAIN.replace("*", "2"), cache=cache))) == 2
    monkeypatch.delattr(table.Tables, "read")
    again = loaded(tmp_path, legacy, cache=cache)
    assert models(again) == MODELS
    assert again.warnings == first.warnings != ()


@pytest.mark.slow
@pytest.mark.parametrize("as_diagram", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_problems_with_tables_match_brute_force(seed, as_diagram, monkeypatch):
    if as_diagram:
        monkeypatch.setattr(table, "allowing", tables.diagram)
        monkeypatch.setattr(table, "forbidding", lambda columns: ~tables.diagram(columns))
    dice = random.Random(seed)
    choices = {"a": [1, 2, 3], "b": [1, 2, 3, 4], "c": [1, 2]}
    domains = [*choices.values(), [False, True]]
    allowed, forbidden = (
        [[dice.sample(domain, dice.randint(1, 2)) for domain in domains] for _ in range(count)]
        for count in (6, 3)
    )

    def listed(rows, model):
        return any(all(v in cell for v, cell in zip(model, row, strict=True)) for row in rows)

    header = [*choices, "shower"]
    problem = portfolio.Problem(
        choices=choices, allowed=[[header, *allowed]], forbidden=[[header, *forbidden]]
    )
    expected = {m for m in product(*domains) if listed(allowed, m) and not listed(forbidden, m)}
    assert models(problem) == expected
    assert portfolio.count(problem) == len(expected)
