"""Office Open XML workbooks (ECMA-376), ordinary or strict."""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ExpatError
from zipfile import ZipFile

from portfolio._base.errors import PortfolioError
from portfolio._base.files.source import Source
from portfolio._reading.sheets.cells import Date, NoValue, Unreadable, text_of_cell
from portfolio._reading.sheets.workbooks.grid import Area, Grid, Run, check_span, position
from portfolio._reading.sheets.workbooks.markup import local_name, walk
from portfolio._reading.sheets.workbooks.number_formats import BUILT_IN_CODES, NumberFormat

_ESCAPES = re.compile(r"(?:_x(?i:00[01][0-9a-f]|0020|005f|d[89a-f][0-9a-f]{2}|fff[ef])_)+")
"""Matches only the characters that need escaping. Some writers leave `door_x1200_oak` unescaped."""
_YES = ("1", "true")
_GENERAL = NumberFormat()


class _Link(NamedTuple):
    kind: str
    part: str


class Xlsx:
    def __init__(self, source: Source, archive: ZipFile) -> None:
        self._source, self._archive = source, archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = _first(self._links_of(""), "officeDocument", "xl/workbook.xml")
        self._links = self._links_of(main)
        self.sheets: dict[str, bool] = {}
        self._parts: dict[str, str] = {}
        self._epoch, self._asks_to_calculate = None, False
        for name, element in self._walk(main):
            if name == "sheet":
                self._add_sheet({local_name(key): value for key, value in element.items()})
            elif name == "workbookPr" and element.get("date1904") in _YES:
                self._epoch = datetime(1904, 1, 1)
            elif name == "calcPr":
                self._asks_to_calculate = element.get("fullCalcOnLoad") in _YES

    def has_cells(self, title: str) -> bool:
        """It reads only up to the first cell that is not empty."""
        elements = self._walk(self._parts[title], "c")
        return any(name == "c" and self._content(element)[0] for name, element in elements)

    def grid(self, title: str) -> Grid:
        grid, runs = Grid(), list[Run]()
        zeros: list[tuple[list[Run], int]] = []
        """Where the formulas stand whose stored value is 0."""
        line = column = span = 0
        has_results = False
        for name, element in self._walk(self._parts[title], "c"):
            if name == "c":
                before, address = column, element.get("r")
                column = _later(position(address)[1] if address else before + 1, before, "column")
                span += column - before
                text, is_formula = self._content(element)
                if is_formula and text == "0":
                    zeros.append((runs, len(runs)))
                elif is_formula and not isinstance(text, Unreadable):
                    has_results = True
                if text and not runs:
                    grid.rows.append((range(line, line + 1), runs))
                if text:
                    runs.append((column, 1, text))
            elif name == "row" and "drawingml" not in element.tag:
                before = line
                line = _later(int(float(element.get("r", before + 1))), before, "row")
                runs, column, span = [], 0, span + line - before
            elif name == "mergeCell":
                grid.merged.append(_area(element))
            check_span(span, self._source)
        # Some libraries store 0 for every formula, and ask that the workbook be calculated.
        for runs, at in zeros if self._asks_to_calculate and not has_results else ():
            runs[at] = runs[at][0], 1, NoValue("=")
        grid.totals += self._totals(self._parts[title])
        return grid

    def _add_sheet(self, given: dict[str, str]) -> None:
        link, title = self._links.get(given.get("id", "")), _unescaped(given["name"])
        if link and link.kind != "chartsheet" and link.part in self._members:
            self.sheets[title] = given.get("state", "visible") == "visible"
            self._parts[title] = link.part

    def _content(self, cell: Element) -> tuple[str, bool]:
        """The cell's text, and whether a formula gave it."""
        kind, children = cell.get("t", "n"), {local_name(child.tag): child for child in cell}
        stored, is_formula = children["v"].text or "" if "v" in children else "", "f" in children
        if "is" in children:
            return _rich_text(children["is"]), is_formula
        if kind == "e":
            return Unreadable(stored or "#N/A"), is_formula
        if kind in ("str", "inlineStr") and "v" in children:
            return text_of_cell(_unescaped(stored)), is_formula
        if not stored.strip():
            return NoValue("=") if is_formula else "", is_formula
        if kind == "s":
            return self._strings[int(stored)], is_formula
        if kind == "b":
            return "true" if stored.strip() in _YES else "false", is_formula
        if kind == "d":
            return Date(stored.replace("T", " ")), is_formula
        return self._formats.get(cell.get("s", "0"), _GENERAL).cell(stored), is_formula

    @cached_property
    def _strings(self) -> dict[int, str]:
        part = _first(self._links, "sharedStrings", "xl/sharedstrings.xml")
        return dict(enumerate(_rich_text(e) for name, e in self._walk(part, "si") if name == "si"))

    @cached_property
    def _formats(self) -> dict[str, NumberFormat]:
        """The number format of each style, by the style's number. Damaged styles only warn."""
        part = _first(self._links, "styles", "xl/styles.xml")
        codes = dict(BUILT_IN_CODES)
        used: list[str] = []
        section = ""
        try:
            for name, element in self._walk(part) if part in self._members else ():
                if name in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
                    section = name
                elif (section, name) == ("numFmts", "numFmt"):
                    codes[element.get("numFmtId", "")] = element.get("formatCode", "")
                elif (section, name) == ("cellXfs", "xf"):
                    used.append(element.get("numFmtId", "0"))
        except (ExpatError, ParseError, LookupError, ValueError, PortfolioError):
            self._source.warn("the styles are damaged, so dates may be read as plain numbers")
        formats = {key: NumberFormat(codes.get(key, ""), self._epoch) for key in set(used)}
        return {str(style): formats[key] for style, key in enumerate(used)}

    def _totals(self, sheet: str) -> Iterator[Area]:
        for link in self._links_of(sheet).values():
            if link.kind == "table" and link.part in self._members:
                _, table = next(self._walk(link.part))
                if count := int(table.get("totalsRowCount", 0)):
                    area = _area(table)
                    yield area._replace(top=area.bottom - count + 1)

    def _links_of(self, part: str) -> dict[str, _Link]:
        """The parts that this one refers to, by their identifiers."""
        folder, file = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        links = {}
        for name, element in self._walk(listing) if listing in self._members else ():
            if name == "Relationship":
                target = unquote(element.get("Target", "")).replace("\\", "/")
                path = posixpath.normpath(posixpath.join(folder, target)).lstrip("/").lower()
                kind = posixpath.basename(element.get("Type", ""))
                links[element.get("Id", "")] = _Link(kind, path)
        return links

    def _walk(self, part: str, *whole: str) -> Iterator[tuple[str, Element]]:
        return walk(self._source, self._archive, self._members[part], whole)


def _first(links: dict[str, _Link], kind: str, usual: str) -> str:
    return next((link.part for link in links.values() if link.kind == kind), usual)


def _later(number: int, before: int, what: str) -> int:
    if number <= before:
        raise ValueError(f"{what} {number} is out of order")
    return number


def _area(element: Element) -> Area:
    first, _, last = element.attrib["ref"].partition(":")
    return Area.between(first, last or first)


def _rich_text(text: Element) -> str:
    """Its runs of differently styled text, without the hints on how to pronounce them."""
    parts = (part for child in text if local_name(child.tag) != "rPh" for part in child.iter())
    pieces = (_unescaped(part.text or "") for part in parts if local_name(part.tag) == "t")
    return text_of_cell("".join(pieces))


def _unescaped(text: str) -> str:
    """`_x000D_` stands for a unit of UTF-16 that XML cannot hold, here a carriage return."""
    if "_x" not in text:
        return text
    return _ESCAPES.sub(
        lambda run: bytes.fromhex(re.sub("[_x]", "", run[0])).decode("utf-16-be", "replace"), text
    )
