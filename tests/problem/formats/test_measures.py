import json
from decimal import Decimal
from itertools import product

import pytest
from support import ROOT, needs, refusal

import portfolio
from portfolio._cli.main import run
from portfolio.plugin import Reader, hookimpl

RULES = '[constraint]\nformula = "exactly(1, steel, carbon); rack -> steel"\n'
SHEET = "Part,Price (EUR),MASS,Stars\nsteel,400,3.5,2\ncarbon,1300,1.2,5\nrack,45,0.6,1\n"
MEASURES = """
[measures.price]
file = "p.csv"
[measures.mass]
file = "p.csv"
[measures.rating]
file = "p.csv"
column = "stars"
maximize = true
"""
AIM = '[objective]\nmeasure = "rating"\n'
WITHIN_1000 = {"price": 445, "mass": Decimal("4.1"), "rating": 3}


@pytest.fixture
def bike(write):
    def bike(sheet=SHEET, rest=MEASURES + AIM):
        write("p.csv", sheet)
        return write("p.toml", RULES + rest)

    return bike


@pytest.mark.parametrize(
    "sheet",
    [
        SHEET,
        SHEET.replace("(", "\uff08").replace(")", "\uff09"),
        "Parts, spring\n\n" + SHEET,
        SHEET.replace(",", ";").replace(".", ","),
        SHEET.replace("Part", "Teil").replace(",", "\t"),
        "No,stars,Mass [kg],Name,price\n1,2,3.5,steel,€400\n2,5,1.2,carbon,€1300\n3,1,.6,rack,€45",
    ],
)
def test_a_parts_sheet_gives_each_measure_its_column(bike, sheet):
    problem = portfolio.load(bike(sheet, MEASURES + AIM + '[request]\nlimits = ["price <= 1000"]'))
    assert problem.measures == {"price": False, "mass": False, "rating": True}
    assert (portfolio.solve(problem, jobs=1).measures, problem.warnings) == (WITHIN_1000, ())


def test_a_sheet_is_warned_of_once(bike):
    problem = portfolio.load(bike(SHEET + "rakc,1,,1\nsteel,0,,0\n"))
    gaps, repeat, stray = problem.warnings
    assert "`MASS` has 2 empty cells, which count as 0 (lines 5, 6)" in gaps
    assert "line 6: `steel` also stands on line 2" in repeat
    assert "line 5: `rakc` is no variable" in stray


def test_a_typo_in_one_measure_is_found_though_another_has_the_name(bike):
    base = '[{ formula = "steel", weight = 1 }, { formula = "carbno", weight = 1 }]'
    (warning,) = portfolio.load(bike(rest=f"{MEASURES}[measures.noise]\nbase = {base}")).warnings
    assert "`carbno`" in warning
    assert "Did you mean `carbon`?" in warning


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ('[measures.prise]\nfile = "p.csv"', "line 3, measures.prise: "),
        ('[measures.prise]\nfile = "p.csv"', "no column `prise`. Did you mean `Price`?"),
        ('[measures."a (b"]\nfile = "p.csv"\ncolum = "x"', "line 5, measures.a (b.colum: unknown"),
        ('[measures]\nprice = { file = "p.csv", maximize = 1 }', "line 4, measures.price.maximize"),
        ('[measures]\nfile = "p.csv"', "such as [measures.price]"),
        ('[measures]\nprice = "p.csv"', "write [measures.price]"),
        ("[measures.price]", "needs `file`, `attribute` or `base`"),
        ('[measures.price]\ncolumn = "x"', "goes with a `file`"),
        ('[measures.a]\nbase = [{ formula = "rack", weight = 1, priority = 1 }]', "no priorities"),
        (MEASURES + '[objective]\nmeasure = "ratng"', "Did you mean `rating`?"),
        (MEASURES + AIM + 'file = "p.csv"', "in place of `file`"),
        (MEASURES + '[request]\nlimits = ["price 3"]', "is no limit"),
        (MEASURES + '[request]\nlimits = ["price <= inf"]', "not a finite"),
        (MEASURES + '[request]\nlimits = ["prize <= 3"]', "Did you mean `price`?"),
    ],
)
def test_bad_measures_and_limits_are_named(bike, rest, words):
    assert words in refusal(portfolio.load, bike(rest=rest))


@pytest.mark.parametrize("header", ["part,price,weight (kg),rating", "part,mass,volume,rating"])
def test_a_parts_sheet_as_a_price_list_points_to_measures(bike, header):
    path = bike(header + "\nsteel,1,2,3", '[objective]\nfile = "p.csv"')
    assert "[measures.NAME]" in refusal(portfolio.load, path)


