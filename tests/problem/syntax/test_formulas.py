import random
from decimal import Decimal

import pytest
from brute import assignments, formulas, holds, text
from hypothesis import given
from support import models_of, refusal, sets

import portfolio


def models(formula):
    return models_of(portfolio.Problem(formula, variables=list("abcd")))


@given(formulas("abcd", max_leaves=12))
def test_any_formula_means_what_it_says(formula):
    expected = [row for row in assignments("abcd") if holds(formula, row)]
    assert models(text(formula)) == {frozenset(n for n in row if row[n]) for row in expected}


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("!a & b", "(!a) & b"),
        ("a ^ b & c", "a ^ (b & c)"),
        ("a & b & !c ^ d | a", "(((a) & (b) & (!c)) ^ d) | (a)"),
        ("a | b ^ c", "a | (b ^ c)"),
        ("(a | !b | c & d | d)", "(a) | (!b) | ((c) & (d)) | (d)"),
        ("a | b -> c | d", "(a | b) -> (c | d)"),
        ("a -> b -> c", "a -> (b -> c)"),
        ("a -> b <-> c -> d", "(a -> b) <-> (c -> d)"),
        ("not a and b or c xor d", "!a & b | c ^ d"),
        ("¬a ∧ b ∨ ~c", "!a & b | !c"),
        ("a => b <=> c", "a -> b <-> c"),
        ("(a & true & b | false | c)", "a & b | c"),
        ("a; b  # c\n\n c", "a & b & c"),
        ("a &\n  b |  # why\n c", "a & b | c"),
        ("(a\n | b)\nc", "(a | b) & c"),
        ("3 a + 2 b - c <= 2", "!a | !b & c"),
        ("-a + 2*!b >= 1", "!b"),
        ("a+b<2 <-> c>0", "!(a & b) <-> c"),
        ("(c & a≠0 | b - a<-0.5)", "c & a | a & !b"),
        ("!a + b = 1", "a <-> b"),
        ("0.1 a + 0.2 b = 0.3", "a & b"),
        ("c & a + b <= 1 | d", "c & !(a & b) | d"),
        ("atleast(2, a, b & c, !d)", "a & b & c | a & !d | b & c & !d"),
        ("atmost(0)", "true"),
    ],
)
def test_spellings_and_precedence(written, meant):
    assert models(written) == models(meant)


@pytest.mark.parametrize("seed", range(40))
def test_a_chain_with_brackets_around_each_operator(seed):
    dice = random.Random(seed)
    written, formula = dice.choice([("a", "a"), ("a -> b", ("or", ("not", "a"), "b"))])
    written, kind = f"({written})", dice.choice(["and", "or"])
    for _ in range(dice.randint(3, 12)):
        kind = kind if dice.random() < 0.85 else dice.choice(["and", "or"])
        name, sign = dice.choice("bcd"), dice.choice(["", "", "", "!"])
        written = f"({written} {'&' if kind == 'and' else '|'} {sign}{name})"
        formula = kind, formula, ("not", name) if sign else name
    expected = [row for row in assignments("abcd") if holds(formula, row)]
    assert models(written) == {frozenset(n for n in row if row[n]) for row in expected}
    assert models(f"(({written} ^ a))") == models(f"({text(formula)}) ^ a")


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("((((((a | b) | c) | e) | a) | b) | c)", ["column 21", "unknown variable `e`"]),
        ("((((((a | b) | c) | d) | a) | b) | c", ["column 1,", "never closed"]),
        ("(((((a | b) | c) | d) | a) | b) | c)", ["column 36", "closes nothing"]),
        ("atmost((((((a | b) | c) | d) | a) | b) | c)", ["column 8", "unexpected `(`"]),
        ("((((((a + b) | c) | d) | a) | b) | c)", ["column 14", "unexpected `|`"]),
    ],
)
def test_mistakes_within_a_chain(formula, words):
    message = refusal(portfolio.Problem, formula, variables=list("abcd"))
    assert all(word in message for word in words), message


