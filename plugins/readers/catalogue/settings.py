"""The sheet `Settings`: the title, what to optimise, and how measures are shown."""

import re
from collections.abc import Iterator

from portfolio.plugin import Draft, Place, PortfolioError, Sheet, Spreadsheet, excerpt, suggestion

from .measures import Measure
from .words import folded, singular, split_unit, tidied

_KEYS = ("title", "minimize", "maximize", "more is better", "hidden")
_HEADINGS = ("setting", "key", "name")


def _key(cell: str) -> str:
    return re.sub("ise$", "ize", singular(cell).replace("_", " ").replace("-", " "))


def score(cells: list[str]) -> int:
    """The sheet needs no header. Without one, it begins with the first setting."""
    filled = list(filter(None, cells))
    if len(filled) < 2:
        return 0
    return 2 if _key(filled[0]) in _HEADINGS and _key(filled[1]) == "value" else 1


class Settings:
    def __init__(self, measures: dict[str, Measure], draft: Draft) -> None:
        self._measures, self._draft = measures, draft
        self.aims: list[str] = []
        self.place = draft.place

    def read(self, sheet: Sheet, book: Spreadsheet) -> list[str]:
        """Return the names of the columns that were not used."""
        keys, values, *others = [at for at, cell in enumerate(sheet.header) if cell]
        has_header = score(sheet.header) == 2
        rows = sheet.rows if has_header else [(sheet.line, sheet.header), *sheet.rows]
        for line, cells in (row for row in rows if row[1][keys] or row[1][values]):
            key, place = _key(cells[keys]), sheet.place(line, values)
            if key in _KEYS:
                with self._draft.mistakes.collecting(place):
                    self._apply(key, book.text(cells[values]), place)
            elif line in sheet.captions or not (cells[values] or suggestion(key, _KEYS, 0.7)):
                sheet.source.warn(f"{excerpt(cells[keys])} is no setting, and is skipped", line)
            else:
                what = excerpt(cells[keys]) if key else "an empty cell"
                self._draft.mistakes.add(
                    f"{what} is no setting.{suggestion(key, _KEYS)} The settings are: "
                    f"{', '.join(_KEYS)}.",
                    sheet.place(line, keys),
                )
        others = [at for at in range(len(sheet.header)) if at not in (keys, values)]
        return [
            excerpt(sheet.header[at]) if has_header and sheet.header[at] else _letters(sheet, at)
            for at in others
            if any(cells[at] for _, cells in rows)
        ]

    def _apply(self, key: str, value: str, place: Place) -> None:
        if key == "title":
            if value and self._draft.catalogue.title not in (None, tidied(value)):
                raise PortfolioError("the title is given twice; keep one")
            self._draft.catalogue.title = tidied(value) or self._draft.catalogue.title
            return
        for name in self._names_in(value):
            measure = self._measures.get(singular(name))
            if key in ("minimize", "maximize"):
                self.aims.append(f"{key} {measure.name if measure else self._amount(name)}")
                self.place = place
            elif measure is None and folded(name) in map(folded, self._draft.declared_amounts):
                raise PortfolioError(
                    f"{excerpt(name)} is a number, and this setting takes only measures. To get as "
                    "much of it as possible, write it beside `maximize`"
                )
            elif measure is None:
                raise self._unknown(name, [m.name for m in self._measures.values()])
            if measure:
                measure.is_hidden |= key == "hidden"
                measure.more_is_better |= key in ("maximize", "more is better")

    def _names_in(self, value: str) -> Iterator[str]:
        is_one = singular(split_unit(value)[0]) in self._measures
        for part in [value] if is_one else re.split(r"[,;\n]", value):
            if name := split_unit(part)[0]:
                yield name

    def _amount(self, name: str) -> str:
        known = self._draft.declared_amounts
        for other in (other for other in known if folded(other) == folded(name)):
            return other
        raise self._unknown(name, known)

    def _unknown(self, name: str, known: list[str]) -> PortfolioError:
        return PortfolioError(
            f"{excerpt(name)} is no measure.{suggestion(name, known)} Choose from: "
            f"{', '.join(known) or 'none so far'}."
        )


def _letters(sheet: Sheet, at: int) -> str:
    return (sheet.place(sheet.line, at).cell or "").rstrip("0123456789")
