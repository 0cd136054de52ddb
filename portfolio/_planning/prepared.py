"""Backends that prepare a constraint once, and then answer many requests from that state."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio._base.run import Run
from portfolio._base.wholes import Wholes
from portfolio._logic.clauses import Model
from portfolio._logic.sums import Sum
from portfolio._planning.hooks import Answer, Backend, Verdict
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint
from portfolio._problem.request import Request, Vector

Total = int | float | list[int] | list[float]
Optimum = tuple[Total, Model] | tuple[None, None]


class Points(NamedTuple):
    """The points of a front."""

    values: Wholes
    """A row for each point, and a column for each measure."""
    model: Callable[[int], Model]
    """Builds a model for a row. Any thread may call it, at any later time."""

    def at(self, rows: NDArray[np.intp]) -> "Points":
        return Points(self.values[rows], lambda row: self.model(int(rows[row])))


class Prepared(ABC):
    """What a backend keeps for one constraint.

    One thread at a time uses it. After any exception, a stop included, it is not used again.
    """

    @abstractmethod
    def solve(self, task: Task, run: Run) -> Answer:
        """As `Backend.solve`. Nothing of one task may change the optimum of the next."""

    def front(self, task: Task, measures: Sequence[Sum], run: Run) -> Points:
        """Each vector of the sums that no model dominates, where `assess_front` applies.

        Less is better, and `task.base` plays no part. It runs in the caller's thread, and must
        count its work with `run.spend`. Raise MemoryError past a budget of memory, and
        BudgetExceeded to leave the front to search.
        """
        raise NotImplementedError


class Instant(Prepared):
    """A state that also answers straight from `request.objective`, which is a `Weights`.

    All threads share it, for `solve` too. These methods run in the caller's thread, and are not
    stopped. Their models are checked against `request.limits`, and against nothing else.
    Each returns None to leave the request to `solve`.
    """

    @abstractmethod
    def best(self, request: Request) -> Optimum | None:
        """The optimal sum, or the scores of leximax, and a model. Two Nones if there is none."""

    def by_literal(self, request: Request) -> NDArray[np.int64] | None:
        """The optimal sum with each variable true, and then with each false, or else NO_MODEL.

        It is empty if the request has no model at all.
        """
        return None

    def best_of_rows(
        self, request: Request, rows: Vector, jobs: int
    ) -> tuple[Vector, NDArray[np.bool_]] | None:
        """The optimal sums and models with each row as the vector. The request has a model."""
        return None


class PreparingBackend(Backend):
    @abstractmethod
    def prepare(self, constraint: Constraint, run: Run) -> Prepared:
        """The state for all tasks on this constraint."""

    def solve(self, task: Task, run: Run) -> Answer:
        """For a constraint that is asked once."""
        return self.prepare(task.constraint, run).solve(task, run)

    def assess_front(self, task: Task, measures: Sequence[Sum]) -> Verdict:
        """Whether `Prepared.front` applies. It must be quick, and solve nothing."""
        return Verdict(False, "it finds one model at a time")
