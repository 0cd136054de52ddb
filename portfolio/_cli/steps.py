"""The steps that several commands take."""

from __future__ import annotations

import threading
import time
from argparse import Namespace
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import portfolio
from portfolio._cli import flags, reports
from portfolio._cli.exit_codes import STOPPED
from portfolio._cli.terminal import json_line, say, status_line, tell

_GRACE = 0.3

T = TypeVar("T")


def load(arguments: Namespace) -> portfolio.Problem:
    given = vars(arguments)
    request = {field: given[field] for field in flags.REQUEST_FIELDS if given.get(field)}
    if (weights := given.get("weights")) and "measure" in request:
        raise portfolio.PortfolioError(
            "--weights goes with neither --minimize nor --maximize: each replaces the objective"
        )
    criteria, cache = arguments.criteria, given.get("cache")
    problem = portfolio.load(arguments.file, weights=weights, criteria=criteria, cache=cache)
    problem = problem.asking(**request) if request else problem
    for warning in problem.warnings:
        tell("warning", warning)
    return problem


def load_in_time(arguments: Namespace) -> tuple[portfolio.Problem | None, float | None]:
    """The problem, and the seconds left of any time limit. Both are None if reading was stopped."""
    start, limit = time.monotonic(), arguments.time_limit
    outcome: SimpleQueue[Any] = SimpleQueue()

    def read() -> None:
        try:
            outcome.put(load(arguments))
        except BaseException as error:
            outcome.put(error)

    try:
        threading.Thread(target=read, daemon=True).start()
        problem = outcome.get(timeout=None if limit is None else min(limit + _GRACE, 1e9))
    except (Empty, KeyboardInterrupt):
        tell("note", "stopped while reading the problem")
        return None, None
    if isinstance(problem, BaseException):
        raise problem
    return problem, None if limit is None else max(0.0, limit - (time.monotonic() - start))


def ask(question: Callable[..., T], problem: object, arguments: Namespace, **keywords: Any) -> T:
    """Ask with the command's flags, such as `--jobs`. After Ctrl-C, return the best so far."""
    given = vars(arguments)
    keywords |= {key: given[key] for key in given.keys() & {"backend", "jobs", "confirm", "cache"}}
    if not portfolio.KERNEL_IS_COMPILED:
        tell("note", f"the kernel runs as slow Python: {reports.why_interpreted()}")
    keywords.setdefault("progress", status_line if status_line.is_wanted else None)
    try:
        return question(problem, **keywords)
    except portfolio.Interrupted as interruption:
        if interruption.result is None:
            raise
        result: T = interruption.result
        return result


def nothing_known(as_json: bool, compact: bool) -> int:
    keys = ("value", "on" if compact else "model", "backend", "classification", "bound")
    say(json_line({"status": "unknown"} | dict.fromkeys(keys)) if as_json else "status    unknown")
    return STOPPED


def tell_notes(notes: tuple[str, ...]) -> None:
    for note in notes:
        tell("note", note)
