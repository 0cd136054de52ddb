"""Writing a compiled constraint to a file."""

from portfolio._base.errors import BudgetExceeded, PortfolioError
from portfolio._base.files.source import PathLike, Source
from portfolio._base.files.writing import write_atomically
from portfolio._logic.circuits.circuit import without_variables_above
from portfolio._logic.circuits.smoothing import smoothed
from portfolio._planning.registry import Registry
from portfolio._problem.constraint import Constraint
from portfolio._problem.spec import ProblemSpec
from portfolio._reading.formats.naming import naming_comments
from portfolio._reading.formats.nnf import c2d_text
from portfolio._reading.formats.pfc import pfc_bytes
from portfolio._running.compiling.pipeline import DEFAULT_SECONDS, compiled
from portfolio._running.context import SolveContext, SolveSettings


def save(spec: ProblemSpec, path: PathLike, registry: Registry | None) -> None:
    constraint, vocabulary, names = spec.constraint, spec.vocabulary, spec.vocabulary.names
    target = Source(path, lambda warning: None)
    if target.suffix not in (".pfc", ".nnf"):
        raise target.error("the suffix must be .pfc, or .nnf for other tools")
    if constraint.circuit is None:
        raise PortfolioError("the constraint is not compiled, so there is nothing to save")
    if target.suffix == ".pfc":
        data = pfc_bytes(constraint, vocabulary, spec.measures, spec.rules, spec.catalogue)
        write_atomically(path, data)
        return
    # Tools that count models take a c2d file to be deterministic and smooth.
    circuit = _deterministic(spec.whole().constraint, registry).circuit
    assert circuit is not None
    circuit = smoothed(without_variables_above(circuit, len(names)), len(names))
    write_atomically(path, c2d_text(circuit, len(names)).encode())
    if vocabulary.helpers or any(name != f"x{number}" for number, name in enumerate(names, 1)):
        lines = (f"{comment}\n" for comment in naming_comments(vocabulary))
        write_atomically(f"{target.path}.names", "".join(lines).encode())


def _deterministic(constraint: Constraint, registry: Registry | None) -> Constraint:
    if constraint.is_in("d-dnnf") or (constraint.source is None and not constraint.is_in("dnf")):
        return constraint
    result = None
    context = SolveContext(registry, SolveSettings(time_limit=DEFAULT_SECONDS))
    with context.heeding_interrupts(), context:
        result = compiled(context, constraint, "d-dnnf", context.deadline)
    context.raise_if_interrupted()
    if result is None:
        causes = "; ".join(context.notes)
        raise BudgetExceeded(f"a c2d file needs a deterministic circuit: {causes}")
    return result
