"""Parsing a text into statements, with errors that name the place and the likely fix."""

import re
from collections.abc import Callable, Mapping
from functools import cache

from lark import Lark, UnexpectedToken

from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._base.numbers import Number
from portfolio._logic.expression import Expression, all_of, formula_of
from portfolio._logic.formula import Formula
from portfolio._problem.choices import Choice
from portfolio._problem.names import normalized, unquoted
from portfolio._reading.syntax.atoms import PREDICATE, condition
from portfolio._reading.syntax.grammar import parser
from portfolio._reading.syntax.tokens import Token, terminal_pattern, tokenize

_WORDS = {"ATOM", "NAME", "QUOTED", "TRUE", "FALSE"}
_BINARY = {"_AND", "_OR", "_XOR", "_IMPLIES", "_IFF"}
_QUOTED_OR_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*")|(?:\s|#[^\n]*)+')


class Reading:
    """One pass over one text, which collects its constraints. Subclasses take the other lines.

    Where `origin` has a column, the text starts at that very spot in its file. Otherwise the
    origin only tells which text this is.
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

    def parse(self) -> "Reading":
        pattern, lark = _machinery()
        feed = lark.parse_interactive("").feed_token
        previous = Token("END", "", 0, self)
        for token in tokenize(self.text, pattern, self):
            try:
                feed(token)
            except UnexpectedToken as error:
                mistaken = self._mistaken_atom(previous, token)
                raise mistaken or _syntax_error(previous, token, error.expected) from None
            previous = token
        return self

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
        predicate = PREDICATE.match(self.text, name.end)
        return predicate and Token("ATOM", name.text + predicate[0], name.start, self)

    def atom(self, token: Token) -> Expression:
        name = _machinery()[0].match(token.text)
        predicate = name and PREDICATE.match(token.text, name.end())
        assert name
        assert predicate
        try:
            return condition(self.choices[normalized(unquoted(name[0]))], predicate)
        except PortfolioError as error:
            raise token.error(error.message) from None

    def mistaken_choice(self, relation: int) -> PortfolioError | None:
        """The error for a variable that stands before this offset as only a choice can."""
        name = self._latest
        if not self.choices or name is None or self.text[name.end : relation].strip():
            return None
        word = unquoted(name.text)
        return name.error(f"{excerpt(word)} is no declared choice.{suggestion(word, self.choices)}")

    def _mistaken_atom(self, previous: Token, token: Token) -> PortfolioError | None:
        if previous.type == "COMPARISON" and token.type in _WORDS:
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


@cache
def _machinery() -> tuple[re.Pattern[str], Lark]:
    lark = parser()
    return terminal_pattern(lark.terminals), lark


def one_line(statement: str) -> str:
    if "\n" not in statement:
        return statement.strip()
    return _QUOTED_OR_COMMENT.sub(lambda match: match[1] or " ", statement).strip()


def parse_formula(
    text: str,
    origin: Place,
    number_of: Callable[[str], int],
    choices: Mapping[str, Choice] | None = None,
) -> Formula:
    """The conjunction of the text's lines."""
    lines = Reading(text, origin, number_of, choices).parse().constraints
    if not lines:
        raise PortfolioError("the formula is empty; write `true` if that is meant", origin)
    return formula_of(all_of(line[0] for line in lines))


def _syntax_error(previous: Token, token: Token, expected: set[str]) -> PortfolioError:
    if token.type.endswith("_RUN"):
        token.type, token.text = "_AND", token.text[0]
    if token.type == "END":
        if previous.type == "NUMBER" and "NAME" in expected:
            return previous.error(
                "a number must be followed by a variable, or by `:` and a formula"
            )
        if re.fullmatch(r'[-−] *([\w.]+|".*")', token.text):
            return token.error(f"a negation is written {excerpt('!' + token.text[1:].strip())}")
        missing = "a comparison such as `<= 1`" if "COMPARISON" in expected else "more"
        return previous.error(
            f"expected {missing} after {excerpt(previous.text)}. "
            'A name with a hyphen or a leading digit needs "double quotes".'
        )
    if token.type in _BINARY and previous.type == "END":
        hint = "to continue a line, put the operator at the end of the line before"
    elif token.type in _BINARY and previous.text == token.text:
        hint = f"write a single `{token.text}`"
    elif token.type == "NAME" and token.text.lower() in ("and", "or", "xor"):
        hint = f"write `{token.text.lower()}` in lower case"
    elif previous.type == "NAME" and previous.text.lower() == "not":
        hint = "write `not` in lower case"
    elif previous.type == "ATOM" and token.type in {"NAME", "NUMBER", "SIGN"}:
        hint = 'put an operator before it; a value with a space or a hyphen needs "double quotes"'
    elif previous.text in ("!=", "≠") or token.text in ("!=", "≠"):
        hint = "a sum is compared with a number; to say that two formulas differ, write `a ^ b`"
    elif previous.type == "COMPARISON" or token.reading.text.endswith("<-", 0, previous.end):
        hint = "a sum is compared with a number; between formulas, write `->` or `<->`"
    elif token.type == "COMMA":
        hint = "to say that both hold, write `&`"
    elif token.type in _WORDS | {"NUMBER"} and previous.type in _WORDS | {"RPAR"}:
        hint = 'put an operator such as `&` before it, or a name with spaces in "double quotes"'
    elif token.type == "LPAR" and previous.type == "NAME":
        hint = "put an operator before it; the functions are `atmost`, `atleast` and `exactly`"
    elif "NAME" in expected:
        hint = "expected a variable" + (", `!` or `(`" if "LPAR" in expected else "")
    elif "NUMBER" in expected:
        hint = "expected a number"
    elif "COMPARISON" in expected:
        hint = 'a sum ends like `<= 1`, and a name with a hyphen or a leading digit needs "quotes"'
    else:
        hint = "expected an operator such as `&`, `|` or `->`"
    return token.error(f"unexpected {excerpt(token.text)}; {hint}")
