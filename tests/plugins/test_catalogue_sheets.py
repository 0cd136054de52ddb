"""Catalogues in workbooks, as people write and save them."""

from decimal import Decimal

import pytest
from support import models_of, refusal
from workbooks import save_workbook

import portfolio
from portfolio._cli.main import run
from portfolio.plugin import Reader, hookimpl

OPTIONS = """
Category  | Item          | Price (EUR) | Load (kg) | Pick
Café size | 2 cups        | 10          | 1         |
          | Dark & rich   | 1250.5      | 2         |
Lid       | Flat          | 3           | 0         | optional
          | Dome          | 4           | 5         |
Extras    | Salt and lime | 1           | 0         | any
          | Straw         | 2           | 0         |
"""
NUMBERS = "Name | From | To | Step | Unit\nShots | 1 | 3 | 0.5 | cl"


@pytest.fixture
def load(tmp_path):
    def load(merged=(), **sheets):
        sheets = {title.replace("_", " "): text for title, text in sheets.items()}
        return portfolio.load(save_workbook(tmp_path / "shop.xlsx", sheets, merged))

    return load


def products(problem):
    found = portfolio.alternatives(problem, jobs=1)
    return {(*r.choices.values(), *r.model.values()): r.measures["price"] for r in found}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Café size = Dark & rich -> Straw", '"Café size" = "Dark & rich" -> Straw'),
        ('"café SIZE" = "2 cups" → not straw', '"Café size" = "2 cups" -> !Straw'),
        ("Cafe\u0301 size <> “2 cups”", '"Café size" != "2 cups"'),
        ("Dark & rich & Dome", '"Café size" = "Dark & rich" & Lid = Dome'),
        ("Salt and lime and Straw", '"Salt and lime" & Straw'),
        ("Lid -> Extras", 'Lid != none -> "Salt and lime" | Straw'),
        ("Lid in {Flat, none}", "Lid != Dome"),
        ("Extras = Straw", "Straw"),
        ("Lid.Load + Café size.load <= 6", '!(Lid = Dome & "Café size" = "Dark & rich")'),
        ("Dome -> shots >= 1,5", "Lid = Dome -> Shots >= 1.5"),
        ("atmost(1, Straw, Lid = Flat)", "!Straw | Lid != Flat"),
    ],
)
def test_a_rule_means_what_it_says(load, write, written, meant):
    free = load(Options=OPTIONS, Numbers=NUMBERS)
    toml = f"[constraint]\nfile = 'shop.xlsx'\nformula = '{meant}'"
    expected = portfolio.load(write("meant.toml", toml))
    ruled = load(Options=OPTIONS, Numbers=NUMBERS, Rules=f"Rule\n{written}")
    assert models_of(ruled) == models_of(expected)
    assert portfolio.count(ruled) == portfolio.count(expected) < portfolio.count(free)


def test_a_rule_with_two_readings_needs_quotes(load):
    options = "Category | Item | Pick\nSpice | Salt | any\n | Lime\n | Salt and lime"
    assert "this could mean" in refusal(load, Options=options, Rules="Rule\nSalt and lime")
    assert portfolio.count(load(Options=options, Rules='Rule\n"Salt and lime"')) == 4


