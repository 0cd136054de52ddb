"""The values that one constraint leaves to one Integer feature, the *target*.

Each result is an over-estimate: it holds every value that a product can have, and maybe more.
"""

from collections.abc import Callable
from functools import reduce
from math import ceil, floor, inf
from typing import NamedTuple

from .intervals import ALL, EMPTY, ONE, ZERO, Interval, is_infinite
from .steps import Arithmetic, Comparison, Connective, Constraint, Total
from .tree import Node

_OPPOSITE = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}


class Knowledge(NamedTuple):
    """What is known of the products in question."""

    is_selected: Callable[[int], bool | None]
    """Of a variable. None where it may be either."""
    values: Callable[[Node], Interval]
    """Of an Integer feature. Never empty."""


class Outcomes(NamedTuple):
    """The target's values where a condition holds, and where it fails."""

    holds: Interval
    fails: Interval


class _Linear(NamedTuple):
    """A number, as `slope * target + rest`."""

    slope: Interval
    rest: Interval


def outcomes(constraint: Constraint, target: Node | None, known: Knowledge) -> Outcomes:
    """Without a target, an outcome only tells whether it is possible, by not being empty."""
    possible = known.values(target) if target else ALL
    conditions: list[Outcomes] = []
    amounts: list[_Linear] = []
    may_divide_by_zero = False
    for step in constraint.steps:
        match step:
            case int():
                is_on = known.is_selected(step)
                holds, fails = (EMPTY if is_on is never else possible for never in (False, True))
                conditions.append(Outcomes(holds, fails))
            case Connective(operator, count):
                conditions[-count:] = [_connected(operator, conditions[-count], conditions[-1])]
            case Node() if step is target:
                amounts.append(_Linear(ONE, ZERO))
            case Node():
                amounts.append(_Linear(ZERO, known.values(step)))
            case Total():
                amounts.append(_Linear(ZERO, _total(step, known)))
            case Arithmetic(operator, count):
                if operator == "quotient":
                    divisor = _span(amounts[-1], possible)
                    may_divide_by_zero |= divisor.has_zero
                    amounts[-1] = _Linear(ZERO, divisor.reciprocal())
                amounts[-count:] = [_calculated(operator, amounts[-count:], possible)]
            case Comparison(relation):
                difference = _plus(amounts[0], _negative(amounts[1]))
                holds = _solved(difference, relation, possible)
                fails = _solved(difference, _OPPOSITE[relation], possible)
                conditions.append(Outcomes(holds, possible if may_divide_by_zero else fails))
                amounts, may_divide_by_zero = [], False
    return conditions[0]


def _connected(operator: str, left: Outcomes, right: Outcomes) -> Outcomes:
    match operator:
        case "not_":
            return Outcomes(left.fails, left.holds)
        case "conjunction":
            return Outcomes(left.holds & right.holds, left.fails | right.fails)
        case "disjunction":
            return Outcomes(left.holds | right.holds, left.fails & right.fails)
        case "implication":
            return Outcomes(left.fails | right.holds, left.holds & right.fails)
    agree = (left.holds & right.holds) | (left.fails & right.fails)
    return Outcomes(agree, (left.holds & right.fails) | (left.fails & right.holds))


def _total(total: Total, known: Knowledge) -> Interval:
    low = high = total.constant
    for feature, amount in total.amounts:
        is_on = known.is_selected(feature.variable)
        if is_on is not False:
            low += amount if is_on or amount < 0 else 0
            high += amount if is_on or amount > 0 else 0
    return Interval(low, high)


def _calculated(operator: str, operands: list[_Linear], possible: Interval) -> _Linear:
    if operator == "sum":
        return reduce(_plus, operands)
    if operator == "subtracted":
        return _negative(operands[0])
    kept, other = operands if operands[0].slope != ZERO else operands[::-1]
    factor = _span(other, possible)
    return _Linear(kept.slope * factor, kept.rest * factor)


def _plus(one: _Linear, other: _Linear) -> _Linear:
    return _Linear(one.slope + other.slope, one.rest + other.rest)


def _negative(amount: _Linear) -> _Linear:
    return _Linear(-amount.slope, -amount.rest)


def _span(amount: _Linear, possible: Interval) -> Interval:
    return amount.slope * possible + amount.rest


def _solved(difference: _Linear, relation: str, possible: Interval) -> Interval:
    """The possible values of the target for which `difference relation 0` may hold."""
    is_strict = relation in ("<", ">", "!=")
    below = possible & _below_zero(difference, is_strict, possible)
    above = possible & _below_zero(_negative(difference), is_strict, possible)
    if relation in ("==", "!="):
        return below & above if relation == "==" else below | above
    return below if relation[0] == "<" else above


def _below_zero(amount: _Linear, is_strict: bool, possible: Interval) -> Interval:
    slope, rest = amount
    if slope.has_zero:
        least = _span(amount, possible).low
        return ALL if least < 0 or (least == 0 and not is_strict) else EMPTY
    is_rising = slope.low > 0
    end = (-rest * (slope if is_rising else -slope).reciprocal()).high
    if not is_infinite(end):
        end = ceil(end) - 1 if is_strict else floor(end)
    return Interval(-inf, end) if is_rising else Interval(-end, inf)
