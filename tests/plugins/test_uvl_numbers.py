"""Arithmetic and Integer features in UVL."""

import operator
import random
from fractions import Fraction
from itertools import product
from math import ceil, floor

import pytest
from support import refusal

import portfolio

RELATIONS = {"<": operator.lt, "<=": operator.le, "==": operator.eq}
RELATIONS |= {">": operator.gt, ">=": operator.ge, "!=": operator.ne}
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
CONNECTIVES = {"&": operator.and_, "|": operator.or_, "=>": operator.le, "<=>": operator.eq}
AMOUNTS = {"A": "2", "B": "-1.5", "C": "3", "y": "0.5"}
TREE = """features
 R
  optional
   A {w 2}
    alternative
     B {w -1.5}
     C {w 3}
   Integer y {w 0.5}
  mandatory
   Integer x
constraints
"""
SELECTIONS = [{"R", "x", *part, *y} for part in ("", "AB", "AC") for y in ("", "y")]


def weights(on, names):
    return [Fraction(AMOUNTS[name]) for name in names if name in on]


# A random text comes with a function that evaluates it on the selected features and the values.
def random_operand(dice):
    name, constant = dice.choice("ABCy"), dice.choice(["1", "2", "3", "-2", "0.5", "7"])
    return dice.choice(
        [
            *[(n, lambda on, values, n=n: Fraction(values[n])) for n in "xxyy"],
            *[(constant, lambda *_: Fraction(constant))] * 3,
            (f"{name}.w", lambda on, _: sum(weights(on, name), Fraction())),
            (f"floor({name}.w)", lambda on, _: Fraction(floor(sum(weights(on, name))))),
            (f"ceil({name}.w)", lambda on, _: Fraction(ceil(sum(weights(on, name))))),
            ("sum(w)", lambda on, _: sum(weights(on, "ABCy"), Fraction())),
            ("sum(w, A)", lambda on, _: sum(weights(on, "ABC"), Fraction())),
            ("avg(w)", lambda on, _: sum(weights(on, "ABCy")) / len(weights(on, "ABCy"))),
        ]
    )


def joined(dice, operators, left, right):
    sign = dice.choice(list(operators))
    return f"({left[0]} {sign} {right[0]})", lambda *p: operators[sign](left[1](*p), right[1](*p))


def random_amount(dice, depth):
    if not depth or dice.random() < 0.4:
        return random_operand(dice)
    return joined(dice, OPERATORS, random_amount(dice, depth - 1), random_amount(dice, depth - 1))


def random_condition(dice, depth):
    kind = dice.random()
    if depth and kind < 0.5:
        parts = [random_condition(dice, depth - 1) for _ in range(2)]
        return joined(dice, CONNECTIVES, *parts)
    if depth and kind < 0.6:
        text, holds = random_condition(dice, depth - 1)
        return f"!{text}", lambda *point: not holds(*point)
    if dice.random() < 0.25:
        name = dice.choice("ABCxy")
        return name, lambda on, _: name in on
    text, compare = joined(dice, RELATIONS, random_amount(dice, 2), random_amount(dice, 1))

    def is_defined_and_holds(*point):
        try:
            return compare(*point)
        except ZeroDivisionError:
            return False

    return text, is_defined_and_holds


def products_of(problem):
    return sorted(
        (
            sorted(name.removesuffix(".selected") for name, on in result.model.items() if on),
            result.numbers["x"],
            result.numbers["y"],
        )
        for result in portfolio.alternatives(problem, jobs=1)
    )


def by_brute_force(conditions, xs, ys):
    return sorted(
        (sorted(on), x, y)
        for on, x, y in product(SELECTIONS, xs, ys)
        if ("y" in on or y == 0) and all(holds(on, {"x": x, "y": y}) for _, holds in conditions)
    )


def model(*constraints):
    return TREE + "".join(f" {text}\n" for text in constraints)


