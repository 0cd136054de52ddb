"""Rows that depend on the measure that they add to, as a discount of 10% on the price does."""

import re
from collections.abc import Collection
from dataclasses import replace

from .measures import Amount, Measure
from .readings import quoted

_NAME = re.compile(r'"(?:[^"\\]|\\.)*"|[\w.]+')


def subtotals_of(measures: Collection[Measure]) -> list[Measure]:
    """A new measure for each that has such rows: its total without them.

    All rows then use that in its place, so that one charge means the same in every column.
    """
    circular = [m for m in measures if any(_uses(amount, m) for amount in m.amounts)]
    names = {quoted(m.name): quoted(_name_for(m)) for m in circular}
    subtotals = [_subtotal(measure) for measure in circular]
    for measure in (*measures, *subtotals) if names else ():
        measure.amounts = [_renamed(amount, names) for amount in measure.amounts]
    return subtotals


def _name_for(measure: Measure) -> str:
    return f"{measure.name} subtotal"


def _subtotal(measure: Measure) -> Measure:
    fields = {"unit": measure.unit, "label": _name_for(measure).capitalize()}
    amounts = [amount for amount in measure.amounts if not _uses(amount, measure)]
    return replace(measure, name=_name_for(measure), fields=fields, amounts=amounts)


def _uses(amount: Amount, measure: Measure) -> bool:
    texts = (text for text in (amount.condition, amount.per) if isinstance(text, str))
    return any(quoted(measure.name) in _NAME.findall(text) for text in texts)


def _renamed(amount: Amount, names: dict[str, str]) -> Amount:
    def rename(text: str) -> str:
        return _NAME.sub(lambda match: names.get(match[0], match[0]), text)

    condition = rename(amount.condition) if isinstance(amount.condition, str) else amount.condition
    return replace(amount, condition=condition, per=amount.per and rename(amount.per))
