"""The checks that a backend's model must pass before it counts."""

from dataclasses import replace

import numpy as np

from portfolio._logic.clauses import Model
from portfolio._planning.task import Task
from portfolio._problem.request import Request


class WrongAnswer(Exception):
    """A backend's answer is wrong. The message continues the sentence "The backend X ..."."""


def truth_values(task: Task, answer: object) -> Model:
    try:
        values = np.asarray(answer)
    except ValueError:
        values = np.array(None)
    is_boolean = values.dtype == np.bool_ or ((values == 0) | (values == 1)).all()
    if values.shape != (task.variables,) or not is_boolean:
        raise WrongAnswer(f"returned neither INFEASIBLE nor {task.variables} truth values")
    return values.astype(np.bool_)


def verified(task: Task, answer: object) -> Model:
    """The answer as a model of the task's constraint and assumptions."""
    model = truth_values(task, answer)
    if any(model[abs(literal) - 1] != (literal > 0) for literal in task.assumptions):
        raise WrongAnswer("returned a model that breaks an assumption")
    if not task.constraint.holds(model):
        raise WrongAnswer("returned a model that breaks the constraint")
    truths = model.tolist() if task.limits else []
    if not all(limit.holds(truths) for limit in task.limits):
        raise WrongAnswer("returned a model that breaks a limit")
    return model


def verified_by_sums(task: Task, request: Request, answer: object) -> Model:
    """As `verified`, for a task whose limits are those of the request."""
    model = verified(replace(task, limits=()) if task.limits else task, answer)
    check_limits(request, model)
    return model


def check_limits(request: Request, model: Model) -> None:
    """Check the limits by their sums, which is far quicker than evaluating a task's formulas."""
    if not all(limit.bound.holds(model) for limit in request.limits):
        raise WrongAnswer("returned a model that breaks a limit")
