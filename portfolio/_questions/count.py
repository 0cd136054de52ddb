"""How many models there are, on the user's variables."""

import math
import operator
from dataclasses import replace
from functools import partial
from itertools import chain

from portfolio._base.errors import NOWHERE, BudgetExceeded
from portfolio._base.numbers import numeral
from portfolio._logic.clauses import Rule
from portfolio._logic.formula import Formula, variables_of
from portfolio._logic.sums import Bound, Sum
from portfolio._planning.planner import Bid, forced_bid, ranked
from portfolio._planning.prepared import Prepared
from portfolio._planning.task import Task, task_of
from portfolio._planning.toolkit.kernel import stand_in
from portfolio._problem.big_rules import is_compilable_arithmetic
from portfolio._problem.constraint import Constraint
from portfolio._problem.limits import Restriction
from portfolio._problem.objective import NO_OBJECTIVE
from portfolio._problem.request import Request
from portfolio._running.context import SolveContext, SolveSettings
from portfolio._running.direct_call import DirectCall, offers
from portfolio._running.prepared_pool import PreparedPool
from portfolio._running.state import SpaceState
from portfolio._running.verification import WrongAnswer

_MOST_KEPT = 8
_MOST_STEPS = 10_000_000
"""The budget under limits without a time limit. A step is a microsecond of counted work."""


class Count(int):
    """A number of models: an `int` that prints in full at any size."""

    notes: tuple[str, ...] = ()
    """What had to be compiled, and what else happened."""
    backend: str | None = None
    """The backend that counted."""

    def __repr__(self) -> str:
        return numeral(int(self))

    def __format__(self, specification: str) -> str:
        return super().__format__(specification) if specification else repr(self)

    def to_dict(self) -> dict[str, object]:
        """The JSON answer of `portfolio count`.

        >>> import portfolio
        >>> portfolio.count(portfolio.Problem("a & b")).to_dict()
        {'status': 'optimal', 'count': 1, 'notes': []}
        """
        return {"status": "optimal", "count": self, "notes": list(self.notes)}


def model_count(state: SpaceState, request: Request, settings: SolveSettings) -> Count:
    """The objective and the wishes play no part. A stop raises BudgetExceeded."""
    context, cause = SolveContext(state.registry, settings), ""
    with context.heeding_interrupts(), context:
        try:
            count = _summed(state, request._replace(objective=NO_OBJECTIVE, wishes=()), context)
            count.notes = (*state.caveats, *context.notes)
            return count
        except BudgetExceeded as error:
            cause = error.message
    context.raise_if_interrupted()
    context.note_stop()
    causes = filter(None, [cause, *context.notes])
    raise BudgetExceeded("the models were not counted: " + "; ".join(causes))


def _summed(state: SpaceState, request: Request, context: SolveContext) -> Count:
    """Bounds on numbers are counted case by case, which needs no counting by sums.

    That would count a model twice if two cases differed only in helpers.
    """
    cases = request.cases if request.limits else None
    if not cases or not state.spec.vocabulary.helpers.isdisjoint(map(abs, chain(*cases))):
        return _counted(state, request, context)
    parts = [
        _counted(state, Request(NO_OBJECTIVE, request.assumptions + c), context) for c in cases
    ]
    count = Count(sum(parts))
    count.backend = parts[0].backend
    return count


def _counted(state: SpaceState, request: Request, context: SolveContext) -> Count:
    """Ask the backends to count the constraint as written, and else compile it and ask again."""
    helpers, forced = _hidden(state), context.settings.backend
    if state.constraint.circuit is None and not helpers and (forced or not state.spec.target):
        bids = offers(context, task_of(state.constraint, request), forced, "assess_count")
        if (count := _first_count(state.pool, context, bids)) is not None:
            context.note(f"`{count.backend}` counted the constraint as it was written")
            return count
    if forced is not None:  # refuse before a long compilation
        expected = task_of(replace(state.constraint, language="d-dnnf"), request)
        forced_bid(ranked(expected, state.registry, "assess_count"), forced, state.registry)
    if state.notes:
        raise BudgetExceeded("counting needs a circuit, and the constraint did not compile")
    pool, task = _on_a_circuit(state, request, context, helpers)
    if not (bids := offers(context, task, forced, "assess_count")) and forced is None:
        context.note("no backend offers to count this, so the kernel of the core did")
        bids = [stand_in(task)]
    if (count := _first_count(pool, context, bids)) is None:
        raise BudgetExceeded("")
    return count


