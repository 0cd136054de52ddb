"""Plans that are remembered, so that a query of microseconds does not wait for the planner."""

from dataclasses import dataclass, replace

from portfolio._base.run import Run
from portfolio._logic.expression import between, formula_of
from portfolio._logic.formula import Formula
from portfolio._planning.planner import Bid, ranked
from portfolio._planning.prepared import Instant, PreparingBackend
from portfolio._planning.registry import Registry
from portfolio._planning.task import task_of
from portfolio._planning.toolkit.kernel import Kernel
from portfolio._problem.objective import Criterion, Objective
from portfolio._problem.request import Request, Shape
from portfolio._running.prepared_pool import PreparedPool
from portfolio._running.verification import WrongAnswer


@dataclass(frozen=True, slots=True)
class Plan:
    instant: Instant
    name: str
    reason: str


class Plans(dict[Shape | None, Plan | None]):
    """For each shape of request, the likeliest backend if it has an `Instant`, and else None."""

    def __init__(self, pool: PreparedPool, registry: Registry) -> None:
        super().__init__({None: None})
        self._pool, self._registry = pool, registry
        self.faults: dict[str, str] = {}

    def __missing__(self, shape: Shape) -> Plan | None:
        bid, plan = self._first_for(shape), None
        if bid and bid.name not in self.faults and (bid.verdict.instant or bid.verdict.on_kernel):
            try:
                plan = Plan(self._instant(bid), bid.name, bid.reason)
            except Exception as error:
                self.drop(bid.name, error)
        self[shape] = plan
        return plan

    def drop(self, name: str, error: Exception) -> None:
        """Leave a backend's requests to the planner, under which its answers are checked."""
        is_wrong = isinstance(error, WrongAnswer)
        fault = str(error) if is_wrong else f"failed: {type(error).__name__}: {error}"
        self.faults[name] = f"the backend `{name}` {fault}"
        self._pool.instants.pop(name, None)
        shapes = [shape for shape, plan in list(self.items()) if plan and plan.name == name]
        self.update(dict.fromkeys(shapes))

    def _first_for(self, shape: Shape) -> Bid | None:
        """The likeliest backend for a sample request of this shape.

        A shape does not tell the signs of weights, so the sample has rewards, which is the harder
        case. For terms on a DNF the best backend depends on the signs, so there is no plan.
        """
        constraint = self._pool.constraint
        depends_on_signs = shape.bundles and constraint.is_in("dnf")
        if depends_on_signs or constraint.variables < 2 + bool(shape.limits):
            return None
        formulas = (Formula((), 1), *[Formula.of_term([-1, 2])] * shape.bundles)
        count = len(formulas)
        sample = Objective((Criterion("", -1),) * count, formulas, (-1,) * count, shape.aggregator)
        task = task_of(constraint, Request(sample))
        if shape.limits:
            limit = formula_of(between(None, [(2, 1), (3, 2), (4, 3)], 5))
            task = replace(task, limits=(limit,) * shape.limits)
        bids = ranked(task, self._registry)
        is_fit = bids and bids[0].verdict.applies and bids[0].task is task
        return bids[0] if is_fit else None

    def _instant(self, bid: Bid) -> Instant:
        pool = self._pool
        if not isinstance(bid.backend, PreparingBackend):
            return Kernel(pool.constraint)  # its verdict says `on_kernel`
        if bid.name not in pool.instants:
            prepared = bid.backend.prepare(pool.constraint, Run())
            if not isinstance(prepared, Instant):
                raise TypeError("its verdict needs `prepare` to return an Instant")
            pool.instants[bid.name] = prepared
        return pool.instants[bid.name]
