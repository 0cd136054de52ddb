"""Lists of weighted formulas, as people and spreadsheets save them."""

from collections.abc import Iterator
from itertools import pairwise

from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.expect import priority as priority_of
from portfolio._base.files.source import Source
from portfolio._logic.formula import Formula, variables_of
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.drafts.typos import warnings_for
from portfolio._reading.sheets.amounts import is_amount, parse_amounts
from portfolio._reading.sheets.categories import with_categories
from portfolio._reading.sheets.cells import shown
from portfolio._reading.sheets.headings import USE_MEASURES, Header, likely_weights
from portfolio._reading.sheets.per_column import multipliers_in
from portfolio._reading.sheets.plain_words import condition_in
from portfolio._reading.sheets.sheet import Cell, first_line, read_sheet


def read_price_list(source: Source, draft: Draft, known: int, decimal_mark: str | None) -> None:
    """Add the rows as criteria. The first `known` variables are the constraint's."""
    sheet = read_sheet(source, _as_header, is_list=True)
    if sheet is None:
        raise source.error(
            "no header names a `formula` column (or feature, name) and a `weight` column (or "
            f"price, cost); the first line is {first_line(source)}. Begin with the line "
            f"`formula,weight`. {USE_MEASURES}",
            1,
        )
    if not sheet.rows:
        sheet.source.warn("the price list has a header but no rows", sheet.line)
    columns = Header(sheet, draft.vocabulary).columns()
    sheet = with_categories(sheet, columns["formula"], draft.vocabulary)
    sheet.check_no_number_spills(columns["weight"], columns.get("remark"))

    def column(role: str) -> list[Cell]:
        return sheet.column(columns.get(role))

    for fault in mixed_currencies(column("currency")):
        raise fault
    weights = parse_amounts(column("weight"), decimal_mark, comma_separated=sheet.comma_separated)
    multipliers = multipliers_in(sheet, columns.get("per"), columns.values(), draft)
    for (formula, place), weight, (name, _), (level, where), per in zip(
        column("formula"), weights, column("name"), column("priority"), multipliers, strict=True
    ):
        priority = priority_of(level, where) if level else 0
        condition = condition_in(formula, place, draft.vocabulary)
        draft.add_criterion(condition, weight, place, "", shown(name) or None, priority, per)
    review_rows(draft, [place for _, place in column("formula")], known)


def _as_header(cells: list[str], below: list[str]) -> tuple[bool, bool] | None:
    """Rank a row as a header. A title can look like one, but has no number below it."""
    ranks = (
        (not any(is_amount(below[at]) for at in weights if at < len(below)), is_loose)
        for is_loose in (False, True)
        if (weights := likely_weights(cells, is_loose))
    )
    return min(ranks, default=None)


def mixed_currencies(cells: list[Cell]) -> Iterator[PortfolioError]:
    for (one, _), (other, place) in pairwise(cell for cell in cells if cell[0]):
        if one.casefold() != other.casefold():
            yield PortfolioError(f"{excerpt(other)} is another currency than {excerpt(one)}", place)


def review_rows(draft: Draft, places: list[Place], known: int) -> None:
    """Check the criteria just added, one for each place, for repeats and unknown variables."""
    _warn_of_repeats(draft, places)
    # A constraint without variables leaves all free.
    if 0 < known < len(draft.vocabulary) and not draft.vocabulary.closed:
        conditions = draft.formulas[len(draft.formulas) - len(places) :]
        for condition, place in zip(conditions, places, strict=True):
            for variable in sorted(variables_of([condition])):
                if known < variable <= len(draft.vocabulary):
                    draft.priced_strays.setdefault(variable, place)


def _warn_of_repeats(draft: Draft, places: list[Place]) -> None:
    first_places: dict[tuple[Formula, int, str | None], Place] = {}
    repeats: dict[str, Place] = {}
    originals: dict[str, str] = {}
    for at, place in enumerate(places, len(draft.criteria) - len(places)):
        row, text = draft.criteria[at], draft.criteria[at].formula
        first = first_places.setdefault((draft.formulas[at], row.priority, row.per), place)
        if first != place and text not in repeats:
            repeats[text] = place
            originals[text] = f"on line {first.line}" if first.line else f"in {first.key}"
    draft.warnings += warnings_for(
        repeats,
        lambda text: f"{excerpt(text)} also stands {originals[text]}, and each row counts",
        "these stand more than once too",
    )
