"""Choosing compilers, and running each in a process of its own under a budget."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from portfolio._base.deadline import Deadline
from portfolio._base.errors import PortfolioError
from portfolio._base.files.cache_folder import CacheFolder
from portfolio._planning.hooks import Compiler
from portfolio._planning.registry import Installed, Registry, compilers_in
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.names import is_within
from portfolio._problem.languages.recognition import Recognition
from portfolio._problem.spec import ProblemSpec
from portfolio._running.compiling.building import build
from portfolio._running.compiling.cache import Budget, Entry, Record, with_circuit
from portfolio._running.compiling.completeness import LOST_MODEL, is_complete
from portfolio._running.context import SolveContext
from portfolio._running.workers.child import Work

DEFAULT_SECONDS = 120.0
DEFAULT_MEMORY = 8 * 2**30
_SHARE = 0.8
"""The part of the remaining time that one attempt gets when another could follow it."""
_LEAST_PROOF_SECONDS = 10.0
_PROOF_PER_BUILD = 3
_PROOF_SHARE = 0.5
"""The most of the remaining time that a proof gets. The rest is for using the circuit."""


def compilers_for(target: str, registry: Registry) -> list[tuple[Compiler, Installed]]:
    needed = "d-dnnf" if target == "sd-dnnf" else target  # the core does the smoothing
    able = [pair for pair in compilers_in(registry) if is_within(pair[0].language, needed)]
    return sorted(able, key=lambda pair: pair[0].cost)


def compiled(
    context: SolveContext,
    constraint: Constraint,
    target: str,
    deadline: Deadline,
    memory_limit: float = DEFAULT_MEMORY,
) -> Constraint | None:
    """The constraint in the target language, or None. The context's notes tell what was tried."""
    able = compilers_for(target, context.registry)
    if not able and not is_within("obdd", target) and target != "sd-dnnf":
        raise PortfolioError(f"no compiler builds {target}; choose d-dnnf, obdd or sdd")
    source = replace(constraint, source=constraint.source or constraint.conjunction, circuit=None)
    able = [pair for pair in able if _suits(context, pair[0], source)]
    entry = _entry(context, source, target, able)
    known = entry.recall() if entry else None
    budget = Budget.here(deadline.remaining, memory_limit)
    if known and known.settles(budget):
        return _recalled(context, source, known)
    attempt = _Attempt(context, source, target, deadline, memory_limit)
    built = attempt.first_circuit(able)
    if built is None and entry and (known := entry.recall()) and known.built:
        return _recalled(context, source, known)  # not proved complete, or from another run
    if entry and (built or attempt.is_failure_lasting) and not attempt.was_called_off:
        try:
            entry.keep(Record(built, tuple(attempt.notes), None if attempt.is_proved else budget))
        except PortfolioError as error:
            context.note(f"nothing was kept in the cache: {error}")
    return with_circuit(source, built) if built else None


def _suits(context: SolveContext, compiler: Compiler, source: Constraint) -> bool:
    try:
        return compiler.suits(source)
    except (Exception, SystemExit) as error:
        context.note(f"the compiler `{compiler.name}` failed: {type(error).__name__}: {error}")
        return False


def _entry(
    context: SolveContext, source: Constraint, target: str, able: list[tuple[Compiler, Installed]]
) -> Entry | None:
    place = context.settings.cache
    if place is None or place is False or all(facts.unavailable for _, facts in able):
        return None
    folder = CacheFolder(place)
    try:
        return Entry(folder, source, target, able)
    except PortfolioError as error:
        context.note(f"the cache is not used: {error}")
        return None


def _recalled(context: SolveContext, source: Constraint, record: Record) -> Constraint | None:
    for note in record.notes:
        context.note(note)
    if record.built:
        context.note("the circuit came from the cache")
        return with_circuit(source, record.built)
    context.note(
        "that failure came from the cache; a larger budget, or `portfolio cache --clear`, "
        "has the compilers try again"
    )
    return None


