"""The sheet `Charges`: base prices, discounts and prices by quantity."""

from portfolio import Entry

from .measures import Amount, MeasureColumns
from .pages import Layout, Page
from .totals import Totals
from .translation import Translator

LAYOUT = Layout((), ("Label", "When", "Per", "SKU", "Description"))
_ALWAYS = ("", "always")


def read_charges(page: Page, columns: MeasureColumns, translator: Translator) -> None:
    totals = Totals(columns, max((line for line, _ in page.sheet.rows), default=0))
    entries: dict[str, Entry] = {}
    for row in page.rows():
        if row.is_caption:
            row.skip_caption()
            continue
        if not row.cell("When") and totals.skips(row, row.name("Label")):
            continue
        totals.count(amounts := columns.amounts_in(row))
        is_always = row.name("When").casefold() in _ALWAYS
        condition = "true" if is_always else translator.formula(row, "When")
        per = translator.multiplier(row)
        label = row.name("Label") or row.name("When") or row.name("Per") or "Charge"
        if not amounts:
            row.warn(f"`{label}` has no amount, and is skipped")
        if not amounts or condition is None:
            continue
        entry = Entry(
            label, sku=row.text("SKU") or None, description=row.text("Description") or None
        )
        name = label if entries.setdefault(label, entry) == entry else f"{label}, row {row.line}"
        place = row.place("When")
        page.draft.catalogue.add("charges", name, entry, place)
        for measure, weight in amounts.items():
            measure.add(Amount(condition, weight, place, name=name, per=per))
