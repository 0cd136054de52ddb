"""What a batch sends to the workers of a Dask cluster.

The plugin and the task are defined inside functions, so that they are pickled by value, and they
name nothing of portfolio. So the scheduler needs no portfolio, and a worker that has none can still
say so.
"""

import asyncio
import pickle
import time
from collections.abc import Callable
from typing import Any

import cloudpickle
import distributed

_GRACE_SECONDS = 5.0

AnswerChunk = Callable[[list[object], Callable[[], bool]], object]
"""Takes some items, and a function that tells whether they have been abandoned."""


def resident(answer: AnswerChunk) -> object:
    """A worker plugin that holds `answer` until the batch ends."""

    class Resident(distributed.WorkerPlugin):  # type: ignore[misc]
        def __init__(self, pickled: bytes) -> None:
            self.pickled, self.is_closed = pickled, False
            self.running: set[str] = set()
            self.failure: str | None = None

        def setup(self, worker: Any) -> None:
            try:
                self.answer = pickle.loads(self.pickled)
            except Exception as error:
                self.failure = (
                    f"the Dask worker at {worker.address} cannot load the batch ({error}). "
                    "Install the same version of portfolio on every worker"
                )
                raise ImportError(self.failure) from error

        async def teardown(self, worker: object) -> None:
            """The client waits for this, so that no work outlives its batch."""
            self.is_closed, end = True, time.monotonic() + _GRACE_SECONDS
            while self.running and time.monotonic() < end:
                await asyncio.sleep(0.01)

    return Resident(pickle.dumps(answer))


def task(plugin_name: str, items: list[object]) -> Callable[[], object]:
    """A task that gives the reply to the items, or the reason why its worker can answer none."""
    pickled = cloudpickle.dumps(items)

    def answer_items() -> object:
        worker = distributed.get_worker()
        plugin, key = worker.plugins[plugin_name], worker.get_current_task()
        if plugin.failure:
            return plugin.failure
        state = worker.state.tasks[key]
        plugin.running.add(key)
        try:
            return plugin.answer(
                pickle.loads(pickled), lambda: plugin.is_closed or state.state == "cancelled"
            )
        finally:
            plugin.running.discard(key)

    return answer_items
