"""The questions on a Problem, which is a Space that is asked once."""

from collections.abc import Iterable, Iterator
from typing import Unpack

from portfolio._base.files.source import PathLike
from portfolio._planning.planner import select
from portfolio._planning.registry import Registry
from portfolio._questions.count import Count, model_count
from portfolio._questions.fronts.front import pareto_front
from portfolio._questions.fronts.result import Front
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.options import Options, what_ifs
from portfolio._questions.result import Result
from portfolio._questions.solve.alternatives import every_model
from portfolio._questions.solve.best import best
from portfolio._reading.problem import Problem, spec_of
from portfolio._running.context import Keywords, SolveSettings
from portfolio._running.state import SpaceState


class OnceKeywords(Keywords, total=False):
    cache: PathLike | bool | None


def solve(
    problem: Problem,
    backend: str | None = None,
    time_limit: float | None = None,
    *,
    top: int | None = None,
    registry: Registry | None = None,
    **keywords: Unpack[OnceKeywords],
) -> Result:
    """Solve a problem, by the named backend or else by those that the planner chooses.

    `time_limit` is in seconds and covers compiling. `top` asks for that many `solutions`. `jobs`
    bounds the cores; with 1, equal input gives equal output. `confirm` has a second engine prove
    the answer again. Setting the event `cancel` stops the work. Ctrl-C raises `Interrupted`.
    """
    with _state(problem, backend, registry, is_kept=top not in (None, 1)) as state:
        return best(state, state.spec.request, SolveSettings(backend, time_limit, **keywords), top)


def options(
    problem: Problem,
    backend: str | None = None,
    time_limit: float | None = None,
    *,
    registry: Registry | None = None,
    **keywords: Unpack[OnceKeywords],
) -> Options:
    """For every variable, the best value with it on and with it off, under the assumptions."""
    with _state(problem, backend, registry) as state:
        return what_ifs(state, state.spec.request, SolveSettings(backend, time_limit, **keywords))


def front(
    problem: Problem,
    measures: str | Iterable[str] | None = None,
    backend: str | None = None,
    time_limit: float | None = None,
    *,
    points: int | None = None,
    registry: Registry | None = None,
    **keywords: Unpack[OnceKeywords],
) -> Front:
    """Every best trade-off between the measures, by default all, or else so many `points`."""
    with _state(problem, backend, registry) as state:
        settings = SolveSettings(backend, time_limit, **keywords)
        return pareto_front(state, state.spec.request, settings, measures, points)


def count(
    problem: Problem,
    time_limit: float | None = None,
    *,
    registry: Registry | None = None,
    **keywords: Unpack[OnceKeywords],
) -> Count:
    """The exact number of models under the assumptions and limits, compiling if need be.

    Raises `BudgetExceeded` if nothing compiles, or if counting under the limits takes too long.
    """
    with SpaceState(spec_of(problem), registry) as state:
        return model_count(state, state.spec.request, SolveSettings(None, time_limit, **keywords))


def alternatives(
    problem: Problem,
    backend: str | None = None,
    time_limit: float | None = None,
    *,
    registry: Registry | None = None,
    **keywords: Unpack[OnceKeywords],
) -> Iterator[Result]:
    """Every model, best first and each once, found as the iterator is advanced.

    Each result is `optimal` among the models not yet given. A stop raises `BudgetExceeded`, so
    that it is never taken for the end.
    """
    with _state(problem, backend, registry) as state:
        settings = SolveSettings(backend, time_limit, **keywords)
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
