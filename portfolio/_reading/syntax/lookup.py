"""What a short text stands for: a name, an equation on a choice, or else a parsed formula."""

import re

from portfolio._base.errors import NOWHERE, Place, PortfolioError, excerpt
from portfolio._logic.formula import Formula
from portfolio._problem.variables.names import is_bare, normalized
from portfolio._problem.variables.vocabulary import Vocabulary

_FORMULA_SIGNS = re.compile(r'^\s*[-−]|[&|^"∧∨]|[-=]>')
_EQUATION = re.compile(r"(!?)([^=]*?)(!?)=(.*)")
_OPERATORS = re.compile(r'[&|^"∧∨()<>=≤≥≠#;]|\b(?:and|x?or)\b')
_UP_TO_COMMENT = re.compile(r'((?>(?:[^"#]|"(?>(?:[^"\\]|\\.)*)")*))#')


def formula_in(vocabulary: Vocabulary, text: str, place: Place) -> Formula:
    """The variable of exactly this name, or else the text parsed as a formula."""
    if text in vocabulary.by_name:
        return Formula((), vocabulary.by_name[text])
    stripped = text.strip()
    if stripped in vocabulary.compiled:
        return vocabulary.compiled[stripped]
    try:
        found = (
            vocabulary.find(text) or vocabulary.find(stripped) or _equation(vocabulary, stripped)
        )
        name = stripped.removeprefix("!")
        if found is None and is_bare(name):
            found = vocabulary.resolve(name) * (1 if name == stripped else -1)
    except PortfolioError as error:
        raise PortfolioError(error.message, place) from None
    if found:
        return Formula((), found)
    return _plain_term(vocabulary, text) or _parsed(vocabulary, text, place)


def literals_in(vocabulary: Vocabulary, text: str, place: Place = NOWHERE) -> tuple[int, ...]:
    """The literal that an assumption states, or the literals of its conjunction."""
    term = formula_in(vocabulary, text, place).term
    if term is None:
        kind = "wish" if (place.key or "").endswith("prefer") else "assumption"
        raise PortfolioError(
            f"the {kind} {excerpt(text)} is not a literal such as `A` or `!A`; "
            "put other formulas in the constraint",
            place,
        )
    return term


def _equation(vocabulary: Vocabulary, text: str) -> int | None:
    """The literal of a whole text such as `paint = deep blue`, which needs no quotes."""
    parts = _EQUATION.fullmatch(text) if vocabulary.choices else None
    choice = parts and vocabulary.choices.get(normalized(parts[2].strip()))
    if not parts or not choice:
        return None
    if choice.find(parts[4]) is None and _OPERATORS.search(parts[4]):
        return None
    return choice.variable(parts[4].strip()) * (1 if parts[1] == parts[3] else -1)


def _plain_term(vocabulary: Vocabulary, text: str) -> Formula | None:
    """`A & !B` on known variables, without the parser, which would take longer than a query."""
    literals = []
    for part in text.split("&"):
        name = part.strip(" ").removeprefix("!")
        variable = vocabulary.by_name.get(name)
        if not variable or not is_bare(name):
            return None
        literals.append(-variable if "!" in part else variable)
    return Formula.of_term(literals)


def _parsed(vocabulary: Vocabulary, text: str, place: Place) -> Formula:
    from portfolio._reading.syntax.parsing import parse_formula  # Lark is slow to start

    stripped, is_formula = text.strip(), _FORMULA_SIGNS.search(text)
    negated = stripped.startswith(("!", "~", "¬")) and vocabulary.find(stripped[1:].strip())
    if negated and not is_formula:
        return Formula((), -negated)
    try:
        _check_comment(vocabulary, stripped, place)
        return parse_formula(text, place, vocabulary)
    except PortfolioError as error:
        if negated:
            return Formula((), -negated)
        is_atom = vocabulary.choices and re.search("[=<>≤≥≠{]", text)
        could_be_a_name = vocabulary.closed and not is_formula and not is_atom
        if could_be_a_name and (nearest := vocabulary.nearest(stripped.lstrip("!"))):
            raise PortfolioError(f"unknown variable {excerpt(text)}.{nearest}", place) from None
        raise error from None


def _check_comment(vocabulary: Vocabulary, text: str, place: Place) -> None:
    """Taking `C#` for `C` and a comment would be a silent misread."""
    comment = "#" in text and "\n" not in text and _UP_TO_COMMENT.match(text)
    if comment and (comment[1][-1:].strip() or any("#" in name for name in vocabulary.names)):
        raise PortfolioError(
            f'the `#` in {excerpt(text)} would start a comment; a name needs "double quotes"', place
        )
