"""Telling the names of amounts from those of variables, and atoms from arithmetic.

`beds >= 2` is an atom on a choice, and counts as 1 or 0 in `sofa + beds >= 2 <= 1`. But in
`sofa + beds >= 2` the sum has no other comparison, so `beds` is an amount there.
"""

import re

from portfolio._problem.variables.choices import Choice
from portfolio._problem.variables.names import is_bare, normalized, unquoted
from portfolio._reading.syntax.atoms import PREDICATE
from portfolio._reading.syntax.parse_state import Token

_OPERATORS = {"SIGN", "TIMES", "SLASH"}
_OPERANDS = {"NAME", "QUOTED", "NUMBER", "NOT", "TRUE", "FALSE", "CARDINALITY"}
_AS_AFTER_A_VARIABLE = re.compile(r"\s*(?:[-+−]|[<>=!≤≥≠]+\s*[01](?![\w.]))")
_COLON = re.compile(r"[^\S\n]*:")


def with_its_meaning(
    token: Token, before: Token | None, pattern: re.Pattern[str], *, is_in_brackets: bool
) -> Token:
    """A name or a negation as the terminal that it is here. `before` is in the same statement."""
    state, previous = token.state, before.type if before else None
    if token.type == "NOT":
        return _negation(token, previous, pattern, is_in_brackets)
    name = normalized(unquoted(token.text))
    is_label = previous in ("_MEASURE", "_CHOICE") or (
        previous is None and _COLON.match(state.text, token.end)
    )
    if is_label or not state.scope.is_amount(name):
        return token
    choice = state.choices.get(name)
    if choice and (predicate := PREDICATE.match(state.text, token.end)):
        in_a_sum = previous in (*_OPERATORS, "NUMBER") or _goes_on(predicate, pattern)
        compares_a_sum = (
            in_a_sum
            and predicate["relation"]
            and choice.numbers is not None
            and not _is_compared_later(predicate, pattern, is_in_brackets)
        )
        if not compares_a_sum and not _is_compared_with_a_name(token, choice, predicate):
            atom = Token("ATOM", token.text + predicate[0], token.start, state)
            atom.value = token.text
            return atom
    return Token("AMOUNT", token.text, token.start, state)


def _negation(
    token: Token, previous: str | None, pattern: re.Pattern[str], is_in_brackets: bool
) -> Token:
    """In `!a + b <= 1` it negates `a`. An amount has no negation, so `!seats > 3` negates all."""
    match = pattern.match(token.state.text, token.end)
    kind = match and match.lastgroup
    if match and kind in ("NAME", "QUOTED") and previous not in (*_OPERATORS, "NUMBER", "NOT"):
        word = Token(kind, match[kind], match.start(kind), token.state)
        word = with_its_meaning(word, token, pattern, is_in_brackets=is_in_brackets)
        if word.type == "AMOUNT" and not _may_be_a_variable(word):
            token.type = "NOT_BEFORE_AMOUNT"
    return token


def _may_be_a_variable(amount: Token) -> bool:
    """Without numbers, `!wifi + gps <= 1` is on variables, even if `wifi` is a measure too."""
    vocabulary = amount.state.scope.vocabulary
    if vocabulary.numbers or normalized(unquoted(amount.text)) in vocabulary.choices:
        return False
    return bool(_AS_AFTER_A_VARIABLE.match(amount.state.text, amount.end))


def _goes_on(predicate: re.Match[str], pattern: re.Pattern[str]) -> bool:
    """Whether an operator follows the predicate, or a factor as in `beds <= 2 rooms`."""
    match = pattern.match(predicate.string, predicate.end())
    return match is not None and match.lastgroup in (*_OPERATORS, "NAME", "QUOTED")


def _is_compared_with_a_name(token: Token, choice: Choice, predicate: re.Match[str]) -> bool:
    """As in `front = rear` or `beds <= 2rooms`. A value of the choice comes before any name."""
    if not predicate["relation"] or choice.find(word := unquoted(predicate["value"])) is not None:
        return False
    scope, vocabulary = token.state.scope, token.state.scope.vocabulary
    if choice.numbers is None:
        return scope.is_amount(normalized(word))
    name = normalized(word if predicate["value"][0] == '"' else word.lstrip("+-−.0123456789"))
    could_be_new = is_bare(word.lstrip("+-−")) and not vocabulary.closed
    return scope.is_amount(name) or name in vocabulary.by_name or could_be_new


def _is_compared_later(
    predicate: re.Match[str], pattern: re.Pattern[str], is_in_brackets: bool
) -> bool:
    """Whether the sum that goes on after the predicate meets a comparison."""
    depth, last = 0, ""
    for match in pattern.finditer(predicate.string, predicate.end()):
        kind = match.lastgroup or ""
        depth += (kind == "LPAR") - (kind == "RPAR")
        if depth == 0 and kind in ("COMPARISON", "STRAY"):  # a stray is the brace of another atom
            return True
        goes_on = match[kind] == "\n" and (is_in_brackets or last in _OPERATORS)
        if depth < 0 or not (depth or goes_on or kind in {*_OPERATORS, *_OPERANDS, "RPAR"}):
            break
        last = last if goes_on else kind
    return False
