from decimal import Decimal

import pytest
from support import refusal

import portfolio

CLEAN = [("seat", Decimal("1234.5")), ("2,0 TB", -3)]


@pytest.fixture
def read(write):
    def read(text, setting=""):
        write("w.csv", text)
        toml = 'variables = ["seat", "2,0 TB"]\nconstraint.formula = "true"\n'
        toml += f'[objective]\nfile = "w.csv"\n{setting}'
        return [(c.formula, c.weight) for c in portfolio.load(write("p.toml", toml)).criteria]

    return read


@pytest.mark.parametrize(
    "text",
    [
        'formula,weight\nseat,1234.5\n"2,0 TB",-3\n',
        "formula;weight\nseat;1234,5\n2,0 TB;-3\n",
        "formula\tweight\nseat\t1234.50\n2,0 TB\t−3\n",
        "sep=|\nformula|weight\nseat|1234.5|\n2,0 TB|-3|\n",
        ' Feature , PRICE \n seat , "1,234.50"\n"2,0 TB", -3.00\n',
        "Name;Cost (EUR)\nseat;1.234,50 €\n2,0 TB;-3,- €\n",
        "name;price\nseat;1\u202f234,5\n2,0 TB;(3)\n",
        "name;price\nseat;CHF 1'234.5\n2,0 TB;CHF -3\n",
        'name,price\nseat,"$1,234.50"\n"2,0 TB",-$3\n',
        "Feature list;Cost list\n\nID;Weight;Formula;Left\n7;1,2345E+03;seat;4\n;;;\n8;-3;2,0 TB\n",
        "Product Name;Price USD\nseat;1234.5\n2,0 TB;-3\n",
        "Item;Condition;Price\nseat;new;1234.5\n2,0 TB;used;-3\n",
        "Package;Name;Price\nbox;seat;1234.5\nbag;2,0 TB;-3\n",
        "Product;Name;Price\nseat;seat;1234.5\nseat;2,0 TB;-3\n",
        "Item;FeatureName;Price in EUR excl. VAT;;\nn1;seat;1234.5;;\nn2;2,0 TB;-3;;note\n",
        "Options, prices\nFeature;Price\nseat;1234.5\n2,0 TB;-3\n",
        "Name;Value\nCurrency;EUR\n\nCriteria;Penalties\nseat;1234.5\n2,0 TB;-3\n",
        "Feature;Unit price;Price date\nseat;1234.5;2024-01-01\n2,0 TB;-3;2024-01-01\n",
        "Feature;Parent feature;Price;Name;Name (DE)\nseat;;1234.5\n2,0 TB;seat;-3\n",
        "Feature name\tUnit price\nseat\t1234.5\n2,0 TB\t3-\n",
    ],
)
def test_spreadsheet_forms_equal_the_clean_file(read, text):
    assert read(text) == CLEAN


