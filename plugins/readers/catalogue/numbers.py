"""The sheet `Numbers`: ranges, and measures that are formulas."""

from typing import Any

from portfolio import Entry, Range
from portfolio.plugin import PortfolioError, excerpt

from .measures import Measure
from .names import Names
from .pages import Layout, Number, Page, Row
from .words import singular, split_unit

LAYOUT = Layout(
    ("Name",),
    ("From", "To", "Step", "Formula", "Unit", "Default", "Label", "Description", "Section"),
)
_AMOUNTS = ("From", "To", "Step", "Default")


def read_numbers(page: Page, measures: dict[str, Measure], names: Names) -> dict[Measure, Row]:
    """Declare the numbers. Return the measures that have a formula, each with its row."""
    page.use_for_amounts([page.columns[h] for h in _AMOUNTS if h in page.columns])
    formulas: dict[Measure, Row] = {}
    lines: dict[str, int] = {}
    for row in page.rows():
        if row.is_caption:
            row.skip_caption()
            continue
        name, unit = split_unit(row.text("Name"))
        fields = ({"unit": unit} if unit else {}) | row.texts(
            "Unit", "Label", "Description", "Section"
        )
        if not name:
            row.refuse("Name", "the number has no name; write one, such as `Width`")
        elif lines.setdefault(name.casefold(), row.line) != row.line:
            row.refuse("Name", f"{excerpt(name)} is already in row {lines[name.casefold()]}")
        elif row.cell("Formula"):
            _check_has_no_range(row, name)
            measure = measures.setdefault(singular(name), Measure(name, row.place("Name"), {}))
            measure.fields |= fields
            formulas[measure] = row
        elif name in (measure.name for measure in measures.values()):
            cause = f"{excerpt(name)} is already a column of the sheet `Options`; rename one"
            row.refuse("Name", cause)
        elif not _declare(row, name, fields):
            names.add_faulty(name)
    return formulas


def _check_has_no_range(row: Row, name: str) -> None:
    for heading in filter(row.cell, _AMOUNTS):
        row.refuse(
            heading,
            f"{excerpt(name)} has a `Formula`, so it takes no `{heading}`. To bound it, add a rule "
            f"such as {excerpt(f'{name} <= 100')}",
        )
        return


def _declare(row: Row, name: str, fields: dict[str, Any]) -> bool:
    """False if a mistake has prevented it."""
    page, draft = row.page, row.page.draft
    before, given = len(draft.mistakes), dict[str, Number | None]()
    for heading in (heading for heading in _AMOUNTS if heading in page.columns):
        with draft.mistakes.collecting():
            given[heading] = page.amount(row, page.columns[heading], fields.get("unit"))
    if len(draft.mistakes) > before:
        return False
    low, high, step, default = map(given.get, _AMOUNTS)
    if low is None or high is None:
        cause = f"{excerpt(name)} needs both `From` and `To`, or else a `Formula`"
        row.refuse("From" if low is None else "To", cause)
        return False
    try:
        draft.declare_number(name, Range(low, high, 1 if step is None else step), row.place("Name"))
    except PortfolioError as error:
        is_about_the_range = "the range" in error.message
        row.refuse(
            "To" if is_about_the_range else "Name", error.message.replace("`step`", "`Step`")
        )
        return False
    draft.catalogue.add("numbers", name, Entry(default=default, **fields), row.place("Default"))
    return True
