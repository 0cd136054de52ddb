"""The backend on HiGHS: what it proves, what it declines, and how it shares a process."""

import subprocess
import sys
import threading
from importlib import import_module
from random import Random

import numpy as np
import psutil
import pytest
from support import hard_wcnf, installed, needs, refusal, run

import portfolio
from benchmarks.budgets import Budgets, Row
from benchmarks.tolerances.trials import MIP, draw, verdict
from portfolio.plugin import BudgetExceeded, Run
from portfolio.testing import task_for

pytestmark = needs("mip")
SMALL = (3, 16), (3, 24)
SACK = portfolio.Problem("3 a + 4 b + 5 c <= 8", {"a": -4, "b": -5, "c": -6})


def verdicts(seeds, rows, objective):
    return {verdict(draw(seed, rows, objective)[1]) for seed in seeds}


def test_small_numbers_are_proved():
    assert verdicts(range(56), *SMALL) == {"right"}


def test_cores_lose_no_optimum(monkeypatch):
    monkeypatch.setattr(import_module(f"{MIP}.search"), "_CORE", 3)
    monkeypatch.setattr(import_module(f"{MIP}.search"), "_WIDE", 0)
    assert verdicts(range(80, 136), *SMALL) == {"right"}


@pytest.mark.parametrize("seed", [3732, 1931, 179, 526])
def test_what_highs_gets_wrong_is_not_claimed(seed):
    assert verdict(draw(seed, (18, 36), (3, 30))[1]) == "declined"


@pytest.mark.parametrize(
    ("size", "weight", "expected"),
    [
        (2**18 - 3, 5, "right"),
        (2**18 - 2, 5, "declined"),
        (5, 2**26 - 3, "right"),
        (5, 2**26 - 2, "declined"),
        (5, 2**64, "declined"),
    ],
)
def test_the_edges_of_the_range(size, weight, expected):
    rows = [Row([size, 1, 2], "=", size + 1)]
    assert verdict(Budgets([(0, None), (1, None), (2, None)], rows, [weight, 1, -2])) == expected


def test_a_common_factor_does_not_count():
    rows = [Row([3 * 10**9, 4 * 10**9, 5 * 10**9], "<=", 8 * 10**9 - 1)]
    weights = [-4 * 10**20, -5 * 10**20, -6 * 10**20]
    assert verdict(Budgets([(0, None), (1, None), (2, None)], rows, weights)) == "right"


def test_a_level_that_must_become_a_large_row_is_declined():
    base = [portfolio.Criterion(f, w, priority=p) for f, w, p in [("a", 2**20, 2), ("b", 3, 2)]]
    problem = portfolio.Problem("a | b | c", [*base, portfolio.Criterion("c", 1, priority=1)])
    assert "a row total over 2^18" in refusal(portfolio.solve, problem, "mip")


def test_an_optimum_that_fails_in_whole_numbers_is_not_claimed(monkeypatch):
    def too_good(*_, offer, **__):
        offer(np.ones(3, bool))
        return -15.0

    monkeypatch.setattr(import_module(f"{MIP}.search"), "branch_and_cut", too_good)
    reports = []
    with pytest.raises(BudgetExceeded, match="does not hold in whole numbers"):
        installed("backend", "mip").solve(task_for(SACK), Run(lambda *r: reports.append(r)))
    assert not reports


def test_outside_the_range_it_says_why():
    problem = portfolio.Problem("a | b", {"a": 2**30, "b": 2**30 + 1})
    assert "the weights total over 2^26" in refusal(portfolio.solve, problem, "mip")
    with pytest.raises(BudgetExceeded, match="floats"):
        installed("backend", "mip").solve(task_for(problem), Run())


def test_it_confirms_and_is_confirmed():
    result = portfolio.solve(SACK, "mip", jobs=1, confirm=True)
    assert (result.value, result.backend) == (-10, "mip")
    assert result.confirmed_by in ("maxsat", "cpsat")
    registry = portfolio.Registry(exclude=["cpsat"])
    assert portfolio.solve(SACK, "maxsat", registry=registry, confirm=True).confirmed_by == "mip"


