"""Big linear rules are kept out of the constraint, which they would blow up, and act as limits."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from portfolio._base.errors import NOWHERE, BudgetExceeded
from portfolio._logic.algebra import unfolds_within
from portfolio._logic.clauses import Rule
from portfolio._logic.diagrams import Diagrams
from portfolio._logic.formula import AND, LINEAR, TRUE, Formula, Gate, combined
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.names import is_within
from portfolio._problem.languages.recognition import detect
from portfolio._problem.limits import Restriction, Wording
from portfolio._problem.variables.vocabulary import Vocabulary

_MOST_DECISIONS = 5_000
_FEWEST_TERMS = 23
"""A sum of fewer terms never has a diagram much larger than `_MOST_DECISIONS`."""
_MOST_DECISIONS_ON_NUMBERS = 15_000
_MOST_WORK = 200_000
"""The budget for trying a sum of products as a diagram, in microseconds."""
_FEW_OPERANDS, _FEW_WITH_PRODUCT, _FEW_LARGE_NUMBERS = 4, 8, 22
"""A sum on so many numbers, choices and variables always stays in the constraint."""
_MANY_BITS = 10
"""A number with more bits than this is large."""
_MOST_RULES = 8
"""With more big rules the problem is an integer program, so they all stay in the constraint."""


def separated(rules: Sequence[Rule], vocabulary: Vocabulary) -> tuple[list[Rule], list[Rule]]:
    """The rules that stay in the constraint, and the big weighted sums among their conjuncts."""
    parts = {
        index: rule.formula.conjuncts()
        for index, rule in enumerate(rules)
        if any(map(_may_be_big, rule.formula.gates))
    }
    sums = {
        part
        for conjuncts in parts.values()
        for part in conjuncts
        if part.gates and part.root > 0 and _may_be_big(part.gates[-1])
        if not _is_arithmetic_to_keep(part, vocabulary)
    }
    if len(sums) > _MOST_RULES:
        return list(rules), []
    sums = {part for part in sums if not _is_small(part, vocabulary)}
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


def is_compilable_arithmetic(formula: Formula, vocabulary: Vocabulary) -> bool:
    """Whether it is a condition on numbers that a circuit should hold, and not act as a limit.

    A product of two numbers has too many distinct sums for any counting under a limit.
    """
    if vocabulary.hidden.isdisjoint(formula.variables):
        return False
    rule = Rule(formula, "", NOWHERE)
    return _has_a_product(formula, vocabulary) or not separated([rule], vocabulary)[1]


def _has_a_product(formula: Formula, vocabulary: Vocabulary) -> bool:
    number_of = {bit: name for name, number in vocabulary.numbers.items() for bit in number.bits}
    terms = (gate.inputs for gate in formula.gates if gate.kind == AND)
    return any(len({*map(number_of.get, term)} - {None}) > 1 for term in terms)


def _is_arithmetic_to_keep(formula: Formula, vocabulary: Vocabulary) -> bool:
    """Whether it is on few numbers, or on large ones alone. A search under limits suits neither."""
    variables = formula.variables
    numbers = [n.bits for n in vocabulary.numbers.values() if not variables.isdisjoint(n.bits)]
    if not numbers:
        return False
    choices = [c.variables for c in vocabulary.choices.values() if variables & {*c.variables}]
    operands = len(numbers) + len(choices) + len(variables.difference(*numbers, *choices))
    if operands == len(numbers) and max(map(len, numbers)) > _MANY_BITS:
        return operands <= _FEW_LARGE_NUMBERS
    return operands <= (_FEW_WITH_PRODUCT if _has_a_product(formula, vocabulary) else _FEW_OPERANDS)


def _is_small(formula: Formula, vocabulary: Vocabulary) -> bool:
    """Whether the sum has a small diagram. On numbers, each follows the choice that prices it."""
    if vocabulary.hidden.isdisjoint(formula.variables):
        return unfolds_within(formula.gates[-1], _MOST_DECISIONS)
    if len(formula.gates) == 1:
        return unfolds_within(formula.gates[0], _MOST_DECISIONS_ON_NUMBERS)
    blocks = [[choice.variables] for choice in vocabulary.choices.values()]
    blocks += [[(bit,) for bit in reversed(number.bits)] for number in vocabulary.numbers.values()]
    block_of = {variable: block for block in blocks for level in block for variable in level}
    inputs = (abs(reference) for gate in formula.gates for reference in gate.inputs)
    levels = (level for v in inputs if v < TRUE for level in block_of.get(v, [(v,)]))
    try:
        Diagrams(list(dict.fromkeys(levels)), budget=_MOST_WORK).fold(formula)
    except BudgetExceeded:
        return False
    return True


def _may_be_big(gate: Gate) -> bool:
    if gate.kind != LINEAR or len(gate.inputs) < _FEWEST_TERMS or len(set(gate.coefficients)) < 2:
        return False
    width = min(gate.high, sum(gate.coefficients) - gate.low) + 1
    return width * len(gate.inputs) > _MOST_DECISIONS
