"""Running the planned backends on one task.

They run one after the other, each until it gives up. Those that search compete instead: side by
side where there are several cores, and in turns where there is one. If they outnumber the cores,
the last ones share a core. Each starts from the best model so far.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from portfolio._base.deadline import Deadline
from portfolio._base.errors import PluginError
from portfolio._planning.hooks import INFEASIBLE, Route
from portfolio._planning.planner import Bid
from portfolio._planning.task import Task
from portfolio._running.context import TICK, SolveContext
from portfolio._running.evidence import Evidence
from portfolio._running.incumbent import Incumbent, Outcome
from portfolio._running.shared_core import SharedCore
from portfolio._running.state import SpaceState
from portfolio._running.verification import WrongAnswer
from portfolio._running.workers.jobs import Events, Job, ThreadJob
from portfolio._running.workers.worker import ENDINGS

Watch = Callable[[Outcome], None]

HEAD_START = 0.3
"""Seconds beyond its own estimate for which the likeliest engine runs alone."""
FIRST_TURN = 0.5
"""The counted work of an engine's first turn. Each later one is twice the last."""
_EASY = 1.0
"""An engine that expects to need more seconds than this gets no head start."""
_LONGEST_WAIT = 3.0
"""An engine without a core borrows one once the race has outlasted its estimate, or this."""
_HOPELESS = 50
"""Under limits, an engine whose estimate is this many times the best runs only after the rest."""
_PATIENT_MEMORY = 4 * 2**30


