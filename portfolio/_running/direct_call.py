"""Asking a backend for a whole front at once. Its models are checked as they are built."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolio._base.deadline import Stopped
from portfolio._base.errors import BudgetExceeded, PluginError
from portfolio._base.run import Run
from portfolio._base.wholes import Wholes, wholes
from portfolio._logic.clauses import Model
from portfolio._logic.sums import Sum
from portfolio._planning.planner import Bid
from portfolio._planning.prepared import Points, PreparingBackend
from portfolio._planning.registry import Registry, backends_in
from portfolio._planning.task import Task
from portfolio._problem.request import Request
from portfolio._running.context import TICK, SolveContext
from portfolio._running.state import SpaceState
from portfolio._running.verification import WrongAnswer, check_limits, verified


def front_bids(
    task: Task, measures: Sequence[Sum], registry: Registry, forced: str | None
) -> list[Bid]:
    """The backends that offer this front, the likeliest first."""
    bids = [
        Bid(backend, backend.name, task, verdict)
        for backend, facts in backends_in(registry)
        if isinstance(backend, PreparingBackend) and not facts.unavailable
        if forced in (None, backend.name) and (backend.takes_limits or not task.limits)
        if (verdict := backend.assess_front(task, measures)).applies
    ]
    return sorted(bids, key=lambda bid: (bid.verdict.route, bid.verdict.cost, bid.name))


class _Spent(Exception):
    """The effort of a try is used up."""


class _RunHere(Run):
    """For work in the caller's thread, which looks at the deadline and reports for itself."""

    def __init__(
        self, context: SolveContext, effort: float, offered: Callable[[Model], None]
    ) -> None:
        super().__init__(lambda kind, what: offered(what) if kind == "model" else None)
        self.turn, self._context, self._report_at = effort, context, 0.0
        deadline = context.deadline
        self._try_ends = deadline.elapsed + deadline.remaining / 4 if effort < math.inf else effort
        """A short try leaves most of a time limit to others."""
        self.from_listener: BaseException | None = None

    def check(self) -> None:
        deadline = self._context.deadline
        deadline.check()
        if deadline.elapsed >= self._report_at:
            self._report_at = deadline.elapsed + TICK
            try:
                self._context.report("carrying the front up the circuit")
            except Exception as error:
                self.from_listener = error
                raise

    def spend(self, seconds: float) -> None:
        self.turn -= seconds
        if self.turn <= 0 or self._context.deadline.elapsed > self._try_ends:
            raise _Spent
        self.check()


class Carrier:
    def __init__(
        self,
        state: SpaceState,
        context: SolveContext,
        request: Request,
        bid: Bid,
        measures: Sequence[Sum],
    ) -> None:
        self.bid, self._pool, self._context, self._measures = bid, state.pool, context, measures
        self._check = partial(_checked, bid.task, request)
        self.wants_more = False
        """The last try ended only because its effort was spent."""
        self.is_out_of_memory = False

    def front(self, effort: float, keep: Callable[[Model], object]) -> Points | None:
        """The front in order, or None with a note. Models that are offered go to `keep`."""
        bid, context, pool = self.bid, self._context, self._pool
        assert isinstance(bid.backend, PreparingBackend)

        def offered(model: Model) -> None:
            with suppress(WrongAnswer):
                keep(self._check(model))

        run, self.wants_more = _RunHere(context, effort, offered), False
        try:
            with pool.lending(bid.name, partial(bid.backend.prepare, pool.constraint, run)) as own:
                found = own.front(bid.task, self._measures, run)
            if found.values.shape[1:] != (len(self._measures),):
                raise TypeError("`front` must return a column of values for each measure")
            found = found._replace(values=_in_wholes(found.values))
            checked = Points(found.values, partial(_model, found, self._check, self._measures, bid))
            return checked.at(np.lexsort(found.values.T[::-1]))
        except _Spent:
            self.wants_more = effort < math.inf
        except BudgetExceeded as error:
            context.note(f"the backend `{bid.name}` gave up: {error.message}")
        except MemoryError:
            self.is_out_of_memory = True
            context.note(f"the whole front is past the memory budget of `{bid.name}`")
        except (Exception, SystemExit) as error:
            if isinstance(error, Stopped) or error is run.from_listener:
                raise
            context.note(f"the backend `{bid.name}` failed: {type(error).__name__}: {error}")
        return None


def _in_wholes(values: NDArray[Any]) -> Wholes:
    """A backend may use any type. A value that it has rounded fails the check of its model."""
    if values.dtype == np.int64:
        return wholes(values)
    return wholes(list(map(int, values.flat))).reshape(values.shape)


def _checked(task: Task, request: Request, answer: object) -> Model:
    """As `verified`, but with limits as sums, which is far quicker for thousands of models."""
    model = verified(replace(task, limits=()), answer)
    check_limits(request, model)
    return model


def _model(
    found: Points, check: Callable[[object], Model], measures: Sequence[Sum], bid: Bid, row: int
) -> Model:
    try:
        model = check(found.model(row))
        if [total.at(model) for total in measures] != found.values[row].tolist():
            raise WrongAnswer("returned a model that does not have the values of its point")
    except WrongAnswer as error:
        raise PluginError(f"the backend `{bid.name}` {error}") from None
    return model
