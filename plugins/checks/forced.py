"""Options that are offered, but that every product has. In a tree, every one with their parent."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from portfolio import Finding
from portfolio.plugin import Formula, Review, Run

from .oracle import Oracle
from .parts import parts_of
from .reasons import Reasons, Refutation
from .sentences import option_in_words, quoted

_tell = partial(Refutation.as_a_clash, subject="leaving it out")


def find(review: Review, run: Run) -> Iterator[Finding]:
    options = review.options
    offered = [(n, parent) for n, parent in _offered(review) if options[n] not in review.assumed]
    if not offered:
        return
    parts = parts_of(review, run)
    oracle, reasons = Oracle.of_all(parts, run), Reasons(review, parts)
    without = [(options[p], -options[name]) if p else (-options[name],) for name, p in offered]
    for at in oracle.impossible(without):
        name, parent = offered[at]
        if parent is None or oracle.allows([options[parent]]):  # or else it is dead
            products = f"every product with {quoted(parent)}" if parent else "every product"
            claim = f"{option_in_words(name, review)} is offered, but {products} has it"
            finding = Finding(name, claim, review.place_of(name))
            yield reasons.attach(finding, [Formula.of_term(without[at])], _tell)


def _offered(review: Review) -> Iterator[tuple[str, str | None]]:
    """Each option that seems free to be left out, with its parent if it is in a tree."""
    tree = {feature.name: feature for feature in review.problem.tree}
    members = Counter((feature.parent, feature.group) for feature in tree.values())
    rivals = {v: len(c.variables) - 1 for c in review.choices.values() for v in c.variables}
    for name, variable in review.options.items():
        if feature := tree.get(name):
            fewest = feature.cardinality[0] if feature.cardinality else 0
            is_free = not feature.mandatory and fewest < members[feature.parent, feature.group]
            if is_free and feature.parent in review.options:
                yield name, feature.parent
        elif rivals.get(variable, not review.is_bare):
            yield name, None
