"""A constraint that answers queries."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from portfolio._answers.conflict import find_conflict
from portfolio._answers.options import Options, options
from portfolio._answers.result import Details, Result
from portfolio._answers.solving import alternatives, solve
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.source import PathLike
from portfolio._kernel.memory import KERNEL_IS_COMPILED
from portfolio._model import settings
from portfolio._model.objective import Criterion
from portfolio._model.problem import Problem
from portfolio._online.direct import Direct
from portfolio._online.rows import Results, in_lanes, one_by_one
from portfolio._online.saving import save
from portfolio._planning.planner import Candidate
from portfolio._planning.registry import Registry, default_registry
from portfolio._running.session import Session, cores

_ASSUME = Place(key="assume")
_ARRAY, _INT64, _FLOAT64 = np.ndarray, np.dtype(np.int64), np.dtype(np.float64)


class Space:
    """The models of one constraint, as `portfolio.compile` returns them.

    It can be shared between threads, and pickled. `weights` is always one of: a mapping from
    formulas to weights; a list of Criterion objects or `(formula, weight)` pairs; an array
    aligned with `variables`; an array aligned with `variables + criteria`.
    """

    def __init__(self, problem: Problem, notes: Iterable[str], registry: Registry | None) -> None:
        self._problem, self._registry = problem, registry
        self.variables: tuple[str, ...] = problem.variables
        self.criteria: tuple[str, ...] = tuple(problem._vocabulary.compiled)
        """The formulas that were compiled in. Weights on them are as cheap as on variables."""
        self.language: str = problem._constraint.language
        self.compiled: bool = problem._constraint.circuit is not None
        """False if nothing could compile the constraint. Queries are then answered by search."""
        self.notes: tuple[str, ...] = tuple(notes)
        self._direct = Direct(problem, registry or default_registry()) if self.compiled else None
        self._shape = (len(self.variables) + len(self.criteria),)

    @property
    def size(self) -> int:
        """The arcs of the circuit, or the literals of a constraint that is not compiled."""
        return self._problem._constraint.size

    def optimize(
        self,
        weights: Any = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        *,
        owa: Iterable[Any] | None = None,
        top: int | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
    ) -> Result:
        """The best model. Integers and decimals are exact; a float array is summed in float64."""
        # This is the hot path: on a small model, each call or attribute is a visible cost.
        if type(assume) is not tuple:
            assume = tuple(assume if type(assume) is list else settings.texts(assume, _ASSUME))
        is_plain = (
            type(weights) is _ARRAY and weights.dtype is _INT64 and weights.shape == self._shape
        )
        weights = weights.copy() if is_plain else self._snapshot(weights)
        direct, found = self._direct, None
        if direct and owa is None and top is None and type(maximize) is bool:
            assumptions = direct.keys.assumptions(assume) if assume else b""
            if is_plain and aggregator == "sum":
                found = direct.for_sum(weights, assumptions, 1 - 2 * maximize)
            else:
                found = direct.answer(weights, aggregator, assumptions, 1 - 2 * maximize)
        if found:
            value, model, candidate = found
            details = (
                self._details,
                weights,
                aggregator,
                assume,
                maximize,
                model is None,
                candidate,
            )
            if model is None:
                return Result("infeasible", None, None, candidate.name, self.variables, details)
            if self.criteria:
                model = model[: len(self.variables)]
            return Result("optimal", value, model, candidate.name, self.variables, details)
        problem = self._query(weights, aggregator, assume, maximize, owa)
        result = solve(problem, None, time_limit, top=top, jobs=jobs, registry=self._registry)
        return self._adopted(result, weights)

    def optimize_many(
        self,
        matrix: Any,
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        *,
        owa: Iterable[Any] | None = None,
        jobs: int | None = None,
    ) -> Results:
        """One query for each row of weights, all under the same assumptions."""
        rows = self._array(matrix, dimensions=2)
        assume = tuple(settings.texts(assume, _ASSUME))
        owa = None if owa is None else settings.sequence(owa, Place(key="owa"))
        optimize = partial(
            self.optimize,
            aggregator=aggregator,
            assume=assume,
            maximize=maximize,
            owa=owa,
            jobs=jobs,
        )
        direct = self._direct
        if (
            KERNEL_IS_COMPILED
            and direct
            and aggregator == "sum"
            and direct.planned("sum")
            and len(rows) > 3
        ):
            first = optimize(rows[0])
            if first.status != "optimal":
                return Results(first.status, None, None, first.backend)
            if rows.dtype == _INT64 or (rows.dtype == _FLOAT64 and np.abs(rows).max() < 1e290):
                with suppress(OverflowError):
                    sign, widened = -1 if maximize else 1, direct.widened(rows)
                    values, models = in_lanes(
                        direct.program, widened, direct.keys.assumptions(assume), sign, cores(jobs)
                    )
                    return Results(
                        "optimal", values, models[:, : len(self.variables)], first.backend
                    )
        return one_by_one(optimize, rows, len(self.variables))

    def alternatives(
        self,
        weights: Any = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        *,
        owa: Iterable[Any] | None = None,
        time_limit: float | None = None,
    ) -> Iterator[Result]:
        """Every model, best first, found as the iterator is advanced."""
        weights = self._snapshot(weights)
        problem = self._query(weights, aggregator, assume, maximize, owa)
        found = alternatives(problem, None, time_limit, registry=self._registry)
        return (self._adopted(result, weights) for result in found)

    def options(
        self,
        weights: Any = (),
        aggregator: str = "sum",
        assume: Iterable[str] = (),
        maximize: bool = False,
        *,
        owa: Iterable[Any] | None = None,
        time_limit: float | None = None,
    ) -> Options:
        """For every variable, the best value with it on and with it off."""
        weights = self._snapshot(weights)
        assume = tuple(settings.texts(assume, _ASSUME))
        direct, sign = self._direct if aggregator == "sum" else None, -1 if maximize else 1
        is_whole = isinstance(weights, np.ndarray) and weights.dtype == _INT64
        base = weights if is_whole else self._as_base(weights)
        if direct and (what_ifs := direct.what_ifs(base, direct.keys.assumptions(assume), sign)):
            best = self.optimize(weights, aggregator, assume, maximize, owa=owa)
            found = Options(best, best.status, *what_ifs)
        else:
            problem = self._query(weights, aggregator, assume, maximize, owa)
            found = options(problem, None, time_limit, registry=self._registry)
            found.best = self._adopted(found.best, weights)
        if _are_floats(weights):
            exactly = found._value_of
            found._value_of = lambda entry: _in_floats(exactly(entry))
        return found

    def save(self, path: PathLike) -> None:
        """Write a `.pfc`, which `portfolio.compile` opens, or a c2d `.nnf` for other tools."""
        save(self._problem, path, self._registry)

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self._problem, self.notes, self._registry)

    def __repr__(self) -> str:
        state = f"in {self.language}" if self.compiled else "not compiled"
        return f"<Space: {len(self.variables)} variables, {state}>"

    def _snapshot(self, weights: Any) -> Any:
        """A dict, a list of criteria or an array of our own, which the caller cannot change."""
        if type(weights) is dict or isinstance(weights, Mapping):
            return dict(weights)
        if not hasattr(weights, "__array__"):
            weights = settings.sequence(weights, Place(key="weights"))
            if all(issubclass(kind, Criterion | tuple | list) for kind in set(map(type, weights))):
                return weights
        return self._array(weights, dimensions=1).copy()

    def _array(self, weights: Any, dimensions: int) -> Any:
        """Contiguous int64 or float64, or objects where neither holds the numbers exactly."""
        if type(weights) is not _ARRAY and hasattr(weights, "filled") and weights.mask.any():
            raise PortfolioError("some weights are masked; fill them first, as in `.filled(0)`")
        try:
            array = np.asarray(weights) if hasattr(weights, "__array__") else _exact_array(weights)
        except ValueError:
            raise PortfolioError("the rows of weights differ in length") from None
        widths = {len(self.variables), len(self.variables) + len(self.criteria)}
        if array.ndim != dimensions or array.shape[-1] not in widths:
            raise PortfolioError(
                f"expected {'rows of ' if dimensions == 2 else ''}{len(self.variables)} weights, "
                f"one for each variable, but the array has the shape {array.shape}"
            )
        if array.dtype.kind not in "biufO":
            raise PortfolioError(f"weights must be numbers, not {excerpt(array.dtype)}")
        if array.dtype.kind == "f":
            return np.ascontiguousarray(array, np.float64)
        return np.ascontiguousarray(
            array, np.int64 if np.can_cast(array.dtype, np.int64) else object
        )

    def _as_base(self, weights: Any) -> Any:
        if isinstance(weights, np.ndarray):
            return list(zip(self.variables + self.criteria, weights.tolist(), strict=False))
        return weights

    def _query(
        self, weights: Any, aggregator: str, assume: Any, maximize: bool, owa: Any = None
    ) -> Problem:
        base = self._as_base(weights)
        return Problem(
            self._problem, base, aggregator=aggregator, assume=assume, maximize=maximize, owa=owa
        )

    def _details(
        self,
        weights: Any,
        aggregator: str,
        assume: Any,
        maximize: bool,
        is_infeasible: bool,
        candidate: Candidate,
    ) -> Details:
        problem, conflict = self._query(weights, aggregator, assume, maximize), None
        with Session(self._registry) as session:
            if is_infeasible:
                conflict = find_conflict(
                    session, problem._constraint, problem._assumptions, problem._vocabulary
                )
        session.deliver(None)
        return Details(
            problem._constraint,
            problem._objective,
            candidate.reason,
            tuple(session.notes),
            conflict=conflict,
        )

    def _adopted(self, result: Result, weights: Any) -> Result:
        """A result of the general route, with floats for floats and word of a missing circuit."""
        if _are_floats(weights):
            for each in (result, *(result.solutions or ())):
                each.value = _in_floats(each.value)
        if not self.compiled:
            result._details = replace(result._known, notes=self.notes[-1:] + result.notes)
        return result


def _are_floats(weights: Any) -> bool:
    return isinstance(weights, np.ndarray) and weights.dtype == _FLOAT64


def _in_floats(value: Any) -> Any:
    try:
        return None if value is None else np.array(value, np.float64).tolist()
    except OverflowError:
        raise PortfolioError("the optimum is too large for a float64") from None


def _exact_array(numbers: Any) -> Any:
    """NumPy would round a list that mixes large integers with floats or with negative ones."""
    array = np.array(numbers)
    return array if array.dtype.kind in "bi" else np.array(numbers, object)
