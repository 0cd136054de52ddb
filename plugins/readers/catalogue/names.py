"""The names that a catalogue's formulas can use, as phrases of several words."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from portfolio.plugin import Draft, dumps

NOTHING = "none"
"""The value that an optional category has when no item is picked."""
QUOTES = ('"', "'")
TOKEN = re.compile(r"[0-9]+|[^\W0-9]+|[^\s\\]")
_TYPOGRAPHY = str.maketrans("“”„«»″‘’‚–—‐‑−", '""""""\'\'\'-----')
_NUMERAL = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")

T = TypeVar("T")


def plain_typography(text: str) -> str:
    """Without the curly quotes and dashes that spreadsheet programs put in."""
    return unicodedata.normalize("NFC", text).translate(_TYPOGRAPHY)


def is_numeral(text: str) -> bool:
    return bool(_NUMERAL.fullmatch(text))


class Phrases(Generic[T]):
    """Finds names in a list of tokens, whatever their letter case and spacing."""

    def __init__(self, names: Iterable[tuple[str, T]]) -> None:
        self._meanings: dict[tuple[str, ...], list[tuple[str, T]]] = {}
        self._beginnings: set[tuple[str, ...]] = set()
        for name, meaning in names:
            tokens = TOKEN.findall(plain_typography(name))
            key = tuple(map(str.casefold, tokens))
            self._meanings.setdefault(key, []).append(("".join(tokens), meaning))
            self._beginnings.update(key[:length] for length in range(1, len(key) + 1))

    def at(self, tokens: Sequence[str], start: int) -> Iterator[tuple[int, list[T], list[T]]]:
        """The end of each name that begins here, its meanings, and those with the same case."""
        key: tuple[str, ...] = ()
        for end in range(start + 1, len(tokens) + 1):
            key += (tokens[end - 1].casefold(),)
            if key not in self._beginnings:
                return
            if found := self._meanings.get(key):
                written = "".join(tokens[start:end])
                yield end, [m for _, m in found], [m for name, m in found if name == written]


class Name(NamedTuple):
    kind: str
    """`variable`, `amount`, `choice`, `group` (a category of on/off items) or `faulty`."""
    name: str


class Names:
    """Everything must be declared before the first formula is read."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._groups: dict[str, list[str]] = {}
        self._faulty: list[str] = []
        self._items: dict[Name, Phrases[str]] = {}

    def add_group(self, name: str, variables: list[str]) -> None:
        self._groups[name] = variables

    def add_faulty(self, name: str) -> None:
        """A name whose declaration has a mistake. Formulas that use it are not blamed as well."""
        self._faulty.append(name)

    def items_of(self, category: Name) -> list[str]:
        return (self._groups if category.kind == "group" else self._choices)[category.name]

    def phrases_of(self, category: Name) -> Phrases[str]:
        if category not in self._items:
            items = self.items_of(category)
            commas = [
                (item.replace(".", ","), item) for item in filter(is_numeral, items) if "." in item
            ]
            self._items[category] = Phrases([*((item, item) for item in items), *commas])
        return self._items[category]

    @cached_property
    def all(self) -> list[Name]:
        variables = [variable for group in self._groups.values() for variable in group]
        kinds: dict[str, Iterable[str]] = {
            "variable": variables,
            "amount": self._draft.declared_amounts,
            "choice": self._choices,
            "group": [name for name, group in self._groups.items() if group != [name]],
            "faulty": self._faulty,
        }
        return [Name(kind, name) for kind, names in kinds.items() for name in names]

    @cached_property
    def phrases(self) -> Phrases[Name]:
        return Phrases((name.name, name) for name in self.all)

    @property
    def items_of_choices(self) -> list[str]:
        return [item for items in self._choices.values() for item in items]

    @cached_property
    def lone_items(self) -> Phrases[tuple[str, str]]:
        """The items of choices, which may stand without their category. Each is with that."""
        return Phrases(
            (item, (choice, item))
            for choice, items in self._choices.items()
            for item in items
            if not is_numeral(item)
        )

    @cached_property
    def _choices(self) -> dict[str, list[str]]:
        return {
            name: [value if isinstance(value, str) else dumps(value) for value in values]
            for name, values in self._draft.declared_choices.items()
        }
