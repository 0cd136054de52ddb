"""The parts of `maxsat` that only large problems reach, made to run on small ones."""

import itertools
import random

import numpy as np
import pytest

import portfolio
from portfolio import plugin, testing
from portfolio_plugins.backends import maxsat
from portfolio_plugins.backends.maxsat import (
    cliques,
    cores,
    improvement,
    oracle,
    repair,
    shrinking,
)

NAMES = [f"v{index}" for index in range(1, 11)]
ROWS = list(itertools.product([False, True], repeat=len(NAMES)))


def literals(dice, count):
    return [dice.choice([-1, 1]) * v for v in dice.sample(range(1, len(NAMES) + 1), count)]


def written(parts, operator):
    return operator.join("!" * (part < 0) + NAMES[abs(part) - 1] for part in parts)


def truths(parts, row):
    return (row[abs(part) - 1] == (part > 0) for part in parts)


def constraint(dice):
    """Its text, and its models."""
    clauses = [literals(dice, dice.choice([2, 3, 3])) for _ in range(12)]
    models = [row for row in ROWS if all(any(truths(c, row)) for c in clauses) and sum(row) <= 7]
    rules = [*(written(clause, " | ") for clause in clauses), f"atmost(7, {', '.join(NAMES)})"]
    return "\n".join(rules), models


def objective(dice, count, priorities):
    """Its criteria, and the value that it gives to a model."""
    terms = [
        (literals(dice, dice.randint(1, 3)), dice.randint(-9, 9), at % priorities)
        for at in range(count)
    ]

    def value(row):
        paid = [(weight, rank) for term, weight, rank in terms if all(truths(term, row))]
        sums = [sum(w for w, rank in paid if rank == at) for at in reversed(range(priorities))]
        return sums if priorities > 1 else sums[0]

    return [portfolio.Criterion(written(t, " & "), w, priority=p) for t, w, p in terms], value


def calls_of(monkeypatch, owner, name):
    """Records the arguments and the result of each call."""
    calls, method = [], getattr(owner, name)

    def recording(self, *arguments):
        calls.append((arguments, result := method(self, *arguments)))
        return result

    monkeypatch.setattr(owner, name, recording)
    return calls


@pytest.mark.parametrize("priorities", [1, 3])
def test_neighbourhoods_give_only_models_and_change_no_optimum(priorities, monkeypatch):
    for name in ("_FIRST_TURN", "_STALL", "_SECONDS_PER_CLAUSE"):
        monkeypatch.setattr(improvement, name, 0)
    monkeypatch.setattr(improvement, "_FIRST_SIZE", 3)
    monkeypatch.setattr(shrinking, "_FREE_SECONDS", 0)
    monkeypatch.setattr(cliques, "_SAMPLE", 2)
    monkeypatch.setattr(cores, "_CONFLICTS_PER_TURN", 1)
    calls = calls_of(monkeypatch, improvement.NeighbourhoodSearch, "improved")
    for seed in range(25):
        dice, reports = random.Random(seed), []
        (text, models), (criteria, value) = constraint(dice), objective(dice, 40, priorities)
        task = testing.task_for(portfolio.Problem(text, criteria, variables=NAMES))
        run = plugin.Run(lambda *report: reports.append(report))  # noqa: B023
        best = maxsat.MaxSat().solve(task, run)
        assert value(best) == min(map(value, models)), seed
        assert all(tuple(found) in models for kind, found in reports if kind == "model")
        assert all(low <= task.base.cost(best) for kind, low in reports if kind == "bound")
    assert sum(not np.array_equal(before, after) for (before,), after in calls) > 10


def test_a_search_that_is_cut_short_has_offered_a_good_model():
    """Half of the edges are planted across a cut, and a random cut leaves half of all inside."""
    dice = random.Random(0)
    across = [(dice.randrange(60), dice.randrange(60, 120)) for _ in range(400)]
    edges = across + [dice.sample(range(120), 2) for _ in range(400)]
    base = [(f"{sign}v{a} & {sign}v{b}", 1) for a, b in edges for sign in ("", "!")]
    task, costs = testing.task_for(portfolio.Problem("true", base)), []

    def listen(kind, payload):
        if kind == "paused":
            raise TimeoutError
        if kind == "model":
            costs.append(task.base.cost(payload))

    run = plugin.Run(listen)
    run.turn = 1.6  # counted work, which no clock affects
    with pytest.raises(TimeoutError):
        maxsat.MaxSat().solve(task, run)
    assert min(costs) <= 1.25 * sum((a < 60) == (b < 60) for a, b in edges)


def test_a_long_core_is_not_tested_member_by_member(monkeypatch):
    calls = calls_of(monkeypatch, oracle.Oracle, "allows")
    chain = [(f"v{index} & !v{index + 1}", 1) for index in range(3000)]
    problem = portfolio.Problem("v0 & !v3000 & (p | q) & (!p | !q)", chain)
    assert portfolio.solve(problem, "maxsat").value == 1
    assert len(calls) < 100


@pytest.mark.parametrize("seed", range(4))
def test_repaired_models_change_no_optimum(seed, monkeypatch):
    monkeypatch.setattr(maxsat, "_FEWEST_TO_REPAIR", 0)
    monkeypatch.setattr(maxsat, "_FEWEST_GUARDS", 25)
    monkeypatch.setattr(repair, "_VISITS_PER_VARIABLE", 100)
    monkeypatch.setattr(cores.CoreSearch, "_is_easy", lambda *_: True)
    calls, dice = calls_of(monkeypatch, repair.Repair, "model"), random.Random(seed)
    text, models = constraint(dice)
    registry = portfolio.Registry(exclude=["d4", "obdd", "sdd"])
    space = portfolio.compile(portfolio.Problem(text, variables=NAMES), registry=registry)
    for turn in range(60):
        (criteria, value), assumed = objective(dice, 6, 1 + turn % 2), literals(dice, turn % 3)
        result = space.optimize(
            criteria, assume=[written([part], "") for part in assumed], backend="maxsat"
        )
        values = [value(row) for row in models if all(truths(assumed, row))]
        assert result.value == min(values, default=None)
    assert sum(model is not None for _, model in calls) > 30
