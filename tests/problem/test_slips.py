"""A mistyped name in a rule is a new variable, which switches the rule off. It gets a warning."""

import pytest

import portfolio
from portfolio import Problem

PRICES = {"shower": 3, "gpu": 2, "roof_rack": 1}
RULES = "shower -> solar\ngpu -> roof_rack\n"


@pytest.mark.parametrize(
    ("slip", "meant"),
    [
        ("showr", "shower"),
        ("showers", "shower"),
        ("shwoer", "shower"),
        ("shover", "shower"),
        ("Shower", "shower"),
        ("GPU", "gpu"),
        ("gup", "gpu"),
        ("roofrack", "roof_rack"),
        ("roofRack", "roof_rack"),
        ("rof_rack", "roof_rack"),
        ("sollar", "solar"),
        ("Engine", "engine"),
    ],
)
def test_a_slip_is_named_with_its_line_and_what_was_meant(slip, meant):
    problem = Problem(f"{RULES}{slip} -> awning", PRICES, choices={"engine": ["diesel"]})
    (warning,) = problem.warnings
    assert f"`{slip}` is read as a variable of its own. Did you mean `{meant}`?" in warning
    assert "line 3" in warning


def test_a_slip_needs_no_prices_and_may_be_repeated(write):
    (warning,) = portfolio.load(write("p.pf", "shower -> solar\nshowr -> awning")).warnings
    assert "p.pf, line 2: `showr`" in warning
    (warning,) = Problem(f"{RULES}showr -> awning\nshowr -> tank\nshowr -> tv", PRICES).warnings
    assert "`showr`" in warning


def test_a_space_for_an_underscore():
    (warning,) = Problem(f'{RULES}"roof rack" -> awning', PRICES).warnings
    assert "Did you mean `roof_rack`?" in warning


def test_a_slip_is_told_once():
    (warning,) = Problem("showr -> solar", {"shower": 1, "solar": 1}).warnings
    assert "`showr`" in warning


@pytest.mark.parametrize(
    "names",
    [
        "x1 x2 x12 x21",
        "p1_12 p11_2",
        "size_s size_xs size_l size_xl",
        "slotA slotB slot",
        "layouta layoutb layoutc",
        "gpu cpu",
        "usb usb3",
        "roof root",
    ],
)
def test_names_that_differ_on_purpose(names):
    first, *others = names.split()
    assert not Problem("\n".join(f"{name} -> {first}" for name in others), {first: 1}).warnings


def test_names_that_are_declared_or_priced_are_no_slips():
    assert not Problem("shower -> showers", variables=["shower", "showers"]).warnings
    assert not Problem("shower -> showers", {"shower": 1, "showers": 2}).warnings


@pytest.mark.parametrize("model", ["bank", "busybox", "financial", "pc-richmond", "uclibc"])
def test_public_models_as_rules_have_few_slips(shared, model):
    source = portfolio.load(shared / f"data/cnf/{model}.cnf")
    names = list(map(source.literal, source.variables))
    lines = (shared / f"data/cnf/{model}.cnf").read_text().splitlines()
    clauses = (map(int, line.split()[:-1]) for line in lines if line[:1] not in "cp")
    rules = (" | ".join("!" * (x < 0) + names[abs(x) - 1] for x in clause) for clause in clauses)
    slips = [words for words in Problem("\n".join(rules)).warnings if "constant" not in words]
    assert len(slips) <= 6
    assert "".join(slips).count("`") / 2 <= len(names) / 40
