"""A TOML file whose keys are checked, and can be traced back to their lines."""

import re
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

import tomli

from portfolio._base import caps
from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._base.files.source import Source

_KEY = r"""[\w-]+|"[^"\n]*"|'[^'\n]*'"""
_PATH = re.compile(rf"\s*(?P<opening>\[+)?\s*(?P<path>(?:{_KEY})(?:\s*\.\s*(?:{_KEY}))*)\s*[=\]]")


class Document:
    def __init__(self, source: Source) -> None:
        self.source = source
        try:
            self.content: dict[str, Any] = tomli.loads(source.text, parse_float=Decimal)
        except tomli.TOMLDecodeError as error:
            cause, _, where = str(error).partition(" (at ")
            numbers = [int(number) for number in re.findall(r"[0-9]+", where)]
            ends_early = "" if numbers else " at the end. Is the file truncated?"
            raise source.error(f"invalid TOML: {cause}{ends_early}", *numbers[:2]) from None
        except RecursionError:
            raise source.error("the TOML arrays or tables nest deeper than the limit") from None
        except (ValueError, InvalidOperation):
            raise source.error(f"a number is beyond the limit of {caps.DIGITS:,} digits") from None

    def place(self, table: str, key: str) -> Place:
        found = self._find(table, key)
        line = self._line(found.end()) if found else None
        return Place(self.source.name, line, key=f"{table}.{key}" if table else key)

    def heading(self, table: str) -> Place:
        """The place where a nested table such as `measures.price` begins."""
        found = self._heading(table) or self._find(*table.split(".", 1))
        return Place(self.source.name, self._line(found.end()) if found else None, key=table)

    def places_under(self, table: str) -> Callable[..., Place]:
        """A function from the keys of a path below the table to their place.

        It reads the file once, so it suits a table of thousands of keys.
        """
        lines: dict[tuple[str, ...], int] = {}
        heading: tuple[str, ...] = ()
        for line, text in enumerate(self.source.text.split("\n"), 1):
            if match := _PATH.match(text):
                path = tuple(key.strip("\"'") for key in re.findall(_KEY, match["path"]))
                heading, path = (path, path) if match["opening"] else (heading, heading + path)
                for length in range(len(path)):
                    lines.setdefault(path[: length + 1], line)

        def place_of(*keys: str) -> Place:
            return Place(self.source.name, lines.get((table, *keys)), key=".".join([table, *keys]))

        return place_of

    def origin(self, table: str, key: str, value: str) -> Place:
        """Where a string value begins, with a column only if the file has the string verbatim."""
        text, place = self.source.text, self.place(table, key)
        if found := self._find(table, key):
            opening = re.compile(r"""\s*("{3}\n?|'{3}\n?|["'])""").match(text, found.end())
            if opening and text.startswith(value, start := opening.end()):
                column = start - text.rfind("\n", 0, start)
                return place._replace(line=self._line(start), column=column)
        return place

    def entry_lines(self, table: str, key: str, entries: list[object]) -> list[int | None]:
        """The line of each entry of a list of tables, where a key `formula` marks each."""
        count = len(entries)
        if not all(isinstance(entry, dict) for entry in entries):
            return self._lines_of_texts(table, key, entries)
        start = self._find(table, key) or re.search(
            rf"\[\[\s*{_dotted(table)}\.{key}\s*\]\]", self.source.text
        )
        lines: list[int | None] = []
        if start:
            line, at = self._line(start.end()), start.end()
            for mark in re.compile(r"#.*|\b(formula)\s*=").finditer(self.source.text, at):
                line, at = line + self.source.text.count("\n", at, mark.start()), mark.start()
                lines += [line] if mark[1] else []
        return lines[:count] if len(lines) >= count else [None] * count

    def _lines_of_texts(self, table: str, key: str, entries: list[object]) -> list[int | None]:
        """The same for a list in which some entries are just their formula."""
        start = self._find(table, key)
        at, lines = start.end() if start else 0, list[int | None]()
        for entry in entries:
            text = entry.get("formula") if isinstance(entry, dict) else entry
            found = self.source.text.find(text, at) if start and isinstance(text, str) else -1
            lines.append(self._line(found) if found >= 0 else None)
            at = at if found < 0 else found + len(str(text))
        return lines

    def _heading(self, table: str) -> re.Match[str] | None:
        pattern = rf"^[ \t]*\[[ \t]*{_dotted(table)}[ \t]*\]"
        return re.search(pattern, self.source.text, re.MULTILINE)

    def _find(self, table: str, key: str) -> re.Match[str] | None:
        text = self.source.text
        path, (outer, _, inner) = _dotted(table), table.partition(".")
        heading = self._heading(table) if table else None
        if inner and not heading:  # an inline table has all its keys on one line
            return self._find(outer, inner)
        pattern = (
            rf"""^[ \t]*(?:{path}\.)?(?:["']?{re.escape(key)}["']?[ \t]*=|\[{re.escape(key)}\])"""
        )
        return re.compile(pattern, re.MULTILINE).search(text, heading.end() if heading else 0)

    def _line(self, offset: int) -> int:
        return self.source.text.count("\n", 0, offset) + 1


def _dotted(table: str) -> str:
    """A pattern for the name of a table, or of one inside another."""
    return r"\.".join(f"""["']?{re.escape(part)}["']?""" for part in table.split(".", 1))


def check_keys(
    table: Mapping[str, object],
    known: Collection[str],
    place_of: Callable[[str], Place],
    homes: Mapping[str, str],
) -> None:
    """Refuse an unknown key. `homes` tells where keys that are known elsewhere belong."""
    for key in table:
        if key not in known:
            hint = f" It belongs {homes[key]}." if key in homes else suggestion(key, known)
            raise PortfolioError(
                f"unknown key {excerpt(key)}.{hint} The keys here are: {', '.join(known)}.",
                place_of(key),
            )
