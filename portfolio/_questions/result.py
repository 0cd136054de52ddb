"""The answer to a query. Dictionaries and reports are built only when they are asked for."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress, islice
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from portfolio._base.files.json_text import dumps, object_text
from portfolio._base.numbers import Number, scaled, unscaled
from portfolio._logic.clauses import Model
from portfolio._logic.weighted_base import Evaluator
from portfolio._planning.classification import Classification, classification_under
from portfolio._problem.catalogue.lines import Line, lines_as_json
from portfolio._problem.objective import Objective
from portfolio._problem.request import Request
from portfolio._problem.variables.choices import ChoiceValue
from portfolio._problem.variables.decoding import Decoder
from portfolio._questions.conflicts.conflict import Conflict
from portfolio._questions.json_pieces import criterion_rows, held_criteria, listed, quoted_names
from portfolio._running.state import SpaceState

_CLASSIFIED: WeakKeyDictionary[Objective, tuple[tuple[object, ...], Classification]]
_CLASSIFIED = WeakKeyDictionary()
"""Each objective's last cell, and what it depended on. Finding it takes longer than a query."""


@dataclass(frozen=True)
class Contribution:
    """Whether one criterion holds in a model, and the score that it adds."""

    formula: str
    name: str | None
    weight: Number
    priority: int
    holds: bool
    contribution: Number
    per: str | None = None


class Confirmed(NamedTuple):
    """The outcome of `confirm`."""

    by: str | None


class Scoring:
    """The few facts of a request and its constraint that a Result needs for its reports."""

    def __init__(self, state: SpaceState, request: Request) -> None:
        self._language, self._definitions = state.constraint.language, state.constraint.definitions
        self._objective, self._is_limited = request.objective, request.cases is None
        self.measures, self.wishes = state.spec.measures, request.wishes
        self.itemizer = state.itemizer

    @property
    def objective(self) -> Objective:
        self._objective = stated = self._objective.stated()
        return stated

    @property
    def classification(self) -> Classification:
        objective, facts = self.objective, (self._language, self._definitions, self._is_limited)
        known = _CLASSIFIED.get(objective)
        if known is None or not all(map(operator.is_, known[0], facts)):
            found = classification_under(*facts[:2], objective, limited=self._is_limited)
            known = _CLASSIFIED[objective] = facts, found
        return known[1]

    def __getstate__(self) -> dict[str, object]:
        formulas, known = self.objective.formulas, self._definitions
        used = {f: known[f] for f in formulas if f.gates and f in known}
        return vars(self) | {"_definitions": used}


class Details(NamedTuple):
    scoring: Scoring
    reason: str | None = None
    notes: tuple[str, ...] = ()
    bound: Number | None = None
    conflict: Conflict | None = None
    solutions: "tuple[Result, ...] | None" = None
    confirmed: Confirmed | None = None


