"""A problem with the same models, from which a catalogue's hidden measures cannot be read."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from portfolio._base.errors import Place, PortfolioError, excerpt
from portfolio._logic.clauses import Rule
from portfolio._problem.catalogue.entries import Catalogue
from portfolio._problem.limits import named_limit, restriction
from portfolio._problem.measures import objective_from
from portfolio._problem.objective import NO_OBJECTIVE, Objective, Row
from portfolio._problem.spec import Compilation, ProblemSpec
from portfolio._problem.variables.names import spelled
from portfolio._reading.requests.builder import with_request
from portfolio._reading.requests.keys import Keys

_WITHHELD = "a condition that is not shown"

_Written = Sequence[tuple[Any, Place]]


def without_hidden(spec: ProblemSpec, aims: list[tuple[str, bool]]) -> ProblemSpec:
    """`aims` has the measures of the objective, each with whether it is maximised."""
    entries = spec.catalogue.measures if spec.catalogue else {}
    hidden = [name for name, entry in entries.items() if entry.hidden]
    return _Hiding(spec, hidden).finish(aims) if hidden else spec


class _Hiding:
    def __init__(self, spec: ProblemSpec, hidden: list[str]) -> None:
        self._whole, self._hidden, self._warnings = spec, hidden, list(spec.warnings)
        spellings = "|".join(re.escape(s) for name in hidden for s in (name, spelled(name)))
        self._mentions = re.compile(rf"(?<!\w)(?:{spellings})(?!\w)", re.IGNORECASE).search
        self._open = self._without_their_traces()

    def finish(self, aims: list[tuple[str, bool]]) -> ProblemSpec:
        written = self._whole.conditions
        assume, assumed = self._assumptions(written.get("assume", ()))
        limits, limited = self._limits(written.get("limits", ()))
        prefer = self._wishes(written.get("prefer", ()))
        objective = self._objective(aims)
        rules = (*self._open.rules, *assumed, *limited)
        spec = replace(self._open, rules=rules, warnings=tuple(self._warnings))
        return with_request(spec, objective, {"assume": assume, "limits": limits, "prefer": prefer})

    def _without_their_traces(self) -> ProblemSpec:
        spec, vocabulary = self._whole, self._whole.vocabulary.copy()
        measures = {n: self._base(m) for n, m in spec.measures.items() if n not in self._hidden}
        vocabulary.compiled = {
            t: f for t, f in vocabulary.compiled.items() if not self._mentions(t)
        }
        source = spec.constraint.source
        source = source and replace(source, rules=self._rules(source.rules))
        for name, measure in spec.measures.items():
            if name in measures and any(self._mentions(c.per or "") for c in measure.criteria):
                self._warnings.append(
                    f"{excerpt(name)} is calculated from a hidden measure, and customers see it; "
                    "hide it too if it gives that away"
                )
        assert spec.catalogue
        return replace(
            spec,
            vocabulary=vocabulary,
            constraint=replace(spec.constraint, source=source),
            compilation=Compilation(),
            measures=measures,
            rules=self._rules(spec.rules),
            catalogue=_catalogue_of(spec.catalogue, measures),
        )

    def _rules(self, rules: Sequence[Rule]) -> tuple[Rule, ...]:
        return tuple(r._replace(text=_WITHHELD) if self._mentions(r.text) else r for r in rules)

    def _base(self, base: Objective) -> Objective:
        """With the same value in every model. Only what reports say of its rows is changed."""
        rows = tuple(map(self._row, base.written_rows))
        if rows == tuple(base.written_rows):
            return base
        criteria = tuple(row.criterion for row in rows for _ in range(row.terms))
        return replace(base, criteria=criteria, rows=base.rows and rows)

    def _row(self, row: Row) -> Row:
        criterion = row.criterion
        if self._mentions(criterion.formula):
            criterion = replace(criterion, formula=_WITHHELD)
        if self._mentions(criterion.per or ""):  # the quantity or the rate would give it away
            criterion = replace(criterion, weight=1, per=None)
        return row._replace(criterion=criterion)

    def _objective(self, aims: list[tuple[str, bool]]) -> Objective:
        if not aims:
            return self._base(self._whole.objective)
        kept = [aim for aim in aims if aim[0] not in self._hidden]
        kept = kept or [(name, m.maximize) for name, m in self._open.measures.items()][:1]
        instead = ", then ".join(excerpt(name) for name, _ in kept) or "nothing"
        for name in (name for name, _ in aims if name in self._hidden):
            self._warnings.append(
                f"{excerpt(name)} is hidden, so it cannot decide which product is best for a "
                f"customer; {instead} does"
            )
        return objective_from(kept, self._open.totals) if kept else NO_OBJECTIVE

    def _limits(self, limits: _Written) -> tuple[_Written, list[Rule]]:
        """Those that stay, and a rule for each of the others."""
        spec, kept, rules = self._whole, [], []
        for limit, place in limits:
            is_named = isinstance(limit, str) or isinstance(limit.weights, str)
            wording = named_limit(limit, spec.totals, place) if is_named else None
            if wording is None or wording.subject not in self._hidden:
                kept.append((limit, place))
                continue
            measure = spec.measures[wording.subject]
            total = measure.as_sum({}, len(spec.vocabulary))
            bound = restriction(total, measure.places, wording).bound
            rules.append(Rule(bound.formula(), _WITHHELD, place))
        return kept, rules

    def _assumptions(self, assume: _Written) -> tuple[_Written, list[Rule]]:
        """Those that stay, and a rule for each of the others."""
        keys, kept = Keys(self._whole), self._readable(assume)
        rules = [
            Rule(keys.condition(text, place, keys.expansion()).formula, _WITHHELD, place)
            for text, place in assume
            if (text, place) not in kept
        ]
        return kept, rules

    def _wishes(self, prefer: _Written) -> _Written:
        kept = self._readable(prefer)
        for text, _ in (wish for wish in prefer if wish not in kept):
            self._warnings.append(
                f"the wish {excerpt(text)} is on a hidden measure, and is left out"
            )
        return kept

    def _readable(self, conditions: _Written) -> _Written:
        """The assumptions or wishes that need no hidden measure."""
        closed = self._open.vocabulary.copy()
        closed.closed = True
        keys, kept = Keys(replace(self._open, vocabulary=closed)), []
        for text, place in conditions:
            try:
                keys.condition(text, place, keys.expansion())
            except PortfolioError:
                continue
            kept.append((text, place))
        return kept


def _catalogue_of(whole: Catalogue, measures: dict[str, Objective]) -> Catalogue:
    charged = {criterion.name for measure in measures.values() for criterion in measure.criteria}
    return replace(
        whole,
        measures={name: entry for name, entry in whole.measures.items() if name in measures},
        charges={name: entry for name, entry in whole.charges.items() if name in charged},
    )
