"""The models after the best, in order, distinct on the user's variables but for helpers."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from portfolio._base.deadline import Stopped
from portfolio._base.errors import BudgetExceeded, PluginError
from portfolio._kernel.limits.what_ifs import LimitedWhatIfs
from portfolio._kernel.nonlinear_bases.what_ifs import CircuitWhatIfs
from portfolio._logic.clauses import Model
from portfolio._logic.formula import Formula, Term
from portfolio._planning.hooks import Route
from portfolio._planning.planner import ranked
from portfolio._planning.task import Task
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.result import Result
from portfolio._running.evidence import Overturned


def every_model(optimizer: Optimizer) -> Iterator[Result]:
    """Lazily, and so with no way to take back what was given."""
    with optimizer.context as context:
        optimizer.answer()
        try:
            yield from in_order(optimizer)
        except Overturned:
            faults = "; ".join(optimizer.evidence.distrusted.values())
            raise PluginError(f"the alternatives so far may be wrong: {faults}") from None
        return
    context.deliver(None)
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
    if what_ifs := optimizer.what_ifs():
        return _by_what_ifs(optimizer, what_ifs, best)
    winner = optimizer.outcome.bid
    assert winner is not None
    # Excluding leaves the table's easy cells, but makes the fewest claims to confirm.
    is_confirmed = optimizer.confirmation and not optimizer.forced
    if is_confirmed or winner.verdict.route is Route.SEARCH:
        bids = ranked(_excluding(optimizer, optimizer.task, best), optimizer.state.registry)
        if any(bid.verdict.applies and (is_confirmed or bid.name == winner.name) for bid in bids):
            return _by_exclusion(optimizer, best)
    return _by_partition(optimizer, best)


def _literals(optimizer: Optimizer, model: Model) -> list[int]:
    variables = np.arange(1, len(model) + 1)
    literals: list[int] = np.where(model, variables, -variables)[optimizer.distinct_on].tolist()
    return literals


def _by_what_ifs(
    optimizer: Optimizer, what_ifs: CircuitWhatIfs | LimitedWhatIfs, best: Model
) -> Iterator[Model]:
    """Each region of the space has given its best model, and waits with its second best.

    That one differs from the best in some literal, which splits the region in two.
    """
    regions: list[tuple[int, int, Term, Model, int]] = []
    serial, among = count(), np.flatnonzero(optimizer.distinct_on)

    def add(region: Term, model: Model) -> None:
        if rival := what_ifs.nearest_rival(region, model, among):
            heapq.heappush(regions, (rival[0], next(serial), region, model, rival[1]))

    add(optimizer.task.assumptions, best)
    while regions:
        _, _, region, model, literal = heapq.heappop(regions)
        second = what_ifs.best((*region, literal))
        yield second
        add((*region, -literal), model)
        add((*region, literal), second)


def _by_exclusion(optimizer: Optimizer, model: Model | None) -> Iterator[Model]:
    """One solve a model, for backends that take any constraint."""
    task = optimizer.task
    while model is not None:
        task = _excluding(optimizer, task, model)
        optimizer.evidence.exclude(model)
        model = optimizer.subtask(task).model
        if model is not None:
            yield model


def _excluding(optimizer: Optimizer, task: Task, model: Model) -> Task:
    return replace(task, limits=(*task.limits, ~Formula.of_term(_literals(optimizer, model))))


def _by_partition(optimizer: Optimizer, best: Model) -> Iterator[Model]:
    """Lawler's method, which only adds assumptions, and so keeps a task in its cell.

    What is left of a region after its best model splits by the first free literal that differs.
    A part is solved only once its parent's value is the least that is waiting.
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
