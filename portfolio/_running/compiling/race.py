"""Compilers side by side, each in a process of its own, under one budget.

The likeliest compiler has a head start, and then the others join it. It keeps a core to itself, and
they take turns on the rest. Once a compiler has a circuit, those behind it in rank are set back.
Those ahead of it go on until that circuit is checked and proved, since theirs tend to be smaller.
"""

from dataclasses import dataclass, replace
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from portfolio._base.deadline import Deadline
from portfolio._planning.hooks import Compiler
from portfolio._planning.registry import Installed
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.recognition import Recognition
from portfolio._running.compiling.building import HAS_CIRCUIT, build
from portfolio._running.compiling.completeness import LOST_MODEL, is_complete
from portfolio._running.context import TICK, SolveContext
from portfolio._running.workers.child import Work
from portfolio._running.workers.jobs import Events, Job, ProcessJob
from portfolio._running.workers.worker import ENDINGS

HEAD_START = 1.7
_SHARED_PART = 0.5
"""After this part of the budget, the leader has the processor to itself again."""
_TURN = 0.8
"""With `jobs=1`, the part of the remaining time that a compiler gets if another could follow it."""
_LEAST_PROOF_SECONDS = 10.0
_PROOF_PER_BUILD = 3
_PROOF_SHARE = 0.5
"""The most of the remaining time that a proof gets. The rest is for using the circuit."""


@dataclass(eq=False)
class _Entrant:
    compiler: Compiler
    is_out: bool
    fate: str | None
    """Why it has no circuit to show. The words continue the sentence "The compiler X ..."."""
    attempt: "_Attempt | None" = None


@dataclass
class _Attempt:
    """A job under way. It builds a circuit, or else proves the one that is `built` complete."""

    work: Work
    job: Job
    deadline: Deadline
    built: Recognition | None
    has_circuit: bool


