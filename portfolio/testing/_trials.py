"""What the checks share: the stream of problems, and how a fault is told."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import cycle, islice
from typing import Any

from portfolio._base.errors import BudgetExceeded
from portfolio._planning.hooks import Extension
from portfolio._reading.problem import Problem
from portfolio._running.verification import WrongAnswer

Family = Callable[[random.Random], dict[str, Any]]
Trial = tuple[Problem, str]
"""A problem, and words by which its author can rebuild it."""


def trials(
    own: Iterable[Problem], families: Sequence[Family], cases: int, seed: int
) -> Iterator[Trial]:
    """The caller's own problems, and then `cases` from the families in turn."""
    yield from ((problem, repr(problem)) for problem in own)
    dice = random.Random(seed)
    for family in islice(cycle(families), cases):
        given = family(dice)
        arguments = "".join(f"    {k}={v!r},\n" for k, v in given.items() if v not in (None, False))
        yield Problem(**given), f"Problem(\n{arguments})"


def count_passed(
    plugin: Extension, stream: Iterable[Trial], check: Callable[[Problem], bool]
) -> int:
    """`check` returns False where the plugin declines, and raises WrongAnswer at a fault."""
    require_available(plugin)
    passed = 0
    for problem, recipe in stream:
        try:
            passed += check(problem)
        except BudgetExceeded:
            pass
        except WrongAnswer as fault:
            what, newline, details = str(fault).partition("\n")
            raise AssertionError(f"`{plugin.name}` {what}, on {recipe}{newline}{details}") from None
        except Exception as error:
            error.add_note(f"It was raised on {recipe}")
            raise
    assert passed, f"`{plugin.name}` solved none of the problems; pass some that it accepts"
    return passed


def require_available(plugin: Extension) -> None:
    assert not plugin.unavailable(), f"`{plugin.name}` is unavailable: {plugin.unavailable()}"