class Result:
    """The answer to a query.

    Attributes:
        status: `optimal` and `infeasible` are proved. After a stop it is `feasible` if there is a
            model, and else `unknown`.
        value: The model's value, as an `int` or a `Decimal`. Leximax and priorities give a list.
        assignment: The model as a Boolean NumPy array, in the order of the variables.
        backend: The name of the backend that answered.
    """

    __slots__ = (
        "_decoder",
        "_details",
        "_model",
        "_truths",
        "assignment",
        "backend",
        "status",
        "value",
    )

    def __init__(
        self,
        status: str,
        value: Any,
        truths: Model | None,
        backend: str | None,
        decoder: Decoder,
        details: Details | tuple[Any, ...],
    ) -> None:
        """Not public. `truths` has the hidden variables too.

        `details` may be a function and its arguments, to be called if needed.
        """
        self.status = status
        self.value = value
        self.assignment = None if truths is None else decoder.assignment(truths)
        self.backend = backend
        self._truths, self._decoder = truths, decoder
        self._details = details

    @property
    def model(self) -> dict[str, bool] | None:
        """Each variable's truth value by name, or None if there is no model."""
        if self.assignment is None:
            return None
        if not hasattr(self, "_model"):
            self._model = dict(zip(self._decoder.names, self.assignment.tolist(), strict=True))
        return self._model

    @property
    def choices(self) -> dict[str, ChoiceValue] | None:
        """The value that each choice takes in the model."""
        return None if self._truths is None else self._decoder.choices_in(self._truths)

    @property
    def numbers(self) -> dict[str, Number] | None:
        """The value that each number takes in the model."""
        return None if self._truths is None else self._decoder.numbers_in(self._truths)

    @property
    def criteria(self) -> tuple[Contribution, ...]:
        """Each one's `formula`, `name`, `weight`, `priority`, `holds`, `contribution` and `per`."""
        return tuple(Contribution(**row) for row in self._contributions())

    @property
    def measures(self) -> dict[str, Number] | None:
        """Each measure's sum in the model."""
        if self._truths is None:
            return None
        measures = self._known.scoring.measures.items()
        return {name: measure.total(self._truths) for name, measure in measures}

    @property
    def lines(self) -> tuple[Line, ...] | None:
        """With a catalogue, a `Line` for each chosen item and each charge. Otherwise None."""
        itemizer = self._known.scoring.itemizer
        return None if itemizer is None or self._truths is None else itemizer.lines(self._truths)

    @property
    def dropped(self) -> list[str] | None:
        """The wishes that the model does not keep, as they were written."""
        if self._truths is None:
            return None
        wishes = self._known.scoring.wishes
        return [text for text, formula in wishes if not formula.holds(self._truths)]

    @property
    def classification(self) -> Classification:
        """The problem's place in the complexity table."""
        return self._known.scoring.classification

    @property
    def reason(self) -> str | None:
        """Why this backend ran."""
        return self._known.reason

    @property
    def notes(self) -> tuple[str, ...]:
        """What else ran, gave up, failed or stopped the work."""
        return self._known.notes

    @property
    def bound(self) -> Number | None:
        """After a stop, a value that no model beats, if one is known."""
        return self._known.bound

    @property
    def conflict(self) -> Conflict | None:
        """Why there is no model, if there is none and the cause was found in time."""
        return self._known.conflict

    @property
    def solutions(self) -> "tuple[Result, ...] | None":
        """The best models in order, if `top` asked for them."""
        return self._known.solutions

    @property
    def confirmed_by(self) -> str | None:
        """The second engine that proved the same, if `confirm` asked for one."""
        confirmed = self._known.confirmed
        return None if confirmed is None else confirmed.by

    def to_dict(self, *, compact: bool = False) -> dict[str, Any]:
        """The JSON answer of `portfolio solve`.

        With `compact` it lists only the true variables, as `on`, and only the criteria that hold.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> result = portfolio.solve(problem)
        >>> result.to_dict(compact=True)["on"]
        ['coffee']
        """
        return self._report(self._model_entry(compact), self._contributions(compact), compact)

    def _report(self, model: dict[str, object], criteria: object, compact: bool) -> dict[str, Any]:
        report = {
            "status": self.status,
            "value": self.value,
            **model,
            "backend": self.backend,
            "classification": self.classification.to_dict(),
            "criteria": criteria,
            "reason": self.reason,
            "notes": list(self.notes),
        }
        if self.status in ("feasible", "unknown"):
            report["bound"] = self.bound
        if self.status == "infeasible":
            report["conflict"] = self.conflict and self.conflict.to_dict()
        if self._known.scoring.measures:
            report["measures"] = self.measures
        if self._known.scoring.itemizer:
            report["lines"] = lines_as_json(self.lines)
        if self._known.scoring.wishes:
            report["dropped"] = self.dropped
        if self._known.confirmed:
            report["confirmed_by"] = self.confirmed_by
        if self.solutions is not None:
            report["solutions"] = [
                {"value": s.value, **s._model_entry(compact)} for s in self.solutions
            ]
        return report

    def to_json(self, *, compact: bool = False) -> str:
        """`to_dict` as JSON, with its decimals exact.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> result = portfolio.solve(problem)
        >>> result.to_json()[:32]
        '{"status": "optimal", "value": 2'
        """
        objective = self._known.scoring.objective
        if compact and self._truths is not None and not objective.rows:
            criteria: object = held_criteria(objective, self._truths)
        else:
            criteria = self._contributions(compact)
        report = self._report(self._written_model(compact), criteria, compact)
        if "solutions" in report:  # one at a time, since no other thread runs during a `dumps`
            report["solutions"] = listed(map(dumps, report["solutions"]))
        return object_text(report)

    def _written_model(self, compact: bool) -> dict[str, object]:
        if not compact or self.assignment is None:
            return self._model_entry(compact)
        on = compress(quoted_names(self._decoder), self.assignment.tobytes())
        return {"on": listed(on), **self._decoder.entries(self._truths)}

    def _contributions(self, only_held: bool = False) -> list[dict[str, Any]]:
        """As dictionaries, which are far quicker to make than frozen objects."""
        if self._truths is None:
            return []
        objective = self._known.scoring.objective
        truths = objective.truths(self._truths)
        if objective.rows:
            with_per = _rows_with_per(objective, self._truths, truths)
            return [row for row in with_per if row["holds"] or not only_held]
        rows = zip(objective.criteria, objective.weights, truths, strict=True)
        return criterion_rows(compress(rows, truths) if only_held else rows)

    def _model_entry(self, compact: bool) -> dict[str, object]:
        choices, names = self._decoder.entries(self._truths), self._decoder.names
        if not compact:
            return {"model": self.model, **choices}
        if self.assignment is None:
            return {"on": None, **choices}
        return {"on": list(compress(names, self.assignment.tobytes())), **choices}

    def __reduce__(self) -> tuple[object, ...]:
        facts = self.status, self.value, self._truths, self.backend, self._decoder
        return Result, (*facts, self._known)

    def __repr__(self) -> str:
        value = str(self.value)
        shown = value if len(value) < 60 else value[:56] + " ..."
        return f"<Result: {self.status}, value {shown}, by {self.backend}>"

    @property
    def _known(self) -> Details:
        details = self._details
        if not isinstance(details, Details):
            details = self._details = details[0](*details[1:])
        return details


def _rows_with_per(
    objective: Objective, model: Model, truths: list[bool]
) -> Iterator[dict[str, Any]]:
    """Each criterion as it was written, with the sum of the terms that it has become."""
    rows, places = objective.written_rows, objective.places
    paid = map(operator.mul, scaled(objective.weights, places), truths)
    for row, holds in zip(rows, Evaluator([row.condition for row in rows])(model), strict=True):
        criterion = row.criterion
        yield {
            "formula": criterion.formula,
            "name": criterion.name,
            "weight": criterion.weight,
            "priority": criterion.priority,
            "holds": holds,
            "contribution": unscaled(sum(islice(paid, row.terms)), places),
            **({"per": criterion.per} if criterion.per else {}),
        }
