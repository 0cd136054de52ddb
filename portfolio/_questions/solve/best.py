"""The main question: the best model, or the best few."""

from itertools import islice

from portfolio._base.errors import PluginError
from portfolio._base.numbers import Number, positive_count, unscaled
from portfolio._planning.prepared import Total
from portfolio._problem.request import Request, Weights
from portfolio._questions.conflicts.conflict import HasModel, find_conflict
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.result import Details, Result, Scoring
from portfolio._questions.solve.alternatives import in_order
from portfolio._questions.solve.cases import checked_best
from portfolio._running.context import DEFAULT_SETTINGS, SolveContext, SolveSettings
from portfolio._running.plans import Plan
from portfolio._running.state import SpaceState
from portfolio._running.verification import WrongAnswer

_new = object.__new__


def best(
    state: SpaceState, request: Request, settings: SolveSettings, top: int | None = None
) -> Result:
    weights: Weights = request.objective  # type: ignore[assignment]  # else there is no plan
    plan = state.plans[weights.shape]
    if plan is None or top is not None:
        return _by_optimizer(state, request, settings, top)
    if settings is not DEFAULT_SETTINGS and not settings.allow_instant(plan.name):
        return _by_optimizer(state, request, settings, top)
    try:
        instant = plan.instant
        found = checked_best(instant, request, weights) if request.limits else instant.best(request)
        if found is not None:
            value, model = found
    except Exception as error:
        state.plans.drop(plan.name, error)
        found = None
    if found is None:
        return _by_optimizer(state, request, settings, top)
    if model is None:
        details = _details, state, request, plan, settings
        return Result("infeasible", None, None, plan.name, state.decoder, details)
    if weights.places or weights.constant or weights.span is not None:
        value = value_of(weights, value)  # type: ignore[assignment, arg-type]
    # As the constructor would do it, whose call takes a tenth of the time of a small query.
    result = _new(Result)
    result.status, result.value, result.backend = "optimal", value, plan.name
    result.assignment = state.decoder.assignment(model) if state.has_hidden else model
    result._truths, result._decoder = model, state.decoder
    result._details = _details, state, request, plan, None
    return result


def value_of(weights: Weights, total: Total) -> Total | Number | list[Number]:
    """A backend's total in the caller's units."""
    if isinstance(total, list):
        shown = {score: unscaled(int(score), weights.places) for score in set(total)}
        return [shown[score] for score in total]
    return weights.value(int(total))


def _details(
    state: SpaceState, request: Request, plan: Plan, refuted: SolveSettings | None
) -> Details:
    """The details of an instant answer, which are built on demand.

    If there was no model, `refuted` has the settings of that call. Its time limit then holds for
    finding the conflict too.
    """
    details = Details(Scoring(state, request), plan.reason)
    if refuted is None:
        return details
    conflict = None
    with SolveContext(state.registry, refuted._replace(progress=None)) as context:
        try:
            conflict = find_conflict(state, request, context)
        except HasModel:
            state.plans.drop(plan.name, WrongAnswer(HasModel.fault))
            raise PluginError(state.plans.faults[plan.name]) from None
    context.raise_if_interrupted()
    return details._replace(notes=tuple(context.notes), conflict=conflict)


def _by_optimizer(
    state: SpaceState, request: Request, settings: SolveSettings, top: int | None
) -> Result:
    count = 0 if top is None else min(positive_count(top, "top"), 2**62)
    optimizer = Optimizer(state, request, settings)
    solutions: list[Result] = []

    def list_solutions() -> None:
        solutions.clear()
        for solution in islice(in_order(optimizer), count):
            solutions.append(solution)
            optimizer.context.report(f"listing solutions ({len(solutions)})", solution.value)

    return optimizer.answer_and_report(
        list_solutions, lambda: optimizer.result(tuple(solutions) if count else None)
    )
