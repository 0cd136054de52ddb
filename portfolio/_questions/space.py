"""A constraint that answers queries."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from threading import Event
from typing import Any

import numpy as np

from portfolio._base.files.source import PathLike
from portfolio._planning.registry import Registry
from portfolio._problem.limits import Limit
from portfolio._problem.objective import Weight, WeightsLike
from portfolio._problem.request import SUM
from portfolio._problem.variables.tree import Feature
from portfolio._questions.count import Count, model_count
from portfolio._questions.fronts.front import pareto_front
from portfolio._questions.fronts.result import Front
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.result import Result
from portfolio._questions.saving import save
from portfolio._questions.solve.alternatives import every_model
from portfolio._questions.solve.best import best
from portfolio._questions.solve.rows import Results, best_of_rows
from portfolio._questions.what_ifs.options import what_ifs
from portfolio._questions.what_ifs.result import Options
from portfolio._reading.problem import Problem, problem_of, spec_of
from portfolio._reading.requests.arrays import checked_array
from portfolio._reading.requests.builder import RequestBuilder
from portfolio._running.context import DEFAULT_SETTINGS, Progress, SolveSettings
from portfolio._running.state import SpaceState


class Space:
    """The models of one constraint, ready for queries. `portfolio.compile` makes one.

    Its variables are fixed, so a mistyped name in a query is an error. It can be shared between
    threads. It can be pickled, and the copy starts without solvers or worker processes.

    >>> import portfolio
    >>> space = portfolio.compile(portfolio.Problem("tea | coffee; coffee -> milk"))
    >>> space.variables
    ('tea', 'coffee', 'milk')
    """

    def __init__(self, problem: Problem, notes: Iterable[str], registry: Registry | None) -> None:
        spec = spec_of(problem)
        self.compiled: bool = spec.constraint.circuit is not None
        """False if nothing could compile the constraint. Queries are then answered by search."""
        self.notes: tuple[str, ...] = tuple(notes)
        """Warnings on the input, and what happened while compiling."""
        self._state = SpaceState(spec, registry, () if self.compiled else self.notes[-1:])
        self._registry = registry
        self._builder = RequestBuilder(spec)
        self.variables: tuple[str, ...] = self._state.decoder.names
        """The variables' names, in the order that arrays of weights and models have."""
        self.criteria: tuple[str, ...] = tuple(spec.vocabulary.compiled)
        """The formulas that were compiled in. Weights on them are as cheap as on variables."""
        self.choices = problem.choices
        """Each choice's name, and its values."""
        self.numbers = problem.numbers
        """Each number's name, and its range."""
        self.measures: dict[str, bool] = problem.measures
        """Each measure's name, and whether more of it is better."""
        self.tree: tuple[Feature, ...] = problem.tree
        """A feature model's features in document order, or else an empty tuple."""
        self.catalogue = problem.catalogue
        """The title, labels, units and defaults that a shop shows, or None."""
        self.wishes: tuple[str, ...] = problem.wishes
        """The wishes that `keep_request` has made a part of every query."""
        self.language: str = spec.constraint.language
        """The language of the constraint, such as `d-dnnf`."""
        if self.compiled:
            self._state.plans[SUM]  # now, so that the first query is as quick as the rest

    @property
    def size(self) -> int:
        """The arcs of the circuit, or the literals of a constraint that is not compiled."""
        return self._state.constraint.size

    def optimize(
        self,
        weights: WeightsLike = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        *,
        owa: Iterable[Weight] | None = None,
        measure: str | Iterable[str] | None = None,
        limits: Iterable[str | Limit] = (),
        prefer: Iterable[str] = (),
        top: int | None = None,
        backend: str | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Event | None = None,
        confirm: bool = False,
    ) -> Result:
        """Find the best model.

        Args:
            weights: What each formula costs when it is true. Give a mapping from formulas to
                weights, a list of `Criterion` objects or of `(formula, weight)` pairs, or an array
                with a weight for each of `variables`, which may go on with one for each of
                `criteria`. All numbers are exact, except that a float array is summed in float64.
            aggregator: How the costs combine: `sum`, `leximax` or `owa`.
            assume: Literals or comparisons that must hold, such as `"!milk"` or `"seats >= 5"`.
            maximize: Find the greatest value, and not the least.
            owa: For the aggregator `owa`, a weight for each rank of cost, the worst first.
            measure: The measure or number to optimise in place of `weights`. A list is
                optimised in order. A name may follow `minimize` or `maximize`, as in
                `"maximize price"`.
            limits: Bounds on sums, each a text such as `"price <= 2000"` or a `Limit`.
            prefer: Wishes, written like assumptions. As many as possible are kept.
            top: Also list this many best models, as the result's `solutions`.
            backend: The name of the only backend to use. It is an error if that does not apply.
            time_limit: Seconds after which to stop, with the best that was found.
            jobs: The most cores to use. With 1, equal input gives equal output.
            progress: A function that is called with a `Progress` during long work.
            cancel: An event that any thread may set, to stop as at a time limit.
            confirm: Have a second engine prove the answer again.

        >>> import portfolio
        >>> space = portfolio.compile(portfolio.Problem("tea | coffee; coffee -> milk"))
        >>> prices = {"tea": 3, "coffee": 1, "milk": 1}
        >>> space.optimize(prices).model
        {'tea': False, 'coffee': True, 'milk': True}
        >>> space.optimize(prices, limits=[portfolio.Limit({"milk": 200}, at_most=100)]).value
        3
        """
        request = self._builder.request(
            weights, aggregator, assume, maximize, owa, measure, limits, prefer
        )
        # Making the settings would take a tenth of the time of a small query.
        is_plain = backend is None and time_limit is None and jobs is None and confirm is False
        if is_plain and progress is None and cancel is None:
            return best(self._state, request, DEFAULT_SETTINGS, top)
        settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm)
        return best(self._state, request, settings, top)

    def optimize_many(
        self,
        matrix: Sequence[Sequence[Weight]] | np.ndarray,
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        *,
        owa: Iterable[Weight] | None = None,
        measure: str | Iterable[str] | None = None,
        limits: Iterable[str | Limit] = (),
        prefer: Iterable[str] = (),
        backend: str | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Event | None = None,
        confirm: bool = False,
    ) -> Results:
        """Find the best model for each row of `matrix`, which has a column for each variable.

        The other arguments are those of `optimize`, and hold for all rows.

        >>> import portfolio
        >>> space = portfolio.compile(portfolio.Problem("tea | coffee; coffee -> milk"))
        >>> space.optimize_many([[3, 1, 1], [1, 5, 1]]).values
        array([2, 1])
        """
        rows = checked_array(matrix, self._builder.objectives.widths, dimensions=2)
        asked: list[Any] = [aggregator, assume, maximize, owa, measure, limits, prefer]
        asked = [list(given) if hasattr(given, "__next__") else given for given in asked]
        settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm)
        return best_of_rows(
            self._state,
            rows,
            self._builder.objectives.widened,
            lambda row: self._builder.request(row, *asked),
            settings,
        )

    def alternatives(
        self,
        weights: WeightsLike = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        *,
        owa: Iterable[Weight] | None = None,
        measure: str | Iterable[str] | None = None,
        limits: Iterable[str | Limit] = (),
        prefer: Iterable[str] = (),
        backend: str | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Event | None = None,
        confirm: bool = False,
    ) -> Iterator[Result]:
        """List every model, the best first. Each is found only when the iterator is advanced.

        The arguments are those of `optimize`. A stop raises `BudgetExceeded`.

        >>> import portfolio
        >>> space = portfolio.compile(portfolio.Problem("tea | coffee; coffee -> milk"))
        >>> [result.value for result in space.alternatives({"tea": 3, "coffee": 1, "milk": 1})]
        [2, 3, 4, 5]
        """
        request = self._builder.request(
            weights, aggregator, assume, maximize, owa, measure, limits, prefer
        )
        settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm)
        return every_model(Optimizer(self._state, request, settings))

    def options(
        self,
        weights: WeightsLike = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        *,
        owa: Iterable[Weight] | None = None,
        measure: str | Iterable[str] | None = None,
        limits: Iterable[str | Limit] = (),
        prefer: Iterable[str] = (),
        only: Iterable[str] | None = None,
        backend: str | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Event | None = None,
        confirm: bool = False,
    ) -> Options:
        """Find, for every variable, the best value with it on and the best value with it off.

        With `only`, it answers for just those variables, choices and numbers. That saves time under
        limits, and on a constraint that is not compiled. The other arguments are those of
        `optimize`.

        >>> import portfolio
        >>> space = portfolio.compile(portfolio.Problem("tea | coffee; coffee -> milk"))
        >>> space.options({"tea": 3, "coffee": 1, "milk": 1})["milk"]
        Option(on=2, off=3, forced=None)
        """
        request = self._builder.request(
            weights, aggregator, assume, maximize, owa, measure, limits, prefer
        )
        settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm)
        return what_ifs(self._state, request, settings, only)

    def front(
        self,
        measures: str | Iterable[str] | None = None,
        assume: Iterable[str] = (),
        *,
        limits: Iterable[str | Limit] = (),
        prefer: Iterable[str] = (),
        points: int | None = None,
        backend: str | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Event | None = None,
        confirm: bool = False,
    ) -> Front:
        """Find the Pareto front: every best trade-off between the `measures`, by default all.

        With `points`, it finds at most that many, well spread and with the ends of the front.
        The other arguments are those of `optimize`.

        >>> import portfolio
        >>> measures = {"price": {"bus": 2, "taxi": 9}, "minutes": {"bus": 40, "taxi": 15}}
        >>> trips = portfolio.compile(portfolio.Problem("bus | taxi", measures=measures))
        >>> [point.values for point in trips.front().points]
        [[2, 40], [9, 15]]
        """
        request = self._builder.request(assume=assume, limits=limits, prefer=prefer)
        settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm)
        return pareto_front(self._state, request, settings, measures, points)

    def count(
        self,
        assume: Iterable[str] = (),
        *,
        weights: WeightsLike = (),
        aggregator: str = "sum",
        maximize: bool = False,
        owa: Iterable[Weight] | None = None,
        measure: str | Iterable[str] | None = None,
        limits: Iterable[str | Limit] = (),
        prefer: Iterable[str] = (),
        backend: str | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        cancel: Event | None = None,
        confirm: bool = False,
    ) -> Count:
        """Count the models that keep the assumptions and the limits.

        It takes the arguments of `optimize`, so that one query can serve both. The objective, the
        wishes and `confirm` change nothing. A stop raises `BudgetExceeded`.

        >>> import portfolio
        >>> space = portfolio.compile(portfolio.Problem("tea | coffee; coffee -> milk"))
        >>> space.count(), space.count(assume=["coffee"])
        (4, 2)
        """
        request = self._builder.request(
            weights, aggregator, assume, maximize, owa, measure, limits, prefer
        )
        settings = SolveSettings(backend, time_limit, jobs, progress, cancel, confirm)
        return model_count(self._state, request, settings)

    def save(self, path: PathLike) -> None:
        """Write a `.pfc` file, which `portfolio.compile` opens, or a c2d `.nnf` for other tools.

        >>> import portfolio
        >>> space = portfolio.compile(portfolio.Problem("tea | coffee; coffee -> milk"))
        >>> space.save("drinks.pfc")
        >>> portfolio.compile("drinks.pfc").count()
        4
        """
        save(self._state.spec, path, self._registry)

    def __reduce__(self) -> tuple[object, ...]:
        return Space, (problem_of(self._state.spec), self.notes, self._registry)

    def __repr__(self) -> str:
        state = f"in {self.language}" if self.compiled else "not compiled"
        return f"<Space: {len(self.variables)} variables, {state}>"
