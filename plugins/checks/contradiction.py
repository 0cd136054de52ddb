"""A model that has no product."""

from collections.abc import Iterator

from portfolio import Finding
from portfolio.plugin import Place, Review, Run

from .oracle import Oracle
from .parts import parts_of
from .reasons import Reasons, Refutation


def find(review: Review, run: Run) -> Iterator[Finding]:
    parts = parts_of(review, run)
    if not Oracle.of_all(parts, run).allows(()):
        finding = Finding("the model", "There is no product", Place(review.file))
        yield Reasons(review, parts).attach(finding, (), Refutation.as_a_contradiction)