SIZES = "Category | Item | Price (EUR)\nSize | Small | 10\n | Large | 1250.5\nLid | Flat | 3\n"
SAVED_FORMS = {
    "title": f"Price list 2027\n\n{SIZES}",
    "empty rows": SIZES.replace("\n", "\n\n"),
    "repeated": SIZES.replace("\n |", "\nSize |"),
    "apart": "Category|Item|Price (EUR)\nSize|Small|10\nLid|Flat|3\nSize|Large|1250.5",
    "headings": SIZES.replace("Category | Item | Price (EUR)", "CATEGORIES | items | Price [€]"),
    "totals": f"{SIZES}Total | | 1263.5",
    "total as an item": f"{SIZES} | Total | 1263.5",
    "unnamed total": f"{SIZES} | | 1263.5",
    "text": SIZES.replace("1250.5", "€1,250.50").replace("| 10", "| '10"),
    "decimal commas": SIZES.replace("1250.5", "1.250,50 €").replace("| 3", "| 3,00"),
    "numbered": "No.|Category|Item|Price\n1|Size|Small|10\n2||Large|1250.5\n3|Lid|Flat|3",
    "own row": "Category|Item|Price\nSize\n|Small|10\n|Large|1250.5\nLid\n|Flat|3",
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_sheet_is_read_as_people_save_it(load, form):
    problem = load(Sheet1=SAVED_FORMS[form])
    assert products(problem) == {
        ("Small", "Flat", True, False, True): 13,
        ("Large", "Flat", False, True, True): Decimal("1253.5"),
    }
    assert any("is a total" in warning for warning in problem.warnings) == ("total" in form)


def test_merged_cells_continue_or_begin_a_category(load):
    plain = products(load(Options=SIZES))
    assert products(load(["A2:A3"], Options=SIZES)) == plain
    assert products(load(["A2:C2", "A5:C5"], Options=SAVED_FORMS["own row"])) == plain


def test_a_lone_csv_file_is_a_catalogue(write, load):
    text = "Category;Item;Price (EUR)\nSize;Small;10\n;Large;1.250,50\nLid;Flat;3\n"
    assert products(portfolio.load(write("shop.csv", text))) == products(load(Options=SIZES))


def test_toml_takes_a_whole_workbook_or_its_sheet_of_options(write, load):
    plain = products(load(Options=SIZES))
    whole = write("a.toml", '[constraint]\nfile = "shop.xlsx"\nformula = "Size = Large"\n')
    assert list(products(portfolio.load(whole)).values()) == [Decimal("1253.5")]
    choices = '[choices]\nSize = ["Small", "Large"]\nLid = ["Flat"]\n'
    parts = write("b.toml", f'{choices}[measures.price]\nfile = "shop.xlsx"\n')
    assert products(portfolio.load(parts)) == plain


def test_settings_choose_the_objective(load):
    settings = "title | Cups\nmaximise | Load\nminimize | Price (EUR)\nhidden | load"
    problem = load(Options=OPTIONS, Settings=settings)
    assert portfolio.solve(problem).value == [7, Decimal("1254.5")]
    assert (problem.catalogue.title, problem.catalogue.measures["load"].hidden) == ("Cups", True)


@pytest.mark.parametrize("discount", ["-10% |", "'−10,0 % |", "-0.1 | Price", "-10% | price"])
def test_a_discount_is_a_share_of_the_price_without_such_rows(load, discount):
    charges = f"Label | When | Price | Per\nBox | | 7\nSale | Price >= 1260 | {discount}"
    problem = load(Options=f"{SIZES}Speed | Usual | 0\n | Express | 2.5%", Charges=charges)
    subtotal = Decimal("1260.5")
    assert sorted(products(problem).values()) == [
        20,
        Decimal("20.5"),
        subtotal * Decimal("0.9"),
        subtotal * Decimal("0.925"),
    ]
    result = portfolio.solve(problem.assuming("Size = Large"))
    assert result.measures["price subtotal"] == subtotal
    last = result.lines[-1]
    assert (last.label, last.quantity, last.amounts["price"]) == ("Sale", subtotal, -subtotal / 10)


def test_a_percentage_is_a_share_only_in_a_column_with_another_unit(load):
    options = "Category | Item | Efficiency | Mass (kg)\nPump | Small | 85% | 20"
    measures = portfolio.solve(load(Options=options, Charges="Label|Mass\nCrate|5%")).measures
    assert measures == {"efficiency": Decimal("0.85"), "mass": 21, "mass subtotal": 20}


def test_rounded_lines_add_up_to_the_rounded_total(tmp_path, capsys):
    options = "Category | Item | Price (EUR)\nSize | Small | 1.004\nLid | Flat | 2.004"
    run(["solve", str(save_workbook(tmp_path / "shop.xlsx", {"Options": options}))])
    text = " ".join(capsys.readouterr().out.split())
    assert "value 3.01 EUR" in text and text.endswith("Small 2.00 EUR Flat 0.01 EUR rounding")


def test_a_conflict_names_a_table_and_no_row_of_it(load):
    problem = load(Options=SIZES, Allowed_sizes="Sizes on sale\nSize | Lid\nSmall | *")
    conflict = portfolio.solve(problem.assuming("Size = Large")).conflict
    assert "(sheet `Allowed sizes`)" in str(conflict)


def test_all_mistakes_are_told_at_once_with_their_cells(load):
    message = refusal(
        load,
        Options=OPTIONS.replace("1250.5", "on request").replace("optional", "optinal"),
        Numbers="Name | From | To\nShots | 1 |",
        Charges="Label | When | Price (USD)\nOffer | Strw | -1",
        Rules="Rule\nLid = Doom\nStraw needs Dome\nShots <= 2\nPrice <= 1,500",
        Allowed_lids="Lid | Straw\nFlt | yes",
        Settings="minimize | Prize",
    )
    expected = [
        ("`Options`, cell C3", "`on request` is not a number"),
        ("`Options`, cell E4", "Did you mean `optional`?"),
        ("`Numbers`, cell C2", "needs both `From` and `To`"),
        ("`Charges`, cell C1", "use one unit"),
        ("`Charges`, cell B2", "Did you mean `Straw`?"),
        ("`Rules`, cell A2", "`Doom` is no item of `Lid`"),
        ("`Rules`, cell A3", "Write `A -> B`"),
        ("`Rules`, cell A5", "could be 1500 or 1.5"),
        ("`Allowed lids`, cell A2", "`Flt`"),
        ("`Settings`, cell B1", "Did you mean `price`?"),
    ]
    lines = [line for line in message.split("\n") if ", cell " in line]
    assert len(lines) == len(expected), message
    for cell, cause in expected:
        assert any(cell in line and cause in line for line in lines), message


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Optons": SIZES, "Rules": "Rule"}, "needs a sheet `Options`. Is it `Optons`?"),
        ({"Options": SIZES.replace("Item", "Itme")}, "`Item` is missing. Is it `Itme`?"),
        ({"Options": "Category | Item"}, "has no items"),
        ({"Options": f"{SIZES} | flat | 4"}, "cell B5: `Flat` is already in row 4"),
        ({"Options": f"{SIZES} | | 4"}, "cell B5: the item has no name"),
        ({"Options": SIZES.replace("| 10", "| $10")}, "cell C2"),
        ({"Options": SIZES, "Rules": "Rule | Message\n | Why"}, "a message, but no rule"),
        ({"Options": SIZES, "Charges": "Label | Prize\nBox | 1"}, "Did you mean `price`?"),
        ({"Options": SIZES, "Rules": "Rule\nPrice >= £50"}, "without `£`"),
        ({"Options": SIZES, "Rules": "Rule\nIf Small then Flat"}, "Write `A -> B`"),
        ({"Options": OPTIONS, "Rules": "Rule\nExtras.Price > 1"}, "no single chosen item"),
        ({"Options": SIZES, "Numbers": NUMBERS, "Settings": "more is better|Shots"}, "a number,"),
        ({"Prices": "Part | Price\na | 1"}, "give it with `--weights`"),
    ],
)
def test_a_mistake_is_told_in_the_owner_s_words(load, sheets, cause):
    assert cause in refusal(load, **sheets)


