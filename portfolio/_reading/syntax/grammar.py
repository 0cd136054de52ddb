"""The Lark parser of `problem.lark`, and what each of its rules builds."""

import sys
from contextlib import suppress
from pathlib import Path

import portfolio_grammars
from lark import Lark, Transformer

from portfolio._base.errors import PortfolioError
from portfolio._logic import expression
from portfolio._logic.expression import Expression, between, negation
from portfolio._logic.formula import FALSE, TRUE
from portfolio._logic.polynomial import Polynomial, multiplied, named, total
from portfolio._problem.variables.names import normalized, unquoted
from portfolio._reading.syntax.parse_state import Token

_Summands = list[Polynomial]
"""A sum that may still grow. Adding them up only at the end keeps a long sum linear in time."""
_Operand = Expression | Token | Polynomial | _Summands
_Entry = tuple[Token, Token]


class _Build(Transformer[Token, object]):
    """Runs while parsing, so there is no tree to recurse on. All state lives in the tokens.

    Lark passes lists. Those with mixed parts are annotated as tuples, to give each its type.
    """

    def variable(self, parts: list[Token]) -> Expression:
        return parts[0].state.variable(parts[0])

    def atom(self, parts: list[Token]) -> Expression:
        return parts[0].state.atom(parts[0])

    def constant(self, parts: list[Token]) -> Expression:
        return TRUE if parts[0].type == "TRUE" else FALSE

    def group(self, parts: list[Expression]) -> Expression:
        return parts[0]

    def negation(self, parts: tuple[Token, Expression]) -> Expression:
        return negation(parts[1])

    def conjunction(self, parts: list[Expression]) -> Expression:
        return expression.all_of(parts)

    def longer_conjunction(self, parts: tuple[Expression, Token]) -> Expression:
        return expression.all_of([parts[0], *parts[1].state.literals(parts[1])])

    def longer_disjunction(self, parts: tuple[Expression, Token]) -> Expression:
        return expression.any_of([parts[0], *parts[1].state.literals(parts[1])])

    def parity(self, parts: list[Expression]) -> Expression:
        return negation(expression.equivalence(*parts))

    def disjunction(self, parts: list[Expression]) -> Expression:
        return expression.any_of(parts)

    def implication(self, parts: list[Expression]) -> Expression:
        return expression.implication(*parts)

    def equivalence(self, parts: list[Expression]) -> Expression:
        return expression.equivalence(*parts)

    def cardinality(self, parts: tuple[Token, Token, *tuple[Expression, ...]]) -> Expression:
        kind, count, *operands = parts
        bound = count.number()
        if not isinstance(bound, int):
            raise count.error(f"the count of `{kind.text}` must be a whole number")
        low = None if kind.text == "atmost" else bound
        high = None if kind.text == "atleast" else bound
        return between(low, [(1, operand) for operand in operands], high)

    def amount_as_variable(self, parts: list[Token]) -> Expression:
        return parts[0].state.amount_as_variable(parts[0])

    def negated_amount(self, parts: list[Token]) -> Expression:
        return -parts[1].state.variable(parts[1])

    def numeral(self, parts: list[Token]) -> Polynomial:
        return Polynomial.of(parts[0].number())

    def multiple(self, parts: tuple[Token, _Operand]) -> Polynomial:
        return _polynomial(parts[1], parts[0]) * parts[0].number()

    def signed(self, parts: tuple[Token, _Operand]) -> Polynomial:
        sign, operand = parts
        polynomial = _polynomial(operand, sign)
        return (
            polynomial if sign.text == "+" else self.product((polynomial, sign, Polynomial.of(-1)))
        )

    def sum(self, parts: tuple[_Operand, Token, _Operand]) -> _Summands:
        left, sign, right = parts
        summands = left if isinstance(left, list) else [_polynomial(left, sign)]
        summands.append(self.signed((sign, right)))
        return summands

    def product(self, parts: tuple[_Operand, Token, _Operand]) -> Polynomial:
        operator, state = parts[1], parts[1].state
        left, right = _polynomial(parts[0], operator), _polynomial(parts[2], operator)
        try:
            if operator.type != "SLASH":
                return multiplied(left, right, state.scope.expansion)
            return state.scope.divide(left, right, state.place(operator.start))
        except PortfolioError as error:
            raise operator.error(error.message) from None

    def comparison(self, parts: tuple[_Operand, Token, _Operand]) -> Expression:
        left, relation, right = parts
        sides = _polynomial(left, relation), _polynomial(right, relation)
        relation.state.refuse_slips(*sides, relation, is_left_a_literal=isinstance(left, int))
        return relation.state.comparison(*sides, relation)

    def lone_expression(self, parts: tuple[Token, _Operand, Token]) -> None:
        parts[0].state.expression = _polynomial(parts[1], parts[0])

    def constraint(self, parts: tuple[Expression, *tuple[Token, ...]]) -> None:
        *message, end = parts[1:]
        end.state.constraint(parts[0], end, *message)

    def criterion(self, parts: tuple[*tuple[Token, ...], Token, Expression, Token]) -> None:
        *label, colon, formula, end = parts
        texts = {token.type: token for token in label}
        weight = texts["NUMBER"].number(texts.get("SIGN", ""))
        per = texts.get("PER", "").removeprefix("per").strip() or None
        end.state.criterion(weight, per, colon, formula, end)

    def entry(self, parts: list[Token]) -> _Entry:
        return parts[0], parts[-1]

    def setting(self, parts: tuple[Token, Token, *tuple[_Entry, ...], Token]) -> None:
        key, _colon, *entries, end = parts
        end.state.setting(key, entries)

    def measure(self, parts: tuple[Token, Token, *tuple[_Entry, ...], Token]) -> None:
        name, _colon, *entries, end = parts
        end.state.measure(name, entries)

    def measure_with_formula(self, parts: tuple[Token, *tuple[Token | _Entry, ...]]) -> None:
        state, has_colon = parts[0].state, len(parts) > 2
        state.measure(parts[0], [part for part in parts if isinstance(part, tuple)])
        if not has_colon:
            state.end_measure()

    def number(self, parts: list[Token]) -> None:
        parts[0].state.number(parts[0])

    def choice(self, parts: tuple[Token, Token, *tuple[_Entry, ...]]) -> None:
        name, _colon, *entries = parts
        name.state.choice(name, entries)


def _polynomial(operand: _Operand, beside: Token) -> Polynomial:
    if isinstance(operand, Polynomial):
        return operand
    if isinstance(operand, Token):
        return named(normalized(unquoted(operand.text)))
    return total(operand) if isinstance(operand, list) else beside.state.scope.indicator(operand)


def parser() -> Lark:
    folder = Path(portfolio_grammars.__file__).parent
    # Building the parser's tables takes longer than solving a small problem, so Lark caches them.
    # The cache is a pickle, so it goes in `__pycache__`, which Python trusts already.
    # Lark still works if it cannot write there.
    with suppress(OSError):
        (folder / "__pycache__").mkdir(exist_ok=True)
    return Lark(
        (folder / "problem.lark").read_text(encoding="utf-8"),
        cache=str(folder / "__pycache__" / f"problem.{sys.implementation.cache_tag}.tables"),
        start="problem",
        parser="lalr",
        lexer="basic",
        maybe_placeholders=False,
        transformer=_Build(),
    )
