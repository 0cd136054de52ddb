"""The sheet `Options`, as categories and their items."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from portfolio.plugin import dumps, exact, excerpt, suggestion

from .measures import Measure, MeasureColumns
from .pages import Layout, Number, Page, Row
from .totals import Totals
from .words import ONCE, folded, slip_hint, tidied

LAYOUT = Layout(
    ("Category", "Item"),
    ("Per", "Pick", "Default", "Label", "Description", "Picture", "SKU", "Section"),
)
_PICKS = ("one", "optional", "any")
_YES = {*"x yes y true 1 default * ja wahr oui vrai ✓ ✔ ☑".split()}
_NO = {*"no n false 0 - – nein falsch non faux ✗ ☐".split()}
_PLAIN_NUMERAL = re.compile(r"0|-?[1-9][0-9]*|-?(?:0|[1-9][0-9]*)(?:\.[0-9]*|,[0-9]?)[1-9]")


class PricedRow(NamedTuple):
    row: Row
    amounts: dict[Measure, Number]
    fields: dict[str, str]


@dataclass(eq=False)
class Item:
    value: str | Number
    name: str
    rows: list[PricedRow] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    """Those of its `Entry`."""


@dataclass(eq=False)
class Category:
    name: str
    first_row: Row
    fields: dict[str, Any]
    items: dict[str, Item] = field(default_factory=dict)
    """By their names in lower case."""
    named_default: Row | None = None
    """A row whose `Default` is the name of an item, and no mark."""

    @property
    def pick(self) -> str:
        return str(self.fields.get("pick", "one"))


def read_options(page: Page, measures: dict[str, Measure]) -> list[Category]:
    reader = _Reader(page, measures)
    for row in page.rows():
        reader.read(row)
    sections = {c.fields.get("section") for c in reader.categories.values() if c.items}
    categories = []
    for category in reader.categories.values():
        if category.items:
            categories.append(category)
        elif not category.first_row.is_caption:
            category.first_row.warn(f"{excerpt(category.name)} has no items, and is skipped")
        elif category.name not in sections:
            category.first_row.skip_caption()
    for at, category in enumerate(categories):
        _suspect_category(category, categories[max(0, at - 2) : at + 3])
        _warn_of_a_forgotten_per(category)
        _resolve_default(category)
    return categories


class _Reader:
    def __init__(self, page: Page, measures: dict[str, Measure]) -> None:
        self._columns = MeasureColumns(page, measures)
        self._totals = Totals(self._columns, max((line for line, _ in page.sheet.rows), default=0))
        self.categories: dict[str, Category] = {}
        self._category: Category | None = None
        self._item: Item | None = None
        self._section = ""

    def read(self, row: Row) -> None:
        if row.is_caption:
            self._begin(row.page.book.text(next(filter(None, row.cells))), row)
            return
        group, name = row.name("Category"), row.name("Item")
        if self._totals.skips(row, name, group):
            return
        self._section = row.name("Section") or self._section
        if group:
            self._begin(group, row)
        amounts = self._columns.amounts_in(row)
        self._totals.count(amounts)
        fields = row.texts("Label", "Description", "Picture", "SKU")
        if (category := self._category) is None:
            if name or amounts or fields:
                row.refuse("Category", "the first item needs a category, such as `Colour`")
            return
        self._read_pick(row, category)
        if name or (self._item and row.cell("Per")):
            self._add(row, category, name, PricedRow(row, amounts, fields))
        elif amounts or "sku" in fields or (fields and not group):
            row.refuse("Item", "the item has no name; write one, or remove the row")
        else:
            category.fields |= fields
            if self._section:
                category.fields["section"] = self._section
        self._read_default(row, category)

    def _begin(self, name: str, row: Row) -> None:
        """A caption may begin a category. If another one follows at once, it was a section's."""
        before = self._category
        follows_a_caption = before and before.first_row.is_caption and not before.items
        if before and follows_a_caption and folded(name) != folded(before.name):
            self._section = ("" if row.is_caption else row.name("Section")) or before.name
        if folded(name) not in self.categories:
            fields = {"section": self._section} if self._section else {}
            self.categories[folded(name)] = Category(tidied(name), row, fields)
        self._category = self.categories[folded(name)]
        self._item = self._item if self._category is before else None

    def _read_pick(self, row: Row, category: Category) -> None:
        if not (pick := folded(row.text("Pick"))):
            return
        if pick not in _PICKS:
            row.refuse(
                "Pick",
                f"{excerpt(row.text('Pick'))} is no way to pick.{suggestion(pick, _PICKS)} Write "
                "`one`, `optional` (one or none) or `any` (each item on or off).",
            )
        elif category.fields.setdefault("pick", pick) != pick:
            row.refuse(
                "Pick",
                f"{excerpt(category.name)} is already `{category.pick}`. A category has one "
                "`Pick`, so begin a new category here, or empty this cell",
            )

    def _add(self, row: Row, category: Category, name: str, priced: PricedRow) -> None:
        above = self._item
        if name:
            value = exact(name.replace(",", ".")) if _PLAIN_NUMERAL.fullmatch(name) else name
            name = value if isinstance(value, str) else dumps(value)
            self._item = category.items.setdefault(name.casefold(), Item(value, name))
        item = self._item
        assert item
        per = folded(row.cell("Per"))
        for earlier in (r.row for r in item.rows if folded(r.row.cell("Per")) == per):
            row.refuse(
                "Item",
                f"{excerpt(item.name)} is already in row {earlier.line}. Rename or remove one of "
                "them; an item has a second row only for another `Per`",
            )
            return
        if not item.rows:
            item.fields |= priced.fields
            if self._section != category.fields.get("section", ""):
                item.fields["section"] = self._section
            if above and per != folded(above.rows[-1].row.cell("Per")):
                _suspect(name, [above.name], "an item", row, "Item")
        item.rows.append(priced)

    def _read_default(self, row: Row, category: Category) -> None:
        mark = folded(row.text("Default"))
        if mark in _YES and self._item:
            self._item.fields["default"] = True
        elif mark and mark not in _NO:
            category.named_default = row


