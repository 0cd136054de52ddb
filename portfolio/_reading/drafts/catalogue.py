"""A catalogue while it is being read, and the check that its entries fit the problem."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError, choice, excerpt, suggestion
from portfolio._base.mistakes import Mistakes
from portfolio._base.numbers import exact
from portfolio._problem.catalogue.entries import (
    FIELDS,
    NO_ENTRY,
    NOTHING,
    PICKS,
    Catalogue,
    Entry,
    given_fields,
)
from portfolio._problem.objective import Objective
from portfolio._problem.variables.names import normalized
from portfolio._problem.variables.vocabulary import Vocabulary

SINGULARS = dict(zip(FIELDS, ("category", "option", "number", "measure", "charge"), strict=True))


class CatalogueDraft:
    """The catalogue of a `Draft`. A problem has one as soon as it has a title or an entry."""

    def __init__(self) -> None:
        self.title: str | None = None
        """The name of the product."""
        self._added: list[tuple[str, str, Entry, Place]] = []

    def add(self, part: str, name: str, entry: Entry, place: Place) -> None:
        """Add an entry to a part of the `Catalogue`, such as `"options"`.

        Its name may be declared later. Its fields replace those of an earlier entry of that name.
        """
        self._added.append((part, normalized(name), entry, place))


def _place_of_keys(*keys: str) -> Place:
    return Place(key=".".join(["catalogue", *keys]))


def add_catalogue(
    draft: CatalogueDraft, given: object, place_of: Callable[..., Place] = _place_of_keys
) -> None:
    """Add a Catalogue, or a mapping like its `to_dict`. `place_of` takes the keys of a path."""
    stated = given.to_dict() if isinstance(given, Catalogue) else given
    for part, entries in _mapping(stated, ("title", *FIELDS), place_of()).items():
        if part == "title":
            draft.title = expect.text(entries, place_of(part))
            continue
        for name, fields in _mapping(entries, None, place_of(part)).items():
            place = place_of(part, expect.text(name, place_of(part)))
            draft.add(part, name, entry_from(part, fields, place), place)


def entry_from(part: str, fields: object, place: Place) -> Entry:
    stated = given_fields(fields) if isinstance(fields, Entry) else fields
    checked: dict[str, Any] = {}
    for key, value in _mapping(stated, FIELDS[part], place).items():
        if key == "pick":
            checked[key] = choice(value, PICKS, "pick", place)
        elif key == "default" and part == "numbers":
            checked[key] = exact(value, place, "default")
        else:
            checked[key] = (expect.flag if key in ("default", "hidden") else expect.text)(
                value, place
            )
    return Entry(**checked)


def _mapping(given: object, keys: Collection[str] | None, place: Place) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise PortfolioError(
            f'expected keys and values, such as {{ label = "Oak" }}, not {excerpt(given)}', place
        )
    for key in given:
        if keys is not None and key not in keys:
            hint = suggestion(str(key), keys)
            raise PortfolioError(
                f"unknown key {excerpt(key)}.{hint} The keys here are: {', '.join(keys)}.", place
            )
    return given


class CatalogueAssembly:
    """Puts the entries of a draft on top of an inherited catalogue, if there is one."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        measures: Mapping[str, Objective],
        mistakes: Mistakes,
        warn: Callable[[str], None],
    ) -> None:
        self._vocabulary, self._measures = vocabulary, measures
        self._mistakes, self._warn = mistakes, warn
        self._parts: dict[str, dict[str, Entry]] = {}
        self._defaults: dict[str, str] = {}
        """The default option of each choice."""
        self.places: dict[str, Place] = {}
        """Where each option is first described."""

    def finish(self, draft: CatalogueDraft, inherited: Catalogue | None) -> Catalogue | None:
        if draft.title is None and not draft._added:
            return inherited
        before = inherited or Catalogue()
        self._parts = {part: dict(getattr(before, part)) for part in FIELDS}
        self._defaults = {e.category or "": name for name, e in before.options.items() if e.default}
        for part, name, entry, place in sorted(draft._added, key=lambda a: a[0] == "categories"):
            with self._mistakes.collecting(place):
                self._add(part, name, entry, place)
        categories = self._parts["categories"]
        for name in filter(None, (entry.category for entry in self._parts["options"].values())):
            if name not in categories:
                categories[name] = self._category(name, NO_ENTRY)
        return Catalogue(before.title if draft.title is None else draft.title, **self._parts)

    def _add(self, part: str, name: str, entry: Entry, place: Place) -> None:
        if part == "options":
            name = self._vocabulary.names[self._variable(name) - 1]
            self.places.setdefault(name, place)
        elif name not in (known := self._names(part)):
            cause = (
                f"the problem has no {SINGULARS[part]} {excerpt(name)}.{suggestion(name, known)}"
            )
            if part != "charges":
                raise PortfolioError(cause)
            self._warn(f"{place}: {cause}")  # it may have gone with a measure that was replaced
            return
        if earlier := self._parts[part].get(name):
            entry = replace(earlier, **given_fields(entry))
        if part == "options":
            entry = self._option(name, entry)
        elif part == "categories":
            entry = self._category(name, entry)
        elif part == "numbers" and entry.default is not None:
            self._vocabulary.numbers[name].index(entry.default, place)
        self._parts[part][name] = entry

    def _names(self, part: str) -> Collection[str]:
        """What the entries of a part may be about."""
        if part == "categories":
            return self._categories
        if part == "charges":
            return self._charges
        return self._measures if part == "measures" else self._vocabulary.numbers

    @cached_property
    def _choice_of(self) -> dict[int, str]:
        return {v: c.name for c in self._vocabulary.choices.values() for v in c.variables}

    @cached_property
    def _categories(self) -> set[str]:
        """The options must all have been added."""
        groups = (entry.category for entry in self._parts["options"].values() if entry.category)
        return {*self._vocabulary.choices, *groups}

    @cached_property
    def _charges(self) -> set[str]:
        return {c.name for measure in self._measures.values() for c in measure.criteria if c.name}

    def _variable(self, name: str) -> int:
        vocabulary = self._vocabulary
        if variable := vocabulary.find(name):
            return variable
        subject, equals, value = name.partition("=")
        if equals and subject.strip() in vocabulary.choices:
            return vocabulary.choices[subject.strip()].variable(value.strip())
        raise PortfolioError(
            f"the problem has no option {excerpt(name)}.{vocabulary.nearest(name)}"
        )

    def _option(self, name: str, entry: Entry) -> Entry:
        owner = self._choice_of.get(self._vocabulary.by_name[name])
        if entry.category not in (None, owner) and (
            owner or entry.category in self._vocabulary.choices
        ):
            raise PortfolioError(
                f"{excerpt(name)} cannot be in the category {excerpt(entry.category)}: the "
                "options of a choice are its values"
            )
        if owner is None:
            return entry
        if entry.default and (other := self._defaults.setdefault(owner, name)) != name:
            raise PortfolioError(
                f"{excerpt(owner)} has two defaults, {excerpt(other)} and {excerpt(name)}; keep one"
            )
        if not entry.default and self._defaults.get(owner) == name:
            del self._defaults[owner]
        return entry if entry.category else replace(entry, category=owner)

    def _category(self, name: str, entry: Entry) -> Entry:
        declared = self._vocabulary.choices.get(name)
        can_be_empty = declared is not None and NOTHING in declared.values
        picks = ["any"] if declared is None else ["one", *["optional"] * can_be_empty]
        if entry.pick not in (None, *picks):
            raise PortfolioError(
                f"the pick `{entry.pick}` does not fit {excerpt(name)}: `one` is for a choice, "
                f"`optional` for a choice with the value `{NOTHING}`, and `any` for on/off options"
            )
        return entry if entry.pick else replace(entry, pick=picks[0])
