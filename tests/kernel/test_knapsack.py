"""The search under limits against enumeration, on circuits with shared parts and weak bounds."""

import os
import random
from contextlib import suppress
from itertools import product

import numpy as np
import pytest

from portfolio._base.errors import BudgetExceeded
from portfolio._base.wholes import wholes
from portfolio._kernel.limits import joint_search, knapsack
from portfolio._kernel.limits.knapsack import Effort, Knapsack
from portfolio._kernel.limits.splitting import splitting_variable
from portfolio._kernel.limits.what_ifs import LimitedWhatIfs
from portfolio._logic.circuits.circuit import CircuitBuilder
from portfolio._logic.formula import TRUE, Formula
from portfolio._logic.sums import Bound, Sum
from portfolio._problem.constraint import Constraint

VARIABLES = 9
ROWS = list(product((False, True), repeat=VARIABLES))


def random_constraint(dice):
    builder, known = CircuitBuilder(), {}

    def over(variables):
        if len(variables) < 2:
            return dice.choice([variables[0], -variables[0], TRUE, TRUE, TRUE])
        if variables not in known or dice.random() < 0.5:
            cuts = [dice.randrange(1, len(variables)) for _ in range(dice.randint(1, 2))]
            parts = (builder.conjoin([over(variables[:at]), over(variables[at:])]) for at in cuts)
            known[variables] = builder.disjoin(list(parts))
        return known[variables]

    return Constraint(VARIABLES, "dnnf", None, builder.build(over(tuple(range(1, VARIABLES + 1)))))


def random_literals(dice, count):
    return tuple(v * dice.choice((1, -1)) for v in dice.sample(range(1, VARIABLES + 1), count))


def random_sum(dice):
    unit, noise = dice.choice([(1, 0), (10**6, 9), (10**15, 9), (2**57, 9), (10**400, 10**9)])

    def weight():
        return unit * dice.randint(-6, 9) + dice.randint(0, noise)

    terms = [Formula.of_term(random_literals(dice, 2)) for _ in range(dice.choice([0, 0, 2]))]
    bundles = tuple((dice.choice([term, ~term]), weight()) for term in terms)
    return Sum(wholes([weight() for _ in range(VARIABLES)]), weight(), bundles)


def total(terms, row):
    linear = sum(weight for weight, truth in zip(terms.vector.tolist(), row, strict=True) if truth)
    return terms.constant + linear + sum(w for formula, w in terms.bundles if formula.holds(row))


def allows(bound, row):
    value = total(bound.sum, row)
    return (bound.low is None or bound.low <= value) and (bound.high is None or value <= bound.high)


@pytest.mark.slow
@pytest.mark.parametrize("eager", [True, False], ids=["split often", "as usual"])
def test_the_optimum_is_that_of_enumeration(eager, monkeypatch):
    if eager:
        monkeypatch.setattr(knapsack, "_STEPS_PER_REGION", 1)
        monkeypatch.setattr(knapsack, "_PASSES_PER_SPLIT", 0)
    for seed in range(200):
        dice = random.Random(seed)
        constraint, objective = random_constraint(dice), random_sum(dice)
        assumptions = random_literals(dice, dice.choice([0, 0, 1]))
        models = [row for row in ROWS if constraint.circuit.formula().holds(row)]
        bounds = []
        for terms in [random_sum(dice) for _ in range(dice.choice([1, 1, 2, 3]))]:
            value = total(terms, dice.choice(models)) + dice.choice([0, 0, -1, 1])
            bounds.append(
                Bound(terms, *dice.choice([(None, value), (value, None), (value, value)]))
            )
        models = [row for row in models if all(row[abs(a) - 1] == (a > 0) for a in assumptions)]
        models = [row for row in models if all(allows(bound, row) for bound in bounds)]
        least = min((total(objective, row) for row in models), default=None)
        lows = []
        effort = Effort(10**10, bound=lows.append)
        found = Knapsack(constraint, objective, bounds).best(assumptions, effort)
        assert (found and found[0]) == least, seed
        if found:
            assert tuple(found[1].tolist()) in models, seed
            assert max(lows, default=least) <= total(objective, found[1].tolist()) == least, seed


