"""The lines of a quote: each chosen item and each charge, with its share of every measure."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple, cast

import numpy as np

from portfolio._base.numbers import Number, scaled, unscaled
from portfolio._logic.clauses import Model
from portfolio._logic.formula import TRUE, Formula
from portfolio._logic.weighted_base import Evaluator
from portfolio._problem.catalogue.entries import NO_ENTRY, NOTHING, Catalogue
from portfolio._problem.objective import Objective, Row
from portfolio._problem.variables.choices import text_of, variable_name
from portfolio._problem.variables.vocabulary import Vocabulary


@dataclass(frozen=True, slots=True)
class Line:
    """A line of a quote. The `amounts` of all lines add up to the result's `measures`."""

    kind: str
    """`item` for a chosen option, `charge`, or `formula` for the formula of a measure."""
    name: str
    """The name of the option's variable, of the charge, or of the measure."""
    label: str
    """What to show."""
    sku: str | None
    """Its article number, if it has one."""
    quantity: Number
    """The value of its `per`, or else 1."""
    amounts: dict[str, Number]
    """What the whole quantity adds to each measure."""
    per: str | None = None
    """The expression whose value is the `quantity`."""


def lines_as_json(lines: tuple[Line, ...] | None) -> list[dict[str, object]] | None:
    if lines is None:
        return None
    return [{key: getattr(line, key) for key in Line.__slots__} for line in lines]


class _Key(NamedTuple):
    """The rows of different measures make one line if they agree in these."""

    kind: str
    name: str
    condition: Formula
    per: str | None


@dataclass
class _Template:
    label: str
    sku: str | None
    terms: list[tuple[str, slice]] = field(default_factory=list)
    """A measure, and the terms of it that one row has become."""


class Itemizer:
    """Sorts the rows of the measures into lines once, and then lists those of any model."""

    def __init__(
        self,
        catalogue: Catalogue,
        vocabulary: Vocabulary,
        measures: Mapping[str, Objective],
        quantities: Mapping[str, Objective],
    ) -> None:
        """`quantities` has a sum for the text of each `per`."""
        self._measures, self._quantities = measures, quantities
        self._weights = {name: scaled(m.weights, m.places) for name, m in measures.items()}
        templates = _templates(catalogue, vocabulary, measures)
        self._lines = list(templates.items())
        self._conditions = Evaluator([key.condition for key in templates])

    def lines(self, model: Model) -> tuple[Line, ...]:
        truths = {name: measure.truths(model) for name, measure in self._measures.items()}
        values = {per: q.value(q.truths(model)) for per, q in self._quantities.items()}
        lines = []
        for at in np.flatnonzero(self._conditions(model)).tolist() if self._lines else ():
            key, template = self._lines[at]
            wholes = dict.fromkeys(self._measures, 0)
            for name, terms in template.terms:
                wholes[name] += sum(compress(self._weights[name][terms], truths[name][terms]))
            amounts = {name: unscaled(w, self._measures[name].places) for name, w in wholes.items()}
            quantity = cast(Number, values[key.per]) if key.per else 1
            label, sku = template.label, template.sku
            lines.append(Line(key.kind, key.name, label, sku, quantity, amounts, key.per))
        return tuple(lines)


def _templates(
    catalogue: Catalogue, vocabulary: Vocabulary, measures: Mapping[str, Objective]
) -> dict[_Key, _Template]:
    """The items in the order of their variables, then the charges, then the formulas."""
    values = {
        variable_name(choice.name, value): text_of(value)
        for choice in vocabulary.choices.values()
        for value in choice.values
    }
    entries = {
        "item": catalogue.options,
        "charge": catalogue.charges,
        "formula": catalogue.measures,
    }

    def template(key: _Key, row_name: str | None = None) -> _Template:
        entry = entries[key.kind].get(key.name, NO_ENTRY)
        plain = values.get(key.name, key.name) if key.kind == "item" else key.name
        return _Template(entry.label or row_name or plain, entry.sku)

    found: dict[_Key, _Template] = {}
    for name, measure in measures.items():
        start = 0
        for row in measure.written_rows:
            key = _key(row, name, catalogue, vocabulary)
            if key not in found:
                found[key] = template(key, row.criterion.name)
            found[key].terms.append((name, slice(start, start := start + row.terms)))
    listed = {key.name for key in found if key.kind == "item"}
    listed |= {
        variable_name(name, NOTHING) for name, c in catalogue.categories.items() if c.pick != "one"
    }
    for name in vocabulary.visible_names:
        if name not in listed and (name in values or name in catalogue.options):
            key = _Key("item", name, Formula((), vocabulary.by_name[name]), None)
            found[key] = template(key)
    charges = {name: at for at, name in enumerate(catalogue.charges)}

    def position(key: _Key) -> tuple[int, int]:
        within = key.condition.root if key.kind == "item" else charges.get(key.name, len(charges))
        return list(entries).index(key.kind), within

    return {key: found[key] for key in sorted(found, key=position)}


def _key(row: Row, measure: str, catalogue: Catalogue, vocabulary: Vocabulary) -> _Key:
    criterion, condition = row.criterion, row.condition
    variable = condition.root if condition.is_literal and 0 < condition.root < TRUE else None
    if variable and variable not in vocabulary.hidden and criterion.name not in catalogue.charges:
        return _Key("item", vocabulary.names[variable - 1], condition, criterion.per)
    is_always = criterion.formula == "true"
    if is_always and not criterion.name and (criterion.per is None or criterion.weight == 1):
        return _Key("formula", measure, condition, None)
    name = criterion.name or (is_always and criterion.per) or criterion.formula
    return _Key("charge", name, condition, criterion.per)
