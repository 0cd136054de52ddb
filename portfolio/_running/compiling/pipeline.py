"""From a constraint to a circuit: choosing the compilers, and asking the cache before them."""

from dataclasses import replace

from portfolio._base.deadline import Deadline
from portfolio._base.errors import PortfolioError
from portfolio._base.files.cache_folder import CacheFolder
from portfolio._planning.hooks import Compiler
from portfolio._planning.registry import Installed, Registry, compilers_in
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.names import is_within
from portfolio._problem.spec import ProblemSpec
from portfolio._running.compiling.cache import Budget, Entry, Record, with_circuit
from portfolio._running.compiling.race import CompilerRace
from portfolio._running.context import SolveContext

DEFAULT_SECONDS = 120.0
DEFAULT_MEMORY = 8 * 2**30
_SHARE = 0.8
"""The part of a solve's time that compiling gets."""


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
    race = CompilerRace(context, source, target, deadline, memory_limit)
    built = race.first_circuit(able)
    if built is None and entry and (known := entry.recall()) and known.built:
        return _recalled(context, source, known)  # not proved complete, or from another run
    if entry and (built or race.is_failure_lasting) and not race.was_called_off:
        try:
            entry.keep(Record(built, tuple(race.notes), None if race.is_proved else budget))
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
