"""`without_hidden` keeps the models, and leaves no way to read a hidden measure."""

import random
from itertools import product

import pytest
from support import needs, refusal
from workbooks import save_workbook

import portfolio
from portfolio import Problem

HIDDEN = {"measures": {"cost": {"hidden": True}}}
SHEETS = {
    "Options": """
Category | Item | Price (EUR) | Cost (EUR) | Per
Top      | Oak  | 100         | 6161       | Width
         | Pine | 50          | 3131       | Width
""",
    "Numbers": "Name | From | To\nWidth | 1 | 3",
    "Charges": """
Label    | When        | Price (EUR) | Cost (EUR) | Per
Handling |             | 0.01        |            | Cost
Heavy    | Cost > 9000 | 5           |            |
Rebate   |             |             | -7         |
""",
    "Rules": "Rule\nCost <= 15000",
    "Settings": "hidden | Cost",
}


@needs("d4")
@pytest.mark.parametrize("from_a_file", [False, True])
def test_no_answer_tells_of_a_hidden_measure(tmp_path, from_a_file):
    whole = portfolio.load(save_workbook(tmp_path / "shop.xlsx", SHEETS))
    if from_a_file:
        portfolio.compile(whole).save(tmp_path / "shop.pfc")
        whole = portfolio.load(tmp_path / "shop.pfc").asking(measure="price")
    space = portfolio.compile(whole.without_hidden(), keep_request=True)
    best = space.optimize(assume=["Top=Oak", "Width = 2"])
    assert best.value == portfolio.solve(whole.assuming("Top=Oak", "Width = 2")).value
    assert sum(line.amounts["price"] for line in best.lines) == best.value
    assert "`price` is calculated from a hidden measure" in space.notes[0]
    clash = space.optimize(assume=["Top=Oak", "Width = 3"])
    assert clash.status == "infeasible"
    told = best.to_json() + clash.to_json() + str(space.catalogue) + str(space.criteria)
    for secret in ("cost", "12315", "15000", "9000", "rebate"):
        assert secret not in told.replace(str(tmp_path), "").lower()
    for query in ({"measure": "cost"}, {"limits": ["cost <= 1"]}, {"assume": ["Top.cost < 5"]}):
        assert "cost" in refusal(space.optimize, **query)


@needs("d4")
@pytest.mark.parametrize("seed", range(12))
def test_limits_and_assumptions_on_a_hidden_measure_still_hold(seed):
    dice = random.Random(seed)
    price, cost = ([dice.randint(-5, 9) for _ in range(5)] for _ in "pc")
    most, gap = dice.randint(-9, 30), dice.randint(-9, 3)
    terms = ["a", "b", "c", "a & b", "n = 2"]
    measures = {"price": dict(zip(terms, price, strict=True))}
    measures["cost"] = dict(zip(terms, cost, strict=True))
    problem = Problem(
        "a | b | c",
        numbers={"n": "0..2"},
        measures=measures,
        measure="price",
        limits=[f"cost <= {most}"],
        assume=[f"price - cost >= {gap}"],
        catalogue=HIDDEN,
    ).without_hidden()
    prices = []
    for a, b, c, n in product((0, 1), (0, 1), (0, 1), range(3)):
        truths = [a, b, c, a * b, n == 2]
        paid, spent = (sum(map(int.__mul__, weights, truths)) for weights in (price, cost))
        prices += [paid] if (a or b or c) and spent <= most and paid - spent >= gap else []
    assert (problem.limits, problem.assumptions) == ((), ())
    space = portfolio.compile(problem, keep_request=True)
    assert (space.count(), space.optimize().value) == (len(prices), min(prices, default=None))


def test_an_objective_or_a_wish_on_a_hidden_measure_is_left_out_with_a_warning():
    measures = {"price": {"a": 1, "b": 2}, "cost": {"a": 5, "b": 1}}
    whole = Problem(
        "a | b", measures=measures, measure="cost", prefer=["cost <= 1"], catalogue=HIDDEN
    )
    problem = whole.without_hidden()
    assert (problem.measure, problem.wishes) == (("price",), ())
    assert "wish `cost <= 1`" in problem.warnings[0]
    assert "`price` does" in problem.warnings[1]
