"""What is known while one text is parsed: its tokens, the names in it, and their places."""

import re
from collections.abc import Callable, Mapping
from typing import Self

import lark

from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._base.numbers import Number, exact
from portfolio._logic.expression import Expression
from portfolio._problem.variables.choices import Choice
from portfolio._problem.variables.names import normalized, unquoted
from portfolio._reading.syntax.atoms import PREDICATE, condition

WORDS = {"ATOM", "NAME", "QUOTED", "TRUE", "FALSE"}
_QUOTED_OR_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*")|(?:\s|#[^\n]*)+')


class Token(lark.Token):
    """A terminal at offset `start`. An END token's `text` is the whole statement that it ends."""

    __slots__ = ("start", "state", "text")
    state: "ParseState"
    start: int
    text: str

    def __new__(cls, kind: str, text: str, start: int, state: "ParseState") -> Self:
        # Lark's constructor also fills in lines and columns, which only an error needs.
        token = str.__new__(cls, text)
        token.type, token.start, token.state = kind, start, state
        token.value = token.text = text
        return token

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    def number(self, sign: str = "") -> Number:
        try:
            return exact(sign + self.text, what="number")
        except PortfolioError as error:
            raise self.error(error.message) from None

    def error(self, message: str) -> PortfolioError:
        return PortfolioError(message, self.state.place(self.start))


class ParseState:
    """One pass over one text, which collects its constraints.

    Criteria, settings, measures and choices are errors here. The subclass for `.pf` takes them.

    If `origin` has a column, the text starts exactly there in its file, and errors give places in
    the file. Otherwise they give places within the text.
    """

    def __init__(
        self,
        text: str,
        origin: Place,
        number_of: Callable[[str], int],
        choices: Mapping[str, Choice] | None = None,
    ) -> None:
        self.text, self.origin, self._number_of = text, origin, number_of
        self.choices = {} if choices is None else choices
        self.constraints: list[tuple[Expression, str, int]] = []
        self._numbers: dict[str, int] = {}
        self._counted = (0, 1)
        self._latest: Token | None = None
        """The last name that was taken for a variable."""

    def variable(self, token: Token) -> int:
        self._latest = token
        if token.text not in self._numbers:
            try:
                self._numbers[token.text] = self._number_of(unquoted(token.text))
            except PortfolioError as error:
                raise token.error(error.message) from None
        return self._numbers[token.text]

    def atom_from(self, name: Token) -> Token | None:
        """The atom that begins with this name, if it is a choice's."""
        if normalized(unquoted(name.text)) not in self.choices:
            return None
        if not (predicate := PREDICATE.match(self.text, name.end)):
            return None
        atom = Token("ATOM", name.text + predicate[0], name.start, self)
        atom.value = name.text
        return atom

    def atom(self, token: Token) -> Expression:
        predicate = PREDICATE.match(token.text, len(token.value))
        assert predicate
        try:
            return condition(self.choices[normalized(unquoted(token.value))], predicate)
        except PortfolioError as error:
            raise token.error(error.message) from None

    def mistaken_choice(self, relation: int) -> PortfolioError | None:
        """An error if the name before the offset `relation` is a variable used like a choice."""
        name = self._latest
        if not self.choices or name is None or self.text[name.end : relation].strip():
            return None
        word = unquoted(name.text)
        return name.error(f"{excerpt(word)} is no declared choice.{suggestion(word, self.choices)}")

    def mistaken_atom(self, previous: Token, token: Token) -> PortfolioError | None:
        if previous.type == "COMPARISON" and token.type in WORDS:
            return self.mistaken_choice(previous.start)
        if previous.type in ("NAME", "QUOTED") and token.text == "in":
            if normalized(unquoted(previous.text)) in self.choices:
                return token.error('expected values in braces, such as `in {a, "b c"}`')
            self._latest = previous
            return self.mistaken_choice(token.start)
        return None

    def literals(self, run: Token) -> list[int]:
        """The literals of a run such as `& a & !b`."""
        try:
            return list(map(self._numbers.__getitem__, run.text.replace(run.text[0], " ").split()))
        except KeyError:
            for word in re.finditer(r"[\w.]+", run.text):
                variable = self.variable(Token("NAME", word[0], run.start + word.start(), self))
                self._numbers[f"!{word[0]}"] = -variable
            return self.literals(run)

    def constraint(self, expression: Expression, statement: Token) -> None:
        self.constraints.append((expression, one_line(statement.text), self.line(statement.start)))

    def criterion(
        self, weight: Number, colon: Token, expression: Expression, statement: Token
    ) -> None:
        raise colon.error("`WEIGHT: formula` is a line of a .pf file; only a formula goes here")

    def setting(self, key: Token, entries: list[tuple[Token, Token]]) -> None:
        raise key.error('only a formula goes here; a name with a colon needs "double quotes"')

    def measure(self, name: Token, entries: list[tuple[Token, Token]]) -> None:
        raise name.error("`measure NAME:` is a line of a .pf file; only a formula goes here")

    def choice(self, name: Token, entries: list[tuple[Token, Token]]) -> None:
        raise name.error("`choice NAME:` is a line of a .pf file; only a formula goes here")

    def line(self, offset: int) -> int:
        """The line of the text that an offset is on. Asking in order takes linear time."""
        start, line = self._counted if self._counted[0] <= offset else (0, 1)
        self._counted = offset, line + self.text.count("\n", start, offset)
        return self._counted[1]

    def place(self, offset: int) -> Place:
        line, column = self.line(offset), offset - self.text.rfind("\n", 0, offset)
        origin = self.origin
        if origin.line and origin.column:
            shift = origin.column - 1 if line == 1 else 0
            return origin._replace(line=origin.line + line - 1, column=column + shift)
        within = Place(line=line if "\n" in self.text else None, column=column)
        return origin._replace(key=f"{origin.key} ({within} of {excerpt(self.text, 40)})")


def one_line(statement: str) -> str:
    if "\n" not in statement:
        return statement.strip()
    return _QUOTED_OR_COMMENT.sub(lambda match: match[1] or " ", statement).strip()
