"""One problem on its way through compiler, planner and backends."""

from portfolio._answers.conflict import Conflict, HasModel, find_conflict
from portfolio._answers.result import Details, Result
from portfolio._base.deadline import Stopped
from portfolio._base.errors import PortfolioError
from portfolio._compiling.pipeline import constraint_to_solve
from portfolio._logic.clauses import Model
from portfolio._model.problem import Problem, checked_problem
from portfolio._planning.planner import plan
from portfolio._planning.task import Task, expected_constraint, task_of
from portfolio._running.contest import Outcome, run_backends
from portfolio._running.session import Session


class Query:
    """It keeps what is known so far, so that it can be reported after a stop at any point."""

    task: Task

    def __init__(self, session: Session, problem: Problem, backend: str | None) -> None:
        self.session, self.problem, self.forced = session, checked_problem(problem), backend
        self.constraint = problem._constraint
        self.outcome = Outcome()
        self.conflict: Conflict | None = None
        self._distrusted: set[str] = set()

    def solve(self) -> None:
        """Find the optimum, or else the conflict."""
        problem, session = self.problem, self.session
        if self.forced is not None and problem._target:  # refuse before a long compilation
            expected = task_of(
                expected_constraint(problem), problem._objective, problem._assumptions
            )
            plan(expected, session.registry, self.forced)
        self.constraint = constraint_to_solve(session, problem)
        if problem._target and self.constraint.language != problem._target and self.forced:
            self._check_forced_backend_still_applies()
        self.task = task_of(self.constraint, problem._objective, problem._assumptions)
        while True:
            self.outcome = run_backends(
                session, self.task, self.forced, self._watch, self._distrusted
            )
            if not self.outcome.is_proved:
                self._watch(self.outcome)  # only now that it is kept, since a listener may raise
            if self.outcome.status != "infeasible" or self.outcome.candidate is None:
                return
            try:
                self.conflict = find_conflict(
                    session, self.constraint, problem._assumptions, problem._vocabulary
                )
                return
            except HasModel:
                self._distrusted.add(name := self.outcome.candidate.name)
                session.note(f"the backend `{name}` claimed infeasibility, though there is a model")

    def subtask(self, task: Task) -> Outcome:
        """Solve a variant of the task. Raises Stopped unless that ends with a proof."""
        session = self.session
        outcome = run_backends(
            session, task, self.forced, lambda _: session.report_again(), self._distrusted
        )
        if not outcome.is_proved:
            raise Stopped
        return outcome

    @property
    def is_on_kernel(self) -> bool:
        candidate = self.outcome.candidate
        return bool(
            candidate
            and candidate._verdict.on_kernel
            and self.problem._objective.aggregator != "owa"
        )

    def result(
        self, solutions: tuple[Result, ...] | None = None, *, is_whole: bool = True
    ) -> Result:
        """`is_whole` is false if a stop has cut the solutions short."""
        outcome, objective = self.outcome, self.problem._objective
        status = outcome.status if is_whole or outcome.status != "optimal" else "feasible"
        if status in ("feasible", "unknown"):
            self.session.note_stop()
        lowest = outcome.key[0] if outcome.status == "optimal" and outcome.key else outcome.bound
        details = Details(
            self.constraint,
            objective,
            outcome.candidate.reason if outcome.candidate else None,
            tuple(self.session.notes),
            None if lowest is None or status == "optimal" else objective.bound(lowest),
            self.conflict,
            solutions,
        )
        return self.result_for(outcome.model, status, details)

    def result_for(self, model: Model | None, status: str, details: Details) -> Result:
        objective, names = self.problem._objective, self.problem.variables
        assignment = None if model is None else model[: len(names)]
        value = None if assignment is None else objective.value(objective.truths(assignment))
        backend = self.outcome.candidate.name if self.outcome.candidate else None
        return Result(status, value, assignment, backend, names, details)

    def _check_forced_backend_still_applies(self) -> None:
        task = task_of(self.constraint, self.problem._objective, ())
        try:
            plan(task, self.session.registry, self.forced)
        except PortfolioError:
            self.session.note(f"the backend `{self.forced}` needs the compiled constraint")
            raise Stopped from None

    def _watch(self, outcome: Outcome) -> None:
        if self.session.progress:
            objective = self.problem._objective
            value = (
                None if outcome.model is None else objective.value(objective.truths(outcome.model))
            )
            bound = None if outcome.bound is None else objective.bound(outcome.bound)
            self.session.report("solving", value, bound)
