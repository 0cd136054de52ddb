"""Tables of allowed or forbidden combinations, from a sheet or from rows in memory."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from operator import itemgetter

import numpy as np

from portfolio._base import caps, expect
from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._base.files.source import Source
from portfolio._logic.clauses import Rule
from portfolio._logic.formula import Formula
from portfolio._logic.tables import Column, allowing, forbidding
from portfolio._problem.origins import AllowedTable
from portfolio._problem.variables.choices import Choice
from portfolio._problem.variables.names import normalized
from portfolio._problem.variables.numbers import DeclaredNumber
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.drafts.typos import warnings_for
from portfolio._reading.sheets.cells import Code, as_name
from portfolio._reading.sheets.sheet import read_sheet
from portfolio._reading.sheets.tables.cells import values_in
from portfolio._reading.sheets.tables.number_cells import bands_of, spans_in
from portfolio._reading.sheets.tables.remarks import is_remarks

KINDS = ("allowed", "forbidden")
_ALIKE = 0.8


@dataclass(frozen=True)
class _Written:
    name: str
    place: Place
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    lines: Sequence[int]
    """The number by which the user knows each row."""
    place_of: Callable[[int, int], Place]
    """The place of a cell, from the indices of its row and column."""
    check_readable: Callable[[Sequence[int]], None] = lambda _: None
    """Refuses the errors and dates of a workbook in these columns."""


class Tables:
    """Adds tables to a draft that has its choices. Each becomes one rule."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._folded: dict[str, list[str]] = {}
        vocabulary = draft.vocabulary
        for name in (*vocabulary.choices, *vocabulary.numbers, *vocabulary.visible_names):
            self._folded.setdefault(name.casefold(), []).append(name)

    def read(self, kind: str, source: Source, name: str = "") -> None:
        sheet = read_sheet(source, self._rank)
        if sheet is None:
            raise source.error("the table is empty; its first row names choices or variables")

        if sheet.repeats and all(map(self._is_own_value, filter(None, sheet.header))):
            sheet.rows.append((sheet.repeats[0], sheet.header))

        def place_of(row: int, at: int) -> Place:
            return sheet.place(sheet.rows[row][0], at)

        rows, place = list(map(itemgetter(1), sheet.rows)), sheet.source.place(sheet.line)
        caps.check_row_count(len(rows), place)
        header = [as_name(heading, self._is_known) for heading in sheet.header]
        name, lines = name or source.path.name, list(map(itemgetter(0), sheet.rows))
        table = _Written(name, place, header, rows, lines, place_of, sheet.check_readable)
        self._add(kind, table, sheet.source.place())

    def take(self, kind: str, tables: object) -> None:
        """Add the tables that were given in Python as the argument `allowed` or `forbidden`."""
        is_file = isinstance(tables, str | os.PathLike | Mapping)
        listed = [tables] if is_file else expect.sequence(tables, Place(key=kind))
        for index, table in enumerate(listed):
            place = Place(key=f"{kind}[{index}]")
            if isinstance(table, str | os.PathLike | Mapping):
                self.read(kind, named_source(table, place, self._open))
            else:
                self._add(kind, _in_memory(table, place), place)

    def _is_own_value(self, heading: str) -> bool:
        """Whether a heading is also a value of its choice, as `towbar` is in `towbar, none`.

        A row that repeats such headings is data, and no second header.
        """
        meaning = self._meaning(heading, self._draft.place)
        return isinstance(meaning, Choice) and meaning.find(heading) is not None

    def _open(self, name: str, place: Place) -> Source:
        return Source(name, self._draft.warn, place)

    def _rank(self, cells: list[str], _below: list[str]) -> tuple[int, int]:
        known = sum(self._is_known(as_name(cell, self._is_known)) for cell in cells)
        return -known, -sum(map(bool, cells))

    def _is_known(self, heading: str) -> bool:
        return self._without_unit(normalized(heading)).casefold() in self._folded

    def _without_unit(self, heading: str) -> str:
        """The heading of a number may have a unit, as in `Width (mm)`."""
        name = heading.partition("(")[0].strip()
        alike = () if heading.casefold() in self._folded else self._folded.get(name.casefold(), ())
        return name if any(other in self._draft.vocabulary.numbers for other in alike) else heading

    def _add(self, kind: str, table: _Written, whole: Place) -> None:
        """The table becomes one rule, whose place is `whole`: its file or sheet, with no row."""
        table, used = self._without_remarks(table)
        table.check_readable(used)
        columns: dict[object, Column] = {}
        for at, heading in ((at, table.header[at]) for at in used):
            cells = list(map(itemgetter(at), table.rows))
            if not heading:
                if any(cells):
                    raise PortfolioError(f"column {at + 1} has no heading", table.place)
                continue
            column = self._column(at, cells, table)
            if columns.setdefault(self._meaning(heading, table.place), column) is not column:
                raise PortfolioError(f"the heading {excerpt(heading)} stands twice", table.place)
        if not columns:
            raise PortfolioError("the table has no headings", table.place)
        if not table.rows:
            effect = "allows" if kind == "allowed" else "forbids"
            self._draft.warn(f"{table.place}: the table has no rows, so it {effect} nothing")
        formula = (allowing if kind == "allowed" else forbidding)(list(columns.values()))
        self._draft.rules.append(Rule(formula, f"{kind}: {table.name}", whole))
        if kind == "allowed":
            self._remember(table, list(columns.values()))

    def _remember(self, table: _Written, columns: list[Column]) -> None:
        conditions = self._draft.scope.conditions
        bands = {
            literal: band
            for column in columns
            for literal in column.literals
            if isinstance(band := conditions.get(literal), Formula)
        }
        small = [
            replace(c, codes=c.codes.astype(np.min_scalar_type(len(c.cells)))) for c in columns
        ]
        lines = np.array(table.lines, np.int32)
        self._draft.origins.tables.append(
            AllowedTable(table.name, table.place, small, bands, lines)
        )

    def _without_remarks(self, table: _Written) -> tuple[_Written, list[int]]:
        """The table without rows that hold only remarks, and the indices of its real columns."""
        every = range(len(table.header))
        meanings = [self._meaning(h, table.place) if h else None for h in table.header]
        unknown = [at for at in every if meanings[at] is None]
        if not unknown:
            return table, list(every)
        vocabulary = self._draft.vocabulary
        headed = {normalized(heading).casefold() for heading in table.header}
        names = [name for name in self._names() if name.casefold() not in headed]
        choices = [choice for choice in vocabulary.choices.values() if choice not in meanings]
        remarks = [
            at
            for at in unknown
            if is_remarks(table.header[at], [row[at] for row in table.rows], names, choices)
        ]
        used = [at for at in every if at not in remarks]
        if not remarks or not any(table.header[at] for at in used):
            return table, list(every)
        for at in remarks:
            column = excerpt(table.header[at]) if table.header[at] else "with no heading"
            self._draft.warn(
                f"{table.place}: the column {column} is no choice or variable, so it is "
                "skipped as free text"
            )
        kept = [
            i for i, row in enumerate(table.rows) if any(row[at] not in ("", None) for at in used)
        ]
        rows, lines = [table.rows[i] for i in kept], [table.lines[i] for i in kept]
        shorter = replace(table, rows=rows, lines=lines)
        return replace(shorter, place_of=lambda i, at: table.place_of(kept[i], at)), used

    def _column(self, at: int, cells: list[object], table: _Written) -> Column:
        heading = table.header[at]
        meaning = self._meaning(heading, table.place)
        if isinstance(meaning, DeclaredNumber):
            return self._column_of_a_number(meaning, at, cells, table)
        choice = meaning if isinstance(meaning, Choice) else None
        if choice and Code in set(map(type, cells)):
            cells = [_as_value(cell, choice) for cell in cells]
        codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        values = []
        for cell in codes:
            try:
                values.append(values_in(cell, choice))
            except PortfolioError as error:
                if meaning is None and cell:
                    raise self._unknown(heading, table.place) from None
                self._draft.mistakes.add(error.message, table.place_of(cells.index(cell), at))
                values.append(values_in("*", choice))
        if isinstance(meaning, Choice):
            literals = meaning.variables
        else:
            variable = meaning or self._new_variable(heading, table.place)
            literals = (-variable, variable)
        return Column(literals, values, np.fromiter(map(codes.get, cells), np.int64, len(cells)))

    def _column_of_a_number(
        self, number: DeclaredNumber, at: int, cells: list[object], table: _Written
    ) -> Column:
        first_rows = {cell: row for row, cell in reversed(list(enumerate(cells)))}
        spans, doubts = [], dict[str, Place]()
        for cell, row in first_rows.items():
            place, warnings = table.place_of(row, at), list[str]()
            try:
                spans.append(spans_in(cell, number, warnings.append))
            except PortfolioError as error:
                self._draft.mistakes.add(error.message, place)
                spans.append([(0, number.last)])
            doubts |= dict.fromkeys(warnings, place)
        self._draft.warnings += warnings_for(doubts, str, "likewise")
        literals, values = bands_of(number, spans, self._draft.scope)
        codes = {cell: code for code, cell in enumerate(first_rows)}
        return Column(literals, values, np.fromiter(map(codes.get, cells), np.int64, len(cells)))

    def _meaning(self, heading: str, place: Place) -> Choice | DeclaredNumber | int | None:
        vocabulary, name = self._draft.vocabulary, self._without_unit(normalized(heading))
        alike = self._folded.get(name.casefold(), [name])
        if name not in alike and len(alike) > 1:
            meanings = " or ".join(map(excerpt, alike))
            raise PortfolioError(f"the heading {excerpt(heading)} could be {meanings}", place)
        name = name if name in alike else alike[0]
        try:
            return (
                vocabulary.choices.get(name)
                or vocabulary.numbers.get(name)
                or vocabulary.find(name)
            )
        except PortfolioError as error:
            raise PortfolioError(error.message, place) from None

    def _new_variable(self, heading: str, place: Place) -> int:
        """As in a formula, a new name is a new variable, unless the variables are fixed."""
        draft = self._draft
        if draft.vocabulary.closed or heading.partition("=")[0].strip() in draft.vocabulary.choices:
            raise self._unknown(heading, place)
        stem = heading.rstrip("0123456789")  # x1 is no typo for x2
        others = (name for name in self._names() if name.rstrip("0123456789") != stem)
        if hint := suggestion(heading, others, _ALIKE):
            cause = f"the heading {excerpt(heading)} is read as a new variable.{hint}"
            draft.suspect(heading, cause, place)
        self._folded[normalized(heading).casefold()] = [normalized(heading)]
        return draft.variable(heading)

    def _unknown(self, heading: str, place: Place) -> PortfolioError:
        hint = suggestion(heading, self._names())
        return PortfolioError(
            f"the heading {excerpt(heading)} is no choice or variable.{hint}", place
        )

    def _names(self) -> list[str]:
        return [name for alike in self._folded.values() for name in alike]


