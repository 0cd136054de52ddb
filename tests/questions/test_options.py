import json
import random
from itertools import product

import pytest
from brute import cases
from hypothesis import given
from hypothesis import strategies as st
from support import hard_wcnf, refusal, run

import portfolio
from portfolio.plugin import dumps, loads


def check_options(case, options):
    assert options.status == ("optimal" if case.models() else "infeasible")
    assert list(options) == (list(case.names) if case.models() else [])
    for name, option in options.items():
        on, off = (next(iter(case.assuming(name, truth).values()), None) for truth in (True, False))
        assert option == (on, off, "off" if on is None else "on" if off is None else None)


@given(cases())
def test_options_in_every_cell(case):
    check_options(case, portfolio.options(case.problem(), jobs=1))


@given(cases(["dnnf", "dnf", "sdnnf", "fbdd"], aggregators=["sum", "leximax"]))
def test_options_on_circuits_that_are_not_smooth(case):
    check_options(case, portfolio.options(case.problem(), jobs=1))


@given(cases(["dnnf", "dnf"], "LP", ["sum"], priorities=False))
def test_options_on_a_space(case):
    space = portfolio.compile(case.problem(base=(), aggregator="sum"))
    weights = {}
    for criterion in case.criteria():
        weights[criterion.formula] = weights.get(criterion.formula, 0) + criterion.weight
    check_options(case, space.options(weights, **case.request()))


def test_after_a_stop_nothing_unproved_is_listed(write):
    options = portfolio.options(
        portfolio.load(write("hard.wcnf", hard_wcnf())), time_limit=0.5, jobs=1
    )
    assert options.status in ("feasible", "unknown")
    assert options.to_dict()["options"] == {}


@given(cases(), st.randoms(use_true_random=False))
def test_only_gives_those_entries_of_the_whole_answer(case, dice):
    names = dice.sample(list(case.names), dice.randint(0, len(case.names)))
    whole, some = (portfolio.options(case.problem(), jobs=1, only=o) for o in (None, names))
    assert list(some.items()) == [item for item in whole.items() if item[0] in names]
    assert (some.status, some.best.value) == (whole.status, whole.best.value)


DESK = portfolio.Problem(
    "lamp -> top = oak & width >= 2",
    choices={"top": ["oak", "smoked glass"]},
    numbers={"width": "1..4", "depth": "1..3"},
)


@pytest.mark.parametrize("backend", [None, "maxsat"])
@pytest.mark.parametrize(
    ("only", "variables", "numbers"),
    [
        (["width", "top"], ["top=oak", "top=smoked glass"], {"width": (1, 4)}),
        ("lamp", ["lamp"], {}),
        (['top = "smoked glass"', '"top=smoked glass"'], ["top=smoked glass"], {}),
        ([], [], {}),
    ],
)
def test_only_takes_variables_choices_and_numbers(only, variables, numbers, backend):
    options = portfolio.compile(DESK).options(only=only, backend=backend)
    assert (list(options), options.numbers) == (variables, numbers)
    report = options.to_dict()
    assert (list(report["options"]), list(report["numbers"])) == (variables, list(numbers))
    assert list(report["best_numbers"]) == ["width", "depth"]


def test_only_names_what_it_does_not_know():
    assert "`lamb` is no variable, choice or number. Did you mean `lamp`?" in refusal(
        portfolio.options, DESK, only=["lamb"]
    )
    assert "`ash` is no value of `top`" in refusal(portfolio.options, DESK, only=["top=ash"])
    assert "only: expected a string" in refusal(portfolio.options, DESK, only=[1])


def test_only_in_a_command_and_in_a_query(tmp_path):
    space = portfolio.compile(DESK)
    space.save(path := tmp_path / "desk.pfc")
    done = run("options", path, "--only", "lamp", "--only", "depth", "--json")
    asked = portfolio.answer(space, {"ask": "options", "only": ["lamp", "depth"]})
    for report in (json.loads(done.stdout), asked):
        assert (list(report["options"]), list(report["numbers"])) == (["lamp"], ["depth"])


def test_under_one_limit_on_the_objective_or_with_none_no_search_is_needed(monkeypatch):
    monkeypatch.setattr("portfolio._questions.what_ifs.options.Optimizer", None)
    names, seen = list("abcde"), set()
    space = portfolio.compile(portfolio.Problem("a & (b | !c) | !a & d", variables=names))
    rows = [dict(zip(names, row, strict=True)) for row in product((False, True), repeat=5)]
    rows = [row for row in rows if (row["b"] or not row["c"] if row["a"] else row["d"])]
    for seed in range(200):
        dice = random.Random(seed)
        unit, sign, assume = dice.choice([1, 10**9]), dice.choice((1, -1)), dice.sample(names, 1)
        prices = {name: unit * dice.choice([-3, 2, 5, 7]) for name in names}
        edge = dice.choice([unit * dice.randint(-9, 20)] * 9 + [2**63, -(2**70)])
        costs = [sum(prices[name] for name in names if row[name]) for row in rows]
        kept = [
            (row, cost)
            for row, cost in zip(rows, costs, strict=True)
            if row[assume[0]] and sign * cost <= sign * edge
        ]
        limits = [portfolio.Limit(prices, **{"at_most" if sign > 0 else "at_least": edge})]
        seen.add(bool(kept))
        for weights in ({}, prices):
            options = space.options(weights, "sum", assume, sign < 0, limits=limits)
            assert options.status == ("optimal" if kept else "infeasible"), seed
            assert list(options) == names * bool(kept), seed
            for name, truth in product(options, (True, False)):
                values = [cost * bool(weights) for row, cost in kept if row[name] == truth]
                assert options[name][not truth] == (min if sign > 0 else max)(values, default=None)
    assert seen == {False, True}


@given(cases(), st.booleans())
def test_the_text_of_an_answer_is_that_of_its_dictionary(case, compact):
    options = portfolio.options(case.problem(), jobs=1)
    for found in (options, options.best, options.best):
        assert found.to_json(compact=compact) == dumps(found.to_dict(compact=compact))


@pytest.mark.parametrize("ask", portfolio.QUESTIONS)
def test_any_name_stays_text_in_an_answer_as_json(ask):
    names = ['}, {"formula": "x', "tab\tstop", "null", "é\\", "{}"]
    weights = [
        portfolio.Criterion(f"x{at}", weight, name)
        for at, (name, weight) in enumerate(zip(names, ["-0.5", -3, 10**30, -1, 2], strict=True))
    ]
    variables = [*names, *(criterion.formula for criterion in weights)]
    measures = {"m": {"x0": 1}, "n": {"x1": 1}}
    problem = portfolio.Problem(
        "x0 | x1", weights, variables=variables, measures=measures, compile=True
    )
    space, query = portfolio.compile(problem, keep_request=True), {"ask": ask, "id": 'a"}'}
    for compact in (False, True):
        text = portfolio.answer_as_json(space, query, compact=compact)
        assert loads(text) == portfolio.answer(space, query, compact=compact), compact