@pytest.mark.parametrize("seed", range(16))
def test_random_constraints_have_the_products_of_a_brute_force(write, seed):
    dice = random.Random(seed)
    conditions = [random_condition(dice, 2) for _ in range(2)]
    text = model("x >= -1 & x < 2", "y => y > 0 & y <= 2", *(text for text, _ in conditions))
    problem = portfolio.load(write("m.uvl", text))
    expected = [
        p for p in by_brute_force(conditions, [-1, 0, 1], [0, 1, 2]) if p[2] or "y" not in p[0]
    ]
    assert products_of(problem) == expected, text


@pytest.mark.parametrize("seed", range(3))
def test_a_derived_range_loses_no_product(write, seed):
    dice, checked = random.Random(seed), 0
    while checked < 8:
        conditions = [random_condition(dice, dice.randrange(2)) for _ in range(3)]
        text = model("y > -3 & y < 3", *(text for text, _ in conditions))
        try:
            x = portfolio.load(write("m.uvl", text)).numbers["x"]
        except portfolio.PortfolioError as error:
            assert "bound was found" in str(error) or "divides by zero" in str(error)
            continue
        outside = [
            end + side * far for end, side in ((x.low, -1), (x.high, 1)) for far in (1, 2, 99)
        ]
        assert not by_brute_force(conditions, outside, range(-2, 3)), text
        checked += 1


@pytest.mark.parametrize(
    ("constraints", "x", "y"),
    [
        (["0 < x", "2 * x <= 9", "y => y >= 2 & y < 5"], "1..4", "0..4"),
        (["x == 3 | x == 7", "!y | !(y < -2 | y > -1)"], "3..7", "-2..0"),
        (["R => x >= 0", "y >= 0", "x + 2 * y <= 10"], "0..10", "0..5"),
        (["y == x + 1", "x / 2 <= sum(w)", "x > 0"], "1..11", "0..12"),
        (["x >= 0", "B => x < 4", "C => x < 9", "!A => x == 0", "y == 0"], "0..8", "0..0"),
        (["x >= 2", "y >= 1", "x * y <= 12"], None, "0..6"),
    ],
)
def test_ranges(write, constraints, x, y):
    path = write("m.uvl", model(*constraints, *([] if x else ["x < 20"])))
    numbers = portfolio.load(path).numbers
    assert (str(numbers["x"]), str(numbers["y"])) == (x or "2..19", y)


def test_an_integer_feature_is_asked_about_by_its_name(write):
    problem = portfolio.load(write("m.uvl", model("x == 1 | x == 900 & x < 5", "y >= 0 & y < 4")))

    def most_of_y(*assume):
        asked = portfolio.Problem(problem, measure="y", maximize=True, assume=assume)
        result = portfolio.solve(asked, jobs=1)
        return result.numbers["y"], result.model["y.selected"]

    assert [most_of_y(), most_of_y("y <= 2")] == [(3, True), (2, True)]
    assert most_of_y("!y.selected") == (0, False)


def test_a_conflict_names_both_bounds_that_clash(write):
    problem = portfolio.load(write("m.uvl", model("x > 5", "x < 3", "y == 0")))
    conflict = str(portfolio.solve(problem, jobs=1).to_dict()["conflict"])
    assert "x > 5" in conflict
    assert "x < 3" in conflict


SHOP = """features
 Shop {size {width 4}, tags [1], open}
  optional
   "Gift wrap" {"net price" 2, colour 'red', mass {value 3, unit 'g'}, twice 1, twice 2}
   Bag {"net price" 5, colour 'blue', mass {value 1, unit 'kg'}, sealed false}
constraints
 """