def test_the_column_or_a_setting_settles_the_decimal_mark(read):
    assert read("name;price\nseat;1,234\nseat;2,5\n")[0][1] == Decimal("1.234")
    assert read("name;price\nseat;1,234\nseat;2.5\n")[0][1] == 1234
    assert read("name;price\nseat;1.234\n", 'decimal = ","')[0][1] == 1234
    assert read("name,price\nseat,1.234\n")[0][1] == Decimal("1.234")
    assert read("name;price\nseat;0,125\n")[0][1] == Decimal("0.125")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('formula,weight\nseat,"1,234"\n', ["line 2", "`weight`", "ambiguous"]),
        ("formula;weight\nseat;1.234\n", ["line 2", "ambiguous"]),
        ("formula,weight\nseat,1\nseat,\n", ["line 3", "empty"]),
        ("formula,weight\nseat\n", ["line 2", "empty"]),
        ("formula,weight\n,4\n", ["line 2", "empty"]),
        ("formula,weight\nseat,1,5\n", ["line 2", "more cells"]),
        ("formula,weight\nseat,12%\n", ["line 2", "not a finite number"]),
        ("formula,weight\nseat,NaN\n", ["not a finite number"]),
        ("formula,weight\nseat,1 2\n", ["not a finite number"]),
        ("formula,weight\nseat,$1\nseat,€1\n", ["line 3", "another currency"]),
        ('formula,weight\nseat,1\n"2,0 T', ["line 3", "truncated"]),
        ("formula,weight\nseet,1\n", ["line 2", "Did you mean `seat`"]),
        ('formula,weight\n"2,0 GB",1\n', ["Did you mean `2,0 TB`"]),
        ("formula,price,cost\nseat,1,2\n", ["`price` or `cost`"]),
        ("Item,Weight (kg),Price\nseat,1,2\n", ["`Weight (kg)` or `Price`"]),
        ("Item,Option,Price\nseat,seat,2\n", ["`Item` or `Option`"]),
        ("Feature,Amount,Unit price\nseat,1,2\n", ["`Amount` or `Unit price`"]),
        ("Feature,Price,Notes\nseat,1,299.00,\n", ["line 2", "more cells"]),
        ("Feature,Price,\nseat,1,5\n", ["line 2", "more cells"]),
        ("Feature,Price\nseat,€1.299\n", ["line 2", "ambiguous"]),
        ("Feature,Price,Currency\nseat,1,EUR\nseat,9,JPY\n", ["line 3", "another currency"]),
        ("Feature,Parent feature,Price\nseet,seat,1\n", ["Did you mean `seat`"]),
        ("formula,weight,priority\nseat,1,high\n", ["`priority`"]),
        ("seat,1\n", ["no header"]),
    ],
)
def test_what_is_ambiguous_names_the_cell_and_the_cause(read, text, words):
    message = refusal(read, text)
    assert all(word in message for word in ["w.csv", *words]), message


@pytest.mark.parametrize(
    ("text", "criterion", "words"),
    [
        ("feature,price,weight\na,1,2", ("a", 2), "from `weight`, and not from `price`"),
        ("feature,cost center,MSRP\na,41,2", ("a", 41), "and not from `MSRP`"),
        ("code,parent feature,price\na,b,1", ("b", 1), "and not from `code`"),
        ("product,name,price\ncar,a,1", ("a", 1), "from `name`, and not from `product`"),
        ("feature,price,note\na,1,299.00", ("a", 1), "`1,299.00` is one weight"),
        ("feature,price\na,1\nTotal,1", ("a", 1), "if it is a total"),
        ("condition,name,price\na & b,a,1", ("a & b", 1), None),
        ("feature,price,price list,stock\na, $-  ,retail,7", ("a", 0), None),
    ],
)
def test_a_doubtful_reading_is_warned_of(write, text, criterion, words):
    write("w.csv", text)
    toml = 'constraint.formula = "a | b"\nobjective.file = "w.csv"'
    problem = portfolio.load(write("p.toml", toml))
    assert (problem.criteria[0].formula, problem.criteria[0].weight) == criterion
    assert [words in warning for warning in problem.warnings] == [True] * bool(words)


@pytest.fixture
def priced(write):
    def priced(rows, constraint="exactly(1, oak, pine)", top=""):
        write("w.csv", "formula,weight,priority\n" + "\n".join(rows))
        toml = f'{top}\nconstraint.formula = "{constraint}"\nobjective.file = "w.csv"'
        return portfolio.load(write("p.toml", toml))

    return priced


@pytest.mark.parametrize("row", ["pine_board", "!pine_board", "oak & pine_board"])
def test_a_row_beyond_the_constraint_is_warned_of(priced, row):
    problem = priced(["oak,7", f"{row},3"])
    (warning,) = problem.warnings
    assert all(word in warning for word in ("line 3", "`pine_board`", "Did you mean `pine`"))
    assert portfolio.solve(problem, jobs=1).value == 0


def test_variables_that_are_meant_to_be_free_are_not_warned_of(priced):
    assert not priced(["oak,7", "wax,3"], top='variables = ["oak", "pine", "wax"]').warnings
    assert not priced(["oak,7", "wax,3"], "true").warnings
    assert not priced(["oak,7", "wax,3"], "oak | pine; atmost(2, oak, wax)").warnings


