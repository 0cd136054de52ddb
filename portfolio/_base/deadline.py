"""A point in time by which work must end."""

import math
import time
from numbers import Real

from portfolio._base.errors import PortfolioError, excerpt


class Stopped(Exception):
    """The work was told to end. It is control flow, and never reaches a user."""


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
            raise PortfolioError(f"the time limit {excerpt(seconds)} is not a number of seconds")
        self.start = time.monotonic()
        self.seconds = math.inf if seconds is None else float(seconds)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.start

    @property
    def remaining(self) -> float:
        return max(0.0, self.seconds - self.elapsed)

    @property
    def passed(self) -> bool:
        return self.elapsed >= self.seconds

    @property
    def is_set(self) -> bool:
        return self.seconds < math.inf

    def within(self, seconds: float) -> "Deadline":
        """A deadline `seconds` from now, or this one where it is sooner."""
        return Deadline(min(seconds, self.remaining))

    def check(self) -> None:
        if self.passed:
            raise Stopped
