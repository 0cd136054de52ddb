"""Telling a table's column of remarks from one whose heading is mistyped.

Skipping a column loosens the table, so a column that could mean anything else is not skipped.
"""

from collections.abc import Collection, Sequence

from portfolio._base.errors import PortfolioError, suggestion
from portfolio._problem.choices import Choice
from portfolio._problem.formats.cells import Numeral
from portfolio._problem.formats.table_cells import values_in

_ALIKE = 0.8
_MOST_EXAMINED = 200


def is_remarks(
    heading: str, cells: Sequence[object], names: Collection[str], choices: Collection[Choice]
) -> bool:
    """`names` and `choices` are those that the table's other columns have not taken."""
    filled = [cell for cell in cells if cell not in ("", None)][:_MOST_EXAMINED]
    if heading and ("=" in heading or suggestion(heading, names, _ALIKE)):
        return False
    if not filled:
        return bool(heading and cells)
    meaningful = (
        not _is_prose(cell) or any(_is_value(cell, choice) for choice in (None, *choices))
        for cell in filled
    )
    return 2 * sum(meaningful) < len(filled)


def _is_prose(cell: object) -> bool:
    """Not a number, nor a mark such as `x` or `-`."""
    is_text = isinstance(cell, str) and not isinstance(cell, Numeral)
    return (
        is_text and len(str(cell)) > 1 and not str(cell).replace(".", "", 1).lstrip("-").isdigit()
    )


def _is_value(cell: object, choice: Choice | None) -> bool:
    try:
        values_in(cell, choice)
    except PortfolioError:
        return False
    return True
