"""Lists of weighted formulas in CSV, as people and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from portfolio._base import limits
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.source import Source
from portfolio._formats.amounts import parse_amounts
from portfolio._formats.headings import columns_of, is_header
from portfolio._model.draft import Draft
from portfolio._model.settings import priority as priority_of
from portfolio._syntax.names import normalized

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30
_DIGITS = re.compile(r"[0-9][0-9.]*\W*")

_Row = tuple[int, list[str]]


def read_price_list(source: Source, draft: Draft, decimal_mark: str | None = None) -> None:
    delimiter, header_line, header = _find_header(source)
    width = len(header)
    rows = []
    for line, cells in _rows(source, delimiter):
        if line <= header_line or cells == header:
            continue
        if any(cells[width:]):
            raise _too_many_cells(source, delimiter, line)
        rows.append((line, cells + [""] * (width - len(cells))))

    def known_names(column: int) -> int:
        names = {normalized(cells[column].removeprefix("!")) for _, cells in rows}
        return len(names & draft.vocabulary.numbers.keys())

    columns = columns_of(source, header, header_line, known_names)
    if delimiter == ",":
        _check_no_weight_spills(source, header, rows, columns["weight"] + 1)
    keys = {at: f"column {excerpt(header[at])}" for at in columns.values()}
    records = [
        {role: (cells[at], Place(source.name, line, key=keys[at])) for role, at in columns.items()}
        for line, cells in rows
    ]
    if not records:
        source.warn("the price list has a header but no rows", header_line)
    weights = parse_amounts(
        [record["weight"] for record in records], decimal_mark, comma_separated=delimiter == ","
    )
    has_priorities = any(record.get("priority", ("",))[0] for record in records)
    for record, weight in zip(records, weights, strict=True):
        formula, place = record["formula"]
        priority = (
            priority_of(record["priority"][0] or 0, record["priority"][1]) if has_priorities else 0
        )
        name = record["name"][0] if "name" in record else None
        draft.add_criterion(formula, weight, place, name=name or None, priority=priority)


def _too_many_cells(source: Source, delimiter: str, line: int) -> PortfolioError:
    return source.error(
        f"the row has more cells than the header; a cell that holds {excerpt(delimiter)} needs "
        '"double quotes"',
        line,
    )


def _check_no_weight_spills(
    source: Source, header: list[str], rows: list[_Row], after: int
) -> None:
    """An unquoted `1,299.00` runs into the next column, and only an empty cell may show it."""
    for line, cells in rows:
        has_room = len(cells) > len(header) or header[after : after + 1] == [""]
        if has_room and _DIGITS.fullmatch(cells[after]):
            raise _too_many_cells(source, ",", line)


def _rows(source: Source, delimiter: str, *, strict: bool = True) -> Iterator[_Row]:
    """The first line and the trimmed cells of each row that is not empty."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.FILE_BYTES))
    lines = (line + "\n" for line in source.text.split("\n"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            trimmed = [cell.strip().strip("\u200b\ufeff") for cell in cells]
            if any(trimmed):
                yield line, trimmed
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(
            f"the quotation marks do not pair up ({error}). Is the file truncated? Inside a "
            'quoted cell, a quotation mark is written twice: "".',
            line,
        ) from None


def _find_header(source: Source) -> tuple[str, int, list[str]]:
    stated = re.match(r'\s*"?sep=(.)', source.text, re.IGNORECASE)
    delimiters = stated[1] if stated and stated[1] not in '"\n ' else _DELIMITERS
    candidates = [
        (is_loose, line, delimiter, cells)
        for delimiter in delimiters
        for line, cells in islice(_rows(source, delimiter, strict=False), _TITLE_ROWS)
        for is_loose in (False, True)
        if is_header(cells, is_loose)
    ]
    if not candidates:
        first = excerpt(source.text.strip().partition("\n")[0])
        raise source.error(
            "no header names a `formula` column (or feature, name) and a `weight` column (or "
            f"price, cost); the first line is {first}. Begin with the line `formula,weight`.",
            1,
        )
    _, line, delimiter, cells = min(candidates)
    return delimiter, line, cells
