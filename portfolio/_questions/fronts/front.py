"""The whole trade-off between measures: from a backend that offers it, or else by search."""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, partial
from itertools import product

import numpy as np

from portfolio._base.deadline import Stopped
from portfolio._base.errors import Place, PortfolioError
from portfolio._base.numbers import positive_count
from portfolio._base.wholes import Wholes, wholes
from portfolio._logic.clauses import Model
from portfolio._logic.spreading import well_spread
from portfolio._logic.sums import Bound, Sum
from portfolio._planning.planner import Bid, plan, ranked
from portfolio._planning.prepared import Points, non_dominated
from portfolio._planning.task import Task, task_of
from portfolio._problem.limits import Restriction, Side, Wording
from portfolio._problem.measures import directed, objective_from
from portfolio._problem.objective import NO_OBJECTIVE, Criterion, Objective
from portfolio._problem.request import Request
from portfolio._questions.fronts.result import Front, PointList
from portfolio._questions.fronts.search import FrontSearch, Probe, Values
from portfolio._questions.fronts.whole import checked_front
from portfolio._questions.optimizer import Optimizer
from portfolio._questions.result import Confirmed
from portfolio._running.context import SolveSettings
from portfolio._running.direct_call import DirectCall, offers
from portfolio._running.evidence import Evidence, Overturned
from portfolio._running.state import SpaceState
from portfolio._running.verification import WrongAnswer, verified_by_sums

Wanted = str | Iterable[str] | None
_Claim = tuple[Probe, tuple[int, int] | None, str]
"""A probe, the `_key` of its optimum or None for no model, and the backend that says so."""
_BY_SEARCH = "a solve under limits for each point"
_OUTLINE = 9
"""The search first spreads this many points over a long front, so a stop leaves an outline."""
_FIRST_EFFORT, _EFFORT_A_POINT = 2.0, 0.05
"""The seconds of counted work for a backend's first try, and more for each point asked for."""


def pareto_front(
    state: SpaceState,
    request: Request,
    settings: SolveSettings,
    measures: Wanted,
    points: int | None,
) -> Front:
    """The request's own objective plays no part."""
    known, place = state.spec.totals, Place(key="measures")
    if measures is None and not state.spec.measures:
        raise PortfolioError("a front needs measures, and the problem has none")
    aims = directed(list(state.spec.measures) if measures is None else measures, known, place)
    names = [name for name, _ in aims]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise PortfolioError(f"the measure `{repeated[0]}` is named twice", place)
    count = None if points is None else positive_count(points, "points")
    request = request._replace(objective=objective_from(aims, known))
    optimizer = _FrontOptimizer(state, request, settings, aims, count)
    return optimizer.answer_and_report(lambda: None, optimizer.front)


