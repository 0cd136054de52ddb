"""A front as the caller sees it. A point's model is built only when it is asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, overload

from portfolio._base.json_text import dumps
from portfolio._base.numbers import Number, unscaled
from portfolio._logic.clauses import Model
from portfolio._logic.spreading import well_spread
from portfolio._planning.prepared import Points
from portfolio._problem.choices import Choice, ChoiceValue, chosen
from portfolio._questions.conflicts.conflict import Conflict
from portfolio._questions.result import Confirmed


class Point:
    """`values` are in the order of the front's `measures`."""

    def __init__(
        self,
        values: list[Number],
        names: tuple[str, ...],
        choices: tuple[Choice, ...],
        build: Callable[[], Model],
    ) -> None:
        """Not public."""
        self.values, self._names, self._choices, self._build = values, names, choices, build

    @cached_property
    def assignment(self) -> Model:
        """A model with these values as a NumPy array, aligned with the variables."""
        return self._build()[: len(self._names)]

    @cached_property
    def model(self) -> dict[str, bool]:
        return dict(zip(self._names, self.assignment.tolist(), strict=True))

    @property
    def choices(self) -> dict[str, ChoiceValue]:
        return chosen(self._choices, self.assignment)

    def to_dict(self, *, compact: bool = False) -> dict[str, Any]:
        choices = {"choices": self.choices} if self._choices else {}
        if compact:
            on = list(compress(self._names, self.assignment.tobytes()))
            return {"values": self.values, "on": on, **choices}
        return {"values": self.values, "model": self.model, **choices}

    def __repr__(self) -> str:
        return f"<Point: {dumps(self.values)}>"


@dataclass(frozen=True, eq=False, repr=False)
class PointList(Sequence[Point]):
    found: Points
    scales: tuple[tuple[int, int], ...]
    """For each measure its sign, and its decimal places."""
    names: tuple[str, ...]
    choices: tuple[Choice, ...] = ()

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
        return Point(values, self.names, self.choices, lambda: self.found.model(row))

    def __repr__(self) -> str:
        return repr(self[:]) if len(self) <= 10 else f"<{len(self):,} points>"


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """The value vectors that no model dominates, best in the first measure first.

    `status` is as in a Result. `whole` tells that no point is left out, by a stop or by request.
    """

    status: str
    measures: list[str]
    maximized: list[bool]
    whole: bool
    backend: str | None
    reason: str | None
    notes: tuple[str, ...]
    conflict: Conflict | None
    _confirmed: Confirmed | None
    _points: PointList

    @property
    def points(self) -> Sequence[Point]:
        return self._points

    @property
    def confirmed_by(self) -> str | None:
        return self._confirmed.by if self._confirmed else None

    def spread(self, count: int) -> list[Point]:
        """At most so many of the points, well spread and with the ends."""
        return [self._points[row] for row in well_spread(self._points.found.values, count).tolist()]

    def to_dict(self, *, compact: bool = False) -> dict[str, Any]:
        return self._head() | {"points": [point.to_dict(compact=compact) for point in self.points]}

    def to_json(self, *, compact: bool = False) -> str:
        return "".join(self.iter_json(compact=compact))

    def iter_json(self, *, compact: bool = False) -> Iterator[str]:
        """`to_json` in pieces, with one model in memory at a time."""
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
