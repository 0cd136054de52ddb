"""Holding an Instant against brute force. The core checks little of its answers, so this must."""

import random

import numpy as np

from portfolio._kernel.linear_bases.linear import NO_MODEL
from portfolio._planning.hooks import INFEASIBLE
from portfolio._planning.prepared import Instant
from portfolio._planning.task import Task
from portfolio._problem.request import Request, Weights
from portfolio._reading.requests.arrays import are_floats
from portfolio._running.verification import WrongAnswer, verified
from portfolio.testing._answers import blaming, check_answer
from portfolio.testing._brute_force import Assignments, Integers, models_of


def check_instant(instant: Instant, request: Request, task: Task) -> None:
    """`task` asks the same as `request`."""
    weights = request.objective
    if not isinstance(weights, Weights):
        return
    feasible = models_of(task)
    checks = [("best", _check_best)]
    if weights.shape.aggregator == "sum":
        checks += [("by_literal", _check_by_literal), ("best_of_rows", _check_rows)]
    for method, check in checks:
        with blaming(method):
            check(instant, request, weights, task, feasible)


def _check_best(
    instant: Instant, request: Request, weights: Weights, task: Task, feasible: Assignments
) -> None:
    if (found := instant.best(request)) is None:
        return
    total, model = found
    check_answer(task, feasible, INFEASIBLE if model is None else model)
    if model is None:
        return
    if not isinstance(model, np.ndarray) or model.dtype != np.bool_:
        raise WrongAnswer("returned a model that is no array of Booleans")
    if weights.shape.aggregator == "sum":
        wanted = _sums(weights, Assignments(model[None]))[0]
    else:
        stated = weights.stated()
        wanted = stated.value(stated.truths(model))
    if total != wanted:
        raise WrongAnswer(f"returned the value {total} with a model that has {wanted}")


def _check_by_literal(
    instant: Instant, request: Request, weights: Weights, task: Task, feasible: Assignments
) -> None:
    if are_floats(weights.vector) or (found := instant.by_literal(request)) is None:
        return
    costs, wanted = weights.sign * _sums(weights, feasible), []
    if len(feasible):
        for holds in (*feasible.rows.T, *~feasible.rows.T):
            wanted.append(weights.sign * costs[holds].min() if holds.any() else NO_MODEL)
    if found.tolist() != wanted:
        raise WrongAnswer(f"returned {found.tolist()} against {wanted}")


def _check_rows(
    instant: Instant, request: Request, weights: Weights, task: Task, feasible: Assignments
) -> None:
    if not isinstance(weights.given, np.ndarray):
        return
    dice, entries = random.Random(0), weights.vector.tolist()
    rows = np.array(
        [entries, *(dice.choices(entries, k=len(entries)) for _ in range(4))], weights.vector.dtype
    )
    if not len(feasible) or (found := instant.best_of_rows(request, rows, 1)) is None:
        return
    if any(len(part) != len(rows) for part in found):
        raise WrongAnswer("did not return a sum and a model for each row")
    for row, total, model in zip(rows, found[0].tolist(), found[1], strict=True):
        one = weights._replace(vector=row)
        wanted = weights.sign * (weights.sign * _sums(one, feasible)).min()
        reached = _sums(one, Assignments(verified(task, model)[None]))[0]
        if not total == reached == wanted:
            raise WrongAnswer(
                f"returned {total} and a model that has {reached}, against {wanted} for {row}"
            )


def _sums(weights: Weights, among: Assignments) -> Integers:
    """In the units of `vector`, and without `constant`."""
    sums = among.rows.astype(object) @ weights.vector.astype(object)
    for bundle, weight in weights.bundles:
        sums += among.conjoin(list(map(among.literal, bundle.literals))).astype(object) * weight
    return np.asarray(sums, object)
