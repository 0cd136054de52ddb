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
        ("   Note\n", "   Integer Note\n", ["line 18", "`Note`", "Integer"]),
        ("   Note\n", "   Note cardinality [1..3]\n", ["line 18", "`Note`", "feature cardinality"]),
        ("Note => (", "sum(Price) < 3 & (", ["line 21", "sum(Price)", "arithmetic"]),
        ("   Note\n", "   Bag\n", ["line 19", "twice"]),
        ("Note =>", "Note ->", ["line 21", "`=>`"]),
        ("Note =>", "Nite =>", ["line 21", "Did you mean `Note`"]),
        ("alternative", "alternate", ["line 8", "expected a group"]),
        ("include", "imports", ["line 3", "not supported"]),
        ("        Bag)\n", "", ["line 21", "truncated"]),
    ],
)
def test_what_is_beyond_it_is_refused_by_name_and_line(write, old, new, words):
    message = refusal(portfolio.load, write("m.uvl", MODEL.replace(old, new)))
    assert all(word in message for word in words), message