def test_weights_replace_a_measure_and_its_direction_but_no_limit(bike, write):
    path = bike(rest=MEASURES + AIM + '[request]\nlimits = ["mass < 2"]')
    problem = portfolio.load(path, weights=write("w.csv", "name,cost\nsteel,1\ncarbon,7"))
    assert portfolio.solve(problem, jobs=1).value == 7
    assert "replaces the objective `rating`" in problem.warnings[0]
    assert problem.warnings[0].endswith("the aim is the minimum sum")


def test_the_text_form_says_the_same(write):
    write("p.csv", SHEET)
    text = """
    exactly(1, steel, carbon); rack -> steel
    measure price: file "p.csv"
    measure mass: file p.csv, column "MASS", decimal "."
    measure rating: maximize
      2: steel
      5: carbon
      1: rack
    objective: rating, maximize "price"
    limits: price <= 1000, mass > -1
    """
    result = portfolio.solve(portfolio.load(write("p.pf", text)), jobs=1)
    assert (result.value, result.measures) == ([3, 445], WITHIN_1000)


def test_objective_ends_a_measure_and_measure_is_still_a_name(write):
    text = "measure | b\nmeasure m:\n5: measure\nobjective:\n1: measure\n2: b"
    result = portfolio.solve(portfolio.load(write("p.pf", text)), jobs=1)
    assert (result.value, result.measures) == (1, {"m": 5})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("measure m:\n1: a\nmeasure m:\n2: a", "line 3: the measure `m` is defined twice"),
        ("measure m: maximise", "Did you mean `maximize`?"),
        ("measure m: maximize, minimize", "contradicts"),
        ("measure m: file", "takes a value"),
        ("measure m:\npriority: 1", "no priorities"),
        ("measure: m", "`objective: NAME`"),
        ("limit: m <= 3", "Did you mean `limits`?"),
    ],
)
def test_bad_measures_in_the_text_form(write, text, words):
    assert words in refusal(portfolio.load, write("p.pf", text))


MCNF = "c two aims\nh 1 2 0\no1 3 -1 0\no1 1 -2 3 0\no1 2 0\no2 1 -1 0\no2 5 -2 0\n"
OPB = "min: +3 x1 +1 x2 ~x3 +2 x4;\nmin: +1 x1 +5 x2;\n+1 x1 +1 x2 >= 1;\n+1 x4 = 1;\n"


@pytest.mark.parametrize(("name", "text"), [("m.mcnf", MCNF), ("m.opb", OPB)])
def test_several_objectives_are_measures_and_count_in_order(write, name, text):
    problem = portfolio.load(write(name, text))
    assert "optimised in order, `o1` first" in problem.warnings[0]
    assert portfolio.solve(problem, jobs=1).value == [2, 5]
    assert portfolio.solve(problem.asking(measure="o2"), jobs=1).measures == {"o1": 5, "o2": 1}
    over = write("p.toml", f'[constraint]\nfile = "{name}"\n[objective]\nmeasure = "o2"')
    assert portfolio.load(over).warnings == ()


@pytest.mark.parametrize("line", ["h 1 2", "o1 -1 2 0", "o0 1 1 0", "3 1 0", "h 1 0 2 0", "o1"])
def test_a_bad_line_of_mcnf_is_named(write, line):
    assert "line 2" in refusal(portfolio.load, write("m.mcnf", f"h 1 0\n{line}"))


@pytest.mark.parametrize("variable", [0, 2])
def test_a_readers_slip_in_a_measure_is_caught(write, variable):
    class Slip(Reader):
        name, suffixes = "slip", (".slip",)

        def read(self, source, draft):
            draft.number_variables(1)
            with draft.measure("m", source.place()):
                draft.add_criterion(variable, 1, source.place())

        @hookimpl
        def portfolio_readers(self):
            return [self]

    with pytest.raises(portfolio.PluginError, match="not declared"):
        portfolio.load(write("m.slip", "x"), registry=portfolio.Registry([Slip()]))


def test_version_2_opens_whole():
    space = portfolio.compile(ROOT / "tests/fixtures/version-2.pfc")
    assert space.measures == {"price": False, "café": True, "dust": False}
    assert (space.variables, space.criteria) == (("tea", "milk", "aux"), ("tea & milk",))
    assert len(list(space.alternatives())) == 3  # `aux` is a helper
    result = space.optimize(measure="café", limits=["price < 3"])
    assert result.measures == {"price": Decimal("2.75"), "café": 10**30 + 2, "dust": 4}
    assert [(c.formula, c.name) for c in result.criteria] == [
        ("tea", None),
        ("!milk", "black"),
        ("tea & milk", None),
        ("true", None),
    ]


