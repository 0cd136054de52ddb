"""Cutting text into the grammar's terminals, and deciding which line breaks end a statement."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lark.lexer import TerminalDef

from portfolio._base import caps
from portfolio._base.errors import PortfolioError, excerpt
from portfolio._problem.variables.names import first_foreign_character
from portfolio._reading.syntax.amounts import with_its_meaning
from portfolio._reading.syntax.chains import Chains
from portfolio._reading.syntax.parse_state import WORDS, ParseState, Token

_IGNORED = ("COMMENT", "SPACE")
_OPENING, _CLOSING = {"LPAR", "_OPEN_LIST"}, {"RPAR", "_CLOSE_LIST"}
_CAN_END_A_LINE = WORDS | _CLOSING | {"NUMBER", "COLON", "AND_RUN", "OR_RUN"}
_CAN_END_A_LINE |= {"MESSAGE", "NUMBER_WITH_RANGE", "MEASURE_WITH_FORMULA"}
_MAYBE_AMOUNTS = {"NAME", "QUOTED", "NOT"}
_LABEL = re.compile(r"[ \t]*+[-+−]?[\w.]++[ \t]*+:")  # begins a criterion or a setting
_BACKWARD_ARROW = re.compile("<-(?!>)")
_ORDINARY = {"AND_RUN", "OR_RUN", "_AND", "_OR", "NOT", "COMMA", "QUOTED", "NUMBER", "SIGN"}


class Lexicon(NamedTuple):
    pattern: re.Pattern[str]
    """Skips what the grammar ignores, then names the next terminal."""
    chains: Chains


def lexicon_of(terminals: Iterable[TerminalDef]) -> Lexicon:
    by_name = {
        terminal.name: terminal.pattern.to_regexp()
        for terminal in sorted(terminals, key=lambda terminal: -terminal.priority)
    }
    skipped = "|".join(by_name.pop(name) for name in _IGNORED)
    # Parentheses are frequent and begin no other terminal, so they are tried first.
    names = dict.fromkeys(["LPAR", "RPAR", *by_name])
    named = "|".join(f"(?P<{name}>{by_name[name]})" for name in names)
    pattern = re.compile(f"(?>(?:{skipped})*)(?:{named}|(?P<STRAY>.)|(?P<STOP>\\Z))")
    return Lexicon(pattern, Chains(by_name))


def tokenize(
    text: str, lexicon: Lexicon, state: ParseState, *, is_one_line: bool = False
) -> Iterator[Token]:
    """With `is_one_line`, no line break ends a statement."""
    unclosed: list[Token] = []
    first: Token | None = None
    last = Token("END", "", 0, state)
    pattern, chains = lexicon
    # The error on `a <- b` points at the last run with a new name, so there runs stay apart.
    joins_runs = "(((((" in text and not _BACKWARD_ARROW.search(text)
    long_terminals: dict[int, int] = {}
    matches, has_amounts = pattern.finditer(text), state.scope.has_amounts
    while match := next(matches, None):
        kind = match.lastgroup or ""
        token = Token(kind, match[kind], match.start(kind), state)
        if token.start in long_terminals:
            token = Token(kind, text[token.start : long_terminals[token.start]], token.start, state)
            matches = pattern.finditer(text, token.end)
        elif joins_runs and kind == "LPAR" and last.type != "LPAR":
            long_terminals = chains.long_terminals(text, token.start, caps.NESTING - len(unclosed))
        elif has_amounts and kind in _MAYBE_AMOUNTS:
            before = last if first else None
            token = with_its_meaning(token, before, pattern, is_in_brackets=bool(unclosed))
            kind = token.type
        if kind == "ATOM":
            matches = pattern.finditer(text, token.end)
        elif kind in _ORDINARY:
            pass
        elif kind in _OPENING:
            unclosed.append(token)
            if len(unclosed) > caps.NESTING:
                raise token.error(f"parentheses nest deeper than the limit of {caps.NESTING:,}")
        elif kind in _CLOSING:
            if not unclosed:
                raise token.error(f"this `{token.text}` closes nothing; remove it or open one")
            unclosed.pop()
        elif kind == "NAME":
            if not (token.text.isascii() and token.text.isprintable()):
                _check_name(token)
        elif kind == "STRAY":
            raise _stray(token)
        elif kind in ("END", "STOP"):
            unfinished = unclosed or last.type not in _CAN_END_A_LINE
            goes_on = is_one_line or (unfinished and not _LABEL.match(text, token.end))
            if first is None or (goes_on and token.text == "\n"):
                continue
            if unclosed:
                raise unclosed[-1].error(f"this `{unclosed[-1].text}` is never closed")
            if unfinished:
                raise last.error(f"something must follow `{last.text}`")
            yield Token("END", text[first.start : last.end], first.start, state)
            first, has_amounts = None, state.scope.has_amounts
            continue
        if first is None:
            first = token
        last = token
        yield token
    yield Token("$END", "", len(text), state)


def _check_name(token: Token) -> None:
    index = first_foreign_character(token.text)
    if index is not None:
        raise _stray(Token("STRAY", token.text[index], token.start + index, token.state))


def _stray(token: Token) -> PortfolioError:
    if token.text == '"':
        return token.error("this quotation mark is not closed on its line")
    if token.text == "%" and token.state.scope.vocabulary.numbers:
        return token.error("there is no `%`; for a share, multiply as in `0.15 * price`")
    if token.text in "{}" and token.state.choices:
        return token.error("braces list the values of a choice, as in `engine in {diesel, petrol}`")
    return token.error(
        f'unexpected character {excerpt(token.text)}; a name that holds it needs "double quotes"'
    )
