"""Options that no product has."""

from collections.abc import Iterator

from portfolio import Finding
from portfolio.plugin import Formula, Review, Run

from .oracle import Oracle
from .parts import parts_of
from .reasons import Reasons, Refutation
from .sentences import option_in_words


def find(review: Review, run: Run) -> Iterator[Finding]:
    parts = parts_of(review, run)
    reasons = Reasons(review, parts)
    options = [(name, v) for name, v in review.options.items() if -v not in review.assumed]
    for at in Oracle.of_all(parts, run).impossible([(variable,) for _, variable in options]):
        name, variable = options[at]
        claim = f"{option_in_words(name, review)} can never be chosen"
        finding = Finding(name, claim, review.place_of(name))
        yield reasons.attach(finding, [Formula((), variable)], Refutation.as_a_clash)
