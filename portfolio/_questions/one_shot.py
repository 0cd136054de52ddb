"""The questions on a Problem, which is a Space that is asked once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from threading import Event

from portfolio._base.files.source import PathLike
from portfolio._planning.planner import select
from portfolio._planning.registry import Registry
from portfolio._questions.count import Count, model_count
from portfolio._questions.fronts.front import pareto_front
from portfolio._questions.fronts.result import Front
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.result import Result
from portfolio._questions.solve.alternatives import every_model
from portfolio._questions.solve.best import best
from portfolio._questions.what_ifs.options import what_ifs
from portfolio._questions.what_ifs.result import Options
from portfolio._reading.problem import Problem, spec_of
from portfolio._running.context import Progress, SolveSettings
from portfolio._running.state import SpaceState


def solve(
    problem: Problem,
    backend: str | None = None,
    time_limit: float | None = None,
    *,
    top: int | None = None,
    registry: Registry | None = None,
    jobs: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
    confirm: bool = False,
    cache: PathLike | bool | None = None,
) -> Result:
    """Find the best model of a problem. Ctrl-C raises `Interrupted`, with the best so far.

    Args:
        problem: The constraint, with its objective, assumptions, limits and wishes.
        backend: The name of the only backend to use. It is an error if that does not apply.
        time_limit: Seconds after which to stop, with the best that was found. Compiling counts.
        top: Also list this many best models, as the result's `solutions`.
        registry: The plugins to use, in place of the installed ones.
        jobs: The most cores to use. With 1, equal input gives equal output.
        progress: A function that is called with a `Progress` during long work.
        cancel: An event that any thread may set, to stop as at a time limit.
        confirm: Have a second engine prove the answer again.
        cache: A folder in which to keep compiled circuits, or True for the user's own.

    >>> import portfolio
    >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
    >>> result = portfolio.solve(problem)
    >>> result.status, result.value, result.model
    ('optimal', 2, {'tea': False, 'coffee': True})
    """
    settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm, cache)
    with _state(problem, backend, registry, is_kept=top not in (None, 1)) as state:
        return best(state, state.spec.request, settings, top)


def options(
    problem: Problem,
    backend: str | None = None,
    time_limit: float | None = None,
    *,
    only: Iterable[str] | None = None,
    registry: Registry | None = None,
    jobs: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
    confirm: bool = False,
    cache: PathLike | bool | None = None,
) -> Options:
    """Find, for every variable, the best value with it on and the best value with it off.

    With `only`, it answers for just those variables, choices and numbers. The other arguments are
    those of `solve`.

    >>> import portfolio
    >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
    >>> portfolio.options(problem)["tea"]
    Option(on=3, off=2, forced=None)
    """
    settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm, cache)
    with _state(problem, backend, registry) as state:
        return what_ifs(state, state.spec.request, settings, only)


def front(
    problem: Problem,
    measures: str | Iterable[str] | None = None,
    backend: str | None = None,
    time_limit: float | None = None,
    *,
    points: int | None = None,
    registry: Registry | None = None,
    jobs: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
    confirm: bool = False,
    cache: PathLike | bool | None = None,
) -> Front:
    """Find the Pareto front: every best trade-off between the `measures`, by default all.

    With `points`, it finds at most that many, well spread and with the ends of the front.
    The other arguments are those of `solve`.

    >>> import portfolio
    >>> measures = {"price": {"bus": 2, "taxi": 9}, "minutes": {"bus": 40, "taxi": 15}}
    >>> front = portfolio.front(portfolio.Problem("bus | taxi", measures=measures))
    >>> [point.values for point in front.points]
    [[2, 40], [9, 15]]
    """
    settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm, cache)
    with _state(problem, backend, registry) as state:
        return pareto_front(state, state.spec.request, settings, measures, points)


def count(
    problem: Problem,
    time_limit: float | None = None,
    *,
    backend: str | None = None,
    registry: Registry | None = None,
    jobs: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
    confirm: bool = False,
    cache: PathLike | bool | None = None,
) -> Count:
    """Count the models that keep the problem's assumptions and limits, compiling if need be.

    The arguments are those of `solve`, but `confirm` changes nothing. It raises `BudgetExceeded`
    after a stop, if nothing compiles, or if counting under the limits takes too long.

    >>> import portfolio
    >>> portfolio.count(portfolio.Problem("tea | coffee"))
    3
    """
    settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm, cache)
    with SpaceState(spec_of(problem), registry) as state:
        return model_count(state, state.spec.request, settings)


def alternatives(
    problem: Problem,
    backend: str | None = None,
    time_limit: float | None = None,
    *,
    registry: Registry | None = None,
    jobs: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
    confirm: bool = False,
    cache: PathLike | bool | None = None,
) -> Iterator[Result]:
    """List every model, the best first. Each is found only when the iterator is advanced.

    The arguments are those of `solve`. Each result is `optimal` among the models not yet given.
    A stop raises `BudgetExceeded`, so that it is never taken for the end of the list.

    >>> import portfolio
    >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
    >>> [result.value for result in portfolio.alternatives(problem)]
    [2, 3, 5]
    """
    settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm, cache)
    with _state(problem, backend, registry) as state:
        yield from every_model(Optimizer(state, state.spec.request, settings))


def _state(
    problem: Problem, backend: str | None, registry: Registry | None, *, is_kept: bool = True
) -> SpaceState:
    """A forced backend that cannot take the big rules as limits gets them in the constraint."""
    spec = spec_of(problem)
    if backend is not None and spec.rules:
        candidates = select(problem, registry=registry)
        if any(candidate.name == backend and not candidate.applies for candidate in candidates):
            spec = spec.whole()
    return SpaceState(spec, registry, is_kept=is_kept)
