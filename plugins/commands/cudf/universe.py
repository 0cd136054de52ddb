"""The packages of a document, and which of them meet a requirement."""

import operator
import re
from collections.abc import Callable
from itertools import count

import numpy as np

from .document import Document
from .properties import NAME

_ATOM = re.compile(rf"({NAME})\s*([<>!=]*)\s*(.*)")
_RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
    "<=": operator.le,
    "<": operator.lt,
}
Offer = tuple[int, int | None]
"""A package, and the version in which it offers a name. None stands for every version."""


def items(text: str) -> list[str]:
    """The members of a list, or the conjuncts of a formula."""
    text = text.strip()
    return [] if text in ("", "true!") else list(map(str.strip, text.split(",")))


def parsed(atom: str) -> tuple[str, Callable[[int], bool]]:
    """The name in `libc >= 6`, and the test of a version."""
    match = _ATOM.match(atom)
    assert match
    name, relation, bound = match.groups()
    if not relation:
        return name, lambda _: True
    holds, number = _RELATIONS[relation], int(bound)
    return name, lambda version: holds(version, number)


class Universe:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.names = document.written("package")[1].split()
        self.versions = document.integers("version")
        owners, flags = document.written("installed")
        stated = zip(owners.tolist(), flags.split(), strict=True)
        self.installed = {package for package, flag in stated if flag == "true"}
        self._index_offers()
        self._check_for_duplicates()
        self._offers: dict[str, list[Offer]] = {}
        self._meeting: dict[str, list[int]] = {"false!": []}
        self.before: dict[str, list[int]] = {}
        """The versions that are installed, by name."""
        for package in sorted(self.installed):
            self.before.setdefault(self.names[package], []).append(self.versions[package])

    def __len__(self) -> int:
        return len(self.names)

    def label(self, package: int) -> str:
        return f"{self.names[package]}={self.versions[package]}"

    def requested(self, verb: str) -> list[str]:
        field = self.document.request.get(verb)
        return items(field.value) if field else []

    def named(self, name: str) -> list[int]:
        """The versions of a package, without others that provide its name."""
        return [entry for entry in self._entries(name) if entry < len(self.names)]

    def offers(self, name: str) -> list[Offer]:
        if name not in self._offers:
            self._offers[name] = list(map(self._offer, self._entries(name)))
        return self._offers[name]

    def meeting(self, requirement: str) -> list[int]:
        """The packages that each meet a requirement such as `mta | exim >= 4`."""
        found = self._meeting.get(requirement)
        if found is None:
            if "|" in requirement:
                found = [p for atom in requirement.split("|") for p in self.meeting(atom.strip())]
            else:
                name, admits = parsed(requirement)
                found = [
                    p for p, version in self.offers(name) if version is None or admits(version)
                ]
            found = self._meeting[requirement] = list(dict.fromkeys(found))
        return found

    def _index_offers(self) -> None:
        """Index by name all that is offered, as numbered *entries*.

        The first entries are the packages, under their own names. Then comes an entry for each
        item of a `provides`. A name is identified by the number of its first entry.
        """
        owners, text = self.document.written("provides")
        provided = text.encode().translate(None, b" \t")
        marks = np.frombuffer(provided, np.uint8)
        ends = np.flatnonzero((marks == ord(",")) | (marks == ord("\n")))
        ends_a_line = marks[ends] == ord("\n")
        self._providers = owners[np.cumsum(ends_a_line) - ends_a_line]
        self._provided = provided.decode().replace("\n", ",")
        self._item_starts = np.concatenate(([0], ends + 1))
        names = self.names + re.sub("=[^,]*", "", self._provided).split(",")[:-1]
        self._first: dict[str, int] = {}
        first_entries = map(self._first.setdefault, names, count())
        self._name_of = np.fromiter(first_entries, np.intp, len(names))
        self._sorted = np.argsort(self._name_of, kind="stable")
        self._bounds = np.concatenate(([0], np.bincount(self._name_of).cumsum()))

    def _entries(self, name: str) -> list[int]:
        first = self._first.get(name)
        if first is None:
            return []
        entries: list[int] = self._sorted[self._bounds[first] : self._bounds[first + 1]].tolist()
        return entries

    def _offer(self, entry: int) -> Offer:
        if entry < len(self.names):
            return entry, self.versions[entry]
        item, start = entry - len(self.names), self._item_starts.item
        version = self._provided[start(item) : start(item + 1) - 1].partition("=")[2]
        return self._providers.item(item), int(version) if version else None

    def _check_for_duplicates(self) -> None:
        names, versions = self._name_of[: len(self)], np.array(self.versions, np.uint64)
        order = np.lexsort((versions, names))
        is_repeat = (np.diff(names[order]) == 0) & (np.diff(versions[order]) == 0)
        for at in np.flatnonzero(is_repeat)[:1]:
            first, second = order[at : at + 2]
            raise self.document.error(
                f"duplicate package: {self.names[first]} in version {self.versions[first]} is also "
                f"on line {self.document.first_line(first)}",
                second,
            )