def test_a_formula_that_stands_twice_is_warned_of_and_counts_twice(priced):
    problem = priced(["oak & !pine,2", "pine,9", "!pine&oak,3"])
    (warning,) = problem.warnings
    assert all(word in warning for word in ("line 4", "`!pine&oak`", "line 2"))
    assert portfolio.solve(problem, jobs=1).value == 5
    assert not priced(["oak,2,1", "oak,3,0", "!oak,1,0"]).warnings


@pytest.mark.parametrize("first", ["oak,1", ""])
def test_many_slips_are_named_in_few_warnings(priced, first):
    warnings = priced([first, *[f"part{n},1" for n in range(300)] * 2]).warnings
    text = "\n".join(warnings)
    assert len(warnings) <= 13
    assert all(text.count(f"`part{n}`") >= 2 for n in range(105))
    assert text.count("and 195 more") == 2


@pytest.mark.parametrize(
    "name", ["Windows 11 Pro", "Wi-Fi card", "4K", "00417", "Cable (2 m)", "Black and white ink"]
)
def test_a_cell_of_plain_words_is_a_name(priced, write, name):
    problem = priced(["oak,7", f"!{name},5", f"{name},3"])
    assert problem.variables == ("oak", "pine", name)
    (warning,) = problem.warnings
    assert f"`{name}` is no variable of the constraint" in warning
    assert portfolio.solve(problem, jobs=1).value == 3
    parts = write("m.toml", 'constraint.formula = "oak"\nmeasures.weight.file = "w.csv"')
    assert portfolio.load(parts).variables == ("oak", name)
    closed = refusal(priced, [f"{name},3"], top='variables = ["oak", "pine"]')
    assert f"unknown variable `{name}`" in closed


def test_a_cell_that_is_meant_as_a_formula_stays_one(priced):
    assert priced(["oak and not wax,7", "true,1"]).variables == ("oak", "pine", "wax")
    assert priced(["wax or oil,7"]).variables == ("oak", "pine", "wax", "oil")
    for cell, fix in [("oak AND wax", "lower case"), ("-oak", "`!oak`")]:
        assert fix in refusal(priced, [f"{cell},1"])
    assert priced(['"atmost\t(1, oak, pine)",7']).variables == ("oak", "pine")
    for cell in ("Oak Door and Pine Door", "not Oak Door"):
        assert "double quotes" in refusal(priced, ["Oak Door,1", "Pine Door,1", f"{cell},1"])


@pytest.mark.parametrize("name", ["oak pine", "oak and steel door"])
def test_plain_words_may_include_other_names(priced, name):
    assert priced([f"{name},1"]).variables == ("oak", "pine", name)


@pytest.mark.parametrize("space", ["\xa0", "  ", "\t", "\u202f"])
def test_any_space_in_plain_words_finds_the_name(write, space):
    prices = write("w.csv", f'name,price\n"Wi-Fi{space}card",7\n"!Wi-Fi{space}card",9\n')
    problem = portfolio.load(write("m.pf", '"Wi-Fi card" | cable'), weights=prices)
    assert (problem.variables, problem.warnings) == (("Wi-Fi card", "cable"), ())
    assert portfolio.solve(problem, jobs=1).value == 7


@pytest.mark.parametrize("key", ["measures.price", "objective"])
def test_a_sheet_of_options_prices_the_values_of_choices(write, key):
    rows = "Category,Item,Price,Per\nTop,,,\n,Solid oak,300,\n,,2,width\n,pine,200,\n"
    write("options.csv", rows + "legs,pine,20,\nlegs,4,30,\nExtras,drawer,5,\n")
    text = f"""
        choices = {{ top = ["solid oak", "pine"], legs = ["pine", 4] }}
        numbers.width = "1..3"
        constraint.formula = "drawer"
        [{key}]
        file = "options.csv"
    """
    problem = portfolio.load(write("desk.toml", text))
    assert not problem.warnings
    problem = problem.asking(measure="price") if problem.measures else problem
    assert portfolio.solve(problem).value == 225
    assert portfolio.solve(problem.assuming("top=solid oak", "legs=4", "width=3")).value == 341
