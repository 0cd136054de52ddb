"""A constraint that answers queries."""

from collections.abc import Iterable, Iterator
from typing import Any, TypedDict, Unpack

from portfolio._base.files.source import PathLike
from portfolio._planning.registry import Registry
from portfolio._problem.limits import Limit
from portfolio._problem.request import SUM, Request
from portfolio._problem.tree import Feature
from portfolio._questions.count import Count, model_count
from portfolio._questions.fronts.front import pareto_front
from portfolio._questions.fronts.result import Front
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.options import Options, what_ifs
from portfolio._questions.result import Result
from portfolio._questions.saving import save
from portfolio._questions.solve.alternatives import every_model
from portfolio._questions.solve.best import best
from portfolio._questions.solve.rows import Results, best_of_rows
from portfolio._reading.problem import Problem, problem_of, spec_of
from portfolio._reading.requests.arrays import checked_array
from portfolio._reading.requests.builder import RequestBuilder
from portfolio._running.context import DEFAULT_SETTINGS, Keywords, SolveSettings
from portfolio._running.state import SpaceState

Given = Any
"""A mapping, a list or an array of weights."""


class RequestKeywords(TypedDict, total=False):
    owa: Iterable[object] | None
    limits: Iterable[str | Limit]
    measure: str | Iterable[str] | None
    prefer: Iterable[str]


class QueryKeywords(RequestKeywords, Keywords, total=False):
    time_limit: float | None


_OF_A_CALL = QueryKeywords.__optional_keys__ - RequestKeywords.__optional_keys__


class Space:
    """The models of one constraint, as `portfolio.compile` returns them.

    It can be shared between threads, and pickled. `weights` is always one of: a mapping from
    formulas to weights; a list of Criterion objects or `(formula, weight)` pairs; an array
    aligned with `variables`; an array aligned with `variables + criteria`.
    """

    def __init__(self, problem: Problem, notes: Iterable[str], registry: Registry | None) -> None:
        spec = spec_of(problem)
        self.compiled: bool = spec.constraint.circuit is not None
        """False if nothing could compile the constraint. Queries are then answered by search."""
        self.notes: tuple[str, ...] = tuple(notes)
        self._state = SpaceState(spec, registry, () if self.compiled else self.notes[-1:])
        self._registry = registry
        self._requests = RequestBuilder(spec)
        self._request = self._requests.request
        self.variables: tuple[str, ...] = self._state.names
        self.criteria: tuple[str, ...] = tuple(spec.vocabulary.compiled)
        """The formulas that were compiled in. Weights on them are as cheap as on variables."""
        self.choices = problem.choices
        """Each choice's name, and its values."""
        self.measures: dict[str, bool] = problem.measures
        """Each measure's name, and whether more of it is better."""
        self.tree: tuple[Feature, ...] = problem.tree
        """A feature model's features in document order, and else nothing."""
        self.wishes: tuple[str, ...] = problem.wishes
        """Those that `keep_request` has made a part of every query."""
        self.language: str = spec.constraint.language
        if self.compiled:
            self._state.plans[SUM]  # now, so that the first query is as quick as the rest

    @property
    def size(self) -> int:
        """The arcs of the circuit, or the literals of a constraint that is not compiled."""
        return self._state.constraint.size

    def optimize(
        self,
        weights: Given = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        *,
        top: int | None = None,
        **keywords: Unpack[QueryKeywords],
    ) -> Result:
        """The best model. Integers and decimals are exact; a float array is summed in float64."""
        if keywords:
            return best(
                self._state, *self._asked(weights, aggregator, assume, maximize, keywords), top
            )
        return best(
            self._state, self._request(weights, aggregator, assume, maximize), DEFAULT_SETTINGS, top
        )

    def optimize_many(
        self,
        matrix: Given,
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        **keywords: Unpack[QueryKeywords],
    ) -> Results:
        """One query for each row of weights, all under the same assumptions."""
        rows = checked_array(matrix, self._requests.objectives.widths, dimensions=2)
        asked = {
            key: list(value) if isinstance(value, Iterator) else value
            for key, value in keywords.items()
        }
        assume = list(assume) if isinstance(assume, Iterator) else assume
        return best_of_rows(
            self._state, rows, lambda row: self._asked(row, aggregator, assume, maximize, asked)
        )

    def alternatives(
        self,
        weights: Given = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        **keywords: Unpack[QueryKeywords],
    ) -> Iterator[Result]:
        """Every model, best first, found as the iterator is advanced."""
        request, settings = self._asked(weights, aggregator, assume, maximize, keywords)
        return every_model(Optimizer(self._state, request, settings))

    def options(
        self,
        weights: Given = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        **keywords: Unpack[QueryKeywords],
    ) -> Options:
        """For every variable, the best value with it on and with it off."""
        return what_ifs(self._state, *self._asked(weights, aggregator, assume, maximize, keywords))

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
        **keywords: Unpack[Keywords],
    ) -> Front:
        """Every best trade-off between the measures, by default all, or else so many `points`."""
        request = self._request(assume=assume, limits=limits, prefer=prefer)
        settings = SolveSettings(backend, time_limit, **keywords)
        return pareto_front(self._state, request, settings, measures, points)

    def count(
        self,
        assume: Iterable[str] = (),
        *,
        weights: Given = (),
        aggregator: str = "sum",
        maximize: bool = False,
        **keywords: Unpack[QueryKeywords],
    ) -> Count:
        """The exact number of models under the assumptions and limits, whatever the objective."""
        return model_count(
            self._state, *self._asked(weights, aggregator, assume, maximize, keywords)
        )

    def save(self, path: PathLike) -> None:
        """Write a `.pfc`, which `portfolio.compile` opens, or a c2d `.nnf` for other tools."""
        save(self._state.spec, path, self._registry)

    def __reduce__(self) -> tuple[object, ...]:
        return Space, (problem_of(self._state.spec), self.notes, self._registry)

    def __repr__(self) -> str:
        state = f"in {self.language}" if self.compiled else "not compiled"
        return f"<Space: {len(self.variables)} variables, {state}>"

    def _asked(
        self, weights: Given, aggregator: str, assume: Iterable[str], maximize: bool, keywords: Any
    ) -> tuple[Request, SolveSettings]:
        """What is asked, and how to work on it."""
        if keywords.keys() <= _OF_A_CALL:
            what, settings = {}, SolveSettings(**keywords) if keywords else DEFAULT_SETTINGS
        else:
            what = dict(keywords)
            settings = SolveSettings(**{key: what.pop(key) for key in keywords.keys() & _OF_A_CALL})
        return self._request(weights, aggregator, assume, maximize, **what), settings
