"""The TOML form of a problem."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError, choice, excerpt, suggestion
from portfolio._base.files.source import Source
from portfolio._problem.fields import CONDITIONS
from portfolio._problem.variables.names import normalized
from portfolio._reading.drafts.arguments import add_rule
from portfolio._reading.drafts.catalogue import add_catalogue
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.formats.attributes import read_attribute
from portfolio._reading.formats.dimacs import read_names
from portfolio._reading.formats.sdd import read_vtree
from portfolio._reading.formats.toml_document import Document, check_keys
from portfolio._reading.sheets.parts import Column, PartsSheets
from portfolio._reading.sheets.price_list import read_price_list
from portfolio._reading.sheets.sheet import WORKBOOKS
from portfolio._reading.sheets.tables.cache import read_tables
from portfolio._reading.sheets.tables.table import KINDS, named_source

_PARTS = ("formula", "rules", "file", *KINDS)
_KEYS = {
    "": (
        *("variables", "choices", "numbers", "constraint"),
        *("measures", "objective", "request", "catalogue"),
    ),
    "constraint": (*_PARTS, "language", "compile", "order", "vtree", "names"),
    "objective": (
        *("aggregator", "owa", "bounded_n", "maximize", "language"),
        *("base", "file", "sheet", "decimal", "attribute", "measure", "criteria"),
    ),
    "request": tuple(CONDITIONS),
}
_MEASURE_KEYS = ("file", "sheet", "column", "decimal", "attribute", "base", "formula", "maximize")
_HOMES = {"column": "under [measures.NAME]", "message": "in an entry of `rules`"} | {
    key: f"under [{table}]" if table else "at the top, before any [table]"
    for table, keys in _KEYS.items()
    for key in keys
}
_ENTRY_KEYS = ("formula", "weight", "name", "priority", "per")


class _Table:
    def __init__(
        self, document: Document, name: str, values: object, keys: Collection[str]
    ) -> None:
        self.document, self.name = document, name
        self.place: Callable[[str], Place] = partial(document.place, name)
        if not isinstance(values, dict):
            place = document.heading(name) if "." in name else document.place("", name)
            raise PortfolioError(f"`{name}` must be a table: write [{name}]", place)
        self.values: dict[str, Any] = values
        check_keys(values, keys, self.place, _HOMES)

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def text(self, key: str) -> str:
        return expect.text(self.values[key], self.place(key))

    def source(self, key: str) -> Source:
        sheet = self.text("sheet") if "sheet" in self else None
        return self.document.source.beside(self.text(key), self.place(key), sheet)

    def decimal_mark(self) -> str | None:
        mark = self.values.get("decimal")
        return mark if mark is None else choice(mark, ".,", "decimal mark", self.place("decimal"))

    def entries(self, key: str) -> Iterator[tuple[Any, Place]]:
        """Each item of a list of tables such as `base`, and its place."""
        where = self.place(key)
        entries = expect.sequence(self.values.get(key, ()), where)
        lines = self.document.entry_lines(self.name, key, entries)
        for index, (entry, line) in enumerate(zip(entries, lines, strict=True)):
            yield entry, Place(where.file, line or where.line, key=f"{self.name}.{key}[{index}]")

    def pass_on(self, draft: Draft, key: str, setting: str | None = None) -> None:
        if key in self:
            draft.set(setting or key, self.values[key], self.place(key))


def read_toml(source: Source, draft: Draft) -> None:
    document = Document(source)
    content = document.content
    top, constraint, objective, request = (
        _Table(document, name, content.get(name, {}) if name else content, keys)
        for name, keys in _KEYS.items()
    )
    if "criteria" in objective:  # the constraint's reader needs them
        stated = objective.text("criteria"), objective.place("criteria")
        if draft.asked_criteria:
            draft.warn(f"{stated[1]}: these criteria are replaced by those that were asked for")
        draft.asked_criteria = draft.asked_criteria or stated
    if isinstance(measures := content.get("measures"), dict):
        draft.announce_measures(measures)
    _read_constraint(top, constraint, draft)
    known = len(draft.vocabulary)
    _read_objective(objective, draft, known)
    _read_measures(document, draft, known)
    for field, items in request.values.items():
        draft.ask(field, items, request.place(field))
    if "catalogue" in content:
        add_catalogue(draft.catalogue, content["catalogue"], document.places_under("catalogue"))


def _read_constraint(top: _Table, table: _Table, draft: Draft) -> None:
    if not any(key in top for key in ("choices", "numbers")) and not any(
        part in table for part in _PARTS
    ):
        raise PortfolioError(
            "[constraint] needs either `formula` or `file`, or tables under `allowed` or "
            '`forbidden`; `formula = "true"` allows everything',
            top.place("constraint"),
        )
    where = top.place("variables")
    variables = expect.texts(top.values["variables"], where) if "variables" in top else None
    if "vtree" in table:
        draft.vtree = read_vtree(table.source("vtree"))
    if "file" not in table:
        if "names" in table:
            raise PortfolioError("`names` goes with a constraint `file`", table.place("names"))
        if variables is not None:
            draft.fix_variables(variables, where)
        _read_declarations(top, draft)
        draft.place = table.place("formula") if "formula" in table else top.place("constraint")
    else:
        included = table.source("file")
        if included.suffix == ".toml":
            raise PortfolioError(
                f"{included.name} is a whole TOML problem; one cannot include itself or another. "
                "Name a constraint file, such as a .cnf or .pf.",
                table.place("file"),
            )
        # Formulas may use the choices. Any other file must number its variables first.
        if has_formulas := included.suffix in (".pf", ".csv", ".tsv", *WORKBOOKS):
            _read_declarations(top, draft)
        draft.include(included)
        if "names" in table:
            _rename(draft, table.source("names"), table.place("names"))
        if variables is not None:
            _list_variables(draft, variables, where)
        if not has_formulas:
            _read_declarations(top, draft)
    if "formula" in table:
        text = table.text("formula")
        draft.require_text(text, table.document.origin("constraint", "formula", text))
    for rule, place in table.entries("rules"):
        add_rule(draft, rule, place)
    _read_tables(table, draft)
    for key in ("language", "compile", "order"):
        table.pass_on(draft, key)


def _read_tables(table: _Table, draft: Draft) -> None:
    named, beside = [], table.document.source.beside
    for kind in KINDS:
        given = table.values.get(kind, [])
        for entry in given if isinstance(given, list) else [given]:
            named.append((kind, named_source(entry, table.place(kind), beside)))
    read_tables(named, draft)


def _read_declarations(top: _Table, draft: Draft) -> None:
    stated = top.values.get("choices", {})
    if not isinstance(stated, dict):
        raise PortfolioError(
            'write [choices], and below it lines such as `engine = ["diesel", "electric"]`',
            top.place("choices"),
        )
    for name, values in stated.items():
        draft.declare_choice(name, values, top.document.place("choices", name))
    stated = top.values.get("numbers", {})
    if not isinstance(stated, dict):
        raise PortfolioError(
            'write [numbers], and below it lines such as `seats = "1..500"`', top.place("numbers")
        )
    for name, values in stated.items():
        draft.declare_number(name, values, top.document.place("numbers", name))


def _rename(draft: Draft, source: Source, place: Place) -> None:
    declared, naming = read_names(source)
    vocabulary = draft.vocabulary
    if vocabulary.numbered < len(vocabulary) or draft.definitions:
        raise PortfolioError("the constraint file has names of its own", place)
    count = max(len(vocabulary), *naming.names) if declared is None else declared
    if count < len(vocabulary) or (vocabulary.closed and count > len(vocabulary)):
        raise PortfolioError(
            f"{source.name} has {count} variables, but the constraint has {len(vocabulary)}", place
        )
    naming.number_variables(draft, count, place)
    vocabulary.closed |= declared is not None


def _list_variables(draft: Draft, names: list[str], place: Place) -> None:
    """Apply `variables = [...]` to a constraint file.

    If the file only numbers its variables, the list names them. Otherwise it adds to them.
    """
    vocabulary = draft.vocabulary
    count = len(vocabulary)
    numbers = [vocabulary.by_name.get(normalized(name)) for name in names]
    nameless = sum(name == f"x{at}" for at, name in enumerate(vocabulary.names, 1))
    can_name = vocabulary.numbered == count and nameless >= (1 if len(names) >= count else count)
    keeps_places = all(number in (None, at) for at, number in enumerate(numbers, 1))
    listed = {*numbers, *vocabulary.of_choices, *vocabulary.hidden}
    unlisted = [vocabulary.names[v - 1] for v in range(1, count + 1) if v not in listed]
    if can_name and keeps_places and None in numbers:
        if len(names) < count:
            raise PortfolioError(f"{len(names)} names are too few for {count} variables", place)
        draft.number_variables(len(names), dict(enumerate(names, 1)), place)
    elif unlisted and not vocabulary.closed and not vocabulary.numbered:
        hint = suggestion(unlisted[0], names)
        raise PortfolioError(
            f"the constraint has the unlisted variable {excerpt(unlisted[0])}.{hint}", place
        )
    elif unlisted and None in numbers:
        name = names[numbers.index(None)]
        hint = suggestion(name, unlisted)
        draft.warn(f"{place}: the file has no {excerpt(name)}, so it is a free variable.{hint}")
    draft.fix_variables(names, place)
    if draft.definitions and len(vocabulary) > count:
        raise PortfolioError("no variable can be added to this compiled file", place)


def _read_objective(table: _Table, draft: Draft, known: int) -> None:
    if "measure" in table:
        place = table.place("measure")
        if replaced := draft.drop_objective():
            draft.warn(f"{place}: this replaces {replaced} of the constraint's file")
        for key in ("aggregator", "owa", "maximize"):
            draft.settings.pop(key, None)
        draft.aim = table.values["measure"], place
    elif draft.aim and (own := [key for key in ("base", "attribute", "file") if key in table]):
        replaced = draft.drop_objective()
        draft.warn(f"{table.place(own[0])}: this replaces {replaced} of the constraint's file")
    for key in ("aggregator", "owa", "bounded_n", "maximize"):
        table.pass_on(draft, key)
    table.pass_on(draft, "language", "objective_language")
    _read_criteria(table, draft)
    if "file" in table and "measure" in table:
        raise PortfolioError("`measure` stands in place of `file`; keep one", table.place("file"))
    if "file" in table:
        read_price_list(table.source("file"), draft, known, table.decimal_mark())
    elif "sheet" in table:
        raise PortfolioError("`sheet` goes with a `file`", table.place("sheet"))


def _read_measures(document: Document, draft: Draft, known: int) -> None:
    stated = document.content.get("measures", {})
    if not isinstance(stated, dict) or any(
        key in _MEASURE_KEYS and not isinstance(value, dict) for key, value in stated.items()
    ):
        raise PortfolioError(
            "each measure is a table with its name, such as [measures.price]",
            document.place("", "measures"),
        )
    tables = {
        name: _Table(document, f"measures.{name}", values, _MEASURE_KEYS)
        for name, values in stated.items()
    }
    columns = {name: _column(name, table) for name, table in tables.items() if "file" in table}
    sheets = PartsSheets(draft, known, columns.values())
    for name, table in tables.items():
        place, inherited = document.heading(table.name), draft.measures.get(normalized(name))
        upwards = table.values.get("maximize", bool(inherited and inherited.maximize))
        maximize = expect.flag(upwards, table.place("maximize"))
        for key in ("sheet", "column", "decimal"):
            if key in table and "file" not in table:
                raise PortfolioError(f"`{key}` goes with a `file`", table.place(key))
        if table.values.keys() <= {"maximize"}:
            if inherited is None:
                raise PortfolioError(
                    "the measure needs `file`, `attribute` or `base`, or a `formula`", place
                )
            draft.measures[normalized(name)] = replace(inherited, maximize=maximize)
            continue
        draft.measures.pop(normalized(name), None)
        with draft.measure(name, place, maximize=maximize):
            _read_criteria(table, draft)
            if name in columns:
                sheets.add(columns[name])
            if "formula" in table:
                text = _expression(table.values["formula"], table.place("formula"))
                draft.add_formula(text, document.origin(table.name, "formula", text))


def _column(measure: str, table: _Table) -> Column:
    heading, place = measure, table.document.heading(table.name)
    if "column" in table:
        heading, place = table.text("column"), table.place("column")
    return Column(table.source("file"), heading, table.decimal_mark(), place)


def _read_criteria(table: _Table, draft: Draft) -> None:
    if "base" in table:
        _read_base(table, draft)
    if "attribute" in table:
        read_attribute(draft, table.text("attribute"), table.place("attribute"))


def _expression(given: object, place: Place) -> str:
    """An expression's text. A constant needs no quotes."""
    is_number = isinstance(given, int | Decimal) and not isinstance(given, bool)
    return str(given) if is_number else expect.text(given, place)


def _read_base(table: _Table, draft: Draft) -> None:
    for entry, place in table.entries("base"):
        if isinstance(entry, dict):
            check_keys(entry, _ENTRY_KEYS, lambda _: place, {})  # noqa: B023 (called at once)
        for key in ("formula", "weight"):
            if not isinstance(entry, dict) or key not in entry:
                raise PortfolioError(
                    f'the criterion has no `{key}`; write {{ formula = "A", weight = 1 }}', place
                )
        draft.add_criterion(
            expect.text(entry["formula"], place),
            entry["weight"],
            place,
            name=expect.text(entry["name"], place) if "name" in entry else None,
            priority=entry.get("priority", 0),
            per=_expression(entry["per"], place) if "per" in entry else None,
        )
