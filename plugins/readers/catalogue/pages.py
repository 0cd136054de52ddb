"""A sheet whose columns are found by their headings, and the cells of its rows."""

from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from portfolio.plugin import Draft, Place, PortfolioError, Sheet, Spreadsheet, excerpt, suggestion

from .words import singular, slip_hint, split_unit, tidied

Number = int | Decimal
_OTHER_HEADINGS = {
    "Item": ("option",),
    "Per": ("per unit", "price per"),
    "Picture": ("image", "photo"),
    "SKU": tuple(f"{a} {b}" for a in ("article", "item", "part") for b in ("number", "no")),
    "From": ("min", "minimum"),
    "To": ("max", "maximum"),
    "When": ("condition",),
}
_IDENTIFIERS = {*map(singular, "id no nr # pos row ean gtin upc isbn barcode code number".split())}
_DASHES = ("-", "–", "—")


class Layout(NamedTuple):
    """The headings that a sheet must have, and those that it may have."""

    needed: tuple[str, ...]
    optional: tuple[str, ...]

    def columns_in(self, cells: Sequence[str]) -> dict[str, list[int]]:
        keys = [singular(split_unit(cell)[0]) for cell in cells]
        found = {}
        for heading in (*self.needed, *self.optional):
            for word in (heading.lower(), *_OTHER_HEADINGS.get(heading, ())):
                if word in keys:
                    found[heading] = [at for at, key in enumerate(keys) if key == word]
                    break
        return found

    def score(self, cells: list[str]) -> int:
        """How like a header a row is. `Rule` is likelier than `Rules`, which may be a title."""
        found = self.columns_in(cells)
        return 2 * len(found) + any(cells[at[0]].lower() == h.lower() for h, at in found.items())


class Page:
    def __init__(
        self, title: str, sheet: Sheet, layout: Layout, book: Spreadsheet, draft: Draft
    ) -> None:
        self.title, self.sheet, self.book, self.draft = title, sheet, book, draft
        self._layout = layout
        self.columns: dict[str, int] = {}
        self._used: set[int] = set()
        self._read_amount: Callable[[str], Number] = book.amount_reader(sheet, ())
        for heading, (first, *others) in layout.columns_in(sheet.header).items():
            self.columns[heading] = first
            self._used.update((first, *others))
            for at in others:
                cause = f"there are two columns {excerpt(heading)}; rename or remove one"
                draft.mistakes.add(cause, self.heading_place(at))
        for heading in (heading for heading in layout.needed if heading not in self.columns):
            hint = suggestion(heading, (sheet.header[at] for at in self.free_columns), 0.6)
            raise PortfolioError(
                f"the column {excerpt(heading)} is missing."
                + hint.replace("Did you mean", "Is it"),
                sheet.source.place(sheet.line),
            )

    @property
    def free_columns(self) -> list[int]:
        """Those that have no use so far."""
        return [at for at in range(len(self.sheet.header)) if at not in self._used]

    def heading_place(self, at: int) -> Place:
        return self.sheet.place(self.sheet.line, at)

    def filled_cells(self, at: int) -> list[str]:
        """The cells of a column, without the empty ones, dashes and captions."""
        rows, captions = self.sheet.rows, self.sheet.captions
        return [
            c for line, row in rows if (c := row[at]) and c not in _DASHES and line not in captions
        ]

    def use_for_amounts(self, columns: Collection[int]) -> None:
        self._used.update(columns)
        self._read_amount = self.book.amount_reader(self.sheet, list(columns))

    def amount(self, row: "Row", at: int, unit: str | None) -> Number | None:
        """A cell's number, which may be followed by its unit. None if it is empty, or a dash."""
        if not (cell := row.cells[at]) or cell in _DASHES:
            return None
        try:
            return self._read_amount(without_unit(cell, unit))
        except PortfolioError as error:
            raise PortfolioError(error.message, self.sheet.place(row.line, at)) from None

    def rows(self) -> Iterator["Row"]:
        """The rows that have something in a column that is used."""
        for line, cells in self.sheet.rows:
            if any(map(cells.__getitem__, self._used)):
                yield Row(self, line, cells)

    def unused_columns(self) -> list[str]:
        """Their names. One that holds numbers, or is nearly a heading, gets a warning too."""
        names, header = [], self.sheet.header
        absent = [heading for heading in self._layout.optional if heading not in self.columns]
        for at in self.free_columns:
            if not (cells := self.filled_cells(at)):
                continue
            place, heading = self.heading_place(at), tidied(header[at])
            letters = (place.cell or "").rstrip("0123456789") or str(at + 1)
            names.append(excerpt(heading) if heading else f"{letters} (which has no heading)")
            if heading and (hint := slip_hint(split_unit(heading)[0], absent)):
                self.draft.suspect(heading, f"the column {names[-1]} is not used.{hint}", place)
            elif self._are_amounts(cells) and not is_identifier(heading):
                self.draft.warn(
                    f"{place}: the column {names[-1]} holds numbers, but is no measure. A measure "
                    "is a column with a heading on the sheet `Options` or `Charges`"
                )
        return names

    def _are_amounts(self, cells: list[str]) -> bool:
        return 2 * sum(map(self.book.is_amount, cells)) >= len(cells)


class Row(NamedTuple):
    page: Page
    line: int
    cells: list[str]

    @property
    def is_caption(self) -> bool:
        return self.line in self.page.sheet.captions

    def cell(self, heading: str) -> str:
        """The cell as it is stored. It is empty if the sheet lacks the column."""
        at = self.page.columns.get(heading)
        return "" if at is None else self.cells[at]

    def place(self, heading: str) -> Place:
        at, sheet = self.page.columns.get(heading), self.page.sheet
        return sheet.source.place(self.line) if at is None else sheet.place(self.line, at)

    def text(self, heading: str) -> str:
        """The cell as it is shown. One that cannot be read is a mistake, and gives its raw text."""
        if not (cell := self.cell(heading)):
            return ""
        try:
            return self.page.book.text(cell)
        except PortfolioError as error:
            self.refuse(heading, error.message)
            return str(cell)

    def name(self, heading: str) -> str:
        return tidied(self.text(heading))

    def texts(self, *headings: str) -> dict[str, str]:
        """The cells that are not empty, as the fields of an `Entry`."""
        return {heading.lower(): text for heading in headings if (text := self.text(heading))}

    def refuse(self, heading: str, cause: str) -> None:
        self.page.draft.mistakes.add(cause, self.place(heading))

    def warn(self, cause: str) -> None:
        self.page.sheet.source.warn(cause, self.line)

    def skip_caption(self) -> None:
        self.warn(f"{excerpt(next(filter(None, self.cells)))} spans the columns, and is skipped")


def without_unit(cell: str, unit: str | None) -> str:
    has_unit = unit and cell.endswith(unit) and cell != unit
    return cell.removesuffix(unit or "").strip() if has_unit else cell


def is_identifier(heading: str) -> bool:
    """Whether a column of numbers only counts or identifies its rows, and so is no measure."""
    return singular(heading).rpartition(" ")[2] in _IDENTIFIERS
