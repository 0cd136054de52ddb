"""Seeded random workbooks, against a list of their products that is priced by hand."""

import random
from decimal import Decimal
from itertools import product

import pytest
from workbooks import save_workbook

import portfolio

NAMES = ["Rock & roll", "16 GB", "Crème brûlée", "USB-C", "Über 2.0", "A/V kit", "Plain", "Size 4"]
WIDTHS = [Decimal("0.5"), 1, Decimal("1.5")]


def random_catalogue(dice):
    """The sheets, and a function that gives a product's price, or None if it breaks a rule."""
    names = dice.sample(NAMES, 7)
    picks = {"Main part": ("one", names[:3]), "Lid": ("optional", names[3:5])}
    picks["Extras"] = "any", names[5:]
    options, amounts, tests = ["Category|Item|Price|Per|Pick"], [], []
    for category, (pick, items) in picks.items():
        for item in items:
            spellings = [item, f'"{item}"', f"{category} = {item}", item.upper()]
            tests.append((dice.choice(spellings), lambda p, item=item: item in p))
            for per in dice.sample(["", "Width"], dice.randint(1, 2)):
                amounts.append((tests[-1][1], Decimal(dice.randint(0, 9999)) / 100, per))
                options.append(f"{category}|{item}|{amounts[-1][1]}|{per}|{pick}")
    tests.append(("Width >= 1", lambda p: p[0] >= 1))
    rules, required = ["Rule"], []
    for (one, a), (other, b) in (dice.sample(tests, 2) for _ in range(2)):
        rules.append(f"{one} -> not {other}")
        required.append(lambda p, a=a, b=b: not (a(p) and b(p)))
    (one, a), (other, b) = dice.sample(tests, 2)
    charges = f"Label|When|Price|Per\nBase||20|\nOffer|{one} and {other}|-3.5|Width"
    amounts += [(lambda p: True, 20, ""), (lambda p: a(p) and b(p), Decimal("-3.5"), "Width")]

    def price(p):
        if all(holds(p) for holds in required):
            return sum(amount * (p[0] if per else 1) for holds, amount, per in amounts if holds(p))
        return None

    sheets = {"Options": "\n".join(options), "Rules": "\n".join(rules), "Charges": charges}
    sheets["Numbers"] = "Name|From|To|Step\nWidth|0.5|1.5|0.5"
    extras = [(name, None) for name in names[5:]]
    return sheets, list(map(price, product(WIDTHS, names[:3], [*names[3:5], None], *extras)))


@pytest.mark.parametrize("seed", range(12))
def test_every_product_has_its_price_and_lines_that_add_up(seed, tmp_path):
    sheets, prices = random_catalogue(random.Random(seed))
    problem = portfolio.load(save_workbook(tmp_path / "shop.xlsx", sheets))
    results = list(portfolio.alternatives(problem, jobs=1))
    assert [result.value for result in results] == sorted(p for p in prices if p is not None)
    for result in results:
        assert sum(line.amounts["price"] for line in result.lines) == result.value