def _resolve_default(category: Category) -> None:
    if (row := category.named_default) is None:
        return
    written = row.name("Default")
    if item := category.items.get(written.casefold()):
        item.fields["default"] = True
    elif (category.pick, written.casefold()) != ("optional", "none"):
        hint = suggestion(written, (item.name for item in category.items.values()), 0.7)
        row.refuse(
            "Default",
            f"{excerpt(written)} is neither a mark nor an item of {excerpt(category.name)}.{hint} "
            "Write `x` in the row of the item to start from.",
        )


def _warn_of_a_forgotten_per(category: Category) -> None:
    """An empty `Category` continues the one above, so people expect the same of `Per`."""
    pers_of = {
        item: {folded(priced.row.cell("Per")) for priced in item.rows}
        for item in category.items.values()
        if any(any(priced.amounts.values()) for priced in item.rows)
    }
    lacking = [item for item, pers in pers_of.items() if pers == {""}]
    of_the_others = [pers for pers in pers_of.values() if pers != {""}]
    if len(lacking) != 1 or len(of_the_others) < 2:
        return
    name, row = lacking[0].name, lacking[0].rows[0].row
    for per in sorted(set.intersection(*of_the_others) - {"", *ONCE}):
        row.page.draft.warn(
            f"{row.place('Per')}: {excerpt(name)} counts once, but the other items of "
            f"{excerpt(category.name)} count per {excerpt(per)}. Write `once` if that is meant"
        )


def _suspect_category(category: Category, around: list[Category]) -> None:
    """A mistyped category would put its one item into every product."""
    if len(category.items) == 1 and "pick" not in category.fields:
        others = [
            other.name
            for other in around
            if len(other.items) > 1 or other.first_row.line < category.first_row.line
        ]
        _suspect(category.name, others, "a category", category.first_row, "Category")


def _suspect(name: str, others: list[str], kind: str, row: Row, heading: str) -> None:
    if hint := slip_hint(name, others):
        cause = f"{excerpt(name)} is read as {kind} of its own.{hint}"
        row.page.draft.suspect(name, cause, row.place(heading))
