"""Rules that can go. Each is tested against those that stay, so all can go together."""

from collections.abc import Iterator

from portfolio import Finding
from portfolio.plugin import Review, Run

from .oracle import Oracle
from .parts import parts_of
from .reasons import Reasons, Refutation
from .sentences import quoted

_BLOCK = 500
"""So many rules get switches at a time. More would slow each test, and fewer need more solvers."""


def find(review: Review, run: Run) -> Iterator[Finding]:
    """Of two equal rules the later one goes. Assumptions and limits play no part."""
    parts = parts_of(review, run)
    kept = dict.fromkeys(range(len(parts) - len(review.conditions)))
    reasons = Reasons(review, parts, kept.keys)
    first = parts.first_rule
    written = [at for at in kept if at < first or not parts.rules[at - first].is_structural]
    for end in range(len(written), 0, -_BLOCK):
        block = dict.fromkeys(written[max(0, end - _BLOCK) : end])
        oracle = Oracle(parts, run, (part for part in kept if part not in block), block)
        for part in reversed(block):
            others = [other for other in block if other != part and other in kept]
            breaches = ([-literal for literal in clause] for clause in parts.clauses[part])
            if not any(oracle.allows(breach, others) for breach in breaches):
                del kept[part]
                rule = parts.rule(part, review)
                finding = Finding(rule.text, f"{quoted(rule.text)} can go", rule.place)
                yield reasons.attach(finding, [~rule.formula], Refutation.as_an_inference)
