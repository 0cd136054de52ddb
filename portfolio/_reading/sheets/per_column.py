"""The column `Per`, which multiplies the numbers of each row by an expression."""

from portfolio._base.errors import PortfolioError, excerpt
from portfolio._logic.polynomial import factors_of
from portfolio._reading.arithmetic.scope import Scope
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.sheets.amounts import is_amount, parse_amounts
from portfolio._reading.sheets.sheet import Cell, Sheet
from portfolio._reading.syntax.lookup import expression_in, read_multiplier


def multipliers_in(sheet: Sheet, at: int | None, draft: Draft) -> list[str | None]:
    """The `per` of each row. `at` is the index of the column, if the sheet has it.

    A price list may also have the column for a unit, such as `month` or `100`. So in a problem
    without numbers it counts only if it names some choice or measure, and nothing unknown.
    """
    cells = sheet.column(at)
    sheet.check_readable([] if at is None or not draft.vocabulary.numbers else [at])
    filled = {text: place for text, place in reversed(cells) if text}
    if at is None or not filled:
        return [None] * len(cells)
    if not draft.vocabulary.numbers and not _has_amounts_alone(list(filled.items()), draft.scope):
        sheet.source.warn(
            f"the column {excerpt(sheet.header[at])} is skipped: the problem has no numbers, and "
            "its cells are no expressions on choices or measures",
            sheet.line,
        )
        return [None] * len(cells)
    constants = [(text, place) for text, place in filled.items() if _has_a_decimal_comma(text)]
    values = parse_amounts(constants, None, comma_separated=sheet.comma_separated)
    plain = {text: str(value) for (text, _), value in zip(constants, values, strict=True)}
    return [
        read_multiplier(draft.scope, plain.get(text, str(text)), place) if text else None
        for text, place in cells
    ]


def _has_a_decimal_comma(text: str) -> bool:
    return "," in text and is_amount(text)


def _has_amounts_alone(cells: list[Cell], scope: Scope) -> bool:
    trial = scope.for_one_text(scope.vocabulary.copy())
    trial.vocabulary.closed = True
    try:
        factors = [factors_of(expression_in(trial, text, place)) for text, place in cells]
    except PortfolioError:
        return False
    return bool(trial.conditions) or any(isinstance(f, str) for found in factors for f in found)
