"""Labels, units and defaults in TOML, `.pf`, Python and `.pfc`, and the lines of an answer."""

import pickle
from decimal import Decimal

import pytest
from support import refusal

import portfolio
from portfolio import Catalogue, Criterion, Entry, Problem
from portfolio._cli.main import run

TOML = """
[choices]
top = ["oak", "pine"]
lamp = ["led", "none"]
[numbers]
width = "1..2 step 0.5"
[constraint]
formula = "drawer -> top = oak"
[measures.price]
base = [
  { formula = "top = oak", weight = 100, per = "width" },
  { formula = "top = oak", weight = 7 },
  { formula = "top = pine", weight = 0, per = "2 * width" },
  { formula = "drawer", weight = 40 },
  { formula = "width > 1", weight = -5, name = "Offer" },
]
formula = "20"
[catalogue]
title = "Desks, made to measure"
categories.lamp = { pick = "optional" }
[catalogue.options]
"top = oak" = { label = "Solid oak", sku = "T-1", default = true }
drawer = { category = "Extras", picture = "drawer.png" }
[catalogue.numbers.width]
unit = "m"
default = 1.5
[catalogue.measures]
price = { unit = "EUR", hidden = true }
[catalogue.charges]
Offer = { sku = "X" }
"""
PF = """
choice top: oak, pine
choice lamp: led, none
number width: 1..2 step 0.5
drawer -> top = oak
measure price: minimize
  40: drawer
title: "Desks, made to measure"
describe: category lamp, pick optional
describe: option top=oak, label "Solid oak", sku "T-1", default
describe: option drawer, category Extras, picture "drawer.png"
describe: number width, unit m, default 1.5
describe: measure price, unit EUR, hidden
"""
EXPECTED = Catalogue(
    "Desks, made to measure",
    categories={
        "lamp": Entry(pick="optional"),
        "top": Entry(pick="one"),
        "Extras": Entry(pick="any"),
    },
    options={
        "top=oak": Entry("Solid oak", sku="T-1", default=True, category="top"),
        "drawer": Entry(category="Extras", picture="drawer.png"),
    },
    numbers={"width": Entry(unit="m", default=Decimal("1.5"))},
    measures={"price": Entry(unit="EUR", hidden=True)},
    charges={"Offer": Entry(sku="X")},
)


@pytest.fixture
def desks(write):
    return portfolio.load(write("desks.toml", TOML))


def test_every_form_gives_the_same_catalogue(desks, write, tmp_path):
    assert desks.catalogue == desks.assuming("drawer").catalogue == EXPECTED
    from_text = portfolio.load(write("desks.pf", PF)).catalogue
    assert from_text.to_dict() == EXPECTED.to_dict() | {"charges": {}}
    space = portfolio.compile(desks)
    space.save(tmp_path / "desks.pfc")
    assert space.catalogue == pickle.loads(pickle.dumps(space)).catalogue == EXPECTED
    assert portfolio.compile(tmp_path / "desks.pfc").catalogue == EXPECTED


def test_a_later_entry_adds_to_an_inherited_one(desks):
    more = Problem(desks, catalogue={"options": {"top=oak": {"sku": "T-2"}}}).catalogue
    assert (more.options["top=oak"].label, more.options["top=oak"].sku) == ("Solid oak", "T-2")
    assert desks.catalogue == EXPECTED


def quote(result):
    return [(x.kind, x.label, x.sku, x.quantity, x.amounts["price"]) for x in result.lines]


def test_lines_list_items_then_charges_then_formulas(desks):
    space = portfolio.compile(desks)
    result = space.optimize(measure="price", assume=["drawer", "width = 1.5", "lamp = none"])
    assert quote(result) == quote(pickle.loads(pickle.dumps(result)))
    assert quote(result) == [
        ("item", "Solid oak", "T-1", Decimal("1.5"), 150),
        ("item", "Solid oak", "T-1", 1, 7),
        ("item", "drawer", None, 1, 40),
        ("charge", "Offer", "X", 1, -5),
        ("formula", "price", None, 1, 20),
    ]
    free = space.optimize(measure="price", assume=["top = pine", "width = 1", "lamp = led"])
    assert quote(free)[:2] == [("item", "pine", None, 2, 0), ("item", "led", None, 1, 0)]


