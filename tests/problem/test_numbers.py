"""Numbers and expressions as they are written, and what is refused."""

import json
from decimal import Decimal

import pytest
from support import refusal

import portfolio
from portfolio import Criterion, Measure, Problem, Range, plugin, testing

SIZES = {"x": "1..10", "w": "400..900 step 10"}
PARTS = {"psu": ["small", "large"], "beds": [1, 2, 4]}

TOML = """
[choices]
glass = ["double", "safety"]
[numbers]
width = "1..3 step 0.5"
height = "1..2"
[constraint]
formula = "width <= 2 * height"
rules = [{ formula = "glass = safety -> area <= 2", message = "Too large." }]
[measures.price]
file = "parts.csv"
base = [{ formula = "width > 2", weight = 12, per = "area" }]
formula = "40"
[measures.area]
formula = "width * height"
"""
PF = """
choice glass: double, safety
number width: 1..3 step 0.5
number height: 1..2
width <= 2 * height
glass = safety -> area <= 2 else "Too large."
measure price = 40: file parts.csv
12 per area: width > 2
measure area = width * height
"""
SHEET = "Part,Price,Per\nglass=double,10,area\nglass=safety,25,area\n"


def written(form, write):
    write("parts.csv", SHEET)
    if form != "python":
        return portfolio.load(write(f"p.{form}", {"toml": TOML, "pf": PF}[form]))
    rows = [("glass=double", 10), ("glass=safety", 25), ("width > 2", 12)]
    price = Measure([Criterion(*row, per="area") for row in rows], formula="40")
    return Problem(
        "width <= 2 * height",
        choices={"glass": ["double", "safety"]},
        numbers={"width": Range(1, 3, 0.5), "height": range(1, 3)},
        rules=[("glass = safety -> area <= 2", "Too large.")],
        measures={"price": price, "area": "width * height"},
    )


def values(problem):
    return sorted(tuple(r.numbers.values()) for r in portfolio.alternatives(problem, jobs=1))


@pytest.mark.parametrize("form", ["toml", "pf", "python"])
def test_each_form_says_the_same(form, write):
    problem = written(form, write)
    assert problem.numbers == {"width": (1, 3, Decimal("0.5")), "height": (1, 2, 1)}
    assert (problem.variables, problem.warnings) == (("glass=double", "glass=safety"), ())
    result = portfolio.solve(problem.asking(assume=["width = 2.5"], measure="price"))
    assert (result.value, result.numbers) == (150, {"width": Decimal("2.5"), "height": 2})
    paid = {c.formula: (c.contribution, c.per) for c in result.criteria if c.holds}
    assert paid == {"glass=double": (50, "area"), "width > 2": (60, "area"), "true": (40, None)}
    conflict = portfolio.solve(
        problem.assuming("glass=safety", "width >= 1.5", "height = 2")
    ).conflict
    assert set(conflict.assumptions) == {"glass=safety", "width >= 1.5", "height = 2"}
    assert [rule.get("message") for rule in conflict.to_dict()["constraints"]] == ["Too large."]
    assert "Too large." in str(conflict)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("5..1", "is empty"),
        ("0..10 step 3", "miss the end; end it at 9 or 12"),
        ("0.5..3", "miss the end"),
        ("0..10 step 0", "a step above 0"),
        ("0..1e19", "more steps than the cap"),
        ("1-10", "needs a range"),
        ([1, 2], "a list of values is a choice"),
        (7, "needs a range"),
    ],
)
def test_a_bad_range_is_named(given, words, write):
    message = refusal(portfolio.load, write("p.toml", f"\n[numbers]\nn = {json.dumps(given)}"))
    assert "line 3" in message
    assert words in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 11", "`11` is outside the range of `x`, which is 1..10"),
        ("w != 405", "between two steps of `w`.*400 and 410"),
        ("x / 3 <= 2", "division is not exact"),
        ("x / w <= 2", "only a constant"),
        ("x / (2 - 2) <= 2", "by zero"),
        ("psu * 2 <= x", "`psu` is used as a number, but its value `small` is a text"),
        ("psu = beds", "no value in common"),
        ("x", "is a number, not a variable"),
        ("x ^ 2 <= 9", "no powers"),
        ("1 <= x <= 3", "do not chain"),
        ("x + psu.wats <= 3", "Did you mean `psu.watts`"),
        ("x <= beds.watts", "no row for a value of `beds`"),
        ("x <= wats", "Did you mean `watts`"),
        ("*".join(f"(x + w + a{i} + b{i} + c{i})" for i in range(14)) + " > 0", "the cap"),
    ],
)
def test_bad_arithmetic_is_named(text, words):
    with pytest.raises(portfolio.PortfolioError, match=f"line 2, column .*{words}"):
        Problem(f"true\n{text}", numbers=SIZES, choices=PARTS, measures={"watts": {"psu=large": 5}})


