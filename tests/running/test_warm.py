"""A Space that did not compile keeps its solvers, and no request shows in the next."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import brute
import pytest
from support import needs, uncompilable_cnf

import portfolio
from portfolio_plugins.backends import maxsat

NAMES = "abcdef"
NO_COMPILERS = ["d4", "obdd", "sdd"]


def uncompiled(problem, *excluded):
    space = portfolio.compile(
        problem, registry=portfolio.Registry(exclude=[*NO_COMPILERS, *excluded])
    )
    assert not space.compiled
    return space


def literals(dice, count):
    return [name if dice.random() < 0.6 else ("not", name) for name in dice.sample(NAMES, count)]


def series(seed, length):
    """Cases that share their constraint."""
    dice = random.Random(seed)
    lines = [("or", *literals(dice, 3)) for _ in range(5)]
    lines.append(("<=", 9, *((dice.randint(1, 5), name) for name in NAMES)))
    for _ in range(length):
        aggregator = dice.choice(["sum", "sum", "leximax", "owa"])
        unit = dice.choice([1, 1, 1, 1000])
        base = [
            ((kind, *literals(dice, dice.randint(1, 2))), unit * dice.randint(-6, 6), 0)
            for kind in dice.choices(["and", "or"], k=dice.randint(1, 5))
        ]
        owa = [dice.randint(-1, 2) for _ in base] if aggregator == "owa" else None
        assume = literals(dice, dice.choice([0, 1, 2, 4]))
        yield brute.Case(
            NAMES, "nnf", lines, base, aggregator, owa, dice.random() < 0.3, False, assume
        )


def check_conflict(case, conflict):
    blamed = [literal for literal in case.assume if brute.text(literal) in conflict.assumptions]
    assert len(blamed) == len(conflict.assumptions)
    assert not replace(case, assume=blamed).models()


def ask(space, case, turn):
    weights, request = case.criteria(), case.request() | {"jobs": 1}
    result = space.optimize(weights, **request, top=4 if turn % 5 == 1 else None)
    case.check(result)
    if result.status == "infeasible":
        check_conflict(case, result.conflict)
    elif turn % 5 == 1:
        assert [solution.value for solution in result.solutions] == case.values()[:4]
        assert len({str(s.model) for s in result.solutions}) == len(result.solutions)
    elif turn % 5 == 2:
        options = space.options(weights, **request)
        for name in NAMES:
            on, off = (case.assuming(name, truth).values() or [None] for truth in (True, False))
            assert options[name][:2] == (on[0], off[0])


def counting(monkeypatch, name):
    calls, real = [], getattr(maxsat, name)
    monkeypatch.setattr(maxsat, name, lambda *given: calls.append(name) or real(*given))
    return calls


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_long_series_is_right_across_new_solvers(seed, monkeypatch):
    encodings, solvers = counting(monkeypatch, "encode_once"), counting(monkeypatch, "Oracle")
    cases = list(series(seed, 130))
    space = uncompiled(cases[0].problem(), "cpsat")
    for turn, case in enumerate(cases):
        ask(space, case, turn)
    assert len(encodings) == 1
    assert 1 < len(solvers) < 13


@needs("cpsat")
def test_a_series_on_cp_sat():
    cases = list(series(2, 15))
    space = uncompiled(cases[0].problem(), "maxsat")
    for turn, case in enumerate(cases):
        ask(space, case, turn)


def test_threads_share_a_space():
    cases = list(series(3, 80))
    space = uncompiled(cases[0].problem())
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(ask, [space] * len(cases), cases, range(len(cases))))


def test_a_warm_space_is_pickled_without_its_solvers():
    cases = list(series(4, 20))
    space = uncompiled(cases[0].problem())
    cold = len(pickle.dumps(space))
    for turn, case in enumerate(cases[:10]):
        ask(space, case, turn)
    stored = pickle.dumps(space)
    assert len(stored) < 1.2 * cold
    copy = pickle.loads(stored)
    assert (copy.compiled, copy.notes) == (False, space.notes)
    for turn, case in enumerate(cases[10:]):
        ask(copy, case, turn)


@pytest.mark.parametrize("is_compiled", [False, True])
def test_a_pickled_result_does_not_hold_the_constraint(is_compiled, write):
    if is_compiled:
        space = portfolio.compile(portfolio.Problem("a & b | !a & c"))
    else:
        space = uncompiled(write("large.cnf", uncompilable_cnf()))
    result = space.optimize({space.variables[0]: -1}, jobs=1)
    stored = pickle.dumps(result)
    assert not [name for name in (b"Constraint", b"Conjunction", b"Circuit") if name in stored]
    assert pickle.loads(stored).to_dict() == result.to_dict()
