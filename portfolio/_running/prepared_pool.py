"""What has been prepared for one constraint in this process, kept between requests."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from portfolio._base.run import Run
from portfolio._planning.hooks import Answer, Backend
from portfolio._planning.prepared import Instant, PreparingBackend
from portfolio._planning.task import Task
from portfolio._problem.constraint import Constraint

T = TypeVar("T")
_MOST_IDLE = 8


class PreparedPool:
    def __init__(self, constraint: Constraint) -> None:
        self.constraint = constraint
        self.instants: dict[str, Instant] = {}
        self._idle: defaultdict[object, list[Any]] = defaultdict(list)

    def __reduce__(self) -> tuple[object, ...]:
        return PreparedPool, (self.constraint,)

    @contextmanager
    def lending(self, key: object, make: Callable[[], T]) -> Iterator[T]:
        """Lend an idle object, or a new one, to this thread alone.

        After an exception the object is dropped, since it may be half changed.
        """
        idle = self._idle[key]
        try:
            thing = idle.pop()
        except IndexError:
            thing = None
        yield (thing := make() if thing is None else thing)
        if len(idle) < _MOST_IDLE:
            idle.append(thing)

    def solve(self, backend: Backend, task: Task, run: Run) -> Answer:
        if not isinstance(backend, PreparingBackend) or task.constraint is not self.constraint:
            return backend.solve(task, run)
        if backend.name in self.instants:
            return self.instants[backend.name].solve(task, run)
        with self.lending(backend.name, lambda: backend.prepare(self.constraint, run)) as prepared:
            return prepared.solve(task, run)
