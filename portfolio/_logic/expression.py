"""Expressions: trees that readers build bottom-up, then flatten into a Formula in linear time."""

from collections.abc import Callable, Iterable
from math import gcd
from typing import NamedTuple

from portfolio._logic.formula import AND, FALSE, FIRST_GATE, LINEAR, TRUE, XOR, Formula, Gate


class _Node(NamedTuple):
    kind: str
    negated: bool
    operands: list["Expression"]
    coefficients: tuple[int, ...] = ()
    low: int = 0
    high: int = 0


Expression = int | _Node
"""A literal, TRUE, FALSE, or what one of this module's functions returns."""

_new = tuple.__new__  # several times faster than a named tuple's own constructor


def negation(operand: Expression) -> Expression:
    """The expression that holds where `operand` does not.

    >>> from portfolio import plugin
    >>> plugin.negation(3)
    -3
    """
    if isinstance(operand, int):
        return -operand
    kind, negated, operands, coefficients, low, high = operand
    return _new(_Node, (kind, not negated, operands, coefficients, low, high))


def all_of(operands: Iterable[Expression]) -> Expression:
    """The conjunction. Of no operands, it is TRUE.

    >>> from portfolio import plugin
    >>> plugin.all_of([plugin.TRUE, 3])
    3
    """
    return _conjunction(list(operands), False)


def any_of(operands: Iterable[Expression]) -> Expression:
    """The disjunction. Of no operands, it is FALSE.

    >>> from portfolio import plugin
    >>> plugin.any_of([plugin.FALSE, 3])
    3
    """
    return _conjunction(list(map(negation, operands)), True)


def _conjunction(operands: list[Expression], negated: bool) -> Expression:
    if TRUE in operands:
        operands = [operand for operand in operands if operand != TRUE]
    if len(operands) > 1 and FALSE not in operands:
        return _new(_Node, (AND, negated, operands, (), 0, 0))
    only = FALSE if FALSE in operands else operands[0] if operands else TRUE
    return negation(only) if negated else only


def implication(premise: Expression, conclusion: Expression) -> Expression:
    """The expression `premise -> conclusion`.

    >>> from portfolio import plugin
    >>> plugin.implication(1, 2) == plugin.any_of([-1, 2])
    True
    """
    return negation(all_of([premise, negation(conclusion)]))


def equivalence(left: Expression, right: Expression) -> Expression:
    """The expression `left <-> right`.

    >>> from portfolio import plugin
    >>> plugin.equivalence(3, plugin.FALSE)
    -3
    """
    for constant, other in ((left, right), (right, left)):
        if constant in (TRUE, FALSE):
            return other if constant == TRUE else negation(other)
    return _Node(XOR, True, [left, right])


def between(
    low: int | None, terms: Iterable[tuple[int, Expression]], high: int | None
) -> Expression:
    """A linear constraint. `terms` are pairs of a coefficient and an expression.

    The coefficients of the expressions that hold must add up to at least `low` and at most `high`.
    None is no bound.

    >>> from portfolio import plugin
    >>> plugin.between(9, [(5, 1), (4, 2)], None) == plugin.all_of([1, 2])
    True
    """
    offset, pairs = _positive_terms(terms)
    divisor = gcd(*(coefficient for coefficient, _ in pairs)) or 1
    coefficients = [coefficient // divisor for coefficient, _ in pairs]
    operands = [operand for _, operand in pairs]
    total = sum(coefficients)
    low = 0 if low is None else max(0, -((offset - low) // divisor))
    high = total if high is None else min(total, (high - offset) // divisor)
    if low > high:
        return FALSE
    if low == 0 and high == total:
        return TRUE
    least = min(coefficients)
    if high == total and low <= least:
        return any_of(operands)
    if high == total and low > total - least:
        return all_of(operands)
    if low == 0 and high >= total - least:
        return negation(all_of(operands))
    if low == 0 and high < least:
        return negation(any_of(operands))
    return _Node(LINEAR, False, operands, tuple(coefficients), low, high)


def _positive_terms(
    terms: Iterable[tuple[int, Expression]],
) -> tuple[int, list[tuple[int, Expression]]]:
    """The same sum as a constant plus positive terms, with each variable in one of them."""
    offset = 0
    by_variable: dict[int, int] = {}
    compound: list[tuple[int, Expression]] = []
    for coefficient, operand in terms:
        if not isinstance(operand, int):
            compound.append((coefficient, operand))
            continue
        if operand < 0:
            offset += coefficient
            coefficient = -coefficient
        by_variable[abs(operand)] = by_variable.get(abs(operand), 0) + coefficient
    offset += by_variable.pop(TRUE, 0)
    pairs: list[tuple[int, Expression]] = []
    for coefficient, operand in [*((c, v) for v, c in by_variable.items()), *compound]:
        if coefficient > 0:
            pairs.append((coefficient, operand))
        elif coefficient < 0:
            offset += coefficient
            pairs.append((-coefficient, negation(operand)))
    return offset, pairs


def formula_of(expression: Expression) -> Formula:
    if isinstance(expression, int):
        return Formula((), expression)
    gates: list[Gate] = []
    closed: dict[int, int] = {}  # A node shares its list of operands only with its negation.
    frames: list[tuple[_Node, list[Expression], list[int]]]
    frames = [(expression, expression.operands[::-1], [])]
    while True:
        node, pending, inputs = frames[-1]
        while pending:
            operand = pending.pop()
            if isinstance(operand, int):
                inputs.append(operand)
            elif node.kind == operand.kind == AND and not operand.negated:
                pending += operand.operands[::-1]
            elif known := closed.get(id(operand.operands)):
                inputs.append(-known if operand.negated else known)
            else:
                frames.append((operand, operand.operands[::-1], []))
                break
        else:
            frames.pop()
            reference = _close(node, inputs, gates)
            if not frames:
                return Formula(tuple(gates), reference)
            closed[id(node.operands)] = -reference if node.negated else reference
            frames[-1][2].append(reference)


def expression_of(formula: Formula, meaning: Callable[[int], Expression] = int) -> Expression:
    """The formula, with each literal replaced by its `meaning`."""
    built: list[Expression] = [TRUE]

    def operand(reference: int) -> Expression:
        if abs(reference) < TRUE:
            return meaning(reference)
        positive = built[abs(reference) - TRUE]
        return positive if reference > 0 else negation(positive)

    for kind, inputs, coefficients, low, high in formula.gates:
        operands = list(map(operand, inputs))
        if kind == LINEAR:
            built.append(between(low, zip(coefficients, operands, strict=True), high))
        else:
            built.append(all_of(operands) if kind == AND else negation(equivalence(*operands)))
    return operand(formula.root)


def _close(node: _Node, inputs: list[int], gates: list[Gate]) -> int:
    if node.kind == AND:
        inputs = sorted(set(inputs))  # so that `a & b` and `b & a` are equal formulas
    if node.kind == AND and len(inputs) == 1:
        reference = inputs[0]
    else:
        reference = FIRST_GATE + len(gates)
        gates.append(Gate(node.kind, tuple(inputs), node.coefficients, node.low, node.high))
    return -reference if node.negated else reference
