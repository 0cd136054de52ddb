"""A point in time by which work must end."""

import math
import threading
import time
from numbers import Real

from portfolio._base.errors import PortfolioError, excerpt


class Stopped(Exception):
    """The work was told to end. It is control flow, and never reaches a user."""


class Deadline:
    def __init__(self, seconds: float | None = None, cancel: threading.Event | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
            raise PortfolioError(f"the time limit {excerpt(seconds)} is not a number of seconds")
        if cancel is not None and not callable(getattr(cancel, "is_set", None)):
            raise PortfolioError(f"`cancel` must be a threading.Event, not {excerpt(cancel)}")
        self.start = time.monotonic()
        self.seconds = math.inf if seconds is None else float(seconds)
        self._cancel = cancel
        self._outer: Deadline | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.start

    @property
    def remaining(self) -> float:
        if self.is_cancelled or (self._outer and self._outer.passed):
            return 0.0
        return max(0.0, self.seconds - self.elapsed)

    @property
    def passed(self) -> bool:
        return not self.remaining

    @property
    def is_set(self) -> bool:
        return self.seconds < math.inf

    @property
    def can_pass(self) -> bool:
        return self.is_set or self._cancel is not None

    @property
    def is_cancelled(self) -> bool:
        return self._cancel is not None and self._cancel.is_set()

    @property
    def why_passed(self) -> str:
        if self.is_cancelled or (self._outer and self._outer.is_cancelled):
            return "it was cancelled"
        return f"it was not done in {self.seconds:.3g} s"

    def within(self, seconds: float) -> "Deadline":
        """A deadline `seconds` from now, which also passes as soon as this one does."""
        inner = Deadline(min(seconds, self.remaining))
        inner._outer = self
        return inner

    def check(self) -> None:
        if self.passed:
            raise Stopped
