"""A workbook of either format, opened once for all its sheets."""

from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from portfolio._base import caps
from portfolio._base.errors import excerpt, suggestion
from portfolio._base.files import archives
from portfolio._base.files.source import Source
from portfolio._reading.sheets.cells import trimmed
from portfolio._reading.sheets.workbooks.grid import Book
from portfolio._reading.sheets.workbooks.ods import Ods
from portfolio._reading.sheets.workbooks.worksheet import Worksheet
from portfolio._reading.sheets.workbooks.xlsx import Xlsx

_SIGNS_OF_DAMAGE = (ExpatError, ParseError, LookupError, ValueError, ArithmeticError)


class Workbook:
    def __init__(self, source: Source) -> None:
        self._source = source
        with self._reading():
            archive = archives.checked(source.data, source.place())
            if sum(part.file_size for part in archive.infolist()) > caps.FILE_BYTES:
                most = caps.FILE_BYTES // 2**20
                raise source.error(
                    f"the workbook is larger than the limit of {most} MiB (unpacked)"
                )
            kind = Xlsx if "[Content_Types].xml" in archive.namelist() else Ods
            self._book: Book = kind(source, archive)

    def filled_titles(self) -> list[str]:
        with self._reading():
            return list(filter(self._book.has_cells, self._book.sheets))

    def worksheet(self, wanted: str | None) -> Worksheet:
        """The sheet of about this title, or with None the only one. Ask for each only once."""
        with self._reading():
            title = self._only_title() if wanted is None else self._title_like(wanted)
            grid = self._book.grid(title)
        return Worksheet(self._source, title, grid)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with archives.refusing_damage(self._source.place()):
            try:
                yield
            except _SIGNS_OF_DAMAGE as error:
                raise self._source.error(
                    f"the workbook is damaged, or has a password ({type(error).__name__}: "
                    f"{excerpt(error, 200)}). Open it, and save it as .xlsx."
                ) from None

    def _title_like(self, wanted: str) -> str:
        sheets = self._book.sheets
        alike = [t for t in sheets if trimmed(t).casefold() == trimmed(wanted).casefold()]
        if wanted not in sheets and len(alike) != 1:
            raise self._source.error(
                f"there is no sheet {excerpt(wanted)}.{suggestion(wanted, sheets)} "
                f"`sheet` takes one of: {', '.join(map(excerpt, sheets))}."
            )
        return wanted if wanted in sheets else alike[0]

    def _only_title(self) -> str:
        visible = [title for title, is_visible in self._book.sheets.items() if is_visible]
        if not visible:
            raise self._source.error("the workbook has no visible sheet of cells")
        used = list(filter(self._book.has_cells, visible)) if len(visible) > 1 else visible
        if len(used) > 1:
            raise self._source.error(
                f"the workbook has several sheets: {', '.join(map(excerpt, used))}. Choose one "
                "with `sheet`, beside `file` in the problem."
            )
        return (used or visible)[0]