class Race:
    def __init__(
        self,
        state: SpaceState,
        context: SolveContext,
        evidence: Evidence,
        task: Task,
        bids: list[Bid],
        *,
        is_one_of_many: bool = False,
    ) -> None:
        self._state, self._context, self._evidence, self._task = state, context, evidence, task
        self._prepares = state.is_kept or is_one_of_many
        cell = task.classification
        self._kind = cell.aggregator, cell.family, cell.n.bit_length(), bool(task.limits)
        favourite = state.winners.get(self._kind)
        self._waiting = sorted(bids, key=lambda bid: (bid.verdict.route, bid.name != favourite))
        self._incumbent = Incumbent(task, evidence, self._waiting[0])
        self._reserve = _without_a_chance(bids) if task.limits else []
        self._waiting = [bid for bid in self._waiting if bid not in self._reserve]
        self._events: Events = SimpleQueue()
        self._jobs: dict[Job, Bid] = {}
        self._paused: list[ThreadJob] = []
        self._turns: dict[Job, float] = {}
        self._budgets: dict[Job, Deadline] = {}
        self._shared = SharedCore()
        self._began_at = self._race_at = math.inf
        self._review_at = 0.0
        self._faults: list[str] = []
        self._gave_up = False

    def run(self, watch: Watch) -> Outcome:
        """Solve the task. At the deadline or on Ctrl-C, the outcome is the best so far.

        Every model and the claim of a proof go into the evidence, which may overturn it.
        """
        deadline, incumbent = self._context.deadline, self._incumbent
        self._review_at = time.monotonic() + TICK / 10
        try:
            while not incumbent.outcome.is_proved and not deadline.passed:
                self._start_what_is_due()
                if not self._jobs:
                    break
                with suppress(Empty):
                    self._handle(*self._events.get(timeout=min(TICK / 2, deadline.remaining)))
                if not incumbent.outcome.is_proved and time.monotonic() >= self._review_at:
                    self._end_what_is_over_budget()
                    self._review(watch)
        except KeyboardInterrupt:
            self._context.interrupt()
        finally:
            for job in self._jobs:
                job.stop()
        self._gather_last_reports()
        outcome = incumbent.outcome
        if outcome.is_proved and outcome.bid:
            self._evidence.claim(outcome.bid.name, outcome.key, self._task.assumptions)
        elif self._faults and not (deadline.passed or self._gave_up or outcome.model is not None):
            raise PluginError("; ".join(self._faults))
        return outcome

    def _start_what_is_due(self) -> None:
        cores, waiting = self._context.jobs, self._waiting
        if self._reserve and not waiting and not self._jobs:
            waiting.append(self._reserve.pop(0))
        if self._paused and len(self._paused) == len(self._jobs):
            self._pass_the_turn()
        elif waiting and not self._jobs:
            first = waiting.pop(0)
            racers = min(cores, 1 + len(waiting)) if first.verdict.route is Route.SEARCH else 1
            at_risk = racers > 1 or self._context.deadline.can_pass
            apart = at_risk and not first.backend.cooperative
            self._start(first, _share(cores, racers), apart=apart)
            if racers > 1:
                cost = first.verdict.cost
                self._began_at = time.monotonic()
                self._race_at = self._began_at + HEAD_START + (cost if cost < _EASY else 0)
        while waiting and len(self._jobs) < cores and time.monotonic() >= self._race_at:
            racers = min(cores, len(self._jobs) + len(waiting))
            self._start(waiting.pop(0), _share(cores, racers), apart=True)
            self._shared.hold(HEAD_START)
        if time.monotonic() >= self._race_at:
            age = time.monotonic() - self._began_at
            is_due = waiting and age >= min(waiting[0].verdict.cost, _LONGEST_WAIT)
            self._shared.switch(self._jobs, self._start_guest if is_due else None)

    def _start_guest(self) -> Job:
        return self._start(self._waiting.pop(0), 1, apart=True)

    def _pass_the_turn(self) -> None:
        """Run an engine that has had no turn, or else the one that has waited longest."""
        if newcomer := next(filter(self._takes_turns, self._waiting), None):
            self._waiting.remove(newcomer)
            self._start(newcomer, 1, apart=False)
            return
        job = self._paused.pop(0)
        self._turns[job] *= 2 if self._paused else math.inf
        job.resume(self._turns[job])

    def _takes_turns(self, bid: Bid) -> bool:
        can = bid.backend.takes_turns and bid.backend.cooperative and not bid.verdict.isolate
        return can and self._context.jobs == 1 and bid.verdict.route is Route.SEARCH

    def _start(self, bid: Bid, cores: int, *, apart: bool | None) -> Job:
        """`apart` asks for a process. None forces a thread, even against `verdict.isolate`."""
        state = self._state
        solve = partial(state.pool.solve, bid.backend) if self._prepares else bid.backend.solve
        has_rivals = self._paused or any(map(self._takes_turns, self._waiting))
        shares = has_rivals and self._takes_turns(bid)
        turn = FIRST_TURN + bid.verdict.cost if shares else math.inf
        job = state.workers.start(
            partial(solve, self._with_best_model(bid.task)),
            self._events,
            apart=apart is not None and (apart or bid.verdict.isolate),
            listens=bid.backend.cooperative,
            jobs=cores,
            turn=turn,
        )
        self._jobs[job], self._turns[job] = bid, turn
        if bid.verdict.patience is not None:
            self._budgets[job] = Deadline(bid.verdict.patience)
        return job

    def _with_best_model(self, task: Task) -> Task:
        if (model := self._incumbent.outcome.model) is None:
            return task
        return replace(task, hints=tuple(v if on else -v for v, on in enumerate(model.tolist(), 1)))

    def _end_what_is_over_budget(self) -> None:
        for job, budget in self._budgets.items():
            if job in self._jobs and (budget.passed or job.memory() > _PATIENT_MEMORY):
                job.stop()
                limit = f"{budget.seconds:g} s" if budget.passed else f"{_PATIENT_MEMORY >> 30} GiB"
                self._handle(job, "budget", f"it passed its budget of {limit}")

    def _handle(self, job: Job, kind: str, payload: Any) -> None:
        bid = self._jobs.get(job)
        if bid is None:
            return
        try:
            if kind == "model":
                self._incumbent.offer(bid, payload)
            elif kind == "bound":
                self._incumbent.bound(bid, payload)
            elif kind == "check":
                self._incumbent.check_offer(bid)
            elif kind == "paused" and isinstance(job, ThreadJob):
                self._paused.append(job)
            elif kind in ENDINGS:
                self._retire(job)
                self._conclude(bid, kind, payload)
        except WrongAnswer as error:
            job.stop()
            self._retire(job)
            self._incumbent.strike(bid)
            self._faults.append(f"the backend `{bid.name}` {error}")
            self._context.note(self._faults[-1])

    def _retire(self, job: Job) -> None:
        if self._jobs.pop(job, None):
            self._shared.forget(job)
        self._paused = [other for other in self._paused if other is not job]

    def _conclude(self, bid: Bid, ending: str, payload: object) -> None:
        if ending == "done":
            self._incumbent.prove(bid, payload)
            if rivals := ", ".join(rival.name for rival in self._jobs.values()):
                self._state.winners[self._kind] = bid.name
                how = "in turns with" if self._paused else "a race against"
                self._context.note(f"`{bid.name}` won {how} {rivals}")
            return
        self._incumbent.check_offer(bid)
        if ending == "unstarted":
            self._start(bid, 1, apart=None)
        elif ending == "budget":
            self._gave_up = True
            self._context.note(f"the backend `{bid.name}` gave up: {payload}")
        elif ending == "failed":
            raise WrongAnswer(f"failed: {payload}")

    def _review(self, watch: Watch) -> None:
        """Check each engine's best offer, in at most a tenth of the time."""
        start = time.monotonic()
        for job in list(self._jobs):
            self._handle(job, "check", None)
        self._incumbent.settle_bound()
        watch(self._incumbent.outcome)
        end = time.monotonic()
        self._review_at = end + 9 * (end - start)

    def _gather_last_reports(self) -> None:
        while not self._events.empty():
            job, kind, payload = self._events.get()
            if kind in ("model", "bound"):
                self._handle(job, kind, payload)
            elif kind == "done" and payload is not INFEASIBLE:
                self._handle(job, "model", payload)
        if not self._incumbent.outcome.is_proved:
            self._review(lambda _: None)  # a listener that raises must not lose the last model


def _share(cores: int, racers: int) -> int:
    """The cores that a racer may use. Few engines use more than one, so two may take half each."""
    return cores // 2 if 1 < racers < cores else cores // racers


def _without_a_chance(bids: list[Bid]) -> list[Bid]:
    """The searches that expect to be far slower than the best, as when they must encode a limit."""
    costs = {bid: bid.verdict.cost for bid in bids if bid.verdict.route is Route.SEARCH}
    most = _HOPELESS * max(min(costs.values(), default=0), HEAD_START)
    return [bid for bid, cost in costs.items() if cost > most]
