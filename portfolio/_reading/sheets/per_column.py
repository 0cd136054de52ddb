"""The column `Per`, which multiplies the numbers of each row by an expression."""

import re
from collections.abc import Collection

from portfolio._base.errors import PortfolioError, excerpt
from portfolio._logic.polynomial import factors_of
from portfolio._problem.variables.names import normalized
from portfolio._reading.arithmetic.scope import Scope
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.sheets.amounts import is_amount, parse_amounts
from portfolio._reading.sheets.headings import headed
from portfolio._reading.sheets.sheet import Cell, Sheet
from portfolio._reading.syntax.lookup import expression_in, read_multiplier

_PER = re.compile(r"\bper\b", re.IGNORECASE)
_LEADING_PER = re.compile(r"^per\s+(?=\w)", re.IGNORECASE)
_PACK_SIZES = ("10", "100", "1000")


def multipliers_in(
    sheet: Sheet, at: int | None, used: Collection[int], draft: Draft
) -> list[str | None]:
    """The `per` of each row. `at` is the column `Per`, and `used` are all that have a role."""
    if draft.vocabulary.numbers:
        at = _with_numbers(sheet, at, used, draft.scope)
    elif at is not None and not _counts_without_numbers(sheet, at, draft.scope):
        at = None
    cells = [(_LEADING_PER.sub("", text), place) for text, place in sheet.column(at)]
    with_commas = [cell for cell in cells if "," in cell[0] and is_amount(cell[0])]
    values = parse_amounts(with_commas, None, comma_separated=sheet.comma_separated)
    plain = {text: str(value) for (text, _), value in zip(with_commas, values, strict=True)}
    for text, place in [cell for cell in cells if cell[0] in _PACK_SIZES][:1]:
        draft.warn(
            f"{place}: the row is multiplied by {text}; for a price per {text}, divide by it"
        )
    return [
        read_multiplier(draft.scope, plain.get(text, text), place) if text else None
        for text, place in cells
    ]


def _with_numbers(sheet: Sheet, at: int | None, used: Collection[int], scope: Scope) -> int | None:
    """A heading such as `Per unit` will do. Any other column that names numbers is warned of."""
    for other in (other for other in range(len(sheet.header)) if other not in used):
        names = {normalized(text) for text, _ in sheet.column(other)}
        if not any(name in scope.vocabulary.numbers or scope.is_measure(name) for name in names):
            continue
        if at is None and _PER.search(sheet.header[other]):
            at = other
            continue
        sheet.source.warn(
            f"the column {excerpt(sheet.header[other])} names numbers or measures, but is skipped; "
            "only the column `Per` multiplies a row",
            sheet.line,
        )
    sheet.check_readable([] if at is None else [at])
    return at


def _counts_without_numbers(sheet: Sheet, at: int, scope: Scope) -> bool:
    """A price list may have the column for a unit, such as `month` or `100`. Then it is skipped."""
    cells = [cell for cell in dict(sheet.column(at)).items() if cell[0]]
    heading = excerpt(sheet.header[at])
    counts = _are_amounts(cells, sheet, scope)
    if cells and not counts:
        sheet.source.warn(
            f"the column {heading} is skipped: the problem has no numbers, and its cells are no "
            "expressions on choices or measures",
            sheet.line,
        )
    elif cells and not (scope.conditions or scope.multipliers):
        sheet.source.warn(
            f"the column {heading} multiplies its rows, since it names choices or measures; if it "
            "only holds units, rename it",
            sheet.line,
        )
    return counts


def _are_amounts(cells: list[Cell], sheet: Sheet, scope: Scope) -> bool:
    """Whether they name some amount, and nothing unknown, no text and no column of the sheet."""
    trial, choices = scope.for_one_text(scope.vocabulary.copy()), scope.vocabulary.choices
    trial.vocabulary.closed = True
    try:
        factors = [factors_of(expression_in(trial, text, place)) for text, place in cells]
    except PortfolioError:
        return False
    names = {factor for found in factors for factor in found if isinstance(factor, str)}
    return bool(names or trial.conditions) and not any(
        choices[name].numbers is None if name in choices else headed(sheet.header, name)
        for name in names
    )
