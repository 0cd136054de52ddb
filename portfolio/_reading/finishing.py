"""From a finished draft to the checked parts of a problem."""

from dataclasses import replace

from portfolio._problem.definitions import with_definitions
from portfolio._problem.spec import Compilation, ProblemSpec
from portfolio._reading.drafts import assembly
from portfolio._reading.drafts.catalogue import CatalogueAssembly
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.drafts.operands import stray_operands, unknown_operands
from portfolio._reading.drafts.typos import stray_assumptions, stray_criteria, typos_in_rules
from portfolio._reading.requests.builder import with_request
from portfolio._reading.syntax.lookup import formula_in


def spec_from(draft: Draft, parent: ProblemSpec | None = None) -> ProblemSpec:
    """Check the draft as a whole. With a `parent`, the constraint is that one's."""
    vocabulary = draft.vocabulary
    inherited = len(parent.vocabulary) if parent else 0
    draft.warnings += stray_operands(draft, inherited)
    assembly.lower(draft, can_extend=parent is None and not draft.definitions)
    describing = CatalogueAssembly(vocabulary, draft.measures, draft.mistakes, draft.warn)
    catalogue = describing.finish(draft.catalogue, parent.catalogue if parent else None)
    if draft.mistakes:
        raise draft.mistakes.error()
    draft.origins.options, draft.origins.rows[None] = describing.places, draft.places
    draft.warnings += stray_criteria(draft, inherited)
    # A new name in the request is a new variable, which the constraint must count.
    for field, how in {"assume": "assumed", "prefer": "preferred"}.items():
        known, scope = len(vocabulary), draft.scope.for_one_text(vocabulary)
        for text, place in draft.conditions[field]:
            formula_in(scope, text, place)
        if scope.conditions:
            draft.warnings += unknown_operands(scope, range(1, known + 1))
        draft.warnings += stray_assumptions(draft, known, how)
    objective = assembly.objective_of(draft)
    if parent is None:
        draft.warnings += typos_in_rules(draft)
        assembly.set_big_rules_aside(draft)
        constraint, target = assembly.constraint_of(draft)
        if target == "d-dnnf" and vocabulary.numbers:  # or the circuit would be of no use to prices
            bases = objective, *draft.measures.values()
            constraint, texts = with_definitions(constraint, vocabulary, bases, draft.big_rules)
            vocabulary.compiled = texts
            vocabulary.closed |= bool(constraint.definitions)
        spec = ProblemSpec(vocabulary, constraint, target=target, rules=tuple(draft.big_rules))
    elif len(vocabulary) == len(parent.vocabulary):
        spec = parent
    else:
        wider = replace(parent.constraint, variables=len(vocabulary))
        spec = replace(parent, constraint=wider, compilation=Compilation())
    spec = replace(
        spec,
        vocabulary=vocabulary,
        measures=draft.measures,
        warnings=tuple(draft.warnings),
        catalogue=catalogue,
        origins=draft.origins.after(parent.origins) if parent else draft.origins,
    )
    return with_request(spec, objective, draft.conditions)
