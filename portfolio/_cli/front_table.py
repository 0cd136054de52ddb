"""A front as text for a person."""

from __future__ import annotations

from itertools import accumulate
from typing import Any

import portfolio
from portfolio._cli.reports import _WIDTH, MOST_ROWS, _changes, _field, _new_numbers
from portfolio._cli.units import Units


def table_of(front: portfolio.Front, units: Units, whole: bool, asked: int | None) -> list[str]:
    """A row for each point, with what changes from the row above."""
    lines = _field("status", front.status)
    if front.backend:
        lines += _field("backend", f"{front.backend}: {front.reason}")
    if front.confirmed_by:
        lines += _field("confirmed", f"by {front.confirmed_by}")
    if not front.points:
        return lines + (_field("conflict", str(front.conflict)) if front.conflict else [])
    count = len(front.points)
    points = front.points if whole or asked or count <= 2 * MOST_ROWS else front.spread(MOST_ROWS)
    extent = "the whole front" if front.whole else "a part of the front"
    extent = extent if front.status == "optimal" else "the best found"
    cut = f"; {len(points)} are shown (--all shows them all)" if len(points) < count else ""
    lines += _field("points", f"{count:,}, {extent}{cut}")
    cells = [list(map(units.heading, front.measures))]
    cells += (list(map(units.bare, front.measures, point.values)) for point in points)
    changes: list[list[str]] = [["changes"]]
    names, before, numbers = list(points[0].model), None, dict[str, Any]()
    for point in points:
        on = point.assignment
        changes.append(_changes(names, on & False if before is None else before, on))
        changes[-1] += _new_numbers(numbers, point.numbers)
        before, numbers = on, point.numbers
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    room = None if whole else _WIDTH - sum(widths) - 2 * len(widths)
    rows = zip(cells, changes, strict=True)
    table = ("  ".join([*map(str.rjust, row, widths), _fitted(words, room)]) for row, words in rows)
    return [*lines, "", *map(str.rstrip, table)]


def _fitted(words: list[str], room: int | None) -> str:
    """As many words as fit in `room` columns, but at least one, and a count of the rest."""
    if room is None or len(words) < 2 or len(" ".join(words)) <= room:
        return " ".join(words)
    ends = accumulate(len(word) + 1 for word in words)
    count = max(1, sum(end + len(f"and {len(words)} more") <= room for end in ends))
    return f"{' '.join(words[:count])} and {len(words) - count} more"