def test_a_division_is_exact_if_every_value_divides():
    assert values(Problem("n / 3 = 2", numbers={"n": "0..9 step 3"})) == [(6,)]


@pytest.mark.parametrize(
    ("measures", "words"),
    [
        ({"a": "b + 1", "b": "2 * c", "c": "a"}, "circle: `.` uses `.`, which uses `.`, which"),
        ({"a": {"a > 3": 1}}, "`a` uses itself"),
        ({"x": "w"}, "has the name of a number"),
        ({"a": [Criterion("true", 1, per="month")]}, "`month` is no number, choice or measure"),
        ({"height": "x", "a": "w * heigth"}, "Did you mean `height`"),
    ],
)
def test_a_bad_measure_is_named(measures, words):
    with pytest.raises(portfolio.PortfolioError, match=f"(measures|base).*{words}"):
        Problem(numbers=SIZES, measures=measures)


def test_a_product_past_the_cap_is_refused_before_it_is_expanded():
    numbers = dict.fromkeys("abcdef", "0..1e15")
    assert "cap of 200,000" in refusal(Problem, "a * b * c * d * e * f > 5", numbers=numbers)


@pytest.mark.parametrize("text", ["x = 11", "x > 10", "x < -3", "x = 2.5", "x + x >= 50"])
def test_an_assumption_outside_the_range_names_the_range(text):
    conflict = portfolio.solve(Problem(numbers=SIZES, assume=[text])).conflict
    assert conflict.assumptions == (text,)
    assert [line.text for line in conflict.constraints] == ["number x: 1..10"]
    assert portfolio.solve(Problem(numbers=SIZES, prefer=[text])).dropped == [text]


def test_a_million_values_take_twenty_variables():
    problem = Problem(numbers={"n": "0..1000000"}, measure="maximize n", limits=["n < 777777"])
    assert testing.task_for(problem).variables == 20
    assert portfolio.solve(problem).value == 777776


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("sofa + beds >= 4", {(4, False), (4, True)}),
        ("sofa + beds >= 4 >= 2", {(4, True)}),
        ("beds = 1 + sofa", {(1, False), (2, True)}),
        ("beds=1 + sofa = 2", {(1, True)}),
        ("!beds > 2 * sofa", {(1, True), (2, True)}),
        ("(beds = 2) * 3 + (sofa & beds > 1) = 4", {(2, True)}),
    ],
)
def test_an_atom_in_a_sum_is_told_from_the_sum_s_own_comparison(text, kept):
    problem = Problem(text, choices={"beds": [1, 2, 4]}, variables=["sofa"])
    found = portfolio.alternatives(problem)
    assert {(result.choices["beds"], result.model["sofa"]) for result in found} == kept


def test_a_value_comes_before_a_choice_of_its_name():
    choices = {"front": ["a", "b"], "rear": ["b", "c"], "side": ["rear", "b"]}
    result = portfolio.solve(Problem("front = rear; side = rear", choices=choices))
    assert result.choices == {"front": "b", "rear": "b", "side": "rear"}


@pytest.mark.parametrize("name", ["price", "psu.price"])
def test_a_variable_comes_before_a_measure_of_its_name(name):
    measures = {"price": {"psu=small": 5, "psu=large": 9}}
    problem = Problem(f"{name} + a <= 1\n{name} | a", choices=PARTS, measures=measures)
    assert portfolio.solve(problem.assuming(name)).model["a"] is False
    assert portfolio.solve(problem.assuming("a")).status == "optimal"