def _first_count(pool: PreparedPool, context: SolveContext, bids: list[Bid]) -> Count | None:
    for bid in bids:
        is_bounded = bid.task.limits and not context.deadline.is_set
        effort = _MOST_STEPS / 1e6 if is_bounded else math.inf
        call = DirectCall(pool, context, bid, "counting", effort)
        if (count := call.one(partial(_count_by, call))) is not None:
            return count
        if call.ending == "spent":
            context.note(
                f"the limits take over {_MOST_STEPS:,} steps; a time limit lifts that budget"
            )
    return None


def _count_by(call: DirectCall, state: Prepared) -> Count:
    count = Count(operator.index(state.count(call.bid.task, call)))
    if count < 0 or (count - 1).bit_length() > max(call.bid.task.variables, 1):
        raise WrongAnswer("returned a count that no constraint on so many variables has")
    count.backend = call.bid.name
    return count


def _on_a_circuit(
    state: SpaceState, request: Request, context: SolveContext, helpers: frozenset[int]
) -> tuple[PreparedPool, Task]:
    """A task with the same count, on a deterministic circuit and with limits on literals alone."""
    from portfolio._running.compiling.countable import countable  # no other question needs it

    constraint, assumptions, limits = state.constraint, request.assumptions, request.limits
    arithmetic: list[Formula] = []
    if constraint.numbers:
        constraint = state.without_definitions.constraint
        limits, arithmetic = _as_written(state, limits)
        helpers = state.spec.vocabulary.helpers
    # Conditions on helper variables are compiled in, before the helpers are projected away.
    early = [*arithmetic, *(Formula((), a) for a in assumptions if abs(a) in helpers)]
    early += [limit.bound.formula() for limit in limits if _mentions(limit.bound.sum, helpers)]
    limits = tuple(limit for limit in limits if not _mentions(limit.bound.sum, helpers))
    assumed = (*(a for a in assumptions if abs(a) not in helpers), *(-h for h in helpers))
    bundles = list(dict.fromkeys(f for limit in limits for f, _ in limit.bound.sum.bundles))

    key, known = (*early, None, *bundles), state.countable
    if (pool := known.get(key)) is None:
        source = _extended(constraint, early, bundles) if any(key) else constraint
        ready = countable(context, source, helpers)
        pool = state.pool if ready is state.constraint else PreparedPool(ready)
        if len(known) < _MOST_KEPT or not any(key):
            known[key] = pool
    numbers = {formula: v for v, formula in enumerate(bundles, constraint.variables + 1)}
    variables = pool.constraint.variables
    limits = tuple(x._replace(bound=_over(x.bound, numbers, variables)) for x in limits)
    return pool, task_of(pool.constraint, Request(NO_OBJECTIVE, assumed, limits))


def _as_written(
    state: SpaceState, limits: tuple[Restriction, ...]
) -> tuple[tuple[Restriction, ...], list[Formula]]:
    """The limits without the variables of compiled criteria, in two groups.

    Those that are better compiled in than counted by their sums are given as formulas.
    """
    meanings = {variable: formula for formula, variable in state.constraint.definitions.items()}
    kept, formulas = [], []
    for limit in limits:
        total = limit.bound.sum
        terms = ((meanings.get(f.root, f), weight) for f, weight in total.terms())
        total = Sum.of(terms, state.decoder.width)._replace(constant=total.constant)
        bound = limit.bound._replace(sum=total)
        if is_compilable_arithmetic(formula := bound.formula(), state.spec.vocabulary):
            formulas.append(formula)
        else:
            kept.append(limit._replace(bound=bound))
    return tuple(kept), formulas


def _hidden(state: SpaceState) -> frozenset[int]:
    """The variables not to count: the helpers, and the compiled criteria that depend on them."""
    helpers = state.spec.vocabulary.helpers
    definitions = state.constraint.definitions.items() if helpers else ()
    return helpers.union(v for f, v in definitions if not helpers.isdisjoint(f.variables))


def _mentions(total: Sum, helpers: frozenset[int]) -> bool:
    return bool(helpers) and not helpers.isdisjoint(variables_of(f for f, _ in total.terms()))


def _extended(constraint: Constraint, rules: list[Formula], bundles: list[Formula]) -> Constraint:
    """With further rules, and a new variable for each bundle."""
    source = constraint.conjunction
    whole = replace(source, rules=(*source.rules, *(Rule(rule, "", NOWHERE) for rule in rules)))
    definitions = {formula: v for v, formula in enumerate(bundles, constraint.variables + 1)}
    count = constraint.variables + len(bundles)
    return Constraint(count, "nnf", whole, definitions=definitions, numbers=constraint.numbers)


def _over(bound: Bound, numbers: dict[Formula, int], variables: int) -> Bound:
    terms = ((Formula((), numbers[f]) if f.gates else f, w) for f, w in bound.sum.terms())
    return bound._replace(sum=Sum.of(terms, variables)._replace(constant=bound.sum.constant))
