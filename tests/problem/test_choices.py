"""Choices: their atoms against a brute force, each way to declare them, and what is reported."""

import json
import operator
import pickle
import random
from decimal import Decimal
from itertools import product

import pytest
from support import ROOT, needs, refusal

import portfolio
from portfolio import PortfolioError, Problem
from portfolio._cli.main import run

WORDS = ["diesel", "Diesel", "2.0 TDI", "4x4", "a&b", "or", "true", "é", 'say "hi"', "x=y", "C#"]
NUMBERS = [-5, 0, 1, 2, 40, Decimal("1.6"), Decimal("-0.25")]
ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
VAN = {"engine": ("diesel", "electric", "2.0 TDI"), "beds": (2, 4, Decimal("4.5"))}


def quoted(value):
    if isinstance(value, str) and not value.isalnum():
        return json.dumps(value, ensure_ascii=False)
    return str(value)


def atom(dice, choices):
    """Its text, and whether it holds of a product."""
    name = dice.choice(list(choices))
    values, gap, subject = choices[name], dice.choice(["", " "]), quoted(name)
    value, kind = dice.choice(values), dice.randrange(3 + (name == "beds") * 2)
    if kind == 0:
        return f"{subject}{gap}={gap}{quoted(value)}", lambda p: p[name] == value
    if kind == 1:
        text = dice.choice([f"{subject}{gap}!={gap}", f"!{subject}{gap}={gap}"]) + quoted(value)
        return text, lambda p: p[name] != value
    if kind == 2:
        some = dice.sample(values, dice.randint(1, len(values)))
        return f"{subject} in{gap}{{{', '.join(map(quoted, some))}}}", lambda p: p[name] in some
    sign, bound = dice.choice(list(ORDERS)), dice.choice(NUMBERS)
    return f"{subject}{gap}{sign}{gap}{bound}", lambda p: ORDERS[sign](p[name], bound)


def formula(dice, choices):
    (a, f), (b, g) = atom(dice, choices), atom(dice, choices)
    return dice.choice(
        [
            (a, f),
            (f"{a}->{b}", lambda p: not f(p) or g(p)),
            (f"{a} & {b} | choice", lambda p: (f(p) and g(p)) or p["choice"]),
            (f"not {a} or {b}", lambda p: not f(p) or g(p)),
            (f"atmost(1, {a}, {b}, choice)", lambda p: f(p) + g(p) + p["choice"] <= 1),
            (f"2 {a} + choice <= 2", lambda p: 2 * f(p) + p["choice"] <= 2),
        ]
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_atoms_mean_what_they_say(seed, write):
    dice = random.Random(seed)
    pools = {"engine": WORDS, "beds": NUMBERS, "in": WORDS, "roof type": WORDS}
    choices = {name: dice.sample(pool, dice.randint(1, 4)) for name, pool in pools.items()}
    rules = [formula(dice, choices) for _ in range(2)]
    base = [(*formula(dice, choices), dice.randint(-9, 9)) for _ in range(4)]
    assumed, is_met = atom(dice, choices)
    products = [
        dict(zip([*choices, "choice"], values, strict=True))
        for values in product(*choices.values(), (False, True))
    ]
    valid = [p for p in products if is_met(p) and all(holds(p) for _, holds in rules)]

    def cost(p):
        return sum(weight for _, holds, weight in base if holds(p))

    text = "\n".join(rule for rule, _ in rules)
    weights = [(criterion, weight) for criterion, _, weight in base]
    bare = Problem(text, choices=choices, variables=["choice"])
    pf = [f"choice {quoted(n)}: {', '.join(map(declared, v))}" for n, v in choices.items()]
    pf += [text, "choice | !choice", f"assume: {assumed}", *(f"{w}: {c}" for c, w in weights)]
    loaded = portfolio.load(write("p.pf", "\n".join(pf)))
    assert loaded.choices == bare.choices == {n: tuple(v) for n, v in choices.items()}
    for result in (
        portfolio.solve(Problem(bare, weights, assume=[assumed]), jobs=1),
        portfolio.solve(loaded, jobs=1),
        portfolio.compile(bare, cache=False).optimize(weights, assume=[assumed], jobs=1),
    ):
        assert result.value == min(map(cost, valid), default=None)
        if valid:
            found = result.choices | {"choice": result.model["choice"]}
            assert found in valid
            assert cost(found) == result.value
    names = [sign + name for name in bare.variables for sign in ("", "!")]
    spelled = bare.assuming(*names).assumptions
    assert len(spelled) == len(names)
    assert bare.assuming(*spelled).assumptions == spelled


def declared(value):
    return f'"{value}"' if value == "or" else quoted(value)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("engine = DIESEL", "engine=diesel"),
        ("engine = 2.0 tdi", 'engine="2.0 TDI"'),
        ('"engine=2.0 TDI"', 'engine="2.0 TDI"'),
        ("engine ≠ diesel", "!engine=diesel"),
        ("!engine != diesel", "engine=diesel"),
        ("beds == 4.50", "beds=4.5"),
        ("beds ≥ 3", "!beds=2"),
        ("beds in {\n 2, # few\n 4,\n}", "!beds=4.5"),
    ],
)
def test_ways_to_write_a_value(written, meant):
    assert Problem(choices=VAN, assume=[written]).assumptions == (meant,)