def limited_problem(dice):
    """One side of one limit, on literals: what the joint search takes. Sums may fill a word."""
    unit, noise = dice.choice([(1, 0), (1, 0), (10**6, 9), (10**15, 9), (2**54, 9)])
    objective, price = (
        Sum(wholes([unit * dice.randint(-6, 9) + dice.randint(0, noise) for _ in ROWS[0]]), 5)
        for _ in range(2)
    )
    constraint, assumptions = random_constraint(dice), random_literals(dice, dice.choice([0, 0, 1]))
    models = [row for row in ROWS if constraint.circuit.formula().holds(row)]
    models = [row for row in models if all(has(row, literal) for literal in assumptions)]
    value = total(price, dice.choice(models or ROWS))
    bound = Bound(price, *dice.choice([(None, value), (value, None)]))
    costs = {row: total(objective, row) for row in models if allows(bound, row)}
    return Knapsack(constraint, objective, [bound]), assumptions, costs


def has(row, literal):
    return row[abs(literal) - 1] == (literal > 0)


@pytest.mark.parametrize("steps", [None, 4], ids=["as usual", "rounds often too long"])
def test_what_ifs_and_rivals_under_a_limit_are_those_of_enumeration(steps, monkeypatch):
    if steps:
        monkeypatch.setattr(joint_search, "_STEPS_PER_NODE", steps)
        monkeypatch.setattr(joint_search, "_STEPS_PER_NODE_IN_ONE_LANE", 2 * steps)
        monkeypatch.setattr(joint_search, "_LEAST_STEPS", 0)
    for seed in range(int(os.environ.get("PORTFOLIO_EXAMPLES", 60))):
        dice = random.Random(seed)
        search, assumptions, costs = limited_problem(dice)
        if not costs:
            continue
        what_ifs = LimitedWhatIfs(search, assumptions, lambda: None)
        literals = [sign * v for v in range(1, VARIABLES + 1) for sign in (1, -1)]
        literals = dice.sample(literals, dice.choice([3, len(literals)]))
        assert dict(what_ifs.costs(assumptions, literals)) == {
            literal: min((cost for row, cost in costs.items() if has(row, literal)), default=None)
            for literal in literals
        }, seed
        best, among = min(costs, key=costs.get), sorted(dice.sample(range(VARIABLES), 5))
        rivals = {row: c for row, c in costs.items() if any(row[i] != best[i] for i in among)}
        found = what_ifs.nearest_rival(assumptions, np.array(best), np.array(among))
        assert (found and found[0]) == min(rivals.values(), default=None), seed
        if found:
            assert not has(best, found[1]), seed
            assert any(cost == found[0] and has(row, found[1]) for row, cost in rivals.items()), (
                seed
            )


@pytest.mark.parametrize("count", [300, 3_000, 10_000])
def test_a_split_finds_the_pack_that_the_relaxation_takes_half_of(count, monkeypatch):
    """All or none of the last 40 variables are on, and together they are just worth their price."""
    pack, builder = range(count - 39, count + 1), CircuitBuilder()
    all_or_none = builder.disjoin([builder.conjoin(sign * v for v in pack) for sign in (1, -1)])
    constraint = Constraint(count, "dnnf", None, builder.build(all_or_none))
    chosen = []

    def stop_at_the_split(*arguments):
        chosen.append(splitting_variable(*arguments))
        raise BudgetExceeded("the rest of the search is not needed")

    monkeypatch.setattr(knapsack, "splitting_variable", stop_at_the_split)
    for seed in range(10):
        dice = np.random.default_rng(seed)
        prices, ratings = dice.integers(1, 100_000, (2, count)), dice.integers(0, 100, count)
        worth = prices.sum(axis=0) / 2_000
        ratings[-len(pack) :] = worth[-len(pack) :].round()
        taken = np.append((ratings > worth)[: -len(pack)], [0.5] * len(pack))
        bounds = [Bound(Sum(wholes(row), 0), None, int(row @ taken)) for row in prices]
        with suppress(BudgetExceeded):
            Knapsack(constraint, Sum(wholes(-ratings), 0), bounds).best((), Effort(10**9))
    assert len(chosen) > 5
    assert set(chosen) <= set(pack)


def test_it_gives_up_at_its_budget_with_a_model_and_a_bound():
    sizes = np.random.default_rng(0).integers(10**12, 10**13, 60)
    free = Constraint(60, "dnnf", None, CircuitBuilder().build(TRUE))
    subset_sum = Knapsack(free, Sum(-sizes), [Bound(Sum(sizes), None, int(sizes.sum()) // 2)])
    models, lows = [], []
    with pytest.raises(BudgetExceeded):
        subset_sum.best((), Effort(10**7, offer=models.append, bound=lows.append))
    assert lows[-1] <= -(sizes.sum() // 2) <= -sizes @ models[-1]
