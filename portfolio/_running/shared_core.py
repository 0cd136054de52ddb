"""Where a race has more searches than cores, the least likely ones borrow a core now and then.

The *host* is the last worker to have got a core of its own. A *guest* runs while the host is
suspended. Neither loses any work, and the first engine of the race is never slowed.
"""

import time
from collections.abc import Callable, Iterable

from portfolio._running.workers.jobs import Job, ProcessJob

GUEST_TURN = 0.5
"""In seconds, not counting the start of the guest's process."""
HOST_TURN = 5 * GUEST_TURN


class SharedCore:
    def __init__(self) -> None:
        self._suspended: list[ProcessJob] = []
        """The next to run comes first. During a guest's turn, that is the host."""
        self._guest: Job | None = None
        self._switch_at = 0.0

    def hold(self, seconds: float) -> None:
        """Leave the core to its present job for so long."""
        self._switch_at = time.monotonic() + seconds

    def forget(self, job: Job) -> None:
        """A job has ended. If that frees a core, the next in line gets it."""
        if not self._suspended:
            return
        if job not in self._suspended[1:]:
            self._guest = None
        if isinstance(job, ProcessJob) and job in self._suspended:
            self._suspended.remove(job)
        else:
            self._resume_next()
            self.hold(HOST_TURN)

    def switch(self, jobs: Iterable[Job], start_guest: Callable[[], Job] | None) -> None:
        """Pass the core on if a turn is over. `start_guest` starts a job that waits for one."""
        if isinstance(self._guest, ProcessJob) and not self._guest.has_started:
            self.hold(GUEST_TURN)
        if time.monotonic() < self._switch_at or not (start_guest or self._suspended):
            return
        if self._guest:
            if isinstance(self._guest, ProcessJob):  # a thread cannot be suspended
                self._guest.suspend()
                self._suspended.append(self._guest)
            self._guest = None
            self._resume_next()
            self.hold(HOST_TURN)
        elif hosts := [j for j in jobs if isinstance(j, ProcessJob) and j not in self._suspended]:
            hosts[-1].suspend()
            self._guest = start_guest() if start_guest else self._resume_next()
            self._suspended.insert(0, hosts[-1])
            self.hold(GUEST_TURN)

    def _resume_next(self) -> Job:
        job = self._suspended.pop(0)
        job.resume()
        return job