@pytest.mark.parametrize("variables", [None, ["solar"]])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("engine = disel", "no value of `engine`. Did you mean `diesel`"),
        ("solar -> engine in {diesel, electrc}", "Did you mean `electric`"),
        ('"engine=disel"', "Did you mean `diesel`"),
        ("engin = diesel", "Did you mean `engine`"),
        ("engin in {diesel}", "Did you mean `engine`"),
        ("bed >= 4", "Did you mean `beds`"),
        ("engine", "is a choice, not a variable"),
        ("engine > 2", "compares numbers"),
        ("beds > many", "`many` is not a finite decimal"),
        ("solar | engine in diesel", "braces"),
        ("engine in {}", "braces"),
    ],
)
def test_a_slip_is_named(text, words, variables):
    for where in ({"constraint": text}, {"base": {text: 1}}, {"assume": [text]}):
        with pytest.raises(PortfolioError, match=words):
            Problem(**where, choices=VAN, variables=variables)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("p.toml", "[choices]\na = []", "line 2.*no values"),
        ("p.toml", "[choices]\na = [1, 1.0]", "line 2.*listed twice"),
        ("p.toml", "[choices]\na = [true, false]", "use a variable"),
        ("p.toml", '[choices]\na = "x"', "a list"),
        ("p.toml", '[choices]\n"a=b" = [1]', "cannot hold `=`"),
        ("p.toml", "choices = 1", r"write \[choices\]"),
        ("p.pf", "choice a:", "line 1.*no values"),
        ("p.pf", "choice a: x\nchoice a: y", "line 2.*declared twice"),
        ("p.pf", "a = 1\nchoice a: 1, 2", "before it is used"),
        ("p.pf", "choice a: xy, XY\na = Xy", "could be the value `xy` or `XY`"),
    ],
)
def test_a_bad_declaration_is_refused(write, name, text, words):
    with pytest.raises(PortfolioError, match=words):
        portfolio.load(write(name, text))


@pytest.mark.parametrize(
    ("top", "file", "text"),
    [
        ("", "m.pf", "a -> beds = 4"),
        ('variables = ["a"]', "m.pf", "a -> beds = 4"),
        ("", "m.cnf", "c 1 a\nc 2 beds=4\np cnf 2 1\n-1 2 0\n"),
        ('variables = ["a", "beds=4"]', "m.cnf", "p cnf 2 1\n-1 2 0\n"),
        ('variables = ["a", "beds=4"]', "m.nnf", "nnf 3 2 2\nL -1\nL 2\nO 0 2 0 1\n"),
    ],
)
def test_choices_beside_a_file(write, top, file, text):
    write(file, text)
    toml = f'{top}\n[choices]\nbeds = [2, 4]\n[constraint]\nfile = "{file}"'
    found = portfolio.alternatives(portfolio.load(write("p.toml", toml)), jobs=1)
    assert sorted((r.model["a"], r.choices["beds"]) for r in found) == [(0, 2), (0, 4), (1, 4)]