def _as_value(cell: object, choice: Choice) -> object:
    return as_name(cell, lambda text: choice.find(text) is not None) if type(cell) is Code else cell


def named_source(entry: object, place: Place, opened: Callable[[str, Place], Source]) -> Source:
    """The table that a file's name stands for, or a mapping with `file` and `sheet`."""
    given = entry if isinstance(entry, Mapping) else {"file": entry}
    if "file" not in given or not given.keys() <= {"file", "sheet"}:
        raise PortfolioError(
            "a table is a file's name, or has the keys `file` and `sheet`; in Python it may also "
            "be a list of rows, within the list of tables",
            place,
        )
    file = given["file"]
    name = expect.text(str(file) if isinstance(file, os.PathLike) else file, place)
    source = opened(name, place)
    source.sheet = expect.text(given["sheet"], place) if "sheet" in given else None
    return source


def _in_memory(table: object, place: Place) -> _Written:
    """Rows that map headings to cells, or else a row of headings and then rows of cells."""
    if not isinstance(table, Iterable):
        raise PortfolioError(f"expected a path or a list of rows, not {excerpt(table)}", place)
    given = list(islice(table, caps.TABLE_ROWS + 2))
    if not given:
        raise PortfolioError("the table is empty; its first row names choices or variables", place)
    first = 0 if isinstance(given[0], Mapping) else 1
    caps.check_row_count(len(given) - first, place)
    header = list(given[0]) if first == 0 else _cells(given[0], place)
    rows = []
    for index, row in enumerate(given[first:], first):
        where = Place(key=f"{place.key}[{index}]")
        is_named = isinstance(row, Mapping)
        cells = [row.get(heading) for heading in header] if is_named else _cells(row, where)
        if len(row if is_named else cells) != len(header):
            raise PortfolioError(f"the row needs {len(header)} cells, one for each heading", where)
        rows.append([cell if type(cell) is str else _hashable(cell) for cell in cells])

    def place_of(row: int, at: int) -> Place:
        return Place(key=f"{place.key}[{row + first}], column {excerpt(header[at])}")

    headings = [expect.text(heading, place) for heading in header]
    name, lines = f"the table of {', '.join(headings)}", range(first, len(given))
    return _Written(name, place, headings, rows, lines, place_of)


def _cells(row: object, place: Place) -> list[object]:
    if isinstance(row, str | bytes) or not isinstance(row, Iterable):
        raise PortfolioError(
            f"a row is a list of cells, not {excerpt(row)}; a table is a list of rows, within the "
            "list of tables",
            place,
        )
    return list(row)


def _hashable(cell: object) -> object:
    """The cell as a dictionary key. A truth value becomes text, since `True == 1` in Python."""
    if isinstance(cell, bool | np.bool_):
        return str(cell)
    if isinstance(cell, Iterable) and not isinstance(cell, str):
        return tuple(map(_hashable, cell))
    return cell
