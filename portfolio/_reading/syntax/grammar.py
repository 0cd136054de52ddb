"""The Lark parser of `problem.lark`, and what each of its rules builds."""

import sys
from contextlib import suppress
from pathlib import Path

import portfolio_grammars
from lark import Lark, Transformer

from portfolio._base.numbers import Number
from portfolio._logic import expression
from portfolio._logic.expression import Expression, between, negation
from portfolio._logic.formula import FALSE, TRUE
from portfolio._reading.syntax.comparisons import compared
from portfolio._reading.syntax.parse_state import Token

_Term = tuple[Number, Expression]
_WrittenTerm = tuple[Token | None, Expression]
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

    def term(self, parts: tuple[Expression] | tuple[Token, Expression]) -> _WrittenTerm:
        return (parts[0] if len(parts) == 2 else None), parts[-1]

    def first_term(self, parts: tuple[*tuple[Token, ...], _WrittenTerm]) -> list[_Term]:
        return self.next_term(([], *parts))

    def next_term(self, parts: tuple[list[_Term], *tuple[Token, ...], _WrittenTerm]) -> list[_Term]:
        terms, *signs, (coefficient, literal) = parts
        sign = signs[0].text if signs else ""
        number = coefficient.number(sign) if coefficient else 1 if sign in "+" else -1
        terms.append((number, literal))
        return terms

    def linear(self, parts: tuple[list[_Term], Token, *tuple[Token, ...], Token]) -> Expression:
        terms, relation, *sign, bound = parts
        number = bound.number(sign[0].text if sign else "")
        is_senseless = len(terms) == 1 and terms[0][0] == 1 and number not in (0, 1)
        if is_senseless and (error := relation.state.mistaken_choice(relation.start)):
            raise error
        return compared(terms, relation.text, number)

    def constraint(self, parts: tuple[Expression, Token]) -> None:
        formula, end = parts
        end.state.constraint(formula, end)

    def criterion(self, parts: tuple[*tuple[Token, ...], Token, Token, Expression, Token]) -> None:
        *sign, weight, colon, formula, end = parts
        end.state.criterion(weight.number(sign[0].text if sign else ""), colon, formula, end)

    def entry(self, parts: list[Token]) -> _Entry:
        return parts[0], parts[-1]

    def setting(self, parts: tuple[Token, Token, *tuple[_Entry, ...], Token]) -> None:
        key, _colon, *entries, end = parts
        end.state.setting(key, entries)

    def measure(self, parts: tuple[Token, Token, *tuple[_Entry, ...], Token]) -> None:
        name, _colon, *entries, end = parts
        end.state.measure(name, entries)

    def choice(self, parts: tuple[Token, Token, *tuple[_Entry, ...]]) -> None:
        name, _colon, *entries = parts
        name.state.choice(name, entries)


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
