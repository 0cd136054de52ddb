"""Declaring the categories: as a choice each, or as an on/off variable for each item."""

from typing import NamedTuple

from portfolio import Entry
from portfolio.plugin import Draft, excerpt

from .measures import Amount
from .names import NOTHING, Names
from .options import Category, Item, PricedRow
from .translation import Translator


class Option(NamedTuple):
    item: Item
    name: str
    variable: int


def declare(categories: list[Category], names: Names, draft: Draft) -> list[Option]:
    options: list[Option] = []
    owners = {category.name: "a category" for category in categories if category.pick != "any"}
    for category in categories:
        place = category.first_row.place("Category")
        with draft.mistakes.collecting(place):
            if category.pick == "any":
                own = _declare_variables(category, owners, draft)
                names.add_group(category.name, [option.name for option in own])
            else:
                own = _declare_choice(category, draft)
            category.fields["pick"] = category.pick
            draft.catalogue.add("categories", category.name, Entry(**category.fields), place)
            for item, name, _ in own:
                entry = Entry(category=category.name, **item.fields)
                draft.catalogue.add("options", name, entry, item.rows[0].row.place("Item"))
            options += own
    return options


def _declare_choice(category: Category, draft: Draft) -> list[Option]:
    items = category.items
    values = [item.value for item in items.values()]
    if category.pick == "optional" and NOTHING not in items:
        values.append(NOTHING)
    elif category.pick == "optional":  # the owner's own row for it may say `None`
        values[list(items).index(NOTHING)] = items[NOTHING].name = NOTHING
    choice = draft.declare_choice(category.name, values, category.first_row.place("Category"))
    pairs = zip(items.values(), choice.variables, strict=False)
    return [Option(item, f"{category.name}={item.name}", variable) for item, variable in pairs]


def _declare_variables(category: Category, owners: dict[str, str], draft: Draft) -> list[Option]:
    """`owners` tells what each name so far is taken by."""
    options = []
    for item in category.items.values():
        row = item.rows[0].row
        if item.name in owners:
            row.refuse(
                "Item",
                f"{excerpt(item.name)} is already {owners[item.name]}. Where `Pick` is `any`, an "
                f"item needs a name of its own, such as `{item.name} ({category.name})`",
            )
            continue
        owners[item.name] = f"an item of {excerpt(category.name)}, in row {row.line}"
        with draft.mistakes.collecting(row.place("Item")):
            options.append(Option(item, item.name, draft.variable(item.name)))
    return options


def add_amounts(options: list[Option], translator: Translator, draft: Draft) -> None:
    for option in options:
        for priced in option.item.rows:
            place, per = priced.row.place("Item"), translator.multiplier(priced.row)
            charge = _as_a_charge(option.item, priced, draft)
            for measure, weight in priced.amounts.items():
                measure.add(Amount(option.variable, weight, place, option.name, charge, per=per))


def _as_a_charge(item: Item, priced: PricedRow, draft: Draft) -> str | None:
    """A further row of an item may have a label or SKU of its own. This is its name then."""
    own = {key: text for key, text in priced.fields.items() if item.fields.get(key) != text}
    if own.pop("picture", None):
        priced.row.warn(
            f"the picture is skipped; that of {excerpt(item.name)} goes in its first row"
        )
    if not own or not priced.amounts:
        return None
    name = f"{item.name}, row {priced.row.line}"
    fields = {"label": item.name} | item.fields | own
    entry = Entry(fields["label"], own.get("description"), sku=fields.get("sku"))
    draft.catalogue.add("charges", name, entry, priced.row.place("Item"))
    return name
