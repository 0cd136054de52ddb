"""The rules of a conflict, in words."""

import threading

import pytest
from support import needs

import portfolio
from portfolio_plugins.commands.serve.configurator.routes import Configurator

pytestmark = needs("d4")


def reasons(problem, *assume):
    configurator = Configurator(problem, portfolio.compile(problem, keep_request=True))
    query = {"ask": "product", "time_limit": 60, "assume": list(assume)}
    found = configurator.answer(query, threading.Event())["conflict"]["reasons"]
    return [reason for reason in found if not reason["is_structural"]]


def said(reason):
    def word(part):
        return part if isinstance(part, str) else str(part.get("value", *list(part.values())[:1]))

    return " ".join("".join(map(word, words)) for words in reason["sentences"])


@pytest.mark.parametrize(
    ("rule", "assume", "sentence"),
    [
        ("a -> b", "a; !b", "With a, a product needs b."),
        ("a & b -> c | d", "a; b; !c; !d", "With a and b, a product needs c or d."),
        ("a | b -> !c & !d", "b; d", "b does not go with d."),
        ("!(a & b & c)", "a; b; c", "No product has a, b and c together."),
        ("!a", "a", "No product has a."),
        ("a | b", "!a; !b", "Every product needs a or b."),
        ("a <-> b", "a; !b", "A product has a exactly when it has b."),
        ("a <-> !b", "a; b", "Every product needs exactly 1 of a and b."),
        ("a ^ b", "a; b", "Every product needs exactly 1 of a and b."),
        (
            "a -> !atmost(1, b, c, d)",
            "a; !b; !c",
            "With a, a product needs at least 2 of b, c and d.",
        ),
        ("atmost(1, a, b, c)", "a; b", "A product may have at most 1 of a, b and c."),
        ("a -> w <= 160", "a; w = 170", "With a, a product needs w of at most 160."),
        ("a -> w != 120", "a; w = 120", "With a, a product needs w other than 120."),
        ("a -> w > 110 & w < 150", "a; w = 100", "With a, a product needs w from 120 to 140."),
        ("a -> n >= 70000", "a; n = 5", "With a, a product needs n of at least 70000."),
        ("n >= 1 -> a", "n = 4; !a", "With n of at least 1, a product needs a."),
        ("w <= 2 * n", "w = 200; n = 5", "A rule sets a bound on w and n."),
        ("a -> mass <= 7", "a; b", "With a, a rule sets a bound on mass."),
    ],
)
def test_a_rule_without_a_message(rule, assume, sentence):
    numbers, measures = (
        {"w": "100..200 step 10", "n": "0..99999"},
        {"mass": "3 * b + 2 * c + w / 20"},
    )
    problem = portfolio.Problem(f"{rule}\na | b | c | d | !a", numbers=numbers, measures=measures)
    assert list(map(said, reasons(problem, *assume.split("; ")))) == [sentence]


def test_a_message_stands_for_its_rule_and_a_table_is_named_by_its_sheet(template):
    problem = portfolio.load(template)
    [glass] = reasons(problem, "Top=Glass", "Drawer")
    assert (glass["message"], glass["sentences"]) == ("We cannot drill into glass.", [])
    [table] = reasons(problem, "Top=Glass", "Legs=Wood")
    assert said(table).startswith("The table “Allowed legs” does not allow this combination of Top")
