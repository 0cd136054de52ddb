"""What is known while one text is parsed: its tokens, the names in it, and their places."""

import re
from operator import neg
from typing import NamedTuple, Self

import lark

from portfolio._base.errors import Place, PortfolioError, excerpt, suggestion
from portfolio._base.numbers import Number, exact
from portfolio._logic.expression import Expression
from portfolio._logic.polynomial import Polynomial, factors_of, lone_factors
from portfolio._problem.variables.names import normalized, unquoted
from portfolio._reading.arithmetic.comparisons import sum_compared
from portfolio._reading.arithmetic.scope import FIRST_PLACEHOLDER, RELATIONS, Scope
from portfolio._reading.syntax.atoms import PREDICATE, condition

WORDS = {"ATOM", "AMOUNT", "NAME", "QUOTED", "TRUE", "FALSE"}
_SLIPS_AFTER_A_NUMBER = {
    r" *\^ *[0-9]": "there are no powers; write a product, such as `x * x`",
    r" *=>": "`=>` is an implication; for at least, write `>=`",
}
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


class Line(NamedTuple):
    """A constraint of a text."""

    condition: Expression
    text: str
    number: int
    message: str | None


class ParseState:
    """One pass over one text, which collects its constraints.

    All other statements are errors here. The subclass for `.pf` takes them.

    If `origin` has a column, the text starts exactly there in its file, and errors give places in
    the file. Otherwise they give places within the text.
    """

    def __init__(self, text: str, origin: Place, scope: Scope) -> None:
        self.text, self.origin, self.scope = text, origin, scope
        self.choices = scope.vocabulary.choices
        self.constraints: list[Line] = []
        self.expression: Polynomial | None = None
        self._numbers: dict[str, int] = {}
        self._counted = (0, 1)
        self._latest: Token | None = None
        """The last name that was taken for a variable."""

    def variable(self, token: Token) -> int:
        self._latest = token
        if token.text not in self._numbers:
            try:
                self._numbers[token.text] = self.scope.vocabulary.resolve(unquoted(token.text))
            except PortfolioError as error:
                raise token.error(error.message) from None
        return self._numbers[token.text]

    def atom(self, token: Token) -> Expression:
        predicate = PREDICATE.match(token.text, len(token.value))
        assert predicate
        try:
            return condition(self.choices[normalized(unquoted(token.value))], predicate)
        except PortfolioError as error:
            raise token.error(error.message) from None

    def refuse_slips(
        self, left: Polynomial, right: Polynomial, relation: Token, *, is_left_a_literal: bool
    ) -> None:
        """Refuse `sets >= 5` on a variable, and `a <- b`, which is no arrow but `a < -b`."""
        is_senseless = is_left_a_literal and right.constant not in (None, 0, 1)
        if is_senseless and (error := self.mistaken_choice(relation.start)):
            raise error
        has_names = any(isinstance(factor, str) for factor in factors_of(left) | factors_of(right))
        is_arrow = self.text.startswith("<-", relation.start) and not has_names
        if is_arrow and [*(lone_factors(right) or {}).values()] == [-1]:
            raise (self._latest or relation).error("between formulas, write `->` or `<->`")

    def comparison(self, left: Polynomial, right: Polynomial, relation: Token) -> Expression:
        scope, difference = self.scope, left - right
        scope.has_compared = True
        factors = lone_factors(difference)
        is_plain_sum = right.constant is not None and factors is not None
        is_plain_sum &= all(type(f) is int and abs(f) < FIRST_PLACEHOLDER for f in factors or ())
        # Beside numbers even a plain sum waits, so that its names are checked for typos.
        if is_plain_sum and not scope.vocabulary.numbers:
            return sum_compared(difference, RELATIONS[relation.text])
        return scope.compare(difference, relation.text, self.place(relation.start))

    def amount_as_variable(self, token: Token) -> int:
        if normalized(unquoted(token.text)) in self.scope.vocabulary.numbers:
            for pattern, hint in _SLIPS_AFTER_A_NUMBER.items():
                if re.compile(pattern).match(self.text, token.end):
                    raise token.error(hint)
        return self.variable(token)

    def mistaken_choice(self, relation: int) -> PortfolioError | None:
        """An error if the name before the offset `relation` is a variable used like an amount."""
        name, numbers = self._latest, self.scope.vocabulary.numbers
        if not (self.choices or numbers) or name is None or self.text[name.end : relation].strip():
            return None
        word = unquoted(name.text)
        hint = suggestion(word, self.scope.amounts_like(word), 0.65 if numbers else 0.5)
        if numbers and not hint:
            return None
        kinds = "number, choice or measure" if numbers else "choice"
        return name.error(f"{excerpt(word)} is no declared {kinds}.{hint}")

    def mistaken_atom(self, previous: Token, token: Token) -> PortfolioError | None:
        if previous.type in ("NAME", "QUOTED", "AMOUNT") and token.text == "in":
            if normalized(unquoted(previous.text)) in self.choices:
                return token.error('expected values in braces, such as `in {a, "b c"}`')
            if previous.type == "AMOUNT":
                return token.error("`in` goes with a choice; compare with `>=`, `<=` or `=`")
            self._latest = previous
            return self.mistaken_choice(token.start)
        return None

    def literals(self, run: Token) -> list[int]:
        """The literals of a run such as `& a & !b`, or of a chain's `& a) & !b`."""
        words = run.text.replace(run.text[0], " ").replace(")", " ")
        try:
            return list(map(self._numbers.__getitem__, words.split()))
        except KeyError:
            self._look_up(words.replace("!", " "), run.start)
            return list(map(self._numbers.__getitem__, words.split()))

    def _look_up(self, words: str, start: int) -> None:
        """Number bare names and their negations. Only a name that is new needs a token."""
        names = words.split()
        try:
            variables = list(map(self.scope.vocabulary.by_name.__getitem__, names))
        except KeyError:
            found = re.finditer(r"\S+", words)
            variables = [self.variable(Token("NAME", w[0], start + w.start(), self)) for w in found]
        self._numbers.update(zip(names, variables, strict=True))
        self._numbers.update(zip(map("!".__add__, names), map(neg, variables), strict=True))
        self._latest = Token("NAME", names[-1], start + words.rindex(names[-1]), self)

    def constraint(
        self, expression: Expression, statement: Token, message: Token | None = None
    ) -> None:
        text = statement.text if message is None else self.text[statement.start : message.start]
        words = message and unquoted(message.text.removeprefix("else").strip())
        self.constraints.append(Line(expression, one_line(text), self.line(statement.start), words))

    def criterion(
        self,
        weight: Number,
        per: str | None,
        colon: Token,
        expression: Expression,
        statement: Token,
    ) -> None:
        raise colon.error("`WEIGHT: formula` is a line of a .pf file; only a formula goes here")

    def setting(self, key: Token, entries: list[tuple[Token, Token]]) -> None:
        raise key.error('only a formula goes here; a name with a colon needs "double quotes"')

    def measure(self, name: Token, entries: list[tuple[Token, Token]]) -> None:
        raise name.error("`measure NAME:` is a line of a .pf file; only a formula goes here")

    def end_measure(self) -> None:
        """The criteria that follow are the objective's again."""

    def choice(self, name: Token, entries: list[tuple[Token, Token]]) -> None:
        raise name.error("`choice NAME:` is a line of a .pf file; only a formula goes here")

    def number(self, statement: Token) -> None:
        raise statement.error("`number NAME:` is a line of a .pf file; only a formula goes here")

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
        where = f"{within} of {excerpt(self.text, 40)}"
        return origin._replace(key=f"{origin.key} ({where})" if origin.key else where)


def one_line(statement: str) -> str:
    if "\n" not in statement:
        return statement.strip()
    return _QUOTED_OR_COMMENT.sub(lambda match: match[1] or " ", statement).strip()