class _FrontOptimizer(Optimizer):
    """Finds a front. Its `task` is the first point, which also tells whether there is a model."""

    def __init__(
        self,
        state: SpaceState,
        request: Request,
        settings: SolveSettings,
        aims: list[tuple[str, bool]],
        count: int | None,
    ) -> None:
        super().__init__(state, request._replace(wishes=()), settings)
        self._wishes = request.wishes
        self._aims, self._count = aims, count
        self._measures = [state.spec.totals[name] for name, _ in aims]
        self._models: dict[Values, tuple[Model, str]] = {}
        """Every model that was seen, and who found it."""
        self._offered: tuple[Points, Bid] | None = None
        """The whole front, if a backend has given it at once."""
        self._is_exhausted = False
        self._claims: list[_Claim] = []

    def front(self) -> Front:
        offered, outcome = self._offered, self.outcome
        if outcome.model is not None and outcome.bid:
            self._keep(outcome.model, outcome.bid.name)
        found = offered[0] if offered else self._seen()
        size = len(found.values)
        if self._count is not None and size > self._count:
            found = found.at(well_spread(found.values, self._count))
        status = "unknown" if not size else "optimal" if self._is_whole else "feasible"
        status = "infeasible" if outcome.status == "infeasible" else status
        if status in ("feasible", "unknown"):
            self.context.note_stop()
        engines = dict.fromkeys(name for _, name in self._models.values())
        backend = ", ".join(engines) or (outcome.bid.name if outcome.bid else None)
        scales = tuple(
            (-1 if is_up else 1, measure.places)
            for (_, is_up), measure in zip(self._aims, self._measures, strict=True)
        )
        return Front(
            status,
            [name for name, _ in self._aims],
            [is_up for _, is_up in self._aims],
            status == "infeasible" or (self._is_exhausted and size == len(found.values)),
            offered[1].name if offered else backend,
            offered[1].reason if offered else _BY_SEARCH,
            tuple(self.context.notes),
            self.conflict,
            Confirmed(self.confirmation.engine_for(status)) if self.confirmation else None,
            PointList(found, scales, self.state.decoder),
        )

    def _make_task(self) -> None:
        if limits := self._as_many_wishes():
            self.request = self.request._replace(limits=self.request.limits + limits)
        super()._make_task()

    def _as_many_wishes(self) -> tuple[Restriction, ...]:
        """The limit that leaves only the models that keep as many wishes as possible."""
        if not (wishes := self._wishes):
            return ()
        request = self.request._replace(objective=NO_OBJECTIVE, wishes=wishes)
        settings = self.context.settings._replace(backend=None)
        first = Optimizer(self.state, request, settings, self.context)
        first.answer()
        self.confirmation = first.confirmation
        if not first.outcome.is_proved:
            self.context.note("it is not yet known how many wishes can be kept")
            raise Stopped
        if first.outcome.model is None:
            return ()
        total = Sum.of(((wish.formula, 1) for wish in wishes), self.state.constraint.variables)
        kept = total.at(first.outcome.model)
        return (Restriction(Bound(total, kept, None), 0, Wording("wishes", (Side(">=", kept),))),)

    def _solve(self) -> None:
        """Ask a backend for the whole front under a small budget, which is mostly enough.

        Otherwise search for the ends and a sample of points. Then ask the backend again without a
        budget, and as a last resort search for every point.
        """
        self._claims = []
        count = self._count
        ending = self._ask_for_all(_FIRST_EFFORT + _EFFORT_A_POINT * min(count or 0, 1e6))
        if self._offered:
            return
        super()._solve()
        if self.outcome.status == "infeasible":
            return
        if not self.outcome.is_proved or self.outcome.model is None or not self.outcome.bid:
            raise Stopped
        self._keep(self.outcome.model, self.outcome.bid.name)
        search = FrontSearch(self._probe, self._top)
        search.find_ends()
        if count:
            search.sample(2 * count)  # to choose evenly from
        elif search.most_points > 4 * _OUTLINE:
            search.sample(_OUTLINE)
        if count is None and not search.is_whole:
            ending = self._ask_for_all(math.inf) if ending == "spent" else ending
            if self._offered:
                return
            if ending == "memory":
                self.context.note("ask for some `points` to have that many, well spread")
                raise Stopped
            search.exhaust()
        self._is_exhausted = search.is_whole

    def _compile(self) -> None:
        forced, expected = self.forced, self.state.spec.expected_constraint
        if self._is_forced_for_limits(task_of(expected, self.request)):
            self.forced = None
        super()._compile()
        self.forced = forced

    def _trusted_bids(self, task: Task) -> list[Bid]:
        if not self._is_forced_for_limits(task):
            return super()._trusted_bids(task)
        bids = plan(task, self.state.registry, None)[0]
        return [bid for bid in bids if bid.name not in self.evidence.distrusted]

    def _is_forced_for_limits(self, task: Task) -> bool:
        """Whether the forced backend offers the front, but refuses this task for having no limit.

        The ends of a front are such tasks, so other backends may solve them.
        """
        registry, forced = self.state.registry, self.forced
        if forced is None or task.limits or not self._offers(task):
            return False
        return not any(b.name == forced and b.verdict.applies for b in ranked(task, registry))

    def _offers(self, task: Task) -> list[Bid]:
        return offers(self.context, task, self.forced, "assess_front", self._sums)

    def _ask_for_all(self, effort: float) -> str | None:
        """Ask the likeliest backend for the whole front, and tell how that call ended."""
        bids = [] if self.confirmation else self._offers(self.task)
        if not (bid := next((b for b in bids if b.name not in self.evidence.distrusted), None)):
            return None
        verify, sums = partial(verified_by_sums, self.task, self.request), self._sums

        def listen(kind: str, answer: object) -> None:
            with suppress(WrongAnswer):
                if kind == "model":
                    self._keep(verify(answer), bid.name)

        call = DirectCall(
            self.state.pool, self.context, bid, "finding the whole front at once", effort, listen
        )
        found = call.one(
            lambda state: checked_front(state.front(bid.task, sums, call), sums, verify, bid.name)
        )
        if found is None or not len(found.values):  # a claim of no model is left to the race
            return call.ending
        for values, (_, engine) in self._models.items():
            if not (found.values <= values).all(axis=1).any():
                fault = f"claimed a whole front, though `{engine}` has shown a further point"
                self.evidence.distrust(bid.name, fault)
                return "failed"
        self._offered, self._is_exhausted = (found, bid), True
        return call.ending

    def _probe(self, probe: Probe) -> Values | None:
        """Solve one probe. It gets its own Evidence, which can only compare under one objective."""
        task, own = self._task_for(probe), self.evidence
        self.evidence = Evidence(task, self.state.distinct_on, self.context.note)
        self.evidence.distrusted = own.distrusted
        self.context.report(f"searching the front ({len(self._models):,} points)")
        try:
            outcome = self._run(task, lambda _: self.context.report_again())
        finally:
            self.evidence = own
        engine = outcome.bid.name if outcome.bid else ""
        values = None if outcome.model is None else self._keep(outcome.model, engine)
        if not outcome.is_proved:
            raise Stopped
        claim = probe, None if values is None else _key(probe, values), engine
        self._claims.append(claim)
        self._confront([claim], self._models)
        self._confront(self._claims, [values] if values else [])
        return values

    def _confront(self, claims: list[_Claim], seen: Iterable[Values]) -> None:
        """Overturn a claim if another solve has found a better model within the claim's maxima."""
        for values, (probe, key, engine) in product(seen, claims):
            is_better = key is None or (values[probe.lead] <= key[0] and _key(probe, values) < key)
            if is_better and all(map(int.__le__, values, probe.maxima)):
                finder = self._models[values][1]
                fault = f"claimed a point of the front, though `{finder}` has shown a better one"
                self.evidence.distrust(engine, fault)
                raise Overturned

    def _task_for(self, probe: Probe) -> Task:
        sides = zip(self._aims, self._sums, probe.maxima, self._top.tolist(), strict=True)
        limits = tuple(
            Restriction(Bound(total, None, maximum), 0, Wording(name, ()))
            for (name, _), total, maximum, top in sides
            if maximum < top
        )
        objective, request = self._objectives[probe.lead], self.request
        limited = Request(objective, request.assumptions, request.limits + limits)
        return task_of(self.state.constraint, limited)

    def _keep(self, model: Model, engine: str) -> Values:
        values = tuple(total.at(model) for total in self._sums)
        self._models.setdefault(values, (model, engine))
        return values

    def _seen(self) -> Points:
        models = [model for model, _ in self._models.values()]
        kind = self._top.dtype if models else np.int64
        values = wholes(list(self._models), kind).reshape(-1, len(self._aims))
        return non_dominated(Points(values, models.__getitem__))

    @cached_property
    def _sums(self) -> list[Sum]:
        """The measures in whole numbers, to be minimised."""
        constraint = self.state.constraint
        sums = (m.as_sum(constraint.definitions, constraint.variables) for m in self._measures)
        return [s.negated() if is_up else s for s, (_, is_up) in zip(sums, self._aims, strict=True)]

    @cached_property
    def _top(self) -> Wholes:
        """For each measure, a number that its magnitude never passes."""
        tops = [
            int(np.abs(s.vector).sum()) + abs(s.constant) + sum(abs(w) for _, w in s.bundles)
            for s in self._sums
        ]
        return wholes(tops)

    @cached_property
    def _objectives(self) -> list[Objective]:
        """For each measure, an objective that minimises it, and then the sum of the others."""
        terms = [total.terms() for total in self._sums]
        formulas = tuple(formula for part in terms for formula, _ in part)
        weights = tuple(weight for part in terms for _, weight in part)
        owners = [owner for owner, part in enumerate(terms) for _ in part]
        ranks = Criterion("", 0), Criterion("", 0, priority=1)
        return [
            Objective(tuple(ranks[owner == lead] for owner in owners), formulas, weights)
            for lead in range(len(terms))
        ]


def _key(probe: Probe, values: Values) -> tuple[int, int]:
    return values[probe.lead], sum(values)
