"""Catalogues with enough products to take the routes for large circuits, against NumPy."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import needs

import portfolio
from portfolio import Criterion, Problem, plugin
from portfolio._planning.toolkit.completions import Completions
from portfolio._running.compiling.checking import Unsound, checked
from portfolio_plugins.compilers.and_or import AndOrCompiler

KINDS = "abc"
KIND, LID, W, H = np.meshgrid(range(3), range(2), range(-9, 50), range(3, 80, 2), indexing="ij")
NUMBERS = {"w": W, "h": H}
COLUMNS = {f"kind={kind}": at == KIND for at, kind in enumerate(KINDS)} | {"lid": LID == 1}


@cache
def catalogue(seed, unit=1):
    """The problem, which products it has, and their prices."""
    dice = random.Random(seed)
    rates = [dice.randint(-4, 9) * unit + dice.randint(0, 3) for _ in range(5)]
    most, slope = dice.randint(900, 2500), dice.randint(1, 3)
    rows = [
        Criterion(f"kind={k}", rate, per="w * h") for k, rate in zip(KINDS, rates, strict=False)
    ]
    rows += [Criterion("lid", rates[3], per="w * w - h"), Criterion("h > 40", rates[4], per="w")]
    problem = Problem(
        f"w * h <= {most}; kind = b -> w <= {slope} * h; lid -> kind != a & w + h >= 30",
        choices={"kind": list(KINDS)},
        numbers={"w": "-9..49", "h": "3..79 step 2"},
        measures={"price": rows},
    )
    exists = (most >= W * H) & ((KIND != 1) | (slope * H >= W))
    exists &= (LID == 0) | ((KIND != 0) & (W + H >= 30))
    by_kind = np.array(rates[:3], object)[KIND] * W * H
    rest = (LID * (W * W - H)).astype(object) * rates[3] + ((H > 40) * W).astype(object) * rates[4]
    return problem, exists, by_kind + rest


@cache
def space_of(seed):
    return portfolio.compile(catalogue(seed)[0])


def picks(dice, exists):
    texts, kept = [], exists.copy()
    for name in dice.sample([*NUMBERS, *NUMBERS, *COLUMNS], dice.randint(0, 3)):
        if name in COLUMNS:
            is_on = dice.random() < 0.6
            texts.append(name if is_on else f"!{name}")
            kept &= COLUMNS[name] == is_on
        else:
            relation, value = dice.choice(["=", "!=", ">=", "<"]), dice.choice(NUMBERS[name].flat)
            test = {"=": np.equal, "!=": np.not_equal, ">=": np.greater_equal, "<": np.less}
            texts.append(f"{name} {relation} {value}")
            kept &= test[relation](NUMBERS[name], value)
    return texts, kept


def best(prices, kept, maximize):
    return (max if maximize else min)(prices[kept], default=None)


def check_completions(seed, dice):
    (_, exists, prices), space = catalogue(seed), space_of(seed)
    texts, kept = picks(dice, exists)
    maximize = dice.random() < 0.5
    options = space.options(measure="price", maximize=maximize, assume=texts)
    result = options.best
    assert (result.value, result.backend) == (best(prices, kept, maximize), "dnnf-dp"), texts
    assert space.count(texts) == kept.sum()
    if kept.any():
        is_it = kept & (result.numbers["w"] == W) & (result.numbers["h"] == H)
        for name, column in COLUMNS.items():
            is_it &= column == result.model[name]
            sides = tuple(best(prices, kept & side, maximize) for side in (column, ~column))
            assert options[name][:2] == sides
        assert prices[is_it].tolist() == [result.value] == [result.measures["price"]]
        assert options.numbers == {n: (v[kept].min(), v[kept].max()) for n, v in NUMBERS.items()}


@pytest.mark.parametrize("seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in (1, 2, 3))])
def test_completions_agree_with_enumeration(seed):
    assert Completions.suit(space_of(seed)._state.constraint)
    dice = random.Random(seed)
    for _ in range(120):
        check_completions(seed, dice)


def test_threads_share_the_remembered_costs():
    space_of(0)
    with ThreadPoolExecutor(4) as pool:
        assert (
            len(list(pool.map(lambda n: check_completions(0, random.Random(n)), range(40)))) == 40
        )


@pytest.mark.parametrize(
    "backend", [pytest.param("cpsat", marks=needs("cpsat")), "and-or-linearize"]
)
@pytest.mark.parametrize("bits", [0, 14, 17, 29, 36])
def test_products_are_exact_in_search(backend, bits):
    """With 14 and 17 bits the sums lie on each side of 2^30, and with 36 just below 2^53."""
    (problem, exists, prices), dice = catalogue(bits, 2**bits), random.Random(bits)
    for maximize in (False, True):
        texts, kept = picks(dice, exists)
        aim = "maximize price" if maximize else "price"
        result = portfolio.solve(problem.asking(assume=texts, measure=aim), backend)
        assert result.value == best(prices, kept, maximize)


@pytest.mark.slow
@pytest.mark.parametrize("bits", [44, 50, 70])
def test_a_circuit_is_exact_past_machine_words(bits):
    (problem, exists, prices), dice = catalogue(bits, 2**bits), random.Random(bits)
    space = portfolio.compile(problem)
    for _ in range(6):
        texts, kept = picks(dice, exists)
        assert space.optimize(measure="price", assume=texts).value == best(prices, kept, False)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_counting_by_dense_tables(seed, monkeypatch):
    monkeypatch.setattr("portfolio._kernel.limits.counting._PAIRS_PER_REPORT", 0)
    monkeypatch.setattr("portfolio._kernel.limits.counting._DENSE_PER_SPARSE", 10**9)
    dice, names = random.Random(seed), [f"v{at}" for at in range(12)]
    rows = np.arange(2**12)[:, None] >> np.arange(12) & 1
    text = "v0 | v1; v2 -> v3 & v4; atmost(2, v4, v5, v6, v7); v8 ^ v9"
    exists = (rows[:, 0] | rows[:, 1]) & (rows[:, 2] <= rows[:, 3] & rows[:, 4])
    exists &= (rows[:, 4:8].sum(axis=1) <= 2) & (rows[:, 8] ^ rows[:, 9])
    space = portfolio.compile(Problem(text + "; n >= 0", variables=names, numbers={"n": "0..1"}))
    for _ in range(40):
        weights = np.array([dice.randint(-9, 30) * (1 + seed) for _ in names])
        bound, at = dice.randint(-30, 200), dice.randrange(12)
        for side, holds in {"at_most": np.less_equal, "at_least": np.greater_equal}.items():
            expected = 2 * (exists & rows[:, at] & holds(rows @ weights, bound)).sum()
            limit = portfolio.Limit(weights, **{side: bound})
            assert space.count([names[at]], limits=[limit]) == expected


def with_rules(constraint, rules):
    return replace(constraint, source=replace(constraint.source, rules=tuple(rules)))


def drop_a_rule(constraint):
    return with_rules(constraint, constraint.source.rules[:-1])


def drop_the_choice(constraint):
    return with_rules(constraint, constraint.source.rules[1:])


def add_a_rule(constraint):
    rules = constraint.source.rules
    return with_rules(constraint, [*rules, rules[0]._replace(formula=plugin.Formula((), -1))])


def swap_two_terms(constraint):
    (one, first), (other, second), *rest = constraint.definitions.items()
    return replace(constraint, definitions={one: second, other: first, **dict(rest)})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (drop_a_rule, "breaks a line"),
        (drop_the_choice, "breaks a line"),
        (add_a_rule, "lacks a model"),
        (swap_two_terms, "breaks the clause"),
    ],
)
def test_a_wrong_circuit_on_numbers_is_caught(change, words):
    source = replace(space_of(0)._state.constraint, circuit=None)
    with pytest.raises(Unsound, match=words):
        checked(AndOrCompiler().compile(change(source), plugin.Run()), source, plugin.Run())