@pytest.mark.slow
def test_version_2_keeps_a_big_rule():
    space = portfolio.compile(ROOT / "tests/fixtures/version-2-rule.pfc")
    sizes = [1000 + 37 * i * i for i in range(50)]
    reachable = 1  # a bit for each total
    for size in sizes:
        reachable |= reachable << size
    assert space.size < 500  # far too small to hold the rule
    best = (reachable % 2**400_012).bit_length() - 1
    assert space.optimize(sizes, maximize=True, jobs=1).value == best


@needs("d4")
def test_a_c2d_file_has_the_big_rules_in_it(tmp_path, monkeypatch):
    monkeypatch.setattr("portfolio._problem.big_rules._FEWEST_TERMS", 2)
    monkeypatch.setattr("portfolio._problem.big_rules._MOST_DECISIONS", 0)
    space = portfolio.compile(portfolio.Problem("a | b; 2 a + 3 b + 4 c <= 6"))
    assert space._state.spec.rules
    space.save(tmp_path / "m.nnf")
    assert len(list(portfolio.compile(tmp_path / "m.nnf").alternatives())) == 4


def test_a_problem_over_a_compiled_file_uses_adds_and_redefines(write):
    text = f"""
    [constraint]
    file = '{ROOT / "tests/fixtures/version-2.pfc"}'
    [measures.price]
    maximize = true
    [measures.dust]
    base = [{{ formula = "milk", weight = 9 }}]
    [measures.new]
    base = [{{ formula = "tea & milk", weight = 1 }}]
    [objective]
    measure = "price"
    """
    found = portfolio.solve(portfolio.load(write("p.toml", text)), jobs=1).measures
    assert found == {"price": Decimal("2.75"), "café": 10**30 + 2, "dust": 9, "new": 1}


@needs("d4")
def test_a_saved_space_has_the_same_sums(bike, tmp_path):
    problem = portfolio.load(bike(SHEET + "steel & rack,-0.01,0,1e20\n"))
    portfolio.compile(problem).save(tmp_path / "m.pfc")
    again = portfolio.load(tmp_path / "m.pfc")
    for name, verb in product(problem.measures, ("minimize", "maximize")):
        one, other = (p.asking(measure=f"{verb} {name}") for p in (problem, again))
        assert one.criteria == other.criteria
        assert portfolio.solve(one).measures == portfolio.solve(other).measures


def test_flags_limit_and_replace_the_objective(bike, capsys):
    path = str(bike())
    words = ["--limit", "price <= 2000", "--limit", "rating>=3", "--maximize", "mass"]
    assert run(["solve", path, *words, "--minimize", "rating", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == [4.1, 3]
    assert run(["solve", path, *words]) == 0
    assert "measures  price   445\n          mass    4.1\n" in (text := capsys.readouterr().out)
    assert "[]" not in text
    assert [run([command, path, *words]) for command in ("options", "classify", "export")] == [
        0
    ] * 3
    assert run(["solve", path, "--minimize", "mas"]) == 2
    assert "Did you mean `mass`?" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("limit", "outcome"),
    [
        ("price < 1", Decimal("0.5")),
        ({"weights": "price", "at_most": 0.5}, Decimal("0.5")),
        ({"weights": {"milk": 1}, "at_most": 0}, Decimal("2.5")),
        ({"weights": [0, 1, 0], "at_most": 0}, Decimal("2.5")),
        ({"weights": [0, 1], "at_most": 0}, "limits[0]"),
        ({"weights": "price"}, "needs `at_most` or `at_least`"),
        ({"weights": "price", "atmost": 1}, "Did you mean `at_most`?"),
        ({"at_most": 1}, "needs `weights`"),
        (3, "expected text"),
    ],
)
def test_limits_in_a_batch(limit, outcome):
    space = portfolio.compile(ROOT / "tests/fixtures/version-2.pfc")
    query = json.dumps({"measure": "maximize price", "limits": [limit]})
    (answer,) = portfolio.batch([query], space, jobs=1)
    if isinstance(outcome, str):
        assert outcome in answer["error"]
    else:
        assert answer["value"] == answer["measures"]["price"] == outcome


def test_a_problem_tells_the_direction_of_each_measure_that_it_optimises():
    measures = {"price": {"a": 1}, "mass": {"b": 1}}
    both = portfolio.Problem("a | b", measures=measures, measure=["price", "maximize mass"])
    assert (both.measure, both.directions) == (("price", "mass"), (False, True))
    assert both.asking(measure="maximize price").directions == (True,)
    assert portfolio.Problem("a | b", {"a": 1}).directions == ()
