"""From any constraint to a Space."""

import threading
from collections.abc import Callable
from dataclasses import replace
from numbers import Real

from portfolio._base.deadline import Stopped
from portfolio._base.errors import PortfolioError, excerpt
from portfolio._base.files.source import PathLike, Source
from portfolio._planning.registry import Registry
from portfolio._problem.constraint import Constraint
from portfolio._problem.definitions import with_definitions
from portfolio._problem.languages.names import language_named
from portfolio._problem.objective import NO_OBJECTIVE
from portfolio._problem.spec import ProblemSpec
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._questions.space import Space
from portfolio._reading.problem import Problem, problem_of, spec_of
from portfolio._reading.requests.builder import with_request
from portfolio._running.compiling.pipeline import DEFAULT_MEMORY, DEFAULT_SECONDS, compiled
from portfolio._running.compiling.shrinking import shrunk
from portfolio._running.context import Progress, SolveContext, SolveSettings
from portfolio._running.loading import load

_SHARE_WITH_CRITERIA = 0.8


def compile(
    source: PathLike | Problem,
    *,
    language: str | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
    memory_limit: float = DEFAULT_MEMORY,
    registry: Registry | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    cache: PathLike | bool | None = None,
    keep_request: bool = False,
) -> Space:
    """Compile a constraint once, for many fast queries.

    If nothing compiles within the budget, the Space answers by search, and its `notes` say why.

    Args:
        source: A Problem, or a file of any format. A `.pfc` file is just opened. Measures are kept,
            and criteria such as `a & b` are compiled in, so that queries can weigh them quickly.
        language: `d-dnnf` (the default), `obdd` or `sdd`.
        time_limit: The seconds that compiling may take.
        memory_limit: The bytes that compiling may take.
        registry: The plugins to use, in place of the installed ones.
        progress: A function that is called with a `Progress` during long work.
        cancel: An event that any thread may set, to stop compiling.
        cache: A folder in which to keep the outcome for later runs, or True for the user's own.
        keep_request: Keep the problem's objective for queries that bring none, and its
            assumptions, limits and wishes for all queries. A pickle has them, and `save` does not.

    >>> import portfolio
    >>> space = portfolio.compile(portfolio.Problem("tea | coffee; coffee -> milk"))
    >>> space.optimize({"tea": 3, "coffee": 1, "milk": 1}).value
    2
    """
    if not isinstance(memory_limit, Real) or not memory_limit > 0:
        raise PortfolioError(f"the memory limit {excerpt(memory_limit)} is not a number of bytes")
    settings = SolveSettings(time_limit=time_limit, progress=progress, cancel=cancel, cache=cache)
    context = SolveContext(registry, settings)
    problem = (
        source if isinstance(source, Problem) else load(source, registry=registry, cache=cache)
    )
    spec = spec_of(problem)
    constraint, vocabulary = spec.constraint, spec.vocabulary.copy()
    vocabulary.closed = True
    target = spec.target
    if language is not None and not constraint.is_in(language_named(language)):
        target = language_named(language)
    for kind, lost in {"limits": problem.limits, "wishes": problem.wishes}.items():
        if lost and not keep_request:
            context.note(f"the {kind} are not kept; each query brings its own")
    with context.heeding_interrupts(), context:
        ready = _with_criteria(context, spec, vocabulary, target, memory_limit)
        if context.interrupted:
            raise Stopped
        if ready is None and (target or constraint.circuit is None):
            target = target or "d-dnnf"
            ready = compiled(context, constraint, target, context.deadline, memory_limit)
        if ready is not None:
            constraint = ready
            constraint.smooth_program  # noqa: B018 - small beside compiling, large beside a query
        elif constraint.circuit is None:
            context.note("the constraint is not compiled, so queries are answered by search")
        elif constraint.language in ("dnnf", "d-dnnf") and not _is_pfc(source):
            constraint = replace(constraint, circuit=shrunk(constraint.circuit))
    context.raise_if_interrupted()
    if constraint.circuit and (problem.criteria or problem.assumptions) and not keep_request:
        lost = "measures are kept, but the objective" if problem.measures else "weights"
        context.note(f"the {lost} and assumptions are not kept; each query brings its own")
    kept = ProblemSpec(vocabulary, constraint, measures=spec.measures, rules=spec.rules)
    kept = replace(kept, catalogue=spec.catalogue, origins=spec.origins)
    request = (spec.objective, spec.conditions) if keep_request else (NO_OBJECTIVE, {})
    kept = with_request(kept, *request)
    return Space(problem_of(kept), (*problem.warnings, *context.notes), registry)


def _is_pfc(source: PathLike | Problem) -> bool:
    return not isinstance(source, Problem) and Source(source, lambda warning: None).suffix == ".pfc"


def _with_criteria(
    context: SolveContext,
    spec: ProblemSpec,
    vocabulary: Vocabulary,
    target: str | None,
    memory: float,
) -> Constraint | None:
    """The constraint compiled with a variable for each new non-linear criterion, if it has any."""
    bases = spec.objective, *spec.measures.values()
    extended, texts = with_definitions(spec.constraint, vocabulary, bases, spec.rules)
    if extended is spec.constraint:
        return None
    deadline = context.deadline.within(_SHARE_WITH_CRITERIA * context.deadline.remaining)
    ready = compiled(context, extended, target or "d-dnnf", deadline, memory)
    if ready is None:
        context.note("the criteria could not be compiled in")
    else:
        vocabulary.compiled = texts
    return ready