def test_the_command_prints_only_its_answer(write):
    done = run("solve", write("p.opb", "+2 x1 +3 x2 = 4 ;\n"), "--backend", "mip", "--json")
    assert (done.returncode, done.stderr, done.stdout[0]) == (3, "", "{")


@pytest.mark.parametrize("how", ["time limit", "cancel", "Ctrl-C"])
def test_a_stop_keeps_the_best_model_and_leaves_no_process(write, clock, how):
    problem, cancel = portfolio.load(write("hard.wcnf", hard_wcnf())), threading.Event()
    before = set(psutil.Process().children())

    def is_due(report):
        if report.value is not None and how == "Ctrl-C":
            raise KeyboardInterrupt
        if report.value is not None and how == "cancel":
            cancel.set()
        return report.value is not None and how == "time limit"

    try:
        listen = clock.skipping_when(is_due)
        result = portfolio.solve(problem, "mip", clock.limit, progress=listen, cancel=cancel)
    except portfolio.Interrupted as interrupted:
        result = interrupted.result
    assert result.status == "feasible"
    assert set(psutil.Process().children()) <= before


@needs("cpsat")
@pytest.mark.parametrize("order", [("mip", "cpsat"), ("cpsat", "mip")])
def test_it_shares_a_process_with_or_tools(order):
    """OR-Tools ships another HiGHS, and one worker may run both backends."""
    script = """
import sys, portfolio
from portfolio.plugin import Run
from portfolio.testing import task_for
from portfolio_plugins.backends import cpsat, mip
task = task_for(portfolio.Problem("3 a + 4 b + 5 c <= 8", {"a": -4, "b": -5, "c": -6}))
for name in sys.argv[1:] * 2:
    print(task.base.cost({"mip": mip.Mip, "cpsat": cpsat.CpSat}[name]().solve(task, Run())))
"""
    done = subprocess.run([sys.executable, "-c", script, *order], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("-10\n" * 4, "")


def test_an_easy_problem_does_not_import_highspy():
    script = "import portfolio as p, sys; p.solve(p.Problem('a | b; !a | c', {'a': 1}), jobs=1); "
    subprocess.run(
        [sys.executable, "-c", script + "assert 'highspy' not in sys.modules"], check=True
    )


def test_without_highspy_there_is_a_hint(monkeypatch):
    monkeypatch.setattr("portfolio._planning.hooks.find_spec", lambda module: None)
    words = refusal(portfolio.solve, SACK, "mip", registry=portfolio.Registry())
    assert 'pip install "solver-portfolio[mip]"' in words


@needs("cpsat")
@pytest.mark.parametrize(
    ("row", "columns", "order"),
    [
        (lambda names: f"exactly(1, {', '.join(names)})", 1000, "maxsat mip cpsat"),
        (" | ".join, 1000, "maxsat mip cpsat"),
        (" | ".join, 30, "maxsat cpsat mip"),
        (
            lambda xs: " + ".join(f"{i} {x}" for i, x in enumerate(xs, 1)) + " <= 99",
            100,
            "cpsat mip maxsat",
        ),
    ],
)
def test_its_place_in_the_race_follows_the_kind_of_problem(row, columns, order):
    dice, names = Random(0), [f"x{index}" for index in range(columns)]
    rules = "\n".join(row(dice.sample(names, columns // 5)) for _ in range(20))
    problem = portfolio.Problem(rules, {name: dice.randint(1, 99) for name in names})
    ranking = [candidate.name for candidate in portfolio.select(problem)]
    assert [name for name in ranking if name in order.split()] == order.split()


@pytest.mark.slow
def test_many_seeds_at_every_magnitude():
    assert verdicts(range(1000, 1400), (3, 24), (3, 32)) == {"right", "declined"}
