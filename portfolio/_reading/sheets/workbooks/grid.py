"""What both formats give of a sheet: its filled cells, merged areas and totals rows."""

import re
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import NamedTuple, Protocol

from portfolio._base import caps
from portfolio._base.files.source import Source

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,7})\$?([0-9]+)")

Run = tuple[int, int, str]
"""A first column, a count of columns, and the text in each of them."""


class Area(NamedTuple):
    """Rows and columns count from 1, and both ends belong to it."""

    top: int
    left: int
    bottom: int
    right: int

    @staticmethod
    def between(first: str, last: str) -> "Area":
        """From two addresses such as `B7`."""
        return Area(*position(first), *position(last))


@dataclass
class Grid:
    """A sheet with repeated cells stored once, so that the caps can be checked before expanding."""

    rows: list[tuple[range, list[Run]]] = field(default_factory=list)
    """The lines of equal rows, and their filled cells. All are in order."""
    merged: list[Area] = field(default_factory=list)
    totals: list[Area] = field(default_factory=list)


class Book(Protocol):
    sheets: dict[str, bool]
    """Each title, and whether the sheet is visible."""

    def has_cells(self, title: str) -> bool: ...

    def grid(self, title: str) -> Grid: ...


def check_span(cells: int, source: Source) -> None:
    if cells > caps.WORKBOOK_CELLS:
        raise source.error(f"the sheet spans more than the limit of {caps.WORKBOOK_CELLS:,} cells")


def position(address: str) -> tuple[int, int]:
    """The row and the column."""
    if not (match := _ADDRESS.fullmatch(address)):
        raise ValueError(f"{address} is no cell")
    return int(match[2]), _column_number(match[1])


@lru_cache(1024)
def _column_number(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - 64, letters.upper(), 0)


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, last = divmod(column - 1, 26)
        letters = chr(65 + last) + letters
    return letters