def test_a_conflict_speaks_of_choices():
    problem = Problem(choices=VAN, assume=["engine = diesel", "engine = 2.0 TDI"])
    assert str(portfolio.solve(problem, jobs=1).conflict) == (
        'engine=diesel and engine="2.0 TDI" cannot both hold: '
        "(choices['engine']), "
        '`choice engine: diesel, electric, "2.0 TDI"`'
    )


def test_every_answer_has_the_choices():
    price, joy = {"beds > 2": 1, "beds = 4.5": 1}, {"beds = 4.5": -1, "engine = diesel": -1}
    problem = Problem(choices=VAN, measures={"price": price, "joy": joy}, measure="joy")
    wanted = {"engine": "diesel", "beds": Decimal("4.5")}
    result = pickle.loads(pickle.dumps(portfolio.solve(problem, top=2, jobs=1)))
    front = pickle.loads(pickle.dumps(portfolio.front(problem, ["joy", "price"], jobs=1)))
    assert result.choices == front.points[0].choices == wanted
    for compact in (False, True):
        report = result.to_dict(compact=compact)
        assert report["choices"] == report["solutions"][0]["choices"] == wanted
        assert front.to_dict(compact=compact)["points"][0]["choices"] == wanted
    query = json.dumps({"measure": "joy"})
    (answer,) = portfolio.batch([query], portfolio.compile(problem, cache=False), jobs=1)
    assert answer["choices"] == wanted
    assert portfolio.solve(problem.assuming("beds > 9"), jobs=1).to_dict()["choices"] is None
    assert "choices" not in portfolio.solve(Problem("a")).to_dict()


def test_the_text_reports(write, capsys):
    text = "choice roof: low, high, pop top\nroof != low\n1.5: roof = high\n1: solar"
    path = str(write("p.pf", text))
    run(["solve", path, "--jobs", "1"])
    assert "choices   roof  pop top\non        0 of 1 other variables" in capsys.readouterr().out
    run(["options", path, "--jobs", "1"])
    assert capsys.readouterr().out.split("\n\n")[1].splitlines() == [
        "choice  value    difference",
        "roof    low      impossible",
        "        high     +1.5",
        "        pop top  0           best",
    ]


@needs("d4")
def test_a_compiled_file_keeps_the_choices(tmp_path):
    portfolio.compile(Problem("beds = 4 -> engine != diesel", choices=VAN)).save(tmp_path / "m.pfc")
    for path in (tmp_path / "m.pfc", ROOT / "tests/fixtures/version-2-choices.pfc"):
        space = portfolio.compile(path)
        assert space.choices == VAN
        result = space.optimize({"engine = diesel": -1}, assume=["beds >= 3"])
        assert result.choices == {"engine": "diesel", "beds": Decimal("4.5")}


@pytest.mark.parametrize("span", ["400..2000", "400..2000 step 10", "0.5 .. 2", "400-2000"])
def test_a_range_is_one_text_with_a_warning(write, span):
    problem = portfolio.load(write("p.pf", f"choice width: {span}"))
    assert problem.choices == {"width": (span,)}
    (warning,) = problem.warnings
    assert f"line 1: `{span}` is read as one value of `width`" in warning


def test_classes_and_versions_are_no_ranges():
    assert not portfolio.Problem(choices={"age": ["0-17", "18-64"], "v": ["1.2.3"]}).warnings


@pytest.mark.parametrize(("typed", "nearest"), [("1990", "2000"), ("40", "400"), ("999.5", "1000")])
def test_a_mistyped_number_suggests_the_nearest_number(typed, nearest):
    problem = portfolio.Problem(choices={"width": [400, 990, "1000", 1900, 2000, "custom"]})
    assert f"Did you mean `{nearest}`?" in refusal(problem.assuming, f"width = {typed}")
    assert "Did you mean `custom`?" in refusal(problem.assuming, "width = custm")
