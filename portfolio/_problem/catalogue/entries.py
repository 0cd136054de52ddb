"""A catalogue's words and pictures. They describe a problem, and change none of its models."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from portfolio._base.numbers import Number
from portfolio._problem.catalogue.currencies import currency_decimals

_SHOWN = ("label", "description", "section")
FIELDS = {
    "categories": (*_SHOWN, "picture", "pick"),
    "options": (*_SHOWN, "picture", "sku", "category", "default"),
    "numbers": (*_SHOWN, "unit", "default"),
    "measures": (*_SHOWN, "unit", "hidden"),
    "charges": ("label", "description", "sku"),
}
"""The parts of a catalogue, and the fields that their entries can have."""
PICKS = ("one", "optional", "any")
NOTHING = "none"
"""The value of an optional category that stands for no item."""


@dataclass(frozen=True, slots=True)
class Entry:
    """What a catalogue says about one category, option, number, measure or charge.

    A field that was not given is None.
    """

    label: str | None = None
    """What customers see in place of its name."""
    description: str | None = None
    """A longer text."""
    section: str | None = None
    """The heading under which it is shown."""
    picture: str | None = None
    """A URL, or a file's path from the catalogue's folder."""
    sku: str | None = None
    """The article number of an option or a charge."""
    category: str | None = None
    """The category of an option. For a value of a choice, it is that choice."""
    pick: str | None = None
    """How many options of a category a product has: `one`, `optional` or `any`."""
    default: bool | Number | None = None
    """Where a configurator starts: True for an option that is picked, or a number's value."""
    unit: str | None = None
    """The unit of a number or a measure, such as `cm` or `EUR`."""
    hidden: bool | None = None
    """True for a measure that customers do not see."""

    @property
    def decimals(self) -> int | None:
        """If the unit is a currency, the decimals that it is usually written with."""
        return None if self.unit is None else currency_decimals(self.unit)


NO_ENTRY = Entry()


@dataclass(frozen=True)
class Catalogue:
    """How a shop presents a problem. Each part maps names to an `Entry`, in the author's order.

    >>> import portfolio
    >>> shown = {"title": "Drinks", "options": {"tea": {"label": "Green tea", "sku": "T-1"}}}
    >>> catalogue = portfolio.Problem("tea | coffee", catalogue=shown).catalogue
    >>> catalogue.title, catalogue.options["tea"].sku
    ('Drinks', 'T-1')
    """

    title: str | None = None
    """The name of the product."""
    categories: Mapping[str, Entry] = field(default_factory=dict)
    """The choices, and the groups of on/off options."""
    options: Mapping[str, Entry] = field(default_factory=dict)
    """By the name of their variable, such as `top=oak` or `drawer`."""
    numbers: Mapping[str, Entry] = field(default_factory=dict)
    """By their name."""
    measures: Mapping[str, Entry] = field(default_factory=dict)
    """By their name."""
    charges: Mapping[str, Entry] = field(default_factory=dict)
    """By the `name` of their criteria."""

    def to_dict(self) -> dict[str, Any]:
        """The catalogue as a TOML problem states it, without the fields that were not given.

        >>> import portfolio
        >>> portfolio.Catalogue("Drinks", options={"tea": portfolio.Entry("Green tea")}).to_dict()
        {'title': 'Drinks', 'categories': {}, 'options': {'tea': {'label': 'Green tea'}}, ...}
        """
        parts = {
            part: {name: given_fields(entry) for name, entry in getattr(self, part).items()}
            for part in FIELDS
        }
        return ({} if self.title is None else {"title": self.title}) | parts


def given_fields(entry: Entry) -> dict[str, Any]:
    return {key: value for key in Entry.__slots__ if (value := getattr(entry, key)) is not None}