@pytest.mark.parametrize(
    ("cells", "value", "is_skipped"),
    [
        (("month", "piece"), 7, True),
        (("100", "12"), 7, True),
        (("beds", ""), 19, False),
        (("price", ""), 7, True),
    ],
)
def test_without_numbers_a_column_of_units_is_no_multiplier(cells, value, is_skipped, write):
    write("parts.csv", "Part,Price,Per\na,4,{}\nb,3,{}\n".format(*cells))
    text = '[choices]\nbeds = [4]\n[constraint]\nformula = "a & b"\n[objective]\nfile = "parts.csv"'
    problem = portfolio.load(write("p.toml", text))
    assert portfolio.solve(problem).value == value
    assert any("`Per` is skipped" in warning for warning in problem.warnings) == is_skipped


@pytest.mark.parametrize("cell", ["true", "TRUE", "WAHR"])
def test_a_row_that_always_counts_survives_a_spreadsheet(cell, write):
    write("parts.csv", f"Part;Price;Per\n{cell};1,5;n\n{cell};4;0,5\n")
    problem = portfolio.load(
        write("p.toml", '[numbers]\nn = "2..9"\n[objective]\nfile = "parts.csv"')
    )
    assert (portfolio.solve(problem).value, problem.warnings) == (5, ())


def test_a_bad_multiplier_is_named_by_its_cell(write):
    write("parts.csv", "Part,Price,Per\na,1,n\nb,4,each\n")
    problem = write("p.toml", '[numbers]\nn = "2..9"\n[objective]\nfile = "parts.csv"')
    assert "line 3, column `Per`: `each` is no number" in refusal(portfolio.load, problem)


def test_per_goes_with_a_sum_alone():
    base = [Criterion("true", 2, per="x")]
    assert "goes with a sum" in refusal(Problem, base=base, numbers=SIZES, aggregator="leximax")


@pytest.mark.parametrize(
    ("cell", "kept"),
    [
        ("2..4", [2, 3, 4]),
        ("..2, 9..", [1, 2, 9, 10]),
        ("2-3", [2, 3]),
        ("2.5..4.5", [3, 4]),
        ("1,3,5", [1, 3, 5]),
        ("1, 3", [1, 3]),
        (7, [7]),
        ("*", range(1, 11)),
    ],
)
def test_a_table_s_cell_may_be_a_range(cell, kept):
    table, numbers = [["x"], [cell]], {"x": "1..10"}
    assert values(Problem(numbers=numbers, allowed=[table])) == [(n,) for n in kept]
    others = [(n,) for n in range(1, 11) if n not in kept]
    assert values(Problem(numbers=numbers, forbidden=[table])) == others


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("11", "outside the range"),
        ("2.5", "between two steps"),
        ("20..30", "holds no value"),
        ("many", "is no value of the number"),
        ("1,3", "ambiguous"),
    ],
)
def test_a_bad_cell_of_a_number_is_named(cell, words, write):
    table = write("t.csv", f"x;a\n1;yes\n{cell};no\n")
    message = refusal(Problem, numbers=SIZES, allowed=[table])
    assert "t.csv, line 3" in message
    assert words in message


def test_replacing_a_measure_that_a_rule_uses_is_warned_of():
    parent = Problem("mass <= 5", numbers=SIZES, measures={"mass": "2 * x"})
    assert "keep its old weights" in Problem(parent, measures={"mass": "x"}).warnings[0]


def test_a_reader_states_numbers_through_the_public_api(write):
    class Boxes(plugin.Reader):
        name, suffixes = "boxes", (".boxes",)

        def read(self, source, draft):
            place = source.place(1)
            side, lid = draft.declare_number("side", "1..9", place), draft.variable("lid")
            area = side * side + 10 * draft.indicator(lid)
            fits = draft.compare(draft.divide(area, 2, place), "<=", int(source.text), place)
            draft.require(fits, "it fits", place, "The sheet is too small.")
            draft.add_criterion("true", -1, place, per="side + 2 * lid")

    class Plugin:
        @plugin.hookimpl
        def portfolio_readers(self):
            return [Boxes()]

    problem = portfolio.load(write("p.boxes", "13"), registry=portfolio.Registry([Plugin()]))
    result = portfolio.solve(problem)
    assert (result.value, result.numbers, result.model) == (-6, {"side": 4}, {"lid": True})
    assert "too small" in str(portfolio.solve(problem.assuming("side > 5")).conflict)


