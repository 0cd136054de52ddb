"""Backends that prepare a constraint once, and then answer many requests from that state."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio._base.run import Run
from portfolio._base.wholes import Wholes
from portfolio._kernel.limits.lists.dominance import sifted
from portfolio._kernel.linear_bases.linear import NO_MODEL as NO_MODEL
from portfolio._logic.clauses import Model
from portfolio._logic.sums import Sum
from portfolio._planning.hooks import Answer, Backend, Verdict
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint
from portfolio._problem.request import Request, Vector

Total = int | float | list[int] | list[float]
Optimum = tuple[Total, Model] | tuple[None, None]
NOT_OFFERED = Verdict(False, "it does not offer that question")


class Points(NamedTuple):
    """The points of a front, in any order."""

    values: Wholes
    """A row for each point, and a column for each measure."""
    model: Callable[[int], Model]
    """Builds a model for a row. Any thread may call it, at any later time."""

    def at(self, rows: NDArray[np.intp]) -> "Points":
        return Points(self.values[rows], lambda row: self.model(int(rows[row])))


def non_dominated(points: Points) -> Points:
    return points.at(sifted(points.values))


class Prepared(ABC):
    """What a backend keeps for one constraint.

    One thread at a time uses it. After any exception, a stop included, it is not used again.

    Only `solve` must be written. Each other method answers a whole question at once, and is called
    only where the backend's matching `assess_...` method applies. Those methods run in the
    caller's thread, so they must call `run.check` or `run.spend` often. They may raise
    `BudgetExceeded` to give up.
    """

    @abstractmethod
    def solve(self, task: Task, run: Run) -> Answer:
        """As `Backend.solve`. Nothing of one task may change the optimum of the next."""

    def what_ifs(
        self, task: Task, literals: Sequence[int], run: Run
    ) -> Iterable[tuple[int, int | None]]:
        """Pairs of a literal and the least `task.base.cost` of the task's models that have it.

        The cost is None if no model has the literal. The pairs may come in any order, and the core
        solves for any literal that is left out. The task has a model, and is never under OWA.
        """
        raise NotImplementedError("the state has no method `what_ifs`")

    def alternatives(self, task: Task, best: Model, distinct: Model, run: Run) -> Iterable[Model]:
        """Every other model of the task after the optimal model `best`, the cheapest first.

        `distinct` marks some variables. Of the models that agree on all of those, only a cheapest
        one counts. The core may stop iterating at any point, and still use the state again.
        """
        raise NotImplementedError("the state has no method `alternatives`")

    def count(self, task: Task, run: Run) -> int:
        """How many assignments satisfy the task's constraint, assumptions and limits."""
        raise NotImplementedError("the state has no method `count`")

    def front(self, task: Task, measures: Sequence[Sum], run: Run) -> Points:
        """The Pareto front of the measures, of which less is better. `task.base` plays no part.

        It must count its work with `run.spend`, since the core gives it a short try first.
        Models that it passes to `run.offer` count among the points after a stop. Raising
        MemoryError ends the question as a stop, since search would not hold such a front either.
        """
        raise NotImplementedError("the state has no method `front`")


class Instant(Prepared):
    """A state that also answers straight from `request.objective`, without a task or a check.

    All threads share it, for `solve` too. Its methods run in the caller's thread, and a deadline
    does not stop them. Each may return None, to leave the request to `solve`.
    """

    @abstractmethod
    def best(self, request: Request) -> Optimum | None:
        """The optimal sum, or the scores of leximax, and a Boolean array as the model.

        It is `(None, None)` if there is no model.
        """

    def by_literal(self, request: Request) -> NDArray[np.int64] | None:
        """The optimal sum with each variable true, and then with each false, as one array.

        An entry is NO_MODEL where there is no model. The array is empty if the request has none.
        The entries for the bits of numbers and for compiled criteria are never read.
        """
        return None

    def best_of_rows(
        self, request: Request, rows: Vector, jobs: int
    ) -> tuple[Vector, NDArray[np.bool_]] | None:
        """The optimal sums and models with each row as the vector. The request has a model."""
        return None


class PreparingBackend(Backend):
    """A backend that does the work for a constraint once, and keeps it for later tasks.

    Like `assess`, each `assess_...` method must be quick, and solve nothing.
    """

    @abstractmethod
    def prepare(self, constraint: Constraint, run: Run) -> Prepared:
        """The state for all tasks on this constraint."""

    def solve(self, task: Task, run: Run) -> Answer:
        """For a constraint that is asked once."""
        return self.prepare(task.constraint, run).solve(task, run)

    def assess_what_ifs(self, task: Task) -> Verdict:
        """Whether `Prepared.what_ifs` applies. Only the backend that solved the task is asked."""
        return NOT_OFFERED

    def assess_alternatives(self, task: Task) -> Verdict:
        """Whether `Prepared.alternatives` applies. Only the backend that found `best` is asked."""
        return NOT_OFFERED

    def assess_count(self, task: Task) -> Verdict:
        """Whether `Prepared.count` applies. A constraint in DNNF has been proved deterministic."""
        return NOT_OFFERED

    def assess_front(self, task: Task, measures: Sequence[Sum]) -> Verdict:
        """Whether `Prepared.front` applies."""
        return NOT_OFFERED
