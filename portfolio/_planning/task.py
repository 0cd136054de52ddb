"""What a backend is asked to solve."""

from dataclasses import dataclass, replace

from portfolio._base.errors import NOWHERE
from portfolio._logic.clauses import Rule
from portfolio._logic.formula import Formula
from portfolio._logic.weighted_base import WeightedBase
from portfolio._planning.classification import Classification, classification_of
from portfolio._problem.constraint import Constraint
from portfolio._problem.request import Request


@dataclass(frozen=True, eq=False)
class Task:
    """Minimise `base` over the models of `constraint` that keep the assumptions and the limits."""

    constraint: Constraint
    """What every model must satisfy. For a prepared state, it is the one that was prepared."""
    base: WeightedBase
    """The objective."""
    assumptions: tuple[int, ...]
    """Literals that must hold. Two of them may contradict each other."""
    classification: Classification
    """The task's place in the complexity table."""
    held_as: str | None = None
    """`obdd` or `sdd`, if the criteria are to be held in the constraint's order or vtree."""
    limits: tuple[Formula, ...] = ()
    """What else must hold, in this task alone. Only a backend that `takes_limits` gets any."""
    hints: tuple[int, ...] = ()
    """Literals that are welcome where they cost nothing. They may be ignored.

    When one backend takes over from another, they are the best model so far.
    """

    @property
    def variables(self) -> int:
        """How many variables there are. A model has a truth value for each."""
        return self.constraint.variables

    def assuming(self, *literals: int) -> "Task":
        """This task with further assumptions."""
        return replace(self, assumptions=self.assumptions + literals)


def task_of(constraint: Constraint, request: Request) -> Task:
    objective = request.objective.to_solve()
    base = objective.base(constraint.definitions, [wish.formula for wish in request.wishes])
    held_as = objective.language
    limits = tuple(limit.bound.formula() for limit in request.limits)
    cell = _cell(constraint.language, base, objective.bounded_n, held_as, limited=bool(limits))
    return Task(constraint, base, request.assumptions, cell, held_as, limits)


def as_written(task: Task) -> Task:
    """The same task with no circuit and no limits: all of it is clauses and formulas."""
    source = task.constraint.conjunction
    rules = (*source.rules, *(Rule(limit, "", NOWHERE) for limit in task.limits))
    are_clauses = all((~limit).term is not None for limit in task.limits)
    language = "cnf" if are_clauses and task.constraint.is_in("cnf") else "nnf"
    return replace(
        task,
        constraint=Constraint(
            task.variables, language, replace(source, rules=rules), numbers=task.constraint.numbers
        ),
        classification=_cell(
            language, task.base, task.classification.bounded_n, task.held_as, limited=False
        ),
        limits=(),
    )


def _cell(
    language: str, base: WeightedBase, bounded_n: bool, held_as: str | None, *, limited: bool
) -> Classification:
    return classification_of(
        language, base.formulas, base.weights, base.aggregator, bounded_n, held_as, limited=limited
    )