def test_nothing_is_dropped_in_silence(load):
    problem = load(
        Options=SIZES.replace("(EUR)", "(EUR) | Supplier").replace("| 10", "| 10 | Acme | 7"),
        Rules="Rule | Penalty\nSmall or Flat | 5",
        Chargers="Label | Price\nBox | 1",
        Notes="Call the supplier",
    )
    told = "\n".join(problem.warnings)
    assert "the column `Penalty` holds numbers, but is no measure" in told
    assert "the column E (which has no heading) holds numbers" in told
    assert "nothing in it counts. Did you mean `Charges`?" in told
    assert "not used: the sheets `Chargers`, `Notes`; the columns `Supplier`, E" in told
    assert [finding.name for finding in portfolio.check(problem, only="name")] == ["Chargers"]


PER_SHOT = "Category|Item|Price|Per\nBean|Mild|2|Shots\n|Dark|3|Shots\n|Own|0\n|Rare|4|"


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        ({"Options": PER_SHOT}, "cell D5: `Rare` counts once, but the other items"),
        ({"Options": f"{PER_SHOT}once"}, None),
        ({"Options": SIZES, "Charges": "Price|Per\n-10%|Shots"}, "is a share of `Shots`"),
        ({"Options": SIZES, "Charges": "Price|Per\n-10%|Size.Price * Shots"}, None),
        ({"Options": SIZES, "Not_allowed": "Size|Lid\nSmall|Flat"}, "must begin with `Allowed`"),
    ],
)
def test_a_likely_slip_that_changes_prices_is_warned_of(load, sheets, warning):
    warnings = load(Numbers=NUMBERS, **sheets).warnings
    assert warning in warnings[0] if warning else not warnings


def test_another_reader_may_take_its_suffixes(write):
    class Names(Reader):
        name, suffixes = "names", (".csv",)

        def read(self, source, draft):
            draft.variable(source.text)

        @hookimpl
        def portfolio_readers(self):
            return [self]

    registry = portfolio.Registry([Names()])
    assert portfolio.load(write("a.csv", "tea"), registry=registry).variables == ("tea",)
    assert not registry.faults