def test_the_lines_of_every_product_add_up(desks):
    results = list(portfolio.alternatives(desks))
    assert len(results) == 18
    for result in results:
        assert sum(line.amounts["price"] for line in result.lines) == result.measures["price"]


def test_json_has_lines_only_with_a_catalogue(desks):
    space = portfolio.compile(desks)
    (brief,) = portfolio.batch([{"measure": "price"}], space, jobs=1)
    assert brief["lines"] == portfolio.answer(space, {"measure": "price"})["lines"]
    assert brief["lines"][-1]["amounts"] == {"price": 20}
    assert portfolio.solve(desks.assuming("drawer", "top = pine")).to_dict()["lines"] is None
    assert "lines" not in portfolio.solve(Problem("a", measures={"m": {"a": 1}})).to_dict()


def test_a_named_row_on_one_option_is_that_option_s_line():
    price = [Criterion("a", 3, "Armrest"), Criterion("a & b", -1)]
    problem = Problem("a & b", measures={"price": price}, catalogue={"title": "Chairs"})
    assert quote(portfolio.solve(problem)) == [
        ("item", "Armrest", None, 1, 3),
        ("charge", "a & b", None, 1, -1),
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"top = oak" = {', '"top = oka" = {', "line 22, catalogue.options.top = oka: `oka` is no"),
        ("drawer = {", "drawr = {", "no option `drawr`. Did you mean `drawer`?"),
        ('label = "Solid', 'lable = "Solid', "unknown key `lable`. Did you mean `label`?"),
        ("default = 1.5", "default = 1.2", "between two steps"),
        ("categories.lamp", "categories.top", "the pick `optional` does not fit `top`"),
        ('category = "Extras"', 'category = "top"', "cannot be in the category `top`"),
        ("drawer = {", '"top=pine" = { default = true }\ndrawer = {', "`top` has two defaults"),
        ("price = { unit", "prize = { unit", "no measure `prize`. Did you mean `price`?"),
        ("hidden = true", 'hidden = "yes"', "expected true or false"),
    ],
)
def test_an_entry_that_does_not_fit_is_refused(write, old, new, words):
    assert words in refusal(portfolio.load, write("desks.toml", TOML.replace(old, new)))


@pytest.mark.parametrize(
    ("unit", "decimals"),
    [("EUR", 2), ("$/month", 2), ("JPY", 0), ("KWD", 3), ("₹", 2), ("RPM", None), ("kg", None)],
)
def test_a_currency_has_its_usual_decimals(unit, decimals):
    assert Entry(unit=unit).decimals == decimals


def printed(capsys, *words):
    run(list(map(str, words)))
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_text_answers_show_units_and_money_has_its_decimals(write, capsys):
    path = write("desks.toml", TOML.replace("weight = 7 ", "weight = 7.005 "))
    asked = path, "--minimize", "price", "--assume", "width = 1.5"
    assert {"value 172.01 EUR", "measures price 172.01 EUR", "numbers width 1.5 m"} | {
        "lines 150.00 EUR Solid oak x 1.5 T-1",
        "-5.00 EUR Offer X",
    } <= {*printed(capsys, "solve", *asked, "--assume", "top = oak")}
    assert {
        "top oak +157.01 EUR",
        "width 1.5 m 1.5 m best 1.5 m",
        "drawer 212.01 EUR 15.00 EUR",
    } <= {*printed(capsys, "options", *asked)}
    assert "price (EUR) width (m) changes" in printed(capsys, "front", path, "price", "width")
