"""The measures: the columns of numbers on `Options` and `Charges`, and what rows add to them."""

import re
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from portfolio import Entry
from portfolio.plugin import Draft, Expression, Place, PortfolioError, excerpt

from .pages import Number, Page, Row, is_identifier, without_unit
from .readings import quoted
from .words import ONCE, folded, is_currency, singular, slip_hint, split_unit

_OF_MONEY = ("price", "cost")
_SIGNS = {"€": "eur", "$": "usd", "£": "gbp", "euro": "eur"}


class Share(Decimal):
    """A percentage in a column such as a price. Without a `Per`, it is a share of that measure."""


@dataclass(slots=True)
class Amount:
    """What one row adds to a measure. Its fields are those of `Draft.add_criterion`."""

    condition: Expression | str
    weight: Number
    place: Place
    text: str = ""
    name: str | None = None
    per: str | None = None


@dataclass(eq=False)
class Measure:
    name: str
    place: Place
    fields: dict[str, Any]
    """Those of its `Entry`."""
    amounts: list[Amount] = field(default_factory=list)
    formula: tuple[str, Place] | None = None
    is_hidden: bool = False
    more_is_better: bool = False

    @property
    def unit(self) -> str | None:
        return self.fields.get("unit")

    @property
    def takes_shares(self) -> bool:
        """False for one such as an efficiency, whose own amounts may be percentages."""
        return "%" not in self.unit if self.unit else singular(self.name) in _OF_MONEY

    def add(self, amount: Amount) -> None:
        if isinstance(amount.weight, Share):
            per = amount.per or quoted(self.name)
            amount = replace(amount, weight=Decimal(amount.weight), per=per)
        self.amounts.append(amount)

    def add_to(self, draft: Draft) -> None:
        with (
            draft.mistakes.collecting(),
            draft.measure(self.name, self.place, maximize=self.more_is_better),
        ):
            for row in self.amounts:
                with draft.mistakes.collecting(row.place):
                    draft.add_criterion(
                        row.condition, row.weight, row.place, row.text, row.name, per=row.per
                    )
            if self.formula:
                with draft.mistakes.collecting(self.formula[1]):
                    draft.add_formula(*self.formula)
        entry = Entry(**self.fields, hidden=self.is_hidden or None)
        draft.catalogue.add("measures", self.name, entry, self.place)


class MeasureColumns:
    """Finds a sheet's columns of numbers, and adds those that are new to `measures`."""

    def __init__(self, page: Page, measures: dict[str, Measure]) -> None:
        """The keys of `measures` are the singulars of their names."""
        self._page, self._measures = page, measures
        self._earlier = [measure.name for measure in measures.values()]
        self._columns: dict[int, Measure] = {}
        for at in filter(self._holds_a_measure, page.free_columns):
            with page.draft.mistakes.collecting(page.heading_place(at)):
                self._add(at)
        page.use_for_amounts(self._columns)

    def amounts_in(self, row: Row) -> dict[Measure, Number]:
        """Those of the cells that are not empty. A faulty one is a mistake, and counts as 0."""
        found: dict[Measure, Number] = {}
        for at, measure in self._columns.items():
            try:
                if (amount := self._amount(row, at, measure)) is not None:
                    found[measure] = amount
            except PortfolioError as error:
                advice = _advice(row.cells[at], measure) if "not a number" in error.message else ""
                place = self._page.sheet.place(row.line, at)
                self._page.draft.mistakes.add(error.message + advice, place)
                found[measure] = 0
        return found

    def first_amount(self, row: Row) -> tuple[Measure, Number | None] | None:
        """The first cell that is not empty. Its number is None if it cannot be read."""
        for at, measure in self._columns.items():
            try:
                if (amount := self._page.amount(row, at, measure.unit)) is not None:
                    return measure, amount
            except PortfolioError:
                return measure, None
        return None

    def _amount(self, row: Row, at: int, measure: Measure) -> Number | None:
        cell = row.cells[at]
        if (share := self._page.book.share(cell)) is not None and measure.takes_shares:
            per = row.cell("Per")
            if per and folded(per) not in ONCE and folded(measure.name) not in folded(per):
                row.warn(
                    f"the percentage is a share of {excerpt(per)}. For a share of "
                    f"{excerpt(measure.name)}, empty `Per`; otherwise write it as {share:f}"
                )
            return Share(share)
        amount = self._page.amount(row, at, measure.unit)
        if amount is not None and (currency := self._page.book.currency(cell)):
            unit = measure.fields.setdefault("unit", currency)
            if _are_other_currencies(currency, unit):
                raise PortfolioError(
                    f"{excerpt(cell)} is not in {unit}, as the rest of the column is; convert it"
                )
        return amount

    def _holds_a_measure(self, at: int) -> bool:
        label, unit = split_unit(self._page.sheet.header[at])
        if not label or is_identifier(label):
            return False
        if singular(label) in (*self._measures, *_OF_MONEY) or is_currency(unit):
            return True
        cells = self._page.filled_cells(at)
        count = sum(self._page.book.is_amount(without_unit(cell, unit)) for cell in cells)
        return (count > 0 or not cells) if unit else 0 < len(cells) <= 2 * count

    def _add(self, at: int) -> None:
        page = self._page
        label, unit = split_unit(page.book.text(page.sheet.header[at]))
        name, place = label.lower(), page.heading_place(at)
        measure = self._measures.get(singular(label))
        if measure in self._columns.values():
            raise PortfolioError(f"two columns are called {excerpt(label)}; rename or remove one")
        if measure is None:
            if hint := slip_hint(name, self._earlier):
                raise PortfolioError(f"the sheet `Options` has no column {excerpt(label)}.{hint}")
            if self._earlier:
                page.draft.warn(
                    f"{place}: the sheet `Options` has no column {excerpt(label)}, so it is a "
                    f"measure of its own, and adds nothing to {excerpt(self._earlier[0])}. If that "
                    "is meant, give `Options` an empty column with this heading and a unit"
                )
            measure = self._measures[singular(label)] = Measure(name, place, {"label": label})
        if unit and _plain(measure.fields.setdefault("unit", unit)) != _plain(unit):
            raise PortfolioError(
                f"{excerpt(label)} is in {unit} here, but in {measure.unit} on `Options`; "
                "use one unit"
            )
        self._columns[at] = measure


def _plain(unit: str) -> str:
    return _SIGNS.get(folded(unit), folded(unit))


def _are_other_currencies(currency: str, unit: str) -> bool:
    """A sign such as `$` or `kr` may stand for several currencies, so it fits any of them."""
    one, other = _plain(currency), _plain(re.split(r"[\s/,]", unit)[0])
    are_codes = all(re.fullmatch("[a-z]{3}", code) for code in (one, other))
    return are_codes and one != other and not (one == "usd" and other.endswith("d"))


def _advice(cell: str, measure: Measure) -> str:
    if "%" in cell:
        return ". For a share of a total, write it as in 0.15, and that measure's name under `Per`"
    return f". Write 0 if the row adds nothing to {excerpt(measure.name)}"
