"""The kinds of finding of `portfolio check`. Each has a module with its name."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module

from portfolio import Finding
from portfolio.plugin import Check, Review, Run, hookimpl


@dataclass
class _Kind(Check):
    name: str
    summary: str
    is_error: bool = False
    needs_products: bool = True
    seconds: float = 10.0

    def find(self, review: Review, run: Run) -> Iterable[Finding]:
        module = import_module(f"{__name__}.{self.name}")  # every command imports this package
        findings: Iterable[Finding] = module.find(review, run)
        return findings


@hookimpl
def portfolio_checks() -> list[Check]:
    return [
        _Kind("contradiction", "a model without a product", is_error=True, needs_products=False),
        _Kind("dead", "an option that no product has", is_error=True),
        _Kind("unpriced", "an option without a price", is_error=True, needs_products=False),
        _Kind("name", "a name that looks like a slip for another", needs_products=False),
        _Kind("forced", "an option that every product has"),
        _Kind("unreachable", "a row, or an end of a range, that no product uses"),
        _Kind("redundant", "a rule that can go", seconds=20.0),
    ]
