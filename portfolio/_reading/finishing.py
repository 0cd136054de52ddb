"""From a finished draft to the checked parts of a problem."""

from dataclasses import replace

from portfolio._problem.spec import Compilation, ProblemSpec
from portfolio._reading.drafts import assembly
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.drafts.typos import stray_assumptions, stray_criteria, typos_in_rules
from portfolio._reading.requests.builder import with_request
from portfolio._reading.syntax.lookup import literals_in


def spec_from(draft: Draft, parent: ProblemSpec | None = None) -> ProblemSpec:
    """Check the draft as a whole. With a `parent`, the constraint is that one's."""
    vocabulary = draft.vocabulary
    draft.warnings += stray_criteria(draft, len(parent.vocabulary) if parent else 0)
    # A new name in the request is a new variable, which the constraint must count.
    for field, how in {"assume": "assumed", "prefer": "preferred"}.items():
        known = len(vocabulary)
        for text, place in draft.conditions[field]:
            literals_in(vocabulary, text, place)
        draft.warnings += stray_assumptions(draft, known, how)
    objective = assembly.objective_of(draft)
    if parent is None:
        draft.warnings += typos_in_rules(draft)
        assembly.set_big_rules_aside(draft)
        constraint, target = assembly.constraint_of(draft)
        spec = ProblemSpec(vocabulary, constraint, target=target, rules=tuple(draft.big_rules))
    elif len(vocabulary) == len(parent.vocabulary):
        spec = parent
    else:
        wider = replace(parent.constraint, variables=len(vocabulary))
        spec = replace(parent, constraint=wider, compilation=Compilation())
    warnings = tuple(draft.warnings)
    spec = replace(spec, vocabulary=vocabulary, measures=draft.measures, warnings=warnings)
    return with_request(spec, objective, draft.conditions)
