"""Turns a parsed constraint into steps, and checks that each part is of the kind that is needed."""

from __future__ import annotations

from fractions import Fraction
from math import ceil, floor
from typing import TYPE_CHECKING, NamedTuple

from portfolio.plugin import FALSE, Draft, Place, PortfolioError, exact

from .attributes import Attribute
from .outline import Line
from .references import References
from .steps import Arithmetic, Comparison, Connective, Constraint, Step, Total
from .syntax import branches, tokens, unquoted
from .tree import Instance, Node, Tree

if TYPE_CHECKING:
    from lark import ParseTree

_CONNECTIVES = {"not_", "conjunction", "disjunction", "implication", "equivalence"}
_ARITHMETIC = {"sum", "subtracted", "product", "quotient"}
_MOST_ARGUMENTS = {"sum": 2, "avg": 2, "floor": 1, "ceil": 1, "len": 1}
_CONDITION, _NUMBER, _TEXT = "a condition", "a number", "a text"


class _Part(NamedTuple):
    parsed: ParseTree
    kind: str


class Resolver:
    def __init__(self, tree: Tree, draft: Draft) -> None:
        self._draft, self._references = draft, References(tree, draft)
        self._instance, self._place = tree.instances[0], Place()
        """Where the constraint at hand stands."""
        self._codes = {"": 0}
        """Texts are compared by these numbers. An unselected feature's text is empty."""

    def resolved(self, instance: Instance, parsed: ParseTree, line: Line) -> Constraint:
        self._instance, self._place = instance, instance.document.source.place(line.number)
        steps: list[Step] = []
        pending: list[_Part | Step] = [_Part(branches(parsed)[0], _CONDITION)]
        try:
            while pending:
                if isinstance(item := pending.pop(), _Part):
                    pending += self._expanded(*item)[::-1]
                else:
                    steps.append(item)
        except PortfolioError as error:
            raise PortfolioError(error.message, self._place) from None
        copy = f" (imported as {instance.prefix[:-1]})" if instance.prefix else ""
        return Constraint(steps, " ".join(line.text.split()) + copy, self._place, instance)

    def _expanded(self, parsed: ParseTree, kind: str) -> list[_Part | Step]:
        rule = str(parsed.data)
        if rule == "reference":
            name = unquoted(tokens(parsed)[0])
            return [self._condition(name) if kind == _CONDITION else self._operand(name, kind)]
        operands = branches(parsed)
        if rule in _CONNECTIVES:
            _expect(kind, _CONDITION, "a formula")
            return [*(_Part(part, kind) for part in operands), Connective(rule, len(operands))]
        if rule in _ARITHMETIC:
            _expect(kind, _NUMBER, "a calculation")
            return [*(_Part(part, kind) for part in operands), Arithmetic(rule, len(operands))]
        word, *arguments = map(str, tokens(parsed))
        if rule == "comparison":
            _expect(kind, _CONDITION, "a comparison")
            compared = _TEXT if any(map(self._is_text, operands)) else _NUMBER
            if compared == _TEXT and word not in ("==", "!="):
                raise PortfolioError(f"texts can be compared by `==` and `!=`, not by `{word}`")
            return [*(_Part(part, compared) for part in operands), Comparison(word)]
        if rule == "call":
            _expect(kind, _NUMBER, f"`{word}(...)`")
            return [*self._call(word, list(map(unquoted, arguments)))]
        _expect(kind, _TEXT if rule == "string" else _NUMBER, f"`{word[:60]}`")
        value = self._code(word[1:-1]) if rule == "string" else exact(word, what="number")
        return [Total(Fraction(value))]

    def _condition(self, name: str) -> int:
        if feature := self._references.feature(self._instance, name):
            return feature.variable
        if found := self._references.attribute(self._instance, name):
            feature, value = found
            _expect(_CONDITION, _kind_of(value), f"`{name}`")
            return feature.variable if value.truth else FALSE
        return self._draft.variable(self._instance.prefix + name)  # it suggests a name

    def _operand(self, name: str, kind: str) -> Node | Total:
        if (feature := self._references.feature(self._instance, name)) and feature.is_integer:
            _expect(kind, _NUMBER, f"`{name}`")
            return feature
        feature, value = self._attribute(name, kind)
        amount = self._code(value.text or "") if value.number is None else value.number
        return Total(amounts=((feature, Fraction(amount)),))

    def _attribute(self, name: str, kind: str) -> tuple[Node, Attribute]:
        if feature := self._references.feature(self._instance, name):
            actual = _NUMBER if feature.is_integer else "on or off"
            raise PortfolioError(
                f"the feature `{name}` is {actual}, but {kind} is needed here; name one of its "
                "attributes" + (", or declare it as `Integer`" if kind == _NUMBER else "")
            )
        if not (found := self._references.attribute(self._instance, name)):
            raise self._references.unknown(self._instance, name)
        _expect(kind, _kind_of(found[1]), f"`{name}`")
        return found

    def _call(self, function: str, arguments: list[str]) -> list[Step]:
        if function not in _MOST_ARGUMENTS:
            known = ", ".join(_MOST_ARGUMENTS)
            raise PortfolioError(f"UVL has no function `{function}`; it has {known}")
        if len(arguments) > _MOST_ARGUMENTS[function]:
            raise PortfolioError(
                f"`{function}` has {len(arguments)} arguments, but takes at most "
                f"{_MOST_ARGUMENTS[function]}"
            )
        if function == "len":
            feature, value = self._attribute(arguments[0], _TEXT)
            return [Total(amounts=((feature, Fraction(len(value.text or ""))),))]
        if function in ("floor", "ceil"):
            if isinstance(operand := self._operand(arguments[0], _NUMBER), Node):
                return [operand]
            ((feature, amount),) = operand.amounts
            whole = floor(amount) if function == "floor" else ceil(amount)
            return [Total(amounts=((feature, Fraction(whole)),))]
        amounts = self._references.amounts(self._instance, arguments, self._place)
        if function == "sum":
            return [Total(amounts=amounts)]
        count = Total(amounts=tuple((feature, Fraction(1)) for feature, _ in amounts))
        return [Total(amounts=amounts), count, Arithmetic("quotient", 2)]

    def _is_text(self, parsed: ParseTree) -> bool:
        if parsed.data != "reference":
            return parsed.data == "string"
        name = unquoted(tokens(parsed)[0])
        if self._references.feature(self._instance, name):
            return False
        found = self._references.attribute(self._instance, name)
        return found is not None and found[1].text is not None

    def _code(self, text: str) -> int:
        return self._codes.setdefault(text, len(self._codes))


def _kind_of(value: Attribute) -> str:
    kinds = {_NUMBER: value.number, _TEXT: value.text, _CONDITION: value.truth}
    return next((kind for kind, held in kinds.items() if held is not None), "a list")


def _expect(needed: str, found: str, subject: str) -> None:
    if needed != found:
        advice = "; compare it with a value" if needed == _CONDITION else ""
        raise PortfolioError(f"{subject} is {found}, but {needed} is needed here{advice}")