@dataclass
class _Attempt:
    """The compilers in turn, under one budget."""

    context: SolveContext
    source: Constraint
    target: str
    deadline: Deadline
    memory_limit: float
    notes: list[str] = field(default_factory=list)
    is_proved: bool = False
    has_fault: bool = False

    @property
    def was_called_off(self) -> bool:
        return self.context.interrupted or self.context.deadline.is_cancelled

    @property
    def is_failure_lasting(self) -> bool:
        """Whether to cache the failure.

        A crash may not recur, so it is cached only if the attempt also used up its time.
        """
        return not self.has_fault or self.deadline.passed

    def first_circuit(self, able: list[tuple[Compiler, Installed]]) -> Recognition | None:
        deadline = self.deadline
        for position, (compiler, facts) in enumerate(able):
            if facts.unavailable:
                self._note(f"the compiler `{compiler.name}` is unavailable: {facts.unavailable}")
                continue
            is_last = all(later.unavailable for _, later in able[position + 1 :])
            allowed = deadline.within(deadline.remaining * (1 if is_last else _SHARE))
            work = partial(build, compiler, self.source, self.target)
            ending, result = self._wait_for(f"compiling with {compiler.name}", work, allowed)
            if ending == "done":
                built: Recognition = replace(result.known, language=self.target)
                if result.is_complete:
                    self._accept(compiler, is_proved=True)
                    return built
                seconds = max(_LEAST_PROOF_SECONDS, _PROOF_PER_BUILD * allowed.elapsed)
                budget = deadline.within(min(seconds, _PROOF_SHARE * deadline.remaining))
                if self._survives_proof(compiler, built, budget):
                    return built
            else:
                self.has_fault |= ending == "failed"
                verb = "failed" if ending == "failed" else "gave up"
                self._note(f"the compiler `{compiler.name}` {verb}: {result}")
            if deadline.passed:
                break
        return None

    def _survives_proof(self, compiler: Compiler, built: Recognition, budget: Deadline) -> bool:
        """Whether the circuit may be used: it has lost no model, or the proof did not end.

        The proof is a job of its own, so that no limit or crash in it takes the circuit along.
        """
        assert built.circuit is not None
        activity = f"proving the circuit of {compiler.name} complete"
        work = partial(is_complete, built.circuit, self.source)
        ending, result = self._wait_for(activity, work, budget)
        if ending == "done" and not result:
            self._note(f"the compiler `{compiler.name}` failed: {LOST_MODEL}")
            return False
        self._accept(compiler, is_proved=ending == "done")
        if not self.is_proved:
            cause = "failed" if ending == "failed" else "outran its budget"
            self._note(
                f"that the circuit of `{compiler.name}` has every model is tested on samples, not "
                f"proved: the proof {cause} ({result})"
            )
        return True

    def _accept(self, compiler: Compiler, *, is_proved: bool) -> None:
        self._note(f"compiled to {self.target} by `{compiler.name}`")
        self.is_proved = is_proved

    def _wait_for(self, activity: str, work: Work, deadline: Deadline) -> tuple[str, Any]:
        return self.context.wait_for(
            activity, work, deadline, apart=True, memory_limit=self.memory_limit
        )

    def _note(self, words: str) -> None:
        self.notes.append(words)
        self.context.note(words)


def constraint_to_solve(context: SolveContext, spec: ProblemSpec) -> Constraint:
    """The problem's constraint, compiled first if it asks for that and it can be done."""
    if spec.target is None:
        return spec.constraint
    known = spec.compilation
    if known.constraint is None:
        before = len(context.notes)
        seconds = min(DEFAULT_SECONDS, _SHARE * context.deadline.remaining)
        result = compiled(context, spec.constraint, spec.target, context.deadline.within(seconds))
        context.deadline.check()
        if result is None:
            context.note(
                f"the constraint was not compiled to {spec.target}, and is solved as it is"
            )
        if result is None and seconds < DEFAULT_SECONDS:  # with more time it might still work
            return spec.constraint
        known.notes = tuple(context.notes[before:])
        known.constraint = result or spec.constraint
    for note in known.notes:
        context.note(note)
    return known.constraint
