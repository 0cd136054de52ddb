"""Big linear rules are kept out of the constraint, which they would blow up, and act as limits."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from portfolio._logic.algebra import unfolds_within
from portfolio._logic.clauses import Rule
from portfolio._logic.formula import AND, LINEAR, Formula, Gate, combined
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.names import is_within
from portfolio._problem.languages.recognition import detect
from portfolio._problem.limits import Restriction, Wording
from portfolio._problem.variables.numbers import DeclaredNumber

_MOST_DECISIONS = 5_000
_FEWEST_TERMS = 23
"""A sum of fewer terms never has a diagram much larger than `_MOST_DECISIONS`."""
_MOST_STATES = 1_000_000
"""A sum on numbers stays in the constraint if its partial sums are no more than this."""
_MOST_RULES = 8
"""With more big rules the problem is an integer program, so they all stay in the constraint."""


def separated(
    rules: Sequence[Rule], numbers: Iterable[DeclaredNumber]
) -> tuple[list[Rule], list[Rule]]:
    """The rules that stay in the constraint, and the big weighted sums among their conjuncts."""
    parts = {
        index: rule.formula.conjuncts()
        for index, rule in enumerate(rules)
        if any(map(_may_be_big, rule.formula.gates))
    }
    number_of = {bit: number.name for number in numbers for bit in number.bits}
    sums = {
        part
        for conjuncts in parts.values()
        for part in conjuncts
        if part.gates and part.root > 0 and _may_be_big(part.gates[-1])
        if not _is_small_arithmetic(part, number_of)
    }
    if len(sums) > _MOST_RULES:
        return list(rules), []
    sums = {part for part in sums if not unfolds_within(part.gates[-1], _MOST_DECISIONS)}
    kept, big = [], []
    for index, rule in enumerate(rules):
        if sums.isdisjoint(parts.get(index, ())):
            kept.append(rule)
            continue
        big += [rule._replace(formula=part) for part in parts[index] if part in sums]
        if rest := [part for part in parts[index] if part not in sums]:
            formula = combined(Gate(AND, ()), rest) if len(rest) > 1 else rest[0]
            kept.append(rule._replace(formula=formula))
    return kept, big


def as_limit(rule: Rule, constraint: Constraint) -> Restriction:
    """The rule as a limit. Its wording has no sides, unlike that of a limit that the user set."""
    wording = Wording(rule.text, (), rule.place, rule.message)
    return Restriction(constraint.bound_of(rule.formula), 0, wording)


def rejoined(constraint: Constraint, rules: Iterable[Rule]) -> Constraint:
    """The constraint with the rules put back, and with its language detected again."""
    source = replace(constraint.written, rules=(*constraint.written.rules, *rules))
    whole = replace(constraint, source=source)
    known = detect(whole.conjunction)
    circuit = known.circuit if is_within(known.language, "dnnf") else None
    return replace(whole, language=known.language, circuit=circuit)


def _is_small_arithmetic(formula: Formula, number_of: Mapping[int, str]) -> bool:
    """The bits of a number, and their products, are many terms but have far fewer distinct sums."""
    if number_of.keys().isdisjoint(variables := formula.variables):
        return False
    operands = {number_of.get(variable, variable) for variable in variables}
    return (
        len(operands) < _FEWEST_TERMS or _width(formula.gates[-1]) * len(variables) < _MOST_STATES
    )


def _width(gate: Gate) -> int:
    return min(gate.high, sum(gate.coefficients) - gate.low) + 1


def _may_be_big(gate: Gate) -> bool:
    if gate.kind != LINEAR or len(gate.inputs) < _FEWEST_TERMS or len(set(gate.coefficients)) < 2:
        return False
    return _width(gate) * len(gate.inputs) > _MOST_DECISIONS
