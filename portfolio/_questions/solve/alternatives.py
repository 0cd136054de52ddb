"""The models after the best, in order, each different in a variable that is no helper."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from portfolio._base.deadline import Stopped
from portfolio._base.errors import BudgetExceeded, PluginError
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Formula, Term
from portfolio._planning.hooks import Route
from portfolio._planning.planner import ranked
from portfolio._planning.task import Task
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.result import Result
from portfolio._running.direct_call import DirectCall
from portfolio._running.evidence import Overturned
from portfolio._running.verification import verified_by_sums


def every_model(optimizer: Optimizer) -> Iterator[Result]:
    """All models in order, lazily.

    Models that were yielded cannot be taken back. So if a backend is later caught in a false claim,
    this raises PluginError.
    """
    with optimizer.context as context:
        optimizer.answer()
        try:
            yield from in_order(optimizer)
        except Overturned:
            faults = "; ".join(optimizer.evidence.distrusted.values())
            raise PluginError(f"the alternatives so far may be wrong: {faults}") from None
        return
    context.raise_if_interrupted()
    context.note_stop()
    raise BudgetExceeded("the next alternative was not found: " + "; ".join(context.notes))


def in_order(optimizer: Optimizer) -> Iterator[Result]:
    """The optimum that the optimizer has found, and the models after it. A stop raises Stopped."""
    if not optimizer.outcome.is_proved:
        raise Stopped
    if (best := optimizer.outcome.model) is None:
        return
    details = optimizer.details()
    yield optimizer.result_for(best, "optimal", details)
    try:
        for model in _after(optimizer, best):
            yield optimizer.result_for(model, "optimal", details)
    except BudgetExceeded as error:
        optimizer.context.note(error.message)
        raise Stopped from None


def _after(optimizer: Optimizer, best: Model) -> Iterator[Model]:
    """From the backend that found the best, if it offers them, and else by further solves."""
    task, winner = optimizer.task, optimizer.outcome.bid
    assert winner is not None
    given = {_identity(optimizer, best): best}
    if call := optimizer.offer("assess_alternatives", "listing the alternatives by itself"):
        yield from _offered(optimizer, call, best, given)
        if call.ending == "done":
            return
    # Excluding models by clauses makes an easy task NP-hard, but it needs only one solve a model.
    # That wins if each solve is confirmed, or if the search under limits has just given up.
    anyone = bool(optimizer.confirmation or (call and task.limits)) and not optimizer.forced
    if anyone or winner.verdict.route is Route.SEARCH:
        bids = ranked(_excluding(optimizer, task, [best]), optimizer.state.registry)
        if any(bid.verdict.applies and (anyone or bid.name == winner.name) for bid in bids):
            yield from _by_exclusion(optimizer, list(given.values()))
            return
    yield from (m for m in _by_partition(optimizer, best) if _identity(optimizer, m) not in given)


def _offered(
    optimizer: Optimizer, call: DirectCall, best: Model, given: dict[bytes, Model]
) -> Iterator[Model]:
    """The backend's models, which are checked, and added to `given`."""
    task, distinct = optimizer.task, optimizer.state.distinct_on
    verify, last = partial(verified_by_sums, task, optimizer.request), task.base.cost(best)
    for model in call.each(
        lambda state: map(verify, state.alternatives(task, best.copy(), distinct.copy(), call))
    ):
        if (cost := task.base.cost(model)) < last:
            optimizer.overturn("listed an alternative that is better than the one before it")
        if given.setdefault(_identity(optimizer, model), model) is model:
            yield model.copy()
        last = cost


def _identity(optimizer: Optimizer, model: Model) -> bytes:
    return model[optimizer.state.distinct_on].tobytes()


def _literals(optimizer: Optimizer, model: Model) -> list[int]:
    variables, distinct = np.arange(1, len(model) + 1), optimizer.state.distinct_on
    literals: list[int] = np.where(model, variables, -variables)[distinct].tolist()
    return literals


def _by_exclusion(optimizer: Optimizer, given: list[Model]) -> Iterator[Model]:
    """One solve a model, each with a further clause, for backends that take any constraint."""
    task = optimizer.task
    while True:
        task = _excluding(optimizer, task, given)
        for model in given:
            optimizer.evidence.exclude(model)
        if (found := optimizer.subtask(task).model) is None:
            return
        yield found
        given = [found]


def _excluding(optimizer: Optimizer, task: Task, models: list[Model]) -> Task:
    clauses = (~Formula.of_term(_literals(optimizer, model)) for model in models)
    return replace(task, limits=(*task.limits, *clauses))


def _by_partition(optimizer: Optimizer, best: Model) -> Iterator[Model]:
    """Lawler's method. It only adds assumptions, so an easy task stays easy.

    The other models of a region are split into parts, by the first free literal in which they
    differ from its best model. A part is solved only once no waiting entry has a lower key than
    that best model.
    """
    serial = count()
    # Each entry: key, whether it is unsolved, serial, and its model or else its parent's.
    waiting: list[tuple[tuple[int, ...], bool, int, Term, Model, int]] = []

    def split(region: Term, model: Model) -> None:
        fixed, key = set(map(abs, region)), optimizer.task.base.key(model)
        for index, literal in enumerate(_literals(optimizer, model)):
            if abs(literal) not in fixed:
                heapq.heappush(waiting, (key, True, -next(serial), region, model, index))

    split(optimizer.task.assumptions, best)
    while waiting:
        _, is_unsolved, _, region, model, index = heapq.heappop(waiting)
        if not is_unsolved:
            yield model
            split(region, model)
            continue
        *agreeing, differing = _literals(optimizer, model)[: index + 1]
        part = tuple(dict.fromkeys((*region, *agreeing, -differing)))
        outcome = optimizer.subtask(replace(optimizer.task, assumptions=part))
        if outcome.model is not None and outcome.key is not None:
            heapq.heappush(waiting, (outcome.key, False, next(serial), part, outcome.model, 0))
