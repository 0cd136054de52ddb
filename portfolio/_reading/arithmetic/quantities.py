"""Each `per` of the measures as a sum of its own, whose value is a quantity in a quote."""

from portfolio._base.errors import NOWHERE
from portfolio._logic.formula import TRUE, Formula
from portfolio._problem.objective import Criterion, Objective
from portfolio._problem.spec import ProblemSpec
from portfolio._reading.arithmetic.lowering import Lowering
from portfolio._reading.arithmetic.scope import Scope
from portfolio._reading.syntax.lookup import read_multiplier


def quantities_of(spec: ProblemSpec) -> dict[str, Objective]:
    """By their text. A row's own terms do not tell its quantity, since its weight may be 0."""
    scope = Scope(spec.vocabulary, dict(spec.measures))
    texts = {row.criterion.per for measure in spec.measures.values() for row in measure.rows or ()}
    read = [read_multiplier(scope, text, NOWHERE) for text in texts if text]
    lowering, always = Lowering(scope, checks_values=False), (Formula((), TRUE),)
    return {
        text: lowering.objective(Objective((Criterion("true", 1, per=text),), always, (1,)))
        for text in read
    }
