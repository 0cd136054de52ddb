"""Telling a table's column of remarks from one whose heading is mistyped.

Skipping a real column would change the rule. So a column is skipped only if it is plainly remarks.
"""

import math
import re
from collections.abc import Collection, Sequence
from itertools import filterfalse, islice

from portfolio._base.errors import PortfolioError, suggestion
from portfolio._problem.variables.choices import Choice
from portfolio._reading.sheets.cells import Unreadable
from portfolio._reading.sheets.tables.cells import values_in

_ALIKE = 0.8
_MOST_EXAMINED = 200
_FILLERS = ("-", "–", "—", "?")
_WORD = re.compile(r"[^\W_]+")
_PROSE = re.compile(r"[^\W\d_]{2}|[^\W\x00-\x7f]|[0-9]{2}[-./][0-9]{1,2}[-./][0-9]")
"""Two letters in a row, one letter beyond ASCII (which may be a whole word), or a date."""


def is_remarks(
    heading: str, cells: Sequence[object], names: Collection[str], choices: Collection[Choice]
) -> bool:
    """Whether a column is free text. `names` and `choices` are those that head no other column."""
    if heading and ("=" in heading or _resembles(heading, names)):
        return False
    filled = list(islice(filterfalse(_is_blank, cells), _MOST_EXAMINED))
    if not filled:
        return bool(heading and cells)
    filled = [cell for cell in filled if cell not in _FILLERS] or filled
    others = [c for c in filled if not any(_is_value(c, choice) for choice in (None, *choices))]
    prose = [str(cell) for cell in others if _is_prose(cell)]
    if len(others) < len(filled):  # beside real values, a single word may be a mistyped one
        return 2 * sum(" " in cell for cell in prose) > len(filled)
    return 2 * len(prose) >= len(filled)


def _resembles(heading: str, names: Collection[str]) -> bool:
    """Whether the heading is nearly a name, or contains one: `bed` or `Number of beds`."""
    words = _spaced(heading)
    return bool(suggestion(heading, names, _ALIKE)) or any(_spaced(n) in words for n in names)


def _spaced(text: str) -> str:
    return f" {' '.join(_WORD.findall(text.casefold()))} "


def _is_blank(cell: object) -> bool:
    """pandas gives NaN for an empty cell."""
    return cell in ("", None) or (isinstance(cell, float) and math.isnan(cell))


def _is_prose(cell: object) -> bool:
    """Words and dates are prose. A number, a range such as `2-4` or a mark such as `x` is not."""
    return isinstance(cell, Unreadable) or (isinstance(cell, str) and bool(_PROSE.search(cell)))


def _is_value(cell: object, choice: Choice | None) -> bool:
    try:
        values_in(cell, choice)
    except PortfolioError:
        return False
    return True
