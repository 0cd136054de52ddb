"""One request on its way through compiler, planner and backends."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from portfolio._base.deadline import Stopped
from portfolio._base.errors import Place, PluginError, PortfolioError
from portfolio._base.expect import flag
from portfolio._base.numbers import Number
from portfolio._logic.clauses import Model
from portfolio._planning.planner import Bid, plan, ranked
from portfolio._planning.task import Task, task_of
from portfolio._planning.toolkit.kernel import stand_in
from portfolio._problem.objective import Objective, Value
from portfolio._problem.request import Request
from portfolio._questions.confirming import Confirmation
from portfolio._questions.conflicts.conflict import Conflict, HasModel, find_conflict
from portfolio._questions.result import Confirmed, Details, Result, Scoring
from portfolio._running.context import SolveContext, SolveSettings
from portfolio._running.direct_call import DirectCall, offers
from portfolio._running.evidence import Evidence, Overturned
from portfolio._running.incumbent import Outcome
from portfolio._running.race import Race, Watch
from portfolio._running.state import SpaceState

T = TypeVar("T")


class Optimizer:
    """Finds a request's optimum. What is known so far is kept, to be reported after a stop."""

    task: Task
    evidence: Evidence

    def __init__(
        self,
        state: SpaceState,
        request: Request,
        settings: SolveSettings,
        context: SolveContext | None = None,
    ) -> None:
        """An Optimizer that serves another is given its `context`, to share deadline and notes."""
        self.state, self.request, self.forced = state, request, settings.backend
        self.context = context = context or SolveContext(state.registry, settings)
        self.objective = request.objective.to_solve()
        self.outcome = Outcome()
        self.conflict: Conflict | None = None
        wants_confirming = flag(settings.confirm, Place(key="confirm"))
        self.confirmation = Confirmation(state, context) if wants_confirming else None
        self._is_whole = False
        for note in (*state.caveats, *state.notes, *state.plans.faults.values()):
            context.note(note)

    def answer_and_report(self, follow_up: Callable[[], None], report: Callable[[], T]) -> T:
        """Call `answer`, and then `report` even after a stop. Ctrl-C is raised again at the end."""
        with self.context.heeding_interrupts():
            with self.context:
                self.answer(follow_up)
            found = report()
        self.context.raise_if_interrupted(found)
        return found

    def answer(self, follow_up: Callable[[], None] = lambda: None) -> None:
        """Find the optimum or else the conflict, and then call `follow_up`.

        If a backend is caught in a false claim, both start again without that backend.
        """
        self._make_task()
        while not self._is_whole:
            try:
                self._solve()
                follow_up()
                self._is_whole = True
            except Overturned:
                self.conflict = None
                if self.confirmation:
                    self.confirmation = Confirmation(self.state, self.context)

    def subtask(self, task: Task) -> Outcome:
        """Solve a variant of the task. Raises Stopped unless that ends with a proof."""
        outcome = self._run(task, lambda _: self.context.report_again())
        if not outcome.is_proved:
            raise Stopped
        return outcome

    def best_for(self, objective: Objective) -> Model:
        """An optimal model for another objective, once this one has a model. It may raise Stopped.

        A forced backend that does not apply to that objective leaves it to the others.
        """
        request = self.request._replace(objective=objective, wishes=())
        settings, task = self.context.settings, task_of(self.state.constraint, request)
        bids = ranked(task, self.state.registry)
        if not any(bid.name == self.forced and bid.verdict.applies for bid in bids):
            settings = settings._replace(backend=None)
        other = Optimizer(self.state, request, settings, self.context)
        other.confirmation = self.confirmation
        other.answer()
        if not other.outcome.is_proved:
            raise Stopped
        if other.outcome.model is None:
            assert other.outcome.bid
            raise PluginError(f"the backend `{other.outcome.bid.name}` {HasModel.fault}")
        return other.outcome.model

    def offer(self, assess: str, activity: str) -> DirectCall | None:
        """A call to an optional method of the backend that solved the task, or None.

        `assess` names the method that tells whether it applies. With `confirm` the result is None,
        since a second backend can only confirm single tasks.
        """
        winner, task = self.outcome.bid, self.task
        if winner is None or self.confirmation or self.objective.aggregator == "owa":
            return None
        bids = offers(self.context, task, winner.name, assess)
        if winner.verdict.on_kernel and winner.task.constraint is task.constraint:
            bids.append(stand_in(task))
        return DirectCall(self.state.pool, self.context, bids[0], activity) if bids else None

    def overturn(self, fault: str) -> None:
        """The backend that solved the task has contradicted itself. The question starts again."""
        assert self.outcome.bid
        self.evidence.distrust(self.outcome.bid.name, fault)
        self.evidence.check_claims()

    def value(self, model: Model | None) -> Value | None:
        return None if model is None else self.objective.value(self.objective.truths(model))

    def result(self, solutions: tuple[Result, ...] | None = None) -> Result:
        """An optimum whose follow-up was cut short counts as `feasible`."""
        outcome = self.outcome
        status = outcome.status if self._is_whole or outcome.status != "optimal" else "feasible"
        if status in ("feasible", "unknown"):
            self.context.note_stop()
        confirmed = Confirmed(self.confirmation.engine_for(status)) if self.confirmation else None
        lowest = outcome.key[0] if outcome.status == "optimal" and outcome.key else outcome.bound
        bound = None if status == "optimal" else self._bound(lowest)
        details = self.details()._replace(
            bound=bound, conflict=self.conflict, solutions=solutions, confirmed=confirmed
        )
        return self.result_for(outcome.model, status, details)

    def details(self) -> Details:
        reason = self.outcome.bid.reason if self.outcome.bid else None
        return Details(self._scoring, reason, tuple(self.context.notes))

    def result_for(self, model: Model | None, status: str, details: Details) -> Result:
        backend = self.outcome.bid.name if self.outcome.bid else None
        return Result(status, self.value(model), model, backend, self.state.decoder, details)

    @property
    def _to_solve(self) -> Request:
        return self.request._replace(objective=self.objective)

    @cached_property
    def _scoring(self) -> Scoring:
        return Scoring(self.state, self.request)

    def _make_task(self) -> None:
        state = self.state
        if state.spec.target:
            self._compile()
        self.task = task_of(state.constraint, self._to_solve)
        self.evidence = Evidence(self.task, state.distinct_on, self.context.note)

    def _compile(self) -> None:
        from portfolio._running.compiling.pipeline import constraint_to_solve

        state, spec, forced = self.state, self.state.spec, self.forced
        if forced is not None:  # refuse before a long compilation
            expected = task_of(spec.expected_constraint, self._to_solve)
            plan(expected, state.registry, forced)
        state.settle_on(constraint_to_solve(self.context, spec))
        if forced is not None and state.constraint.language != spec.target:
            try:
                plan(task_of(state.constraint, self._to_solve), state.registry, forced)
            except PortfolioError:
                self.context.note(f"the backend `{forced}` needs the compiled constraint")
                raise Stopped from None

    def _solve(self) -> None:
        self.outcome = known = self._best_shown() if self.evidence.distrusted else Outcome()
        found = self._run(self.task, self._watch)
        is_worse = known.key is not None and (found.key is None or known.key < found.key)
        self.outcome = known if is_worse else found
        if not self.outcome.is_proved:
            self._watch(self.outcome)  # only now that it is kept, since a listener may raise
        if self.outcome.status == "infeasible" and self.outcome.bid:
            try:
                self.conflict = find_conflict(self.state, self.request, self.context)
            except HasModel:
                self.overturn(HasModel.fault)

    def _best_shown(self) -> Outcome:
        best = self.evidence.best()
        return Outcome("feasible", best.model, best.key, None, best.bid) if best else Outcome()

    def _run(self, task: Task, watch: Watch) -> Outcome:
        bids = self._trusted_bids(task)
        if not bids:
            return Outcome()
        outcome = Race(self.state, self.context, self.evidence, task, bids).run(watch)
        self.evidence.check_claims()
        if self.confirmation and outcome.is_proved:
            self.confirmation.confirm(task, outcome, self.evidence)
        return outcome

    def _trusted_bids(self, task: Task) -> list[Bid]:
        registry, distrusted = self.state.registry, self.evidence.distrusted
        bids, faults = plan(task, registry, self.forced)
        for fault in faults:
            self.context.note(fault)
        if self.confirmation and self.forced in distrusted:  # the second engine has the last word
            bids = [bid for bid in ranked(task, registry) if bid.verdict.applies]
        bids = [bid for bid in bids if bid.name not in distrusted]
        if not bids and self.outcome.model is None:
            raise PluginError("; ".join(distrusted.values()))
        return bids

    def _watch(self, outcome: Outcome) -> None:
        if self.context.progress:
            self.context.report("solving", self.value(outcome.model), self._bound(outcome.bound))

    def _bound(self, lowest: int | None) -> Number | None:
        return None if lowest is None or self.request.wishes else self.objective.bound(lowest)
