"""Holding one answer, with the models and bounds on its way, against all the task's models."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from portfolio._base.run import Run
from portfolio._planning.hooks import INFEASIBLE, Answer
from portfolio._planning.task import Task
from portfolio._running.verification import WrongAnswer, verified
from portfolio.testing._brute_force import Assignments, models_of


@contextmanager
def blaming(method: str) -> Iterator[None]:
    try:
        yield
    except WrongAnswer as fault:
        raise WrongAnswer(f"{fault}, in `{method}`") from None


def check_solve(solve: Callable[[Task, Run], Answer], task: Task) -> None:
    reports: list[tuple[str, Any]] = []
    answer = solve(task, Run(lambda kind, content: reports.append((kind, content))))
    check_answer(task, models_of(task), answer, reports)


def check_answer(
    task: Task, feasible: Assignments, answer: object, reports: Iterable[tuple[str, Any]] = ()
) -> None:
    if answer is INFEASIBLE:
        if len(feasible):
            raise WrongAnswer("claimed infeasibility, though there is a model")
        return
    key = task.base.key(verified(task, answer))
    values = feasible.values(task.base)
    best, least = task.base.key(feasible.rows[values.argmin()]), int(values.min())
    if key != best:
        raise WrongAnswer(f"returned a feasible but suboptimal model: its key is {key}, not {best}")
    for kind, content in reports:
        if kind == "model":
            verified(task, content)
        elif content > least:
            raise WrongAnswer(f"reported the bound {content}, above the optimum {least}")
