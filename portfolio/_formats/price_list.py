"""Lists of weighted formulas in CSV, as people and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from portfolio._base import limits
from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.source import Source
from portfolio._formats.amounts import parse_amounts
from portfolio._model.draft import Draft
from portfolio._model.settings import priority as priority_of

# For each role, the headings that can fill it. An earlier group outranks a later one.
_HEADINGS = {
    "formula": (
        {"formula"},
        {"feature", "variable", "criterion", "option", "literal", "condition", "package"},
        {"item", "product", "component", "part"},
        {"name"},
    ),
    "weight": ({"weight"}, {"price", "cost", "penalty"}, {"value", "amount", "score"}),
    "name": ({"name"}, {"label"}),
    "priority": ({"priority"}, {"prio"}),
}
_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30

_Row = tuple[int, list[str]]


def read_price_list(source: Source, draft: Draft, decimal_mark: str | None = None) -> None:
    delimiter, header_line, header = _find_header(source)
    columns = _columns(source, header, header_line)
    width = max(index for index, cell in enumerate(header) if cell) + 1
    records = []
    for line, cells in _rows(source, delimiter):
        if line <= header_line or cells == header:
            continue
        if any(cells[width:]):
            raise source.error(
                f"the row has more cells than the header's {width}; a cell that holds "
                f'{excerpt(delimiter)} needs "double quotes"',
                line,
            )
        cells += [""] * (width - len(cells))
        records.append(
            {
                role: (cells[at], Place(source.name, line, key=f"column {excerpt(header[at])}"))
                for role, at in columns.items()
            }
        )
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
        if _is_header(cells, is_loose)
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


def _is_header(cells: list[str], is_loose: bool) -> bool:
    formulas, weights = (_candidates(cells, role, is_loose) for role in ("formula", "weight"))
    return bool(formulas and weights) and len({*formulas, *weights}) > 1


def _candidates(header: list[str], role: str, is_loose: bool = True) -> list[int]:
    """The columns with the best heading for a role. A unit or a plural does not matter."""
    headings = [re.sub(r"[(\[].*", "", cell).casefold() for cell in header]
    words = [
        [word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", text)] for text in headings
    ]
    for group in _HEADINGS[role]:
        if found := [
            at for at, heading in enumerate(words) if len(heading) == 1 and heading[0] in group
        ]:
            return found
    if is_loose and role in ("formula", "weight"):  # as in `Feature name` and `Unit price`
        usual = _HEADINGS[role][0] | _HEADINGS[role][1]
        return [
            at for at, heading in enumerate(words) if len(heading) in (2, 3) and usual & {*heading}
        ]
    return []


def _columns(source: Source, header: list[str], line: int) -> dict[str, int]:
    columns: dict[str, int] = {}
    for role in _HEADINGS:
        found = [at for at in _candidates(header, role) if at not in columns.values()]
        if len(found) > 1 or (not found and role == "weight"):
            rivals = " or ".join(excerpt(header[at]) for at in found) or "any column"
            raise PortfolioError(
                f"the {role} could be in {rivals}; give one column the heading `{role}`",
                source.place(line),
            )
        if found:
            columns[role] = found[0]
    return columns
