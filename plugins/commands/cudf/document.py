"""A CUDF file. All of its syntax is checked at once, but a value is parsed only on demand."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from portfolio.plugin import PortfolioError, Source

from .lines import Indices, Lines
from .properties import IDENT, OF_A_PACKAGE, OF_THE_PREAMBLE, OF_THE_REQUEST, Property, declared

_BATCH = 4096
"""How many values are checked at a time. A batch of this size fits the processor's cache."""
_KEYED = re.compile(rf"({IDENT}):(?: |$)(.*)")


class Field(NamedTuple):
    value: str
    line: int


class Document:
    """Packages are numbered from 0, in the order of the file."""

    def __init__(self, source: Source) -> None:
        self._lines = lines = Lines(source)
        is_first = ~lines.is_blank & np.concatenate(([True], lines.is_blank[:-1]))
        heads = np.flatnonzero(is_first)
        self.properties = dict(OF_A_PACKAGE)
        if len(heads) and lines.text(heads[0]).startswith("preamble:"):
            self._declare(source, self._stanza(heads[0], OF_THE_PREAMBLE))
            heads = heads[1:]
        if not len(heads) or not lines.text(heads[-1]).startswith("request:"):
            self._check_heads(heads)
            raise source.error("the file does not end with a `request:` stanza. Is it truncated?")
        self.request = self._stanza(heads[-1], OF_THE_REQUEST)
        start, end, self._heads = heads[0], heads[-1], heads[:-1]
        self._check_heads(self._heads)
        self._owners = np.cumsum(is_first, dtype=np.int32) - int(is_first[: start + 1].sum())
        self._where: dict[str, Indices] = {}
        self._line_of: dict[str, Indices] = {}
        self._read_packages(start, end)

    def __len__(self) -> int:
        return len(self._heads)

    def written(self, key: str) -> tuple[Indices, str]:
        """The packages that state the property, and their values, a line for each."""
        where = self._where[key]
        return self._owners[where].astype(np.intp), self._lines.values(key, where).decode()

    def column(self, key: str) -> list[str]:
        """Each package's value, or the default. There may be spaces around it."""
        owners, text = self.written(key)
        values = text.split("\n")[:-1]
        if len(values) == len(self):
            return values
        column = np.full(len(self), self.properties[key].default, object)
        column[owners] = values
        filled: list[str] = column.tolist()
        return filled

    def integers(self, key: str) -> list[int]:
        return list(map(int, self.column(key)))

    def field(self, key: str, package: int) -> Field:
        """One package's value and its line, or else the default and the package's first line."""
        if key not in self._line_of:
            self._line_of[key] = np.zeros(len(self), np.intp)
            self._line_of[key][self._owners[self._where[key]]] = self._where[key]
        if line := self._line_of[key].item(package):
            return Field(self._lines.text(line)[len(key) + 2 :], self._lines.number(line))
        return Field(self.properties[key].default or "", self.first_line(package))

    def first_line(self, package: int) -> int:
        return self._lines.number(self._heads[package])

    def error(self, message: str, package: int) -> PortfolioError:
        return self._lines.error(message, self._heads[package])

    def _declare(self, source: Source, preamble: Mapping[str, Field]) -> None:
        text, line = preamble.get("property", ("", None))
        try:
            self.properties.update(declared(text))
        except ValueError as error:
            raise source.error(str(error), line) from None

    def _stanza(self, line: int, properties: Mapping[str, Property]) -> dict[str, Field]:
        lines, fields = self._lines, {}
        while line < len(lines) and not lines.is_blank[line]:
            match = _KEYED.match(lines.text(line))
            if not match or match[1] not in properties:
                raise self._stray(line, f"this stanza takes only {', '.join(properties)}")
            key, value = match.groups()
            if key in fields:
                raise self._repeated(key, line)
            if properties[key].first_misfit(f"{value}\n".encode()) is not None:
                raise self._misfit(key, properties[key], line)
            fields[key] = Field(value.strip(), lines.number(line))
            line += 1
        return fields

    def _check_heads(self, heads: Indices) -> None:
        is_right = np.zeros(len(self._lines), np.bool_)
        is_right[self._lines.with_key("package")] = True
        for line in heads[~is_right[heads]][:1]:
            raise self._lines.error(
                f"expected `package: NAME`, found {_shown(self._lines.text(line))}; a preamble "
                "comes first, the request last, and a blank line ends a stanza",
                line,
            )

    def _read_packages(self, start: int, end: int) -> None:
        is_known = self._lines.is_blank.copy()
        for key in self.properties:
            found = self._lines.with_key(key)
            self._where[key] = found[slice(*np.searchsorted(found, (start, end)))]
            is_known[found] = True
        for line in np.flatnonzero(~is_known[start:end])[:1]:
            raise self._stray(start + line, "the preamble does not declare it")
        for key, kind in self.properties.items():
            self._check_property(key, kind)

    def _check_property(self, key: str, kind: Property) -> None:
        where = self._where[key]
        owners = self._owners[where]
        for line in where[1:][owners[1:] == owners[:-1]][:1]:
            raise self._repeated(key, line)
        if kind.default is None and len(where) < len(self):
            lacking = np.setdiff1d(np.arange(len(self)), owners)[0]
            raise self.error(f"this package has no `{key}`, and there is no default", lacking)
        for at in range(0, 0 if kind.type == "string" else len(where), _BATCH):
            misfit = kind.first_misfit(self._lines.values(key, where[at : at + _BATCH]))
            if misfit is not None:
                raise self._misfit(key, kind, where[at + misfit])

    def _stray(self, line: int, cause: str) -> PortfolioError:
        text = self._lines.text(line)
        if match := _KEYED.match(text):
            return self._lines.error(f"unknown property `{match[1]}`: {cause}", line)
        return self._lines.error(f"expected `property: value`, found {_shown(text)}", line)

    def _repeated(self, key: str, line: int) -> PortfolioError:
        return self._lines.error(f"a second `{key}` in one stanza; is a blank line missing?", line)

    def _misfit(self, key: str, kind: Property, line: int) -> PortfolioError:
        value = self._lines.text(line)[len(key) + 2 :]
        return self._lines.error(f"`{key}` must be {kind.expected}, not {_shown(value)}", line)


def _shown(text: str) -> str:
    return f"`{text[:200]}{'...' if len(text) > 200 else ''}`" if text.strip() else "nothing"
