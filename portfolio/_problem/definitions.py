"""Giving formulas a variable each, so that a weight on one is a weight on a literal."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from portfolio._logic.clauses import Rule
from portfolio._logic.formula import Formula
from portfolio._logic.sums import Bound
from portfolio._problem.constraint import Constraint
from portfolio._problem.objective import Objective
from portfolio._problem.variables.vocabulary import Vocabulary


def with_definitions(
    constraint: Constraint,
    vocabulary: Vocabulary,
    bases: Iterable[Objective],
    big_rules: Sequence[Rule],
) -> tuple[Constraint, dict[str, Formula]]:
    """The constraint with a variable for each non-linear criterion, and the criteria by text.

    The terms of a price per unit get variables too, but have no text: users cannot weigh them.
    The constraint is returned as it is if there is nothing new to define.
    """
    formulas, texts = list(constraint.definitions), dict(vocabulary.compiled)
    with_text = set(texts.values())
    for base in bases:
        for criterion, formula in zip(base.criteria, base.formulas, strict=True):
            if formula.gates:
                formulas.append(formula)
                if criterion.per is None and formula not in with_text:
                    with_text.add(texts.setdefault(criterion.formula, formula))
    for rule in big_rules if vocabulary.numbers else ():
        bundles = Bound.of(rule.formula, constraint.variables).sum.bundles
        formulas += [formula if formula.root > 0 else ~formula for formula, _ in bundles]
    numbered = {f: v for v, f in enumerate(dict.fromkeys(formulas), len(vocabulary) + 1)}
    if len(numbered) == len(constraint.definitions):
        return constraint, texts
    extended = replace(
        constraint,
        variables=len(vocabulary) + len(numbered),
        language="nnf",
        source=constraint.written,
        circuit=None,
        definitions=numbered,
    )
    return extended, texts
