"""A circuit whose models can be counted: proved deterministic, and with no helper in it."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from portfolio._base.deadline import Deadline
from portfolio._base.errors import BudgetExceeded
from portfolio._logic.circuits.circuit import without_variables
from portfolio._logic.circuits.determinism import is_deterministic
from portfolio._logic.clauses import Clauses, Conjunction
from portfolio._planning.toolkit.maxsat_form import encode_constraint
from portfolio._problem.constraint import Constraint
from portfolio._running.compiling.pipeline import DEFAULT_SECONDS, compiled
from portfolio._running.context import SolveContext

_CONFLICTS = 50_000
_CONFLICTS_AT_LAST = 5_000_000


def countable(
    context: SolveContext, constraint: Constraint, helpers: Collection[int]
) -> Constraint:
    """The constraint as a deterministic circuit that does not mention the helpers.

    It may have further variables, each a function of the others, so they change no count.
    """
    deadline = context.deadline
    deadline = deadline if deadline.is_set else deadline.within(DEFAULT_SECONDS)
    if constraint.circuit is None:
        constraint = _compiled(context, constraint, deadline)
    if helpers and constraint.circuit:
        circuit = without_variables(constraint.circuit, helpers.__contains__)
        constraint = Constraint(constraint.variables, "dnnf", None, circuit)
    if _is_deterministic(context, constraint, _CONFLICTS, deadline):
        return constraint
    # With the encoding's variables kept, each OR visibly decides one, so the proof is easy.
    context.note("the circuit could not be proved deterministic, so it was compiled again")
    encoding = encode_constraint(constraint, deadline.check)
    clauses = Constraint(encoding.variables, "cnf", Conjunction(Clauses.of(encoding.clauses)))
    constraint = _compiled(context, clauses, deadline)
    if not _is_deterministic(context, constraint, _CONFLICTS_AT_LAST, deadline):
        raise BudgetExceeded("the compiler's circuit could not be proved deterministic")
    return constraint


def _compiled(context: SolveContext, constraint: Constraint, deadline: Deadline) -> Constraint:
    ready = compiled(context, replace(constraint, order=None, vtree=None), "d-dnnf", deadline)
    context.deadline.check()
    if ready is None:
        raise BudgetExceeded("counting needs a circuit, and the constraint did not compile")
    return ready


def _is_deterministic(
    context: SolveContext, constraint: Constraint, conflicts: int, deadline: Deadline
) -> bool:
    assert constraint.circuit is not None
    work = partial(is_deterministic, constraint.circuit, conflicts)
    activity = "proving the circuit deterministic"
    ending, is_so = context.wait_for(activity, work, deadline)
    context.deadline.check()
    return ending == "done" and bool(is_so)
