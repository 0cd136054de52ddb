"""Calling an optional method of a backend's prepared state, such as `front` or `count`.

The backends are ranked and prepared as for any task. The call is made in the caller's thread,
because what it returns may be lazy, and so cannot cross to another process.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import TypeVar

from portfolio._base.deadline import Stopped
from portfolio._base.errors import BudgetExceeded
from portfolio._base.run import Run, Send
from portfolio._planning.planner import Bid, ranked
from portfolio._planning.prepared import Prepared, PreparingBackend
from portfolio._planning.task import Task
from portfolio._running.context import TICK, SolveContext
from portfolio._running.prepared_pool import PreparedPool
from portfolio._running.verification import WrongAnswer

T = TypeVar("T")


def offers(
    context: SolveContext, task: Task, only: str | None, assess: str, *more: object
) -> list[Bid]:
    """The backends whose method `assess` applies, or else just the one that `only` names."""
    bids = [b for b in ranked(task, context.registry, assess, *more) if only in (None, b.name)]
    for bid in (bid for bid in bids if bid.is_faulty):
        context.note(bid.fault)
    return [bid for bid in bids if bid.verdict.applies]


class _Spent(Exception):
    """The call has used up its `effort`."""


class DirectCall(Run):
    """One call, and the Run that it is given. A backend's fault becomes a note.

    `effort` is how many seconds of counted work it may `spend`. With a finite effort the call is
    only a first try, and so it also leaves three quarters of any time limit to others.
    """

    def __init__(
        self,
        pool: PreparedPool,
        context: SolveContext,
        bid: Bid,
        activity: str,
        effort: float = math.inf,
        send: Send = lambda *_: None,
    ) -> None:
        super().__init__(send)
        self.bid, self.turn, self._pool, self._context = bid, effort, pool, context
        self.ending = "failed"
        """Afterwards: `done`, `spent`, `budget`, `memory` or `failed`."""
        deadline = context.deadline
        self._try_ends = deadline.elapsed + deadline.remaining / 4 if effort < math.inf else effort
        self._activity, self._report_at = activity, 0.0
        self._from_listener: BaseException | None = None

    def one(self, ask: Callable[[Prepared], T]) -> T | None:
        """What `ask` returns, or None if the backend gives up or fails."""
        found = list(self.each(lambda prepared: [ask(prepared)]))
        return found[0] if found else None

    def each(self, ask: Callable[[Prepared], Iterable[T]]) -> Iterator[T]:
        """What `ask` yields, until the backend ends, gives up or fails."""
        backend, pool, cause = self.bid.backend, self._pool, None
        assert isinstance(backend, PreparingBackend)
        prepare = partial(backend.prepare, pool.constraint, self)
        try:
            with pool.lending(backend.name, prepare) as prepared, suppress(GeneratorExit):
                yield from ask(prepared)
            self.ending = "done"
        except _Spent:
            self.ending = "spent"
        except BudgetExceeded as error:
            self.ending, cause = "budget", f"gave up {self._activity}: {error.message}"
        except MemoryError:
            self.ending, cause = "memory", f"gave up {self._activity}: it passed its memory budget"
        except WrongAnswer as error:
            cause = str(error)
        except (Exception, SystemExit) as error:
            if isinstance(error, Stopped) or error is self._from_listener:
                raise
            cause = f"failed: {type(error).__name__}: {error}"
        if cause:
            self._context.note(f"the backend `{self.bid.name}` {cause}")

    def check(self) -> None:
        """No other thread watches this call, so it looks at the deadline and reports by itself."""
        deadline = self._context.deadline
        deadline.check()
        if deadline.elapsed >= self._report_at:
            self._report_at = deadline.elapsed + TICK
            try:
                self._context.report(self._activity)
            except Exception as error:
                self._from_listener = error
                raise

    def spend(self, seconds: float) -> None:
        self.turn -= seconds
        if self.turn <= 0 or self._context.deadline.elapsed > self._try_ends:
            raise _Spent
        self.check()
