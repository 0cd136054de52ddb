"""A Space that keeps its problem's request answers as the problem does."""

import pickle
import random
from decimal import Decimal

import pytest
from support import ROOT, refusal

import portfolio
from portfolio.plugin import dumps, loads


def drawn(seed):
    dice = random.Random(seed)

    def base():
        formulas = dice.sample(["a", "b", "c", "d", *seed % 2 * ["!a", "b & !c", "a | d"]], 3)
        return [(formula, Decimal(dice.randint(-30, 30)) / 10) for formula in formulas]

    objectives = [
        {"base": base()},
        {"base": base(), "aggregator": "leximax", "maximize": dice.random() < 0.5},
        {"base": base(), "aggregator": "owa", "owa": [0.5, 0.25, 0.25], "maximize": True},
        {"base": [(*pair, None, dice.randint(0, 1)) for pair in base()]},
        {"measure": "maximize one"},
        {"measure": ["other", "maximize one"]},
        {},
    ]
    return portfolio.Problem(
        "a & !b | !a & c | !a & !c & d",
        measures={"one": base(), "other": base()},
        assume=dice.choice([[], ["d"]]),
        limits=dice.choice([[], ["one <= 1"]]),
        prefer=dice.choice([[], ["a", "b"]]),
        **objectives[seed % len(objectives)],
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(28))
def test_the_answers_are_the_problem_s(seed):
    problem = drawn(seed)
    space = portfolio.compile(problem, keep_request=True)
    for assume, asked in (([], space), (["!c"], pickle.loads(pickle.dumps(space)))):
        same = problem.assuming(*assume)
        assert asked.optimize(assume=assume).value == portfolio.solve(same).value
        assert dict(asked.options(assume=assume)) == dict(portfolio.options(same))
        assert asked.count(assume) == portfolio.count(same)


def test_the_criteria_of_packages_hold():
    problem = portfolio.load(ROOT / "problems/desktop.cudf")
    space = portfolio.compile(problem, keep_request=True)
    assert portfolio.answer(space, {})["value"] == portfolio.solve(problem).value


def test_a_problem_tells_what_it_aims_at():
    aims = [(drawn(seed).measure, drawn(seed).maximize) for seed in (0, 4, 5, 6)]
    assert aims == [((), False), (("one",), True), (("other", "one"), False), ((), False)]
    assert "unknown variable" in refusal(drawn(0).literal, "z")


def test_a_long_front_is_thinned_out_with_a_note():
    sizes = {f"x{bit}": 2**bit for bit in range(4)}
    measures = {"less": sizes, "more": portfolio.Measure(sizes, True)}
    space = portfolio.compile(portfolio.Problem(variables=list(sizes), measures=measures))
    front = portfolio.answer(space, {"ask": "front"}, most_points=2)
    assert [point["values"] for point in front["points"]] == [[0, 0], [15, 15]]
    assert (front["whole"], front["notes"][-1]) == (False, "of 16 points, 2 are given")


def test_json_keeps_numbers_exact_and_texts_as_they_are():
    value = {"a": [Decimal("1e-30"), 2**70, True, None], '"1.5"': "NaN"}
    assert loads(dumps(value)) == value
    assert dumps([10**5000, False, Decimal("0.5")]) == f"[1{'0' * 5000}, false, 0.5]"
