"""The kernel as a prepared backend: a circuit that is laid out once, for many passes."""

import numpy as np
from numpy.typing import NDArray

from portfolio._base.run import Run
from portfolio._kernel.linear_bases import linear, staged
from portfolio._kernel.linear_bases.rows import in_lanes, suit_lanes
from portfolio._kernel.nonlinear_bases import branching
from portfolio._kernel.nonlinear_bases.goals import focus_of, step_budget
from portfolio._logic.clauses import packed
from portfolio._planning.hooks import INFEASIBLE, Answer, Verdict
from portfolio._planning.planner import Bid
from portfolio._planning.prepared import Optimum, Prepared, PreparingBackend
from portfolio._planning.task import Task
from portfolio._planning.toolkit.circuit_state import CircuitState
from portfolio._planning.toolkit.completions import Completions
from portfolio._planning.toolkit.on_circuits import branch_and_bound, minimize_linear
from portfolio._problem.constraint import Constraint
from portfolio._problem.request import SUM, Request, Vector, Weights

_NO_MODEL = (None, None)
_INT64 = np.dtype(np.int64)
_minimize = linear.minimize


class KernelBackend(PreparingBackend):
    """A backend whose state is a `Kernel`, with its what-ifs and alternatives. Add `assess`."""

    cooperative = True

    def prepare(self, constraint: Constraint, run: Run) -> Prepared:
        return Kernel(constraint)

    def assess_what_ifs(self, task: Task) -> Verdict:
        applies = task.constraint.is_in("dnnf") and task.base.aggregator != "owa"
        return Verdict(applies, "the kernel has what-ifs for a sum or leximax on a circuit")

    assess_alternatives = assess_what_ifs


class _StandIn(KernelBackend):
    name = "kernel of the core"

    def assess(self, task: Task) -> Verdict:
        return Verdict(True, "it stands in for a backend")


def stand_in(task: Task) -> Bid:
    """The kernel as a backend, for a verdict with `on_kernel` or a count that no backend offers."""
    backend = _StandIn()
    return Bid(backend, backend.name, task, backend.assess(task))


class Kernel(CircuitState):
    """The built-in `Instant` for a constraint with a circuit. Its `solve` takes no limits.

    It solves sums and leximax of any number of literals and a few small formulas.
    """

    def __init__(self, constraint: Constraint) -> None:
        super().__init__(constraint)
        self._completions = Completions(constraint) if Completions.suit(constraint) else None

    def solve(self, task: Task, run: Run) -> Answer:
        is_linear = task.classification.family == "L"
        model = minimize_linear(task) if is_linear else branch_and_bound(task, run)
        return INFEASIBLE if model is None else model

    def best(self, request: Request) -> Optimum | None:
        weights: Weights = request.objective  # type: ignore[assignment]
        assumptions = packed(request.assumptions) if request.assumptions else b""
        try:
            if weights.shape is SUM:
                if self._completions and self._completions.remember(weights):
                    found = self._completions.best(weights, assumptions, request.incumbent)
                    return found or _NO_MODEL
                vector = weights.vector
                is_whole = vector.dtype is _INT64 or vector.dtype.kind == "i"
                minimize = _minimize if is_whole else linear.minimize_reals
                return minimize(self._program, vector, assumptions, weights.sign) or _NO_MODEL
            if request.limits:
                return None
            if weights.bundles:
                return self._with_bundles(weights, assumptions)
            return self._leximax(weights, assumptions)
        except (OverflowError, TimeoutError):
            return None

    def by_literal(self, request: Request) -> NDArray[np.int64] | None:
        weights: Weights = request.objective  # type: ignore[assignment]
        if weights.shape is not SUM:
            return None
        smooth, assumptions = self._constraint.smooth_program, packed(request.assumptions)
        costs: NDArray[np.int64] | None
        try:
            if self._completions and self._completions.remember(weights):
                costs = self._completions.what_ifs(weights, assumptions)
            else:
                costs = linear.what_ifs(smooth, weights.vector, assumptions, weights.sign)
        except OverflowError:
            return None
        return np.zeros(0, np.int64) if costs is None else costs

    def best_of_rows(
        self, request: Request, rows: Vector, jobs: int
    ) -> tuple[Vector, NDArray[np.bool_]] | None:
        weights: Weights = request.objective  # type: ignore[assignment]
        if weights.shape is not SUM or not suit_lanes(rows):
            return None
        try:
            return in_lanes(self._program, rows, packed(request.assumptions), weights.sign, jobs)
        except OverflowError:
            return None

    def _with_bundles(self, weights: Weights, assumptions: bytes) -> Optimum:
        vector, sign = weights.vector, weights.sign
        goals = [
            (abs(weight), bundle.as_reward if sign * weight < 0 else bundle.as_penalty)
            for bundle, weight in weights.bundles
        ]
        goals.sort(reverse=True)
        focus = focus_of(goals)
        budget = step_budget(self._constraint) // 20  # long searches go to `solve`, which can stop
        oracle = branching.Cone(self._program, vector, assumptions, sign, focus)
        found = branching.search(oracle, goals, focus, budget, None)
        if found is None:
            return _NO_MODEL
        _, model = _minimize(self._program, vector, assumptions + packed(found[1]), sign)
        rewards = sum(weight for _, weight in weights.bundles if sign * weight < 0)
        return sign * found[0] + rewards, model

    def _leximax(self, weights: Weights, assumptions: bytes) -> Optimum | None:
        vector, count, sign = weights.vector, weights.criteria, weights.sign
        is_whole = vector.dtype.kind == "i"
        if not is_whole and not np.isfinite(vector).all():
            return None
        ranks = vector if is_whole else _in_order(vector)
        found = staged.leximax(self._program, ranks, count, assumptions, sign)
        if found is None:
            return _NO_MODEL
        scores, model = found
        if not is_whole:
            scores = sign * -np.sort(-sign * np.where(model, vector, 0.0)[:count]) + 0.0
        return scores.tolist(), model


def _in_order(reals: Vector) -> NDArray[np.int64]:
    """Integers with the signs and the order of these floats, which is all that leximax needs."""
    magnitudes = np.abs(reals).view(np.int64)
    return np.where(reals < 0, -magnitudes, magnitudes)