class CompilerRace:
    def __init__(
        self,
        context: SolveContext,
        source: Constraint,
        target: str,
        deadline: Deadline,
        memory_limit: float,
    ) -> None:
        self.notes: list[str] = []
        self.is_proved = False
        self._context, self._source, self._target = context, source, target
        self._deadline, self._memory_limit = deadline, memory_limit
        self._events: Events = SimpleQueue()
        self._entrants: list[_Entrant] = []
        self._won: Recognition | None = None
        self._has_fault = False
        self._turn = 0
        self._takes_turns = context.settings.jobs == 1  # so that no clock picks the circuit
        self._shares_from = deadline.elapsed + HEAD_START
        shared = 0 if self._takes_turns else _SHARED_PART * deadline.remaining
        self._shares_until = deadline.elapsed + shared

    @property
    def was_called_off(self) -> bool:
        return self._context.interrupted or self._context.deadline.is_cancelled

    @property
    def is_failure_lasting(self) -> bool:
        """Whether to cache the failure.

        A crash may not recur, so it is cached only if the race also used up its time.
        """
        return not self._has_fault or self._deadline.passed

    def first_circuit(self, able: list[tuple[Compiler, Installed]]) -> Recognition | None:
        for compiler, facts in able:
            fate = facts.unavailable and f"is unavailable: {facts.unavailable}"
            self._entrants.append(_Entrant(compiler, bool(fate), fate))
        try:
            self._arrange()
            while self._won is None and self._running():
                self._take_an_event()
                if self._won is None and not self._deadline.passed:
                    self._arrange()
        finally:
            for _, attempt in self._running():
                attempt.job.stop()
        if self._won is None:
            self._note_fates(self._entrants)
        return self._won

    def _running(self) -> list[tuple[_Entrant, _Attempt]]:
        return [(entrant, entrant.attempt) for entrant in self._entrants if entrant.attempt]

    def _arrange(self) -> None:
        """Start the compilers that should be at work now, and set the others back."""
        due = [entrant for entrant in self._entrants if not entrant.is_out]
        leader = next((e for e in due if e.attempt and e.attempt.has_circuit), None)
        if self._shares_from <= self._deadline.elapsed < self._shares_until:
            wanted = due[: due.index(leader) + 1] if leader else due
        else:
            wanted = [leader] if leader else due[:1]
        for entrant in due:
            if entrant.attempt and entrant not in wanted:
                entrant.attempt.job.stop()
                entrant.fate = f"gave way after {entrant.attempt.deadline.elapsed:.3g} s"
                entrant.attempt = None
            elif entrant in wanted and not entrant.attempt:
                share = _TURN if self._takes_turns and len(due) > 1 else 1
                work = partial(build, entrant.compiler, self._source, self._target)
                self._start(entrant, work, share * self._deadline.remaining, None)

    def _start(
        self, entrant: _Entrant, work: Work, seconds: float, built: Recognition | None
    ) -> None:
        job = self._context.workers.start(work, self._events, apart=True, listens=False)
        entrant.attempt = _Attempt(work, job, self._deadline.within(seconds), built, bool(built))

    def _take_an_event(self) -> None:
        running = self._running()
        entrant, attempt = min(running, key=lambda pair: pair[1].deadline.remaining)
        if attempt.deadline.passed:
            self._give_up(entrant, attempt.deadline.why_passed)
            return
        try:
            job, kind, payload = self._events.get(timeout=min(TICK, attempt.deadline.remaining))
        except Empty:
            self._look_on(running)
            self._pass_the_cores_on()
            return
        for entrant, attempt in (pair for pair in running if pair[1].job is job):
            if kind == "unstarted":
                start = self._context.workers.start
                attempt.job = start(attempt.work, self._events, apart=False, listens=False)
            elif kind == HAS_CIRCUIT:
                attempt.has_circuit = True
            elif kind in ENDINGS:
                self._end(entrant, kind, payload)

    def _look_on(self, running: list[tuple[_Entrant, _Attempt]]) -> None:
        """Report what is being done, and hold the memory of all compilers together to the limit."""
        entrant, attempt = running[-1]
        if attempt.built:
            self._context.report(f"proving the circuit of {entrant.compiler.name} complete")
        else:
            names = ", ".join(entrant.compiler.name for entrant, _ in running)
            self._context.report(f"compiling with {names}")
        if sum(attempt.job.memory() for _, attempt in running) > self._memory_limit:
            if len(running) > 1:
                self._shares_until = 0
            else:
                mebibytes = self._memory_limit / 2**20
                self._give_up(entrant, f"it passed the memory limit of {mebibytes:,.0f} MiB")

    def _pass_the_cores_on(self) -> None:
        """With one core, all share it as the system sees fit."""
        jobs = [job for _, attempt in self._running() if isinstance(job := attempt.job, ProcessJob)]
        spare, self._turn = self._context.jobs - 1, self._turn + 1
        for rank, job in enumerate(jobs):
            if rank and spare and (rank + self._turn) % (len(jobs) - 1) >= spare:
                job.suspend()
            else:
                job.resume()

    def _give_up(self, entrant: _Entrant, cause: str) -> None:
        assert entrant.attempt
        entrant.attempt.job.stop()
        self._end(entrant, "budget", cause)

    def _end(self, entrant: _Entrant, ending: str, result: Any) -> None:
        attempt, entrant.attempt = entrant.attempt, None
        assert attempt
        if attempt.built and ending == "done" and not result:
            entrant.is_out, entrant.fate = True, f"failed: {LOST_MODEL}"
        elif attempt.built:
            cause = "failed" if ending == "failed" else "outran its budget"
            self._win(entrant, attempt.built, None if ending == "done" else f"{cause} ({result})")
        elif ending == "done":
            built = replace(result.known, language=self._target)
            if result.is_complete:
                self._win(entrant, built, None)
            else:
                self._prove(entrant, built, attempt.deadline.elapsed)
        else:
            self._has_fault |= ending == "failed"
            verb = "failed" if ending == "failed" else "gave up"
            entrant.is_out, entrant.fate = True, f"{verb}: {result}"

    def _prove(self, entrant: _Entrant, built: Recognition, seconds_to_build: float) -> None:
        """The proof is a job of its own, so that no limit or crash in it loses the circuit."""
        assert built.circuit is not None
        seconds = max(_LEAST_PROOF_SECONDS, _PROOF_PER_BUILD * seconds_to_build)
        work = partial(is_complete, built.circuit, self._source)
        self._start(entrant, work, min(seconds, _PROOF_SHARE * self._deadline.remaining), built)

    def _win(self, winner: _Entrant, built: Recognition, why_unproved: str | None) -> None:
        name, ahead = winner.compiler.name, self._entrants[: self._entrants.index(winner)]
        for entrant in ahead:
            if not entrant.is_out:
                entrant.fate = f"was slower than `{name}`"
        self._note_fates(ahead)
        self._note(f"compiled to {self._target} by `{name}`")
        if why_unproved:
            self._note(
                f"that the circuit of `{name}` has every model is tested on samples, not proved: "
                f"the proof {why_unproved}"
            )
        self._won, self.is_proved = built, not why_unproved

    def _note_fates(self, entrants: list[_Entrant]) -> None:
        for entrant in entrants:
            if entrant.fate:
                self._note(f"the compiler `{entrant.compiler.name}` {entrant.fate}")

    def _note(self, words: str) -> None:
        self.notes.append(words)
        self._context.note(words)
