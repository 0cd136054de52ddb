"""Parsing a text into statements, with errors that name the place and the likely fix."""

import re
from functools import cache

from lark import Lark, UnexpectedToken

from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._logic.expression import all_of, formula_of
from portfolio._logic.formula import Formula
from portfolio._logic.polynomial import Polynomial
from portfolio._reading.arithmetic.scope import Scope
from portfolio._reading.syntax.grammar import parser
from portfolio._reading.syntax.parse_state import WORDS, Line, ParseState, Token
from portfolio._reading.syntax.tokens import Lexicon, lexicon_of, tokenize

_BRACKET_AS_FACTOR = re.compile(r"[0-9] *\([^()]*$")
_DECIMAL_COMMA = re.compile(r"[0-9],[0-9]")
_DECLARATIONS = {
    "number": "a number is declared like `number seats: 1..500`",
    "per": "a price per unit is written like `12 per seats: true`",
    "else": 'a message needs quotes, as in `a -> b else "A needs B."`',
}
_BINARY = {"_AND", "_OR", "_XOR", "_IMPLIES", "_IFF"}


def parse(state: ParseState, *, as_expression: bool = False) -> None:
    lexicon, lark = _lexer_and_parser()
    feed = lark.parse_interactive("").feed_token
    previous = Token("END", "", 0, state)
    if as_expression:
        feed(Token("EXPRESSION_FOLLOWS", "", 0, state))
    for token in tokenize(state.text, lexicon, state, is_one_line=as_expression):
        try:
            feed(token)
        except UnexpectedToken as error:
            mistaken = state.mistaken_atom(previous, token)
            if as_expression and token.type in (*_BINARY, "COMPARISON", "AND_RUN", "OR_RUN"):
                mistaken = token.error("in an expression, a formula needs brackets: `(a & b) * 3`")
            if token.type == "_XOR" and previous.type in ("AMOUNT", "RPAR") and as_expression:
                mistaken = token.error("there are no powers; write a product, such as `x * x`")
            raise mistaken or _syntax_error(previous, token, error.expected) from None
        previous = token


@cache
def _lexer_and_parser() -> tuple[Lexicon, Lark]:
    lark = parser()
    return lexicon_of(lark.terminals), lark


def parse_lines(text: str, origin: Place, scope: Scope) -> list[Line]:
    parse(state := ParseState(text, origin, scope))
    return state.constraints


def parse_formula(text: str, origin: Place, scope: Scope) -> Formula:
    """The conjunction of the text's lines."""
    if not (lines := parse_lines(text, origin, scope)):
        raise PortfolioError("the formula is empty; write `true` if that is meant", origin)
    if any(line.message for line in lines):
        raise PortfolioError("only a rule can have a message after `else`", origin)
    return formula_of(all_of(line.condition for line in lines))


def parse_expression(text: str, origin: Place, scope: Scope) -> Polynomial:
    if not text.partition("#")[0].strip() and "\n" not in text.strip():
        raise PortfolioError("the expression is empty", origin)
    parse(state := ParseState(text, origin, scope), as_expression=True)
    if state.expression is None or state.constraints:
        raise PortfolioError(f"{excerpt(text)} is not one expression", origin)
    return state.expression


def _syntax_error(previous: Token, token: Token, expected: set[str]) -> PortfolioError:
    if token.type.endswith("_RUN"):
        token.type, token.text = "_AND", token.text[0]
    if token.type == "END":
        if previous.type == "NUMBER" and "COLON" in expected:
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
    elif token.type == "COMPARISON" and "COMPARISON" not in expected and "_AND" in expected:
        hint = "comparisons do not chain; write `1 <= x & x <= 5`, or put one in brackets"
    elif _BRACKET_AS_FACTOR.search(token.state.text[: token.start][-200:]) and len(expected) < 3:
        hint = "put `*` between a number and a bracket"
    elif token.type == "COMMA" and _DECIMAL_COMMA.match(token.state.text, token.start - 1):
        hint = "a number has a decimal point, and no commas"
    elif previous.text in _DECLARATIONS or token.text in _DECLARATIONS:
        hint = _DECLARATIONS.get(previous.text) or _DECLARATIONS[token.text]
    elif token.type == "COMMA":
        hint = "to say that both hold, write `&`"
    elif token.type in WORDS | {"NUMBER"} and previous.type in WORDS | {"RPAR"}:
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
