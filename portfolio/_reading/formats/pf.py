"""The text form of a problem."""

import re
from dataclasses import dataclass, field

from portfolio._base import expect
from portfolio._base.errors import Place, choice, excerpt, suggestion
from portfolio._base.files.source import Source
from portfolio._base.numbers import Number
from portfolio._logic.expression import Expression
from portfolio._problem.fields import CONDITIONS
from portfolio._problem.variables.names import unquoted
from portfolio._reading.drafts import settings
from portfolio._reading.drafts.catalogue import SINGULARS, entry_from
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.sheets.parts import Column, PartsSheets
from portfolio._reading.sheets.tables.cache import read_tables
from portfolio._reading.sheets.tables.table import KINDS, named_source
from portfolio._reading.syntax.parse_state import ParseState, Token, one_line
from portfolio._reading.syntax.parsing import parse

_KEYS = {
    key.replace("_", "-"): key
    for key in (*settings.CHECKS, *KINDS, *CONDITIONS, "variables", "priority", "objective")
}
_KEYS |= {"title": "title", "describe": "describe"}
_DIRECTIONS, _OF_A_SHEET = ("minimize", "maximize"), ("file", "sheet", "column", "decimal")
_WITH_SHEET = re.compile(r'(?P<file>"(?:[^"\\]|\\.)*"|\S+)\s+sheet\b\s*=?\s*(?P<sheet>.+)')
_QUOTED = r'"(?:[^"\\\n]|\\.)*"'
_DECLARATION = re.compile(rf'\w+[ \t]+({_QUOTED}|[^\s:="]+)[ \t]*[:=][ \t]*')
_MEASURES = re.compile(rf'#.*|{_QUOTED}|(?<![\w.])measure[ \t]+({_QUOTED}|[^\s:;#="]+)[ \t]*[:=]')
_Criterion = tuple[Expression, Number, Place, str, str | None]
"""Its condition, weight, place, text and `per`."""
_FLAGS = {"true": True, "false": False}
_MARKS = ("default", "hidden")
"""The words of `describe` that can stand without a value."""


@dataclass
class _Measure:
    name: str
    place: Place
    maximize: bool
    column: Column | None
    formula: tuple[str, Place] | None
    criteria: list[_Criterion] = field(default_factory=list)


def read_pf(source: Source, draft: Draft) -> None:
    if "measure" in source.text:
        names = (match[1] for match in _MEASURES.finditer(source.text) if match[1])
        draft.announce_measures(map(unquoted, names))
    parse(state := _ProblemParseState(source, draft))
    for condition, text, line, message in state.constraints:
        draft.require(condition, text, source.place(line), message)
    read_tables(state.tables, draft)
    columns = [measure.column for measure in state.measures if measure.column]
    sheets = PartsSheets(draft, len(draft.vocabulary), columns)
    for measure in state.measures:
        with draft.measure(measure.name, measure.place, maximize=measure.maximize):
            for condition, weight, place, text, per in measure.criteria:
                draft.add_criterion(condition, weight, place, text, per=per)
            if measure.formula:
                draft.add_formula(*measure.formula)
            if measure.column:
                sheets.add(measure.column)
            elif not measure.criteria and not measure.formula:
                draft.warn(f"{measure.place}: the measure {excerpt(measure.name)} has no criteria")


