"""The stages of reading a catalogue: which sheet is which, then its names, rules and measures."""

import re
from collections.abc import Iterator

from portfolio.plugin import Draft, Place, PortfolioError, Source, Spreadsheet, excerpt, suggestion

from . import charges, numbers, options, settings
from .declarations import add_amounts, declare
from .measures import Measure, MeasureColumns
from .names import Names
from .pages import Layout, Page
from .subtotals import subtotals_of
from .translation import Translator
from .words import singular, slip_hint, tidied

_TITLES = ("Options", "Numbers", "Charges", "Rules", "Settings")
_TABLES = ("Allowed", "Forbidden")
_LIKE_A_TABLE = re.compile(r"allow|forbid|exclu|compatib|combination", re.IGNORECASE)
_RULES = Layout(("Rule",), ("Message",))


def read_catalogue(source: Source, draft: Draft) -> None:
    sheets = _Sheets(source, draft)
    measures: dict[str, Measure] = {}
    names = Names(draft)
    categories = options.read_options(sheets.of_options(), measures)
    declared = declare(categories, names, draft)
    of_charges = sheets.page("Charges", charges.LAYOUT)
    charged = of_charges and MeasureColumns(of_charges, measures)
    of_numbers = sheets.page("Numbers", numbers.LAYOUT)
    formulas = numbers.read_numbers(of_numbers, measures, names) if of_numbers else {}
    if not (categories or of_numbers or draft.mistakes):
        raise source.error("the catalogue has no items; write some below the headings")
    draft.announce_measures(measure.name for measure in measures.values())
    draft.close_variables()

    translator = Translator(names)
    add_amounts(declared, translator, draft)
    for measure, row in formulas.items():
        if formula := translator.formula(row, "Formula"):
            measure.formula = formula, row.place("Formula")
    if of_charges and charged:
        charges.read_charges(of_charges, charged, translator)
    if of_rules := sheets.page("Rules", _RULES):
        _read_rules(of_rules, translator)
    sheets.add_tables()
    chosen = sheets.read_settings(measures)
    subtotals = subtotals_of(measures.values())
    draft.announce_measures(measure.name for measure in subtotals)
    for measure in (*measures.values(), *subtotals):
        measure.add_to(draft)
    if aims := chosen.aims or [measure.name for measure in measures.values()][:1]:
        draft.aim_at(aims, chosen.place)
    sheets.note_what_is_unused()


def _read_rules(page: Page, translator: Translator) -> None:
    for row in page.rows():
        text, place = row.name("Rule"), row.place("Rule")
        if row.is_caption and not translator.is_formula(text):
            row.skip_caption()
        elif not text:
            row.refuse("Rule", "there is a message, but no rule; write one, or remove the row")
        elif formula := translator.formula(row, "Rule"):
            message = None if row.is_caption else row.name("Message") or None
            with page.draft.mistakes.collecting(place):
                page.draft.require_rule(formula, place, message, shown=text)


class _Sheets:
    def __init__(self, source: Source, draft: Draft) -> None:
        self._source, self._draft = source, draft
        self._book = Spreadsheet(source, draft)
        self._unread = list(self._book.titles)
        self._unused_columns: dict[str, list[str]] = {}
        self._pages: list[Page] = []

    def of_options(self) -> Page:
        """A workbook's only sheet may have any title."""
        titles = self._book.titles
        title = self._take("Options")
        if title is None and len(titles) == 1:
            title = self._unread.pop()
        if title is None:
            hint = suggestion("Options", titles, 0.6).replace("Did you mean", "Is it")
            raise self._source.error(
                f"a catalogue needs a sheet `Options`.{hint} The sheets are: "
                f"{', '.join(map(excerpt, titles)) or 'all empty'}."
            )
        try:
            return self._open(title, options.LAYOUT)
        except PortfolioError as error:
            if len(titles) > 1 or len(error.mistakes) > 1 or not _is_about_headings(error):
                raise
            raise PortfolioError(
                f"{error.message} If this is a price list, it is no problem by itself: give it "
                "with `--weights`, or name it in a TOML problem.",
                error.place,
            ) from None

    def page(self, name: str, layout: Layout) -> Page | None:
        if (title := self._take(name)) is not None:
            with self._draft.mistakes.collecting():
                return self._open(title, layout)
        return None

    def add_tables(self) -> None:
        for title in list(self._unread):
            if (kind := _first_word(title).capitalize()) in _TABLES:
                self._unread.remove(title)
                with self._draft.mistakes.collecting():
                    self._book.add_table(title, kind.lower())

    def read_settings(self, measures: dict[str, Measure]) -> settings.Settings:
        chosen = settings.Settings(measures, self._draft)
        if (title := self._take("Settings")) is None:
            return chosen
        if sheet := self._book.sheet(title, settings.score):
            self._unused_columns[title] = chosen.read(sheet, self._book)
        else:
            self._draft.warn(
                f"{self._place(title)}: no setting was found. Write one in each row, such as "
                "`title` in the first column and the title in the second"
            )
        return chosen

    def note_what_is_unused(self) -> None:
        for title in self._unread:
            hint = slip_hint(title, _TITLES) or slip_hint(_first_word(title), (*_TITLES, *_TABLES))
            if not hint and _LIKE_A_TABLE.search(title):
                hint = " The name of a table must begin with `Allowed` or `Forbidden`."
            if hint:
                cause = f"this sheet is not used, so nothing in it counts.{hint}"
                self._draft.suspect(title, cause, self._place(title))
        columns = {page.title: page.unused_columns() for page in self._pages}
        if parts := list(_named(self._unread, columns | self._unused_columns)):
            self._source.warn(f"not used: {'; '.join(parts)}")

    def _take(self, name: str) -> str | None:
        titles = [title for title in self._unread if singular(title) == singular(name)]
        self._unread = [title for title in self._unread if title not in titles]
        for other in titles[1:]:
            cause = f"there is also a sheet {excerpt(titles[0])}; put the two together"
            self._draft.mistakes.add(cause, self._place(other))
        return titles[0] if titles else None

    def _open(self, title: str, layout: Layout) -> Page:
        if (sheet := self._book.sheet(title, layout.score)) is None:
            headings = " and ".join(map(excerpt, layout.needed or layout.optional[:2]))
            cause = f"the row of headings is missing. Begin with one that has {headings}."
            raise PortfolioError(cause, self._place(title))
        self._pages.append(Page(title, sheet, layout, self._book, self._draft))
        return self._pages[-1]

    def _place(self, title: str) -> Place:
        return Place(self._source.name, key=f"sheet {excerpt(title)}" if title else None)


def _is_about_headings(error: PortfolioError) -> bool:
    return " is missing." in error.message and "Is it" not in error.message


def _first_word(title: str) -> str:
    return re.split(r"[\W_0-9]", tidied(title))[0]


def _named(sheets: list[str], columns: dict[str, list[str]]) -> Iterator[str]:
    if sheets:
        yield f"the sheet{'s' * (len(sheets) > 1)} {', '.join(map(excerpt, sheets))}"
    for title, names in columns.items():
        if names:
            where = f" of {excerpt(title)}" if title else ""
            yield f"the column{'s' * (len(names) > 1)} {', '.join(names)}{where}"