def test_names():
    problem = portfolio.Problem(
        'größe & हिन्दी & 大 & a.b_1 & nota & exactly & "x, \\"y\\" # &" & "and"'
    )
    assert problem.variables == (
        "größe",
        "हिन्दी",
        "大",
        "a.b_1",
        "nota",
        "exactly",
        'x, "y" # &',
        "and",
    )
    assert models_of(portfolio.Problem("caf\u00e9 & !cafe\u0301")) == sets()


def test_a_key_that_is_exactly_a_name_is_that_variable():
    problem = portfolio.Problem('"a & b" & !a & !b', {"a & b": 5, "a&b": 1})
    assert portfolio.solve(problem).value == 5


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("a &", ["column 3", "must follow `&`"]),
        ("a\n& b", ["line 2, column 1", "end of the line before"]),
        ("(a && b)", ["column 5", "single `&`"]),
        ("a b", ["column 3", "double quotes"]),
        ("a & (b | c", ["column 5", "never closed"]),
        ("a)", ["column 2", "closes nothing"]),
        ('a & "b', ["column 5", "quotation mark"]),
        ("a → b", ["column 3", "unexpected character"]),
        ("1 < a + b < 3", ["column 11", "do not chain"]),
        ("a <- b", ["column 6", "`->`"]),
        ("a ≠ b", ["`a ^ b`"]),
        ("anti-lock", ["hyphen"]),
        ("a AND b", ["`and` in lower case"]),
        ("NOT b", ["`not` in lower case"]),
        ("a != b", ["`a ^ b`"]),
        ("a, b", ["`&`"]),
        ("-gpu", ["`!gpu`"]),
        ("atmots(1, a)", ["`atmost`"]),
        ("atmost(1.5, a)", ["whole number"]),
        ("2: a", ["only a formula"]),
        ("1e999999999 a <= 1", ["limit"]),
        ("a\x1b[2J", ["\\x1b"]),
    ],
)
def test_mistakes_name_the_place_and_the_fix(formula, words):
    message = refusal(portfolio.Problem, formula)
    assert all(word in message for word in words), message


def test_an_unknown_name_suggests_the_nearest():
    message = refusal(portfolio.Problem, "(roof & whels & roof)", variables=["roof", "wheels"])
    assert "column 9" in message
    assert "Did you mean `wheels`" in message


@pytest.mark.parametrize(
    "formula",
    [
        "(" * 30_000 + "a" + ")" * 30_000,
        "!" * 30_000 + "a",
        "b -> " * 30_000 + "a; b",
        "a & (b | " * 3_000 + "a" + ")" * 3_000,
    ],
    ids=["parentheses", "negations", "implications", "alternation"],
)
def test_depth_needs_no_recursion(formula):
    assert portfolio.solve(portfolio.Problem(formula, {"a": 2}), jobs=1).value == 2


def test_nesting_has_a_limit():
    assert "limit of 200,000" in refusal(portfolio.Problem, "(" * 1_000_000)


@pytest.mark.parametrize(
    ("weight", "exactly"),
    [(0.1, Decimal("0.1")), ("1e24", 10**24), ("-2.50", Decimal("-2.5")), (Decimal("3.0"), 3)],
)
def test_weights_are_exact(weight, exactly):
    value = portfolio.solve(portfolio.Problem("a", {"a": weight})).value
    assert (value, type(value)) == (exactly, type(exactly))


def test_long_decimals_are_not_rounded():
    result = portfolio.solve(portfolio.Problem("a & b", {"a": 10**40, "b": "1e-40"}))
    assert f'"value": 1{"0" * 40}.{"0" * 39}1,' in result.to_json()


@pytest.mark.parametrize(
    "weight", [float("nan"), float("inf"), "1e999999999", 10**3000, None, True, "1_0"], ids=range(7)
)
def test_what_is_no_weight(weight):
    assert "weight" in refusal(portfolio.Problem, "a", {"a": weight})
