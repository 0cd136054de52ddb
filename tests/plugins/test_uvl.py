from decimal import Decimal

import pytest
from support import models_of, refusal, sets

import portfolio

MODEL = """namespace "A shop"
include
    Boolean.group-cardinality
features // the tree
    Shop {abstract, Info {Price 99, tags ['a // b', 2]}}
        mandatory
            Pay
                alternative
                    Card {Price 2.5, constraint Card => !"Gift wrap"}
                    Boolean Cash {Price 1,
                                  constraints [Pay]}
        /* one or both,
           or none */
        optional
            Extras
                [2..*]
                    "Gift wrap" {Price -4}
                    Note
                    Bag
constraints
    Note => (Cash |
        Bag)
"""


def test_the_boolean_level(write):
    found = models_of(portfolio.load(write("m.uvl", MODEL)))
    renamed = {
        frozenset(name.replace("Gift wrap", "Gift") for name in m) - {"Shop", "Pay"} for m in found
    }
    assert all({"Shop", "Pay"} <= model for model in found)
    assert renamed == sets(
        *("Card", "Card Extras Note Bag", "Cash", "Cash Extras Gift Note"),
        *("Cash Extras Gift Bag", "Cash Extras Note Bag", "Cash Extras Gift Note Bag"),
    )


def test_weights_from_an_attribute(write):
    write("m.uvl", MODEL)
    toml = 'constraint.file = "m.uvl"\nobjective.attribute = "Price"'
    problem = portfolio.load(write("p.toml", toml))
    assert [(c.formula, c.weight) for c in problem.criteria] == [
        ("Card", Decimal("2.5")),
        ("Cash", 1),
        ("Gift wrap", -4),
    ]
    assert portfolio.solve(problem).value == -3
    assert "Did you mean `Price`" in refusal(
        portfolio.load, write("p.toml", toml.replace("Price", "price"))
    )
    assert "not a number" in refusal(
        portfolio.load, write("p.toml", toml.replace("Price", "abstract"))
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("   Note\n", "   Real Note\n", ["line 18", "`Note`", "Real", "smaller unit"]),
        ("   Note\n", "   String Note\n", ["line 18", "`Note`", "String", "`alternative`"]),
        ("   Note\n", "   Note cardinality [1..3]\n", ["line 18", "`Note`", "feature cardinality"]),
        ("   Note\n", "   Bag\n", ["line 19", "twice"]),
        ("Note =>", "Note ->", ["line 21", "`=>`"]),
        ("Note =>", "Nite =>", ["line 21", "Did you mean `Note`"]),
        ("alternative", "alternate", ["line 8", "expected a group"]),
        ("include", "imports", ["line 3", "not a UVL import"]),
        ("constraints [Pay]", "constraints Pay", ["line 10", "malformed"]),
        ("Price 99", "constraint 'Pay'", ["line 5", "`'Pay'` is a text"]),
        ("Price 99", "constraint & Pay", ["line 5", "goes wrong at"]),
        ("Price 99", "constraint", ["line 5", "malformed"]),
        ("Price 99", "constraint Pai", ["line 5", "Did you mean `Pay`"]),
        ("include", "  Pay\ninclude", ["line 2", "`Pay`", "namespace"]),
        ("Boolean.group-cardinality", "Note => Bag", ["line 3", "language level"]),
        ("-cardinality", "-cardinality\n      !Bag", ["line 4", "`!Bag`"]),
        ("\nconstraints", "\n    Stall\nconstraints", ["line 20", "`Stall`", "one root"]),
        ("\nconstraints", "\nfeatures\n Stall\nconstraints", ["line 21", "one root"]),
        ("        Bag)\n", "", ["line 21", "truncated"]),
    ],
)
def test_a_fault_is_refused_by_name_and_line(write, old, new, words):
    message = refusal(portfolio.load, write("m.uvl", MODEL.replace(old, new)))
    assert all(word in message for word in words), message


def tree(*features):
    return "features\n R\n  optional\n" + "".join(f"   {feature}\n" for feature in features)


@pytest.mark.parametrize(
    ("text", "models", "words"),
    [
        (
            "features\n R\n  optional\n    A\n      alternative\n        B\n\tC",
            ("R", "R A B", "R A C"),
            ["line 7", "read as 8"],
        ),
        (
            "features\n    R\n        alternative\n            A\n\t\t\tB\n\t\toptional\n\t\t\tC",
            ("R A", "R B", "R A C", "R B C"),
            ["line 5", "read as 4"],
        ),
        (
            "features\n R\n  alternative\n    A\n        optional\n          B\n      C",
            ("R A", "R A B", "R C"),
            ["line 7", "`C`", "under `alternative`"],
        ),
        (
            "features\n R\n  alternative\n      A\n    B",
            ("R A", "R B"),
            ["line 5", "`B`", "under `alternative`"],
        ),
        ("features\n\tR\n\t\tor\n\t\t\tA\nconstraints\n  A\n\tR", ("R A",), None),
        (tree("A", "/* new */ Boolean/**/B"), ("R", "R A", "R B", "R A B"), None),
        (tree("A {Constraint R}"), ("R", "R A"), ["line 4", "plain attribute"]),
    ],
)
def test_layout(write, text, models, words):
    problem = portfolio.load(write("m.uvl", text))
    assert models_of(problem) == sets(*models)
    assert len(problem.warnings) == bool(words)
    assert all(word in problem.warnings[0] for word in words or ())


@pytest.mark.parametrize(
    "attributes",
    ["a {constraint P => Q}", "a {b {c 1, constraints [R, P => Q]}}", "a [1, [{constraint !P|Q}]]"],
)
def test_a_constraint_holds_at_any_depth(write, attributes):
    problem = portfolio.load(write("m.uvl", tree(f"P {{{attributes}}}", "Q")))
    assert models_of(problem) == sets("R", "R Q", "R P Q")


@pytest.fixture
def by_mass(write):
    def by_mass(*features):
        write("m.uvl", tree(*features))
        toml = 'constraint.file = "m.uvl"\nobjective.attribute = "mass"'
        return portfolio.load(write("p.toml", toml))

    return by_mass


def test_attributes_as_featureide_saves_them(by_mass):
    problem = by_mass(
        "A {mass {unit 'kg', value 1.5E1, recursive true}}",
        "B {mass {unit 'kg', type 'double', recursive true}}",
        "C {mass -2}",
    )
    assert [(c.formula, c.weight) for c in problem.criteria] == [("A", 15), ("C", -2)]
    assert not problem.warnings
    mixed = refusal(by_mass, "A {mass {value 1, unit 'kg'}}", "B {mass {value 9, unit 'g'}}")
    assert all(word in mixed for word in ("line 5", "`kg`", "`g`"))
    for value in ("{net 1}", "{value 'x'}", "{value}", "[1]"):
        assert "not a number" in refusal(by_mass, f"A {{mass {value}}}")


@pytest.mark.parametrize(
    ("features", "words"),
    [
        (["A {mass 2}", "B {MASS 9}"], ["line 5", "`MASS`", "`B`"]),
        (["A {mass 9, mass 2}"], ["line 4", "`A.mass`", "twice"]),
        (["A {mass {value 9, value 2}}"], ["line 4", "`A.mass`", "twice"]),
    ],
)
def test_an_attribute_that_does_not_count_is_warned_of(by_mass, features, words):
    problem = by_mass(*features)
    assert [(c.formula, c.weight) for c in problem.criteria] == [("A", 2)]
    (warning,) = problem.warnings
    assert all(word in warning for word in words), warning
