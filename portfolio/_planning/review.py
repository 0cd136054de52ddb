"""A problem as a check sees it, and what a check finds in it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from portfolio._base.errors import NOWHERE, Place, printable
from portfolio._base.run import Run
from portfolio._logic.clauses import Rule
from portfolio._logic.formula import AND, Formula, Gate, Term, combined
from portfolio._problem.objective import Criterion, Objective
from portfolio._reading.problem import Problem, spec_of


@dataclass(frozen=True)
class Finding:
    """A likely mistake in a model. It prints as its place and its message."""

    name: str
    """What it is about, such as the variable `top=glass` or the text of a rule."""
    message: str
    """A sentence that says what is wrong, and why."""
    place: Place = NOWHERE
    """Where that is written, if it is known."""
    rules: tuple[Rule, ...] = ()
    """The rules that cause it, each with its `text`, `place` and `message`. All are needed."""
    kind: str = ""
    """The name of the check that found it. The core fills this in."""
    explain: "Callable[[Run], Finding] | None" = field(default=None, repr=False, compare=False)
    """For a check to set: returns the finding with its reasons. The core calls it if need be."""

    def __str__(self) -> str:
        return printable(f"{self.place}: {self.message}" if str(self.place) else self.message)

    def to_dict(self) -> dict[str, Any]:
        """A finding in the JSON of `portfolio check`.

        >>> import portfolio
        >>> portfolio.check(portfolio.Problem("a | b; !a"))[0].to_dict()["rules"]
        [{'text': '!a', 'line': 1}]
        """
        rules = [
            {"text": rule.text} | _as_json(rule.place, message=rule.message) for rule in self.rules
        ]
        told = {"kind": self.kind, "name": self.name, "message": self.message}
        return told | _as_json(self.place) | {"rules": rules}


def _as_json(place: Place, **more: object) -> dict[str, Any]:
    parts = {"file": place.file, "line": place.row, "sheet": place.sheet, "cell": place.cell}
    return {key: part for key, part in (parts | more).items() if part}


class PriceRow(NamedTuple):
    criterion: Criterion
    condition: Formula
    place: Place


class Review:
    """A problem as a check sees it: as it was written, with the place of each part.

    `Review(problem)` makes one for any other use, such as naming the variables of a rule.
    """

    def __init__(self, problem: Problem) -> None:
        self._spec = spec = spec_of(problem)
        vocabulary, origins, self._source = spec.vocabulary, spec.origins, spec.constraint.written
        self.problem = problem
        """The Problem, for its `tree`, its `catalogue` and so on."""
        self.file = self._source.file
        """The file that holds the constraint, or None."""
        self.variables = spec.constraint.variables
        """How many variables the rules may use, hidden ones included."""
        self._unseen = unseen = vocabulary.hidden | vocabulary.helpers
        self.options = {name: v for v, name in enumerate(vocabulary.names, 1) if v not in unseen}
        """The number of each variable that users choose, by its name."""
        self.assumed = set(spec.request.assumptions)
        """The literals that the problem assumes."""
        self.choices = vocabulary.choices
        """Each choice by its name. It has `values`, and their `variables`."""
        self.numbers = vocabulary.numbers
        """Each number by its name. It has a `range`, a `place`, and `bits` that count its steps."""
        self.derived_ranges = origins.derived_ranges
        """The numbers whose range the file does not state."""
        self.is_bare = bool(vocabulary.numbered or len(self._source.clauses))
        """Whether the constraint is numbered variables or clauses, and so offers no options."""
        self.tables = origins.tables
        """The allowed tables. `rows()` gives each row's conditions, and its place."""
        self.slips = origins.slips
        """The names that look mistyped, each with its `name`, `message` and `place`."""

    @cached_property
    def clauses(self) -> list[list[int]]:
        """The parts of the constraint that are plain clauses."""
        return list(self._source.clauses)

    def clause_as_a_rule(self, index: int) -> Rule:
        """One of `clauses`, with its text and its place."""
        clause, clauses = self.clauses[index], self._source.clauses
        text = clauses.texts[index] if clauses.texts else None
        return Rule(
            ~Formula.of_term(-literal for literal in clause),
            text or " | ".join(map(self._spec.vocabulary.spell, clause)) or "false",
            Place(self.file, int(clauses.lines[index]) or None),
        )

    @cached_property
    def rules(self) -> list[Rule]:
        """Its other parts. Each has a `formula`, `text`, `place` and `message`.

        One that `is_structural` follows from a declaration. One that `is_definition` only gives a
        hidden variable its value.
        """
        spec, rules = self._spec, list(self._source.rules)
        positions = {rule[1:]: at for at, rule in enumerate(rules)}
        for big in spec.rules:  # a big sum has been split off from the rest of its rule
            if (at := positions.setdefault(big[1:], len(rules))) == len(rules):
                rules.append(big)
            else:
                both = combined(Gate(AND, ()), [rules[at].formula, big.formula])
                rules[at] = big._replace(formula=both)
        if len(spec.request.limits) > len(spec.rules):  # a limit may weigh compiled criteria
            defining = spec.constraint.conjunction.rules[len(self._source.rules) :]
            rules += [rule._replace(is_definition=True) for rule in defining]
        return rules

    @cached_property
    def conditions(self) -> list[Rule]:
        """The problem's assumptions and limits, as further rules."""
        request, spell = self._spec.request, self._spec.vocabulary.spell
        assumed: list[tuple[Term, str]]
        assumed = [((literal,), spell(literal)) for literal in request.plain_assumptions]
        assumed += [(c.literals, c.text) for c in request.comparisons if c.literals]
        rules = [Rule(Formula.of_term(term), text, Place(key="assumed")) for term, text in assumed]
        for bound, _, wording, _ in request.limits[len(self._spec.rules) :]:
            place = Place(key="a limit" if wording.sides else "assumed")
            rules.append(Rule(bound.formula(), str(wording) or wording.subject, place))
        return rules

    @cached_property
    def price_lists(self) -> dict[str | None, list[PriceRow]]:
        """The rows of each measure in order, and then under None those of the file's objective.

        A row has a `criterion`, its `condition` and its `place`. Empty cells are left out.
        """
        spec = self._spec
        own = [] if self.problem.measure else [(None, spec.objective)]
        return {name: list(self._rows(name, base)) for name, base in (*spec.measures.items(), *own)}

    def name_of(self, variable: int) -> str:
        """A variable's name."""
        return self._spec.vocabulary.names[variable - 1]

    def is_option(self, variable: int) -> bool:
        """Whether the variable is one of the `options`."""
        return variable <= len(self._spec.vocabulary) and variable not in self._unseen

    def place_of(self, option: str) -> Place:
        """Where an option is listed or declared, as far as that is known."""
        listed = self._spec.origins.options.get(option)
        return listed or self._declarations.get(self.options[option], Place(self.file))

    @cached_property
    def _declarations(self) -> dict[int, Place]:
        """The first structural rule with a variable is its choice, or its link in a tree."""
        structural = (rule for rule in reversed(self.rules) if rule.is_structural)
        return {v: rule.place for rule in structural for v in rule.formula.variables}

    def _rows(self, name: str | None, base: Objective) -> Iterator[PriceRow]:
        rows, origins = base.written_rows, self._spec.origins
        places = origins.rows.get(name, [])
        for at, (criterion, condition, _) in enumerate(rows):
            place = places[at] if len(places) == len(rows) else NOWHERE
            if place not in origins.blanks:
                yield PriceRow(criterion, condition, place)