def test_helpers_tell_no_products_apart(write):
    write("h.cnf", "c 1 a\nc 2 b\nc 3 h\nc 4 g\nc p show 1 2 0\np cnf 4 1\n1 2 3 4 0\n")
    text = '[numbers]\nn = "1..5"\n[constraint]\nfile = "h.cnf"\nformula = "h -> n >= 3"\n'
    text += '[measures.price]\nbase = [{ formula = "h | a", weight = 3, per = "n" }]'
    problem = portfolio.load(write("p.toml", text))
    assert portfolio.count(problem.assuming("h + g >= 1")) == 20
    assert len(list(portfolio.alternatives(problem))) == 20


@pytest.mark.parametrize("text", ["!wifi + gps <= 1; wifi | gps", "wifi | gps; !wifi + gps <= 1"])
def test_a_negated_variable_may_have_a_measure_s_name(text):
    problem = Problem(text, measures={"wifi": {"wifi": 3}})
    assert len(list(portfolio.alternatives(problem))) == 2


def test_a_query_has_a_cap_of_its_own():
    space = portfolio.compile(Problem(numbers={"w": "0..255", "h": "0..255"}))
    assert "more terms than the cap" in refusal(
        space.optimize, assume=["w * h" + " * w" * 300 + " < 5"]
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("number qty: 0..9\nqyt <= 1", "`qyt` is no number"),
        ("number qty: 0..9\n-5: quantity > 1", "`quantity` is no number"),
        ("number qty: 0..9\nqty <= 2,5", "decimal point"),
        ("number qty: 0..9\nqty => 2", "write `>=`"),
        ("number qty: 1.000..2.000", "ambiguous"),
        ("number qty = 1..3", "declared like"),
        ("number qty: 0..9\n5 per qty / 12: true", "line 2, column 5 of `qty / 12`: the division"),
    ],
)
def test_a_slip_in_a_text_is_named(text, words, write):
    assert words in refusal(portfolio.load, write("p.pf", text))


def test_a_forgotten_number_is_warned_of():
    assert "`width` is no number" in Problem("width * depth <= 15").warnings[0]


def test_a_measure_without_a_colon_takes_no_criteria(write):
    problem = portfolio.load(write("p.pf", "number x: 3..5\nmeasure area = x * x\n10: x >= 1"))
    result = portfolio.solve(problem.assuming("x = 3"))
    assert (result.value, result.measures) == (10, {"area": 9})


def test_a_row_for_every_value_counts_in_the_choice_s_measure():
    measures = {"watts": {"beds >= 1": 100, "beds >= 2": 50, "true": 7}, "own": "beds.watts"}
    result = portfolio.solve(Problem(choices=PARTS, measures=measures, assume=["beds = 4"]))
    assert result.measures == {"watts": 157, "own": 150}


@pytest.mark.parametrize(
    ("heading", "cell", "value", "warning"),
    [("Per unit", "n", 12, ""), ("Per", "per n", 12, ""), ("Qty", "n", 4, "`Qty` names numbers")],
)
def test_no_column_of_numbers_is_dropped_in_silence(heading, cell, value, warning, write):
    write("parts.csv", f"Part,Price,{heading}\ntrue,4,{cell}\n")
    problem = portfolio.load(
        write("p.toml", '[numbers]\nn = "3..9"\n[objective]\nfile = "parts.csv"')
    )
    assert portfolio.solve(problem).value == value
    assert [warning in text for text in problem.warnings] == [True] * bool(warning)


def test_a_table_has_units_in_its_headings_and_no_doubtful_thousands():
    numbers = {"w": "0..5000 step 500"}
    assert values(Problem(numbers=numbers, allowed=[[["W (mm)"], ["..500"]]])) == [(0,), (500,)]
    for cell in ("..1,500", "1.000..2.000"):
        assert "is ambiguous; write `1" in refusal(
            Problem, numbers=numbers, allowed=[[["w"], [cell]]]
        )


@pytest.mark.parametrize("step", ["1.0", "2.0", "0.5"])
def test_a_saved_range_opens_though_its_end_looks_like_thousands(tmp_path, step):
    problem = Problem(numbers={"x": f"0.125..2.125 step {step}"})
    portfolio.compile(problem).save(tmp_path / "p.pfc")
    expected = Range(Decimal("0.125"), Decimal("2.125"), Decimal(step))
    assert portfolio.load(tmp_path / "p.pfc").numbers == {"x": expected}
