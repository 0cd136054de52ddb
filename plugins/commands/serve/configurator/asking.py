"""The many solves of one request share its limits and its deadline."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from portfolio import Limit, Options, Result, Space


@dataclass(frozen=True)
class Asker:
    space: Space
    deadline: float
    cancel: threading.Event
    assume: Sequence[str] = ()
    limits: Sequence[str | Limit] = ()
    prefer: Sequence[str] = ()

    @property
    def seconds_left(self) -> float:
        return 0 if self.cancel.is_set() else max(0, self.deadline - time.monotonic())

    @property
    def keywords(self) -> dict[str, Any]:
        """For any question of the Space."""
        asked = {"assume": self.assume, "limits": self.limits, "prefer": self.prefer}
        return asked | {"time_limit": self.seconds_left, "cancel": self.cancel, "jobs": 1}

    def assuming(self, *more: str) -> "Asker":
        return replace(self, assume=[*self.assume, *more])

    def within(self, *more: Limit) -> "Asker":
        return replace(self, limits=[*self.limits, *more])

    def with_half_the_time(self) -> "Asker":
        return replace(self, deadline=self.deadline - self.seconds_left / 2)

    def optimize(self, **objective: Any) -> Result:
        """Without arguments, under the file's objective."""
        return self.space.optimize(**objective, **self.keywords)

    def options(self, only: Sequence[str], **objective: Any) -> Options:
        return self.space.options(only=only, **objective, **self.keywords)
