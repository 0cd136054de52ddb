"""The answer to `options`. Each value is worked out only when it is read."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio._base.arrays import Integers, Truths
from portfolio._base.files.json_text import dumps, object_text
from portfolio._problem.objective import Value
from portfolio._questions.json_pieces import options_by_name, quoted_names
from portfolio._questions.result import Result
from portfolio._questions.what_ifs.extents import Extent
from portfolio._questions.what_ifs.selection import Selection


class Table(NamedTuple):
    """An entry for each positive literal and then for each negative, and how to read one."""

    entries: NDArray[Any] = np.zeros(0)
    value_of: Callable[[Any], Value | None] | None = None
    unknown: Truths | None = None


class Option(NamedTuple):
    """What one variable would change."""

    on: Any
    """The best value with the variable true, or None if no model has that."""
    off: Any
    """The best value with the variable false, or None if no model has that."""
    forced: str | None
    """`on` or `off` if only that is possible, and else None."""


class Options(Mapping[str, Option]):
    """A mapping from each variable's name to its Option. A stop leaves some variables out.

    `best` is the Result of the request itself, and `status` is that result's.
    """

    def __init__(
        self, best: Result, asked: Selection, table: Table, numbers: dict[str, Extent]
    ) -> None:
        """Not public."""
        self.best, self.status = best, best.status
        self.numbers = numbers
        """Each number's `least` and `most` value in any model. A stop leaves some numbers out."""
        self._asked, self._table = asked.indices, table

    def __getitem__(self, name: str) -> Option:
        index, entries = self._indices[name], self._table.entries
        on, off = entries[index], entries[len(entries) // 2 + index]
        if value_of := self._table.value_of:
            on, off = value_of(on), value_of(off)
        return Option(on, off, _forced(on, off))

    def __iter__(self) -> Iterator[str]:
        return iter(self._indices)

    def __len__(self) -> int:
        return len(self._indices)

    @cached_property
    def _indices(self) -> dict[str, int]:
        count, unknown = len(self._table.entries) // 2, self._table.unknown
        if unknown is None or not unknown.any():
            return self._asked if count else {}
        left_out = {at % count for at in np.flatnonzero(unknown)}
        return {name: index for name, index in self._asked.items() if index not in left_out}

    def to_dict(self, *, compact: bool = False) -> dict[str, Any]:
        """The JSON answer of `portfolio options`. `compact` is as in a Result.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> portfolio.options(problem).to_dict()["options"]["tea"]
        {'on': 3, 'off': 2, 'forced': None}
        """
        values, places = self._by_value()
        ons, offs = (map(values.__getitem__, side) for side in places.tolist())
        options = {
            name: {"on": on, "off": off, "forced": _forced(on, off)}
            for name, on, off in zip(self._indices, ons, offs, strict=True)
        }
        return self._report(self.best._model_entry(compact), options)

    def to_json(self, *, compact: bool = False) -> str:
        """`to_dict` as JSON, with its decimals exact.

        >>> import portfolio
        >>> problem = portfolio.Problem("tea | coffee", {"tea": 3, "coffee": 2})
        >>> portfolio.options(problem).to_json()[:32]
        '{"status": "optimal", "value": 2'
        """
        decoder = self.best._decoder
        is_whole = len(self) == len(decoder.names)
        names = quoted_names(decoder) if is_whole else list(map(dumps, self._indices))
        options = options_by_name(names, *self._by_value())
        return object_text(self._report(self.best._written_model(compact), options))

    def _report(self, model: dict[str, object], options: object) -> dict[str, Any]:
        report = self.best._report(model, None, False) | {"status": self.status}
        del report["criteria"]
        if "numbers" in report:
            report["best_numbers"] = report.pop("numbers")
            report["numbers"] = {name: extent._asdict() for name, extent in self.numbers.items()}
        return report | {"options": options}

    def _by_value(self) -> tuple[list[Value | None], Integers]:
        """The values, each once, and where each variable's is: a row for on, and one for off."""
        entries, value_of, _ = self._table
        sides = entries.reshape(2, -1)
        if len(self) < sides.shape[1]:
            sides = sides[:, list(self._indices.values())]
        if value_of is None:
            return sides.ravel().tolist(), np.arange(sides.size).reshape(sides.shape)
        if sides.dtype.hasobject:
            known: dict[Any, int] = {}
            places = np.array([known.setdefault(e, len(known)) for e in sides.flat], np.int64)
            return list(map(value_of, known)), places.reshape(sides.shape)
        distinct = np.unique(sides)
        return list(map(value_of, distinct.tolist())), np.searchsorted(distinct, sides)


def _forced(on: object, off: object) -> str | None:
    return "off" if on is None else "on" if off is None else None