@pytest.mark.parametrize(
    ("constraint", "wrap_and_bag"),
    [
        ('"Gift wrap"."net price" + Bag."net price" * 2 == 12', ["11"]),
        ('sum("net price") -2-1 == Shop.size.width / 2 / 1', ["01"]),
        ('!sum("net price") > 2 & Shop.open', ["00", "10"]),
        ('sum(Bag, "net price") == 5 => Bag.sealed', ["00", "10"]),
        ('avg("net price") != 5', ["10", "11"]),
        ("Bag.mass / 3 * 3 == 1 & sum(size.width) == 4", ["01", "11"]),
        ("Bag.colour == 'blue' & \"Gift wrap\".colour != 'red'", ["01"]),
        ('Bag.colour == "Gift wrap".colour | len(Bag.colour) == 4', ["00", "01", "11"]),
    ],
)
def test_attributes_and_precedence(write, constraint, wrap_and_bag):
    found = portfolio.alternatives(portfolio.load(write("m.uvl", SHOP + constraint)), jobs=1)
    assert sorted(f"{r.model['Gift wrap']:d}{r.model['Bag']:d}" for r in found) == wrap_and_bag


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        ("Bag > 1", "`Bag` is on or off"),
        ("Bag.mass", "is a number, but a condition"),
        ("Bag.mass + 1", "a calculation is a number"),
        ("(Bag & Shop) > 1", "a formula is a condition"),
        ("(1 < 2) + 1 > 1", "a comparison is a condition"),
        ("Shop.tags > 1", "is a list"),
        ("Bag.colour == 1", "`1` is a number, but a text"),
        ("Bag.colour < 'x'", "not by `<`"),
        ("len(Bag.mass) > 1", "but a text"),
        ("Bag.mas > 1", "Did you mean `mass`"),
        ("Bog.mass > 1", "Did you mean `Bag.mass`"),
        ("mass > 1", "`sum(mass)`"),
        ("sum(Mass) > 1", "Did you mean `mass`"),
        ("sum(colour) > 1", "has a number as its `colour`"),
        ("sum(mass) > 1", "use one unit"),
        ("sum(twice) > 1", "two values"),
        ("sum(mass, Bog) > 1", "`Bog` is not a feature"),
        ("floor(Bag.mass, Bag) > 1", "at most 1"),
        ("max(mass) > 1", "no function `max`"),
        ("Bag.mass / (2 - 2) > 1", "divides by zero"),
        ("Bag.mass = 1", "`==`"),
    ],
)
def test_faulty_arithmetic_is_refused(write, constraint, words):
    message = refusal(portfolio.load, write("m.uvl", SHOP + constraint))
    assert "line 7" in message
    assert words in message


@pytest.mark.parametrize(
    ("constraints", "words"),
    [
        (["x >= 1"], ["no upper bound", "`x <= 101`"]),
        (["x < 0"], ["no lower bound", "`x >= -1`"]),
        (["A => x > 0 & x < 9"], ["no lower or upper bound"]),
        (["x >= 0", "x * A.w < 9"], ["no upper bound"]),
        (["x >= 0", "!(x / y >= 9)"], ["no upper bound"]),
    ],
)
def test_an_unbounded_integer_is_refused(write, constraints, words):
    message = refusal(portfolio.load, write("m.uvl", model("y >= 0 & y < 3", *constraints)))
    assert all(word in message for word in ["line 10", "`x`", *words]), message


def test_the_name_of_an_integers_variable_must_be_free(write):
    assert "rename" in refusal(portfolio.load, write("m.uvl", TREE.replace("C ", "x.selected ")))


def test_a_sum_warns_of_what_it_cannot_count(write):
    text = SHOP.replace("5,", "'5',").replace("twice 1, ", "") + 'sum("net price") < 9'
    (warning,) = portfolio.load(write("m.uvl", text)).warnings
    assert "`Bag.net price` is not a number" in warning


def test_deep_arithmetic_needs_no_recursion(write):
    deep = "(1 + " * 3000 + "x" + ")" * 3000
    problem = portfolio.load(write("m.uvl", model(f"{deep} < 3005", "x > 0", "y == 0")))
    assert str(problem.numbers["x"]) == "1..4"
