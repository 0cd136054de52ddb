"""What a short text stands for: a name, an equation on a choice, or else a parsed formula."""

import re

from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._base.numbers import exact, is_numeral
from portfolio._logic.expression import formula_of
from portfolio._logic.formula import FALSE, Formula
from portfolio._logic.polynomial import Polynomial, named
from portfolio._problem.variables.names import is_bare, normalized
from portfolio._problem.variables.numbers import NUMERAL
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._reading.arithmetic.comparisons import number_compared
from portfolio._reading.arithmetic.scope import RELATIONS, Multiplier, Scope

_FORMULA_SIGNS = re.compile(r'^\s*[-−]|[&|^"∧∨]|[-=]>')
_EQUATION = re.compile(r"(!?)([^=]*?)(!?)=(.*)")
_OPERATORS = re.compile(r'[&|^"∧∨()<>=≤≥≠#;]|\b(?:and|x?or)\b')
_ARITHMETIC = re.compile(r"[^0-9.]")
_BOUND = re.compile(rf"([^<>=!≤≥≠]*[^<>=!≤≥≠\s])\s*([<>=!]=|[<>=≤≥≠])\s*({NUMERAL})")
_UP_TO_COMMENT = re.compile(r'((?>(?:[^"#]|"(?>(?:[^"\\]|\\.)*)")*))#')


def formula_in(scope: Scope, text: str, place: Place, *, recalls: bool = True) -> Formula:
    """The variable of exactly this name, or else the text parsed as a formula.

    With `recalls`, the text of a criterion that was compiled in is not parsed again.
    """
    vocabulary = scope.vocabulary
    if text in vocabulary.by_name:
        return Formula((), vocabulary.by_name[text])
    stripped = text.strip()
    if recalls and stripped in vocabulary.compiled:
        return vocabulary.compiled[stripped]
    try:
        found = vocabulary.find(text) or vocabulary.find(stripped) or _equation(scope, stripped)
        name = stripped.removeprefix("!")
        if found is None and is_bare(name):
            found = vocabulary.resolve(name) * (1 if name == stripped else -1)
    except PortfolioError as error:
        raise PortfolioError(error.message, place) from None
    if found:
        return Formula((), found)
    return (
        _plain_term(vocabulary, text)
        or _bound_on_a_number(scope, stripped, place)
        or _parsed(scope, text, place)
    )


def read_multiplier(scope: Scope, text: str, place: Place) -> str:
    """Parse a criterion's `per`, unless that has been done. Returns its key in `multipliers`."""
    if (key := text.strip()) not in scope.multipliers:
        scope.multipliers[key] = Multiplier(expression_in(scope, text, place), place)
    return key


def expression_in(scope: Scope, text: str, place: Place) -> Polynomial:
    """The amount or the variable of exactly this name, or else the text parsed as an expression."""
    name = normalized(text.strip())
    if scope.is_amount(name):
        return named(name)
    if name in scope.vocabulary.by_name and not is_numeral(name):
        return scope.indicator(scope.vocabulary.by_name[name])
    from portfolio._reading.syntax.parsing import parse_expression  # Lark is slow to start

    return parse_expression(text, place, scope)


def _bound_on_a_number(scope: Scope, text: str, place: Place) -> Formula | None:
    """A whole text such as `roof pitch >= 30`. It needs no quotes, and no time for the parser."""
    parts = _BOUND.fullmatch(text) if scope.vocabulary.numbers else None
    if not parts or normalized(parts[1]) not in scope.vocabulary.numbers:
        return None
    scope.has_compared = True
    number, value = scope.vocabulary.numbers[normalized(parts[1])], exact(parts[3], place, "number")
    relation = RELATIONS[parts[2]]
    if relation == "=" and number.has(value):
        return Formula.of_term(number.literals(number.index(value, place)))
    if relation[0] in "<>" and (within := number_compared(number, relation, value)) != FALSE:
        return formula_of(within)
    return Formula((), scope.compare(named(number.name) - value, relation, place))


def _equation(scope: Scope, text: str) -> int | None:
    """The literal of a whole text such as `paint = deep blue`, which needs no quotes."""
    vocabulary = scope.vocabulary
    parts = _EQUATION.fullmatch(text) if vocabulary.choices else None
    choice = parts and vocabulary.choices.get(normalized(parts[2].strip()))
    if not parts or not choice:
        return None
    value = normalized(parts[4].strip())
    if choice.find(parts[4]) is None:
        is_name = scope.is_amount(value) or value in vocabulary.by_name
        if is_name or _OPERATORS.search(value) or (choice.numbers and _ARITHMETIC.search(value)):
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


def _parsed(scope: Scope, text: str, place: Place) -> Formula:
    from portfolio._reading.syntax.parsing import parse_formula  # Lark is slow to start

    vocabulary = scope.vocabulary
    stripped, is_formula = text.strip(), _FORMULA_SIGNS.search(text)
    negated = stripped.startswith(("!", "~", "¬")) and vocabulary.find(stripped[1:].strip())
    if negated and not is_formula:
        return Formula((), -negated)
    try:
        _check_comment(vocabulary, stripped, place)
        return parse_formula(text, place, scope)
    except PortfolioError as error:
        if negated:
            return Formula((), -negated)
        is_atom = scope.has_amounts and re.search("[=<>≤≥≠{]", text)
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