class _ProblemParseState(ParseState):
    def __init__(self, source: Source, draft: Draft) -> None:
        super().__init__(source.text, source.place(1, 1), draft.scope)
        self._source, self._draft = source, draft
        self._priority = 0
        self.tables: list[tuple[str, Source]] = []
        self.measures: list[_Measure] = []
        self._open: _Measure | None = None
        """The measure that the next criteria belong to. With None, they go to the objective."""

    def criterion(
        self,
        weight: Number,
        per: str | None,
        colon: Token,
        expression: Expression,
        statement: Token,
    ) -> None:
        text = one_line(self.text[colon.end : statement.end])
        place = Place(self.origin.file, self.line(statement.start))
        if self._open:
            self._open.criteria.append((expression, weight, place, text, per))
        else:
            self._draft.add_criterion(
                expression, weight, place, text, priority=self._priority, per=per
            )

    def measure(self, name: Token, entries: list[tuple[Token, Token]]) -> None:
        title, place = unquoted(name.text), self._source.place(self.line(name.start))
        formula = None
        if name.type == "MEASURE_WITH_FORMULA" and (parts := _DECLARATION.match(name.text)):
            title = unquoted(parts[1])
            formula = name.text[parts.end() :], self.place(name.start + parts.end())
        given: dict[str, str] = {}
        for first, last in entries:
            key = choice(first.text, (*_DIRECTIONS, *_OF_A_SHEET), "word", self.place(first.start))
            value = self._after(first, last)
            if key in given or (key in _DIRECTIONS and given.keys() & _DIRECTIONS):
                raise first.error(f"`{key}` repeats or contradicts an earlier word")
            if bool(value) != (key in _OF_A_SHEET):
                raise first.error(f"`{key}` takes {'no' if value else 'a'} value")
            given[key] = value
        column = None
        if "file" in given:
            mark = given.get("decimal")
            mark = None if mark is None else choice(mark, ".,", "decimal mark", place)
            sheet = self._source.beside(given["file"], place, given.get("sheet"))
            column = Column(sheet, given.get("column", title), mark, place)
        elif given.keys() & _OF_A_SHEET:
            raise name.error("`sheet`, `column` and `decimal` go with a `file`")
        self._open = _Measure(title, place, "maximize" in given, column, formula)
        self.measures.append(self._open)

    def end_measure(self) -> None:
        self._open = None

    def choice(self, name: Token, entries: list[tuple[Token, Token]]) -> None:
        values = [self._value(first, last) for first, last in entries]
        place = self._source.place(self.line(name.start))
        self._draft.declare_choice(unquoted(name.text), values, place)

    def number(self, statement: Token) -> None:
        parts = _DECLARATION.match(statement.text)
        assert parts
        place = self._source.place(self.line(statement.start))
        self._draft.declare_number(unquoted(parts[1]), statement.text[parts.end() :], place)

    def _value(self, first: Token, last: Token) -> str | Number:
        text = self.text[first.start : last.end]
        if last.type == "NUMBER" and text.removesuffix(last.text) in ("", "-", "+", "−"):
            return last.number(text.removesuffix(last.text))
        if first is not last and '"' in text:
            raise first.error("put a comma between values, and quotes around a whole one")
        return unquoted(text)

    def setting(self, key: Token, entries: list[tuple[Token, Token]]) -> None:
        place, draft = self.place(key.start), self._draft
        values = [self.text[first.start : last.end] for first, last in entries]
        name = _KEYS.get(key.text.lower().replace("_", "-"))
        if key.text.lower() in ("measure", "measures"):
            raise key.error("`measure NAME:` begins a measure, and `objective: NAME` optimises it")
        if key.text.lower() in ("choice", "choices"):
            raise key.error("a choice is declared like `choice engine: diesel, electric`")
        if key.text.lower() in ("number", "numbers"):
            raise key.error("a number is declared like `number seats: 1..500`")
        is_number = len(entries) == 1 and entries[0][1].type == "NUMBER"
        if name is None and is_number and not {*values[0]} & {*"<=>≤≥"}:
            hint = suggestion(key.text, _KEYS.values(), likeness=0.75)
            raise key.error(
                f"`{key.text}` is no setting.{hint} In a criterion the weight comes first: "
                f"{excerpt(f'{values[0]}: {key.text}')}"
            )
        name = name or choice(key.text, _KEYS.values(), "setting", place)
        if name in CONDITIONS:
            draft.ask(name, values, place)
        elif name in KINDS:
            self.tables += [(name, self._table(value, place)) for value in values]
        elif name == "describe":
            self._describe(key, entries)
        elif name == "title":
            draft.catalogue.title = unquoted(", ".join(values))
        elif name == "objective":
            self._begin_objective(key, entries)
        elif name == "priority" and self._open:
            raise key.error("a measure is one sum, with no priorities; `objective:` ends it")
        elif name == "variables":
            self._fix_variables([unquoted(value) for value in values], key)
        elif name in draft.settings:
            raise key.error(f"`{name}` is set twice")
        elif name in ("owa", "order"):
            draft.set(name, [unquoted(value) for value in values], place)
        elif len(values) != 1:
            raise key.error(f"`{name}` takes one value")
        elif name == "priority":
            self._priority = expect.priority(values[0], place)
        else:
            draft.set(name, _FLAGS.get(values[0].lower(), unquoted(values[0])), place)

    def _describe(self, key: Token, entries: list[tuple[Token, Token]]) -> None:
        """A line such as `describe: option top=oak, label "Solid oak", default`."""
        place = self._source.place(self.line(key.start))
        words = [(first.text, self._after(first, last)) for first, last in entries]
        if not words or not words[0][1]:
            raise key.error('write it like `describe: option top=oak, label "Solid oak"`')
        parts = {singular: part for part, singular in SINGULARS.items()}
        part = parts[choice(words[0][0], parts, "word", place)]
        fields = {
            word: _FLAGS.get(value, value or True) if word in _MARKS else value
            for word, value in words[1:]
        }
        if len(fields) < len(words) - 1:
            raise key.error("a word is repeated")
        self._draft.catalogue.add(part, words[0][1], entry_from(part, fields, place), place)

    def _after(self, first: Token, last: Token) -> str:
        """What follows the first word of an entry, without its quotes."""
        text = self.text[first.end : last.end].strip().removeprefix("=").strip()
        return re.sub(_QUOTED, lambda quoted: unquoted(quoted[0]), text)

    def _table(self, words: str, place: Place) -> Source:
        given = match.groupdict() if (match := _WITH_SHEET.fullmatch(words)) else {"file": words}
        entry = {key: unquoted(value) for key, value in given.items()}
        return named_source(entry, place, self._source.beside)

    def _begin_objective(self, key: Token, entries: list[tuple[Token, Token]]) -> None:
        self._open = None
        if entries and self._draft.aim:
            raise key.error("`objective` is set twice; list the measures in one place")
        aims = [
            f"{self.text[first.start : last.start]}{unquoted(last.text)}" for first, last in entries
        ]
        if aims:
            self._draft.aim = aims, self.place(key.start)

    def _fix_variables(self, names: list[str], key: Token) -> None:
        vocabulary = self._draft.vocabulary
        if vocabulary.closed:
            raise key.error("the variables are already fixed; list them all in one place")
        self._draft.fix_variables(names, self.place(key.start))
        listed = {*map(vocabulary.find, names), *vocabulary.of_choices, *vocabulary.hidden}
        for variable, name in enumerate(vocabulary.names, 1):
            if variable not in listed:
                raise key.error(f"`{name}` is used above, but is not among the variables")
