"""A front as the caller sees it. A point's model is built only when it is asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, overload

from portfolio._base.files.json_text import dumps
from portfolio._base.numbers import Number, unscaled
from portfolio._logic.clauses import Model
from portfolio._logic.spreading import well_spread
from portfolio._planning.prepared import Points
from portfolio._problem.variables.choices import ChoiceValue
from portfolio._problem.variables.decoding import Decoder
from portfolio._questions.conflicts.conflict import Conflict
from portfolio._questions.result import Confirmed


class Point:
    """One trade-off on a front. Its `values` are in the order of the front's `measures`."""

    def __init__(self, values: list[Number], decoder: Decoder, build: Callable[[], Model]) -> None:
        """Not public."""
        self.values, self._decoder, self._build = values, decoder, build

    @cached_property
    def _truths(self) -> Model:
        return self._build()

    @cached_property
    def assignment(self) -> Model:
        """A model with these values as a NumPy array, aligned with the variables."""
        return self._decoder.assignment(self._truths)

    @cached_property
    def model(self) -> dict[str, bool]:
        """A model with these values, by variable name. It is built when it is first read."""
        return dict(zip(self._decoder.names, self.assignment.tolist(), strict=True))

    @property
    def choices(self) -> dict[str, ChoiceValue]:
        """The value that each choice takes in that model."""
        return self._decoder.choices_in(self._truths)

    @property
    def numbers(self) -> dict[str, Number]:
        """The value that each number takes in that model."""
        return self._decoder.numbers_in(self._truths)

    def to_dict(self, *, compact: bool = False) -> dict[str, Any]:
        """The point as in the front's JSON.

        >>> import portfolio
        >>> costs = {"price": {"bus": 2, "taxi": 9}, "minutes": {"bus": 40, "taxi": 15}}
        >>> front = portfolio.front(portfolio.Problem("bus | taxi", measures=costs))
        >>> front.points[0].to_dict(compact=True)
        {'values': [2, 40], 'on': ['bus']}
        """
        choices = self._decoder.entries(self._truths)
        if compact:
            on = list(compress(self._decoder.names, self.assignment.tobytes()))
            return {"values": self.values, "on": on, **choices}
        return {"values": self.values, "model": self.model, **choices}

    def __repr__(self) -> str:
        return f"<Point: {dumps(self.values)}>"


@dataclass(frozen=True, eq=False, repr=False)
class PointList(Sequence[Point]):
    found: Points
    scales: tuple[tuple[int, int], ...]
    """For each measure its sign, and its decimal places."""
    decoder: Decoder

    def __len__(self) -> int:
        return len(self.found.values)

    @overload
    def __getitem__(self, index: int) -> Point: ...
    @overload
    def __getitem__(self, index: slice) -> list[Point]: ...
    def __getitem__(self, index: int | slice) -> Point | list[Point]:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        row = range(len(self))[index]
        wholes = zip(self.found.values[row].tolist(), self.scales, strict=True)
        values = [unscaled(sign * whole, places) for whole, (sign, places) in wholes]
        return Point(values, self.decoder, lambda: self.found.model(row))

    def __repr__(self) -> str:
        return repr(self[:]) if len(self) <= 10 else f"<{len(self):,} points>"


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """A Pareto front: the values of the measures in the models that no other model dominates.

    `status`, `backend`, `reason`, `notes` and `conflict` are as in a Result.
    """

    status: str
    measures: list[str]
    """The measures' names."""
    maximized: list[bool]
    """For each measure, whether more of it is better."""
    whole: bool
    """Whether it is proved that no point is left out, by a stop or by `points`."""
    backend: str | None
    reason: str | None
    notes: tuple[str, ...]
    conflict: Conflict | None
    _confirmed: Confirmed | None
    _points: PointList

    @property
    def points(self) -> Sequence[Point]:
        """The points, with the best in the first measure first."""
        return self._points

    @property
    def confirmed_by(self) -> str | None:
        """As in a Result."""
        return self._confirmed.by if self._confirmed else None

    def spread(self, count: int) -> list[Point]:
        """At most `count` of the points, well spread, and with the ends of the front.

        >>> import portfolio
        >>> costs = {"price": {"bus": 2, "taxi": 9}, "minutes": {"bus": 40, "taxi": 15}}
        >>> front = portfolio.front(portfolio.Problem("bus | taxi", measures=costs))
        >>> front.spread(2)
        [<Point: [2, 40]>, <Point: [9, 15]>]
        """
        return [self._points[row] for row in well_spread(self._points.found.values, count).tolist()]

    def to_dict(self, *, compact: bool = False) -> dict[str, Any]:
        """The JSON answer of `portfolio front`. With `compact`, a model lists its true variables.

        >>> import portfolio
        >>> costs = {"price": {"bus": 2, "taxi": 9}, "minutes": {"bus": 40, "taxi": 15}}
        >>> front = portfolio.front(portfolio.Problem("bus | taxi", measures=costs))
        >>> front.to_dict()["whole"]
        True
        """
        return self._head() | {"points": [point.to_dict(compact=compact) for point in self.points]}

    def to_json(self, *, compact: bool = False) -> str:
        """`to_dict` as JSON, with its decimals exact.

        >>> import portfolio
        >>> costs = {"price": {"bus": 2, "taxi": 9}, "minutes": {"bus": 40, "taxi": 15}}
        >>> front = portfolio.front(portfolio.Problem("bus | taxi", measures=costs))
        >>> front.to_json()[:20]
        '{"status": "optimal"'
        """
        return "".join(self.iter_json(compact=compact))

    def iter_json(self, *, compact: bool = False) -> Iterator[str]:
        """`to_json` in pieces, with one model in memory at a time.

        >>> import portfolio
        >>> costs = {"price": {"bus": 2, "taxi": 9}, "minutes": {"bus": 40, "taxi": 15}}
        >>> front = portfolio.front(portfolio.Problem("bus | taxi", measures=costs))
        >>> "".join(front.iter_json()) == front.to_json()
        True
        """
        yield dumps(self._head())[:-1] + ', "points": ['
        for count, point in enumerate(self.points, 1):
            yield dumps(point.to_dict(compact=compact)) + ("," if count < len(self.points) else "")
        yield "]}"

    def __reduce__(self) -> tuple[object, ...]:
        """With every model, since the copy has no circuit to build them from."""
        *facts, points = vars(self).values()
        models = [points.found.model(row) for row in range(len(points))]
        found = Points(points.found.values, models.__getitem__)
        return Front, (*facts, replace(points, found=found))

    def __repr__(self) -> str:
        return f"<Front: {self.status}, {len(self.points):,} points, by {self.backend}>"

    def _head(self) -> dict[str, Any]:
        report: dict[str, Any] = {
            "status": self.status,
            "measures": self.measures,
            "backend": self.backend,
            "reason": self.reason,
            "whole": self.whole,
            "notes": list(self.notes),
        }
        if self.status == "infeasible":
            report["conflict"] = self.conflict and self.conflict.to_dict()
        if self._confirmed:
            report["confirmed_by"] = self.confirmed_by
        return report


def thinned(front: Front, most: int) -> Front:
    """With no more than so many points, well spread."""
    points = front._points
    if len(points) <= most:
        return front
    kept = replace(points, found=points.found.at(well_spread(points.found.values, most)))
    note = f"of {len(points):,} points, {len(kept):,} are given"
    return replace(front, whole=False, notes=(*front.notes, note), _points=kept)
