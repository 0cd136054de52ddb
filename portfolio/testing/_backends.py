"""Holding a backend against brute force: on single problems, and on series of requests."""

import random
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, cycle, repeat

from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run
from portfolio._logic.circuits.determinism import is_deterministic
from portfolio._planning.hooks import Backend, Verdict
from portfolio._planning.prepared import Instant, Prepared, PreparingBackend
from portfolio._planning.task import Task, task_of
from portfolio._problem.constraint import Constraint
from portfolio._reading.problem import Problem, spec_of
from portfolio._running.verification import WrongAnswer
from portfolio.testing._answers import blaming, check_solve
from portfolio.testing._brute_force import models_of
from portfolio.testing._cells import any_cell
from portfolio.testing._instants import check_instant
from portfolio.testing._magnitudes import (
    knapsack_rows,
    large_coefficients,
    large_weights,
    near_ties,
)
from portfolio.testing._optional import check_alternatives, check_count, check_front, check_what_ifs
from portfolio.testing._requests import Asked, Series
from portfolio.testing._trials import count_passed, trials

# Faults of overflow show on few problems, so their family comes up more often.
_FAMILIES = [any_cell] * 10 + [large_coefficients] * 3 + [large_weights, near_ties, knapsack_rows]
_SERIES_EVERY = 7
"""Coprime to the number of families, so that each has its share."""
_FRONTS = 3
_REQUEST = "The request, which replaces the problem's own. Its x1, x2, ... are the variables:"


def check_backend(
    backend: Backend, *, cases: int = 400, seed: int = 0, problems: Iterable[Problem] = ()
) -> int:
    """Test a backend against brute force, on `cases` seeded problems of every kind and magnitude.

    A backend that prepares, or takes limits, also gets series of requests on one constraint, and
    each optional method that it offers is checked. Add small `problems` of your own if it accepts
    only a special kind. It returns how many problems the backend solved. At the first fault it
    raises AssertionError, with code that rebuilds the problem.

    >>> from portfolio import plugin, testing
    >>> class Linear(plugin.KernelBackend):
    ...     name = "linear"
    ...
    ...     def assess(self, task):
    ...         cell = task.classification
    ...         is_linear = cell.family == "L" and cell.aggregator == "sum"
    ...         return plugin.Verdict(is_linear and task.constraint.is_in("dnnf"), "a linear sum")
    >>> testing.check_backend(Linear(), cases=20) > 0
    True
    """
    own, dice = list(problems), random.Random(seed)
    wants_series = isinstance(backend, PreparingBackend) or backend.takes_limits
    is_due = chain(repeat(True, len(own)), cycle([True] + [False] * (_SERIES_EVERY - 1)))

    def solves(problem: Problem) -> bool:
        task = task_for(problem)
        if applies := _verdict(backend, task).applies:
            check_solve(backend.solve, task)
        if wants_series and next(is_due):
            if applies and (backend.takes_limits or not task.limits):
                _check_follow_ups(backend, _prepared(backend, task.constraint), task)
            applies |= _check_series(backend, task.constraint, dice)
            applies |= _check_fronts_and_counts(backend, task.constraint, dice)
        return applies

    return count_passed(backend, trials(own, _FAMILIES, cases, seed), solves)


def task_for(problem: Problem) -> Task:
    """The task that a backend gets for a problem, for trying one by hand. Nothing is compiled.

    >>> from portfolio import Problem, testing
    >>> task = testing.task_for(Problem("tea | coffee", {"tea": 0.3, "coffee": 0.25}))
    >>> task.variables, task.base.costs
    (2, (30, 25))
    """
    spec = spec_of(problem).whole()
    return task_of(spec.constraint, spec.request)


def _verdict(backend: Backend, task: Task) -> Verdict:
    verdict = backend.assess(task)
    assert isinstance(verdict, Verdict) and verdict.reason, "`assess` must give a reason"
    return verdict


def _check_series(backend: Backend, constraint: Constraint, dice: random.Random) -> bool:
    """Whether it answered any. A backend for limits alone is held to nothing else."""
    state: Prepared | Backend | None = None
    earlier: list[str] = []
    for asked in Series(constraint, dice, with_limits=backend.takes_limits):
        if not (verdict := _verdict(backend, asked.task)).applies:
            continue
        try:
            state = _prepared(backend, constraint) if state is None else state
            _check_request(backend, state, asked, verdict)
            earlier.append(asked.words)
        except BudgetExceeded:
            state, earlier = None, []  # as in the core, after any exception
        except WrongAnswer as fault:
            lines = [str(fault), _REQUEST, asked.words]
            with suppress(WrongAnswer, BudgetExceeded):
                _check_request(backend, _prepared(backend, constraint), asked, verdict)
                lines[0] = f"lets one request leak: after the requests below, it {fault}"
                lines += ["A fresh state answers it rightly. The requests before it:", *earlier]
            raise WrongAnswer("\n".join(lines)) from None
        except Exception as error:
            error.add_note(f"{_REQUEST}\n{asked.words}")
            raise
    return bool(earlier)


def _check_fronts_and_counts(backend: Backend, constraint: Constraint, dice: random.Random) -> bool:
    """Whether it offered any. They go through one state."""
    if not isinstance(backend, PreparingBackend) or not constraint.variables:
        return False
    series, answered = Series(constraint, dice, with_limits=backend.takes_limits), False
    is_countable = not constraint.circuit or is_deterministic(constraint.circuit, 10**6, Run())
    state: Prepared | None = None
    for task, measures, words in (series.front() for _ in range(_FRONTS)):
        try:
            if backend.assess_front(task, measures).applies:
                with blaming("front"):
                    state = state or backend.prepare(constraint, Run())
                    check_front(state, task, measures)
                answered = True
            if is_countable and backend.assess_count(task).applies:
                with blaming("count"):
                    check_count(state := state or backend.prepare(constraint, Run()), task)
                answered = True
        except (BudgetExceeded, MemoryError):
            state = None
        except WrongAnswer as fault:
            raise WrongAnswer(f"{fault}\n{_REQUEST}\n{words}") from None
    return answered


def _prepared(backend: Backend, constraint: Constraint) -> Prepared | Backend:
    if not isinstance(backend, PreparingBackend):
        return backend
    state = backend.prepare(constraint, Run())
    assert isinstance(state, Prepared), "`prepare` must return a Prepared"
    return state


def _check_request(
    backend: Backend, state: Prepared | Backend, asked: Asked, verdict: Verdict
) -> None:
    check_solve(state.solve, task := asked.task)
    if verdict.instant:
        assert isinstance(state, Instant), "for `instant`, `prepare` must return an Instant"
        check_instant(state, asked.request, task)
    _check_follow_ups(backend, state, task)


def _check_follow_ups(backend: Backend, state: Prepared | Backend, task: Task) -> None:
    """The optional methods that the core calls after `solve` has found a model."""
    for method, check in (("what_ifs", check_what_ifs), ("alternatives", check_alternatives)):
        if isinstance(state, Prepared) and getattr(backend, f"assess_{method}")(task).applies:
            with blaming(method):
                if task.base.aggregator != "owa" and task.variables and (models := models_of(task)):
                    check(state, task, models)
