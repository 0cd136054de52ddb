"""Names that look like slips for others. Readers have found them already."""

from portfolio import Finding
from portfolio.plugin import Review, Run


def find(review: Review, run: Run) -> list[Finding]:
    return [Finding(name, message, place) for name, message, place in review.slips]
