"""How many models there are, on the user's variables."""

from dataclasses import replace

from portfolio._base.errors import NOWHERE, BudgetExceeded
from portfolio._base.numbers import numeral
from portfolio._kernel.counting import count_models
from portfolio._kernel.limits.counting import count_within
from portfolio._kernel.limits.tally import Tally
from portfolio._logic.clauses import Rule
from portfolio._logic.formula import Formula, variables_of
from portfolio._logic.sums import Bound, Sum
from portfolio._problem.constraint import Constraint
from portfolio._problem.request import Request
from portfolio._running.context import SolveContext, SolveSettings
from portfolio._running.state import SpaceState

_MOST_KEPT = 8
_MOST_PAIRS = 10_000_000
_PAIRS_PER_REPORT = 20_000


class Count(int):
    """An integer that prints in full at any size. Its `notes` tell what had to be compiled."""

    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return numeral(int(self))

    def __format__(self, specification: str) -> str:
        return super().__format__(specification) if specification else repr(self)

    def to_dict(self) -> dict[str, object]:
        return {"status": "optimal", "count": self, "notes": list(self.notes)}


def how_many(state: SpaceState, request: Request, settings: SolveSettings) -> Count:
    """The objective and the wishes play no part. A stop raises BudgetExceeded."""
    context, cause = SolveContext(state.registry, settings), ""
    with context.heeding_interrupts(), context:
        try:
            count = Count(_counted(state, request, context))
            count.notes = (*state.caveats, *context.notes)
            return count
        except BudgetExceeded as error:
            cause = error.message
    context.deliver(None)
    context.note_stop()
    causes = filter(None, [cause, *context.notes])
    raise BudgetExceeded("the models were not counted: " + "; ".join(causes))


def _counted(state: SpaceState, request: Request, context: SolveContext) -> int:
    from portfolio._running.compiling.countable import countable  # no other question needs it

    helpers = _hidden(state)
    if state.notes:
        raise BudgetExceeded("counting needs a circuit, and the constraint did not compile")
    assumptions, bounds = request.assumptions, [limit.bound for limit in request.limits]
    # What speaks of a helper must hold before the helpers are forgotten.
    early = [Formula((), literal) for literal in assumptions if abs(literal) in helpers]
    early += [bound.formula() for bound in bounds if _mentions(bound.sum, helpers)]
    bounds = [bound for bound in bounds if not _mentions(bound.sum, helpers)]
    assumed = [*(a for a in assumptions if abs(a) not in helpers), *(-h for h in helpers)]
    bundles = list(dict.fromkeys(formula for bound in bounds for formula, _ in bound.sum.bundles))

    key, known = (*early, None, *bundles), state.countable
    if (constraint := known.get(key)) is None:
        source = _extended(state.constraint, early, bundles) if any(key) else state.constraint
        constraint = countable(context, source, helpers)
        if len(known) < _MOST_KEPT or not any(key):
            known[key] = constraint
    if not bounds:
        return count_models(constraint.smooth_program, assumed)
    numbers = {formula: v for v, formula in enumerate(bundles, state.constraint.variables + 1)}
    linear = [_over(bound, numbers, constraint.variables) for bound in bounds]
    tally = Tally(Sum.of((), constraint.variables), linear)
    return count_within(constraint.smooth_program, assumed, tally, _Meter(context).spend)


def _hidden(state: SpaceState) -> frozenset[int]:
    """The helpers, and the compiled criteria that would tell their values apart."""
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
    return Constraint(constraint.variables + len(bundles), "nnf", whole, definitions=definitions)


def _over(bound: Bound, numbers: dict[Formula, int], variables: int) -> Bound:
    terms = ((Formula((), numbers[f]) if f.gates else f, w) for f, w in bound.sum.terms())
    return bound._replace(sum=Sum.of(terms, variables)._replace(constant=bound.sum.constant))


class _Meter:
    """The budget of counting under limits: the time limit, or else a number of pairs."""

    def __init__(self, context: SolveContext) -> None:
        self._context, self._pairs, self._report_at = context, 0, _PAIRS_PER_REPORT

    def spend(self, pairs: int) -> None:
        self._pairs += pairs
        if self._pairs >= self._report_at:
            self._report_at = self._pairs + _PAIRS_PER_REPORT
            self._context.deadline.check()
            self._context.report("counting under the limits")
            if self._pairs > _MOST_PAIRS and not self._context.deadline.is_set:
                raise BudgetExceeded(
                    f"the limits take over {_MOST_PAIRS:,} steps; a time limit lifts that budget"
                )
