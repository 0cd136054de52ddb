"""Why a problem has no model: a minimal set of its assumptions, limits and constraint lines."""

from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from portfolio._base.deadline import Deadline, Stopped
from portfolio._base.errors import Place, PluginError
from portfolio._base.numbers import Number
from portfolio._logic.clauses import Conjunction, Rule
from portfolio._logic.formula import Formula
from portfolio._problem.limits import Side, Wording
from portfolio._problem.request import Request
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._questions.conflicts.cores import shrink_cores
from portfolio._questions.conflicts.limit_cores import Assumed, Core, Probes
from portfolio._running.context import SolveContext
from portfolio._running.state import SpaceState

_DEFAULT_SECONDS = 20.0
_OUT_OF_TIME = "the search for a minimal conflict ran out of time"


@dataclass(frozen=True)
class ConflictLine:
    """A part of the constraint. `within` tells its line inside a TOML string."""

    text: str
    file: str | None
    line: int | None
    within: str | None = None
    message: str | None = None
    rule: Rule | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        if self.message:
            place = str(Place(self.file, self.line, key=self.within))
            return f"{self.message} ({place and f'{place}, '}`{self.text}`)"
        where = str(Place(self.file, self.line))
        where += f" ({self.within})" if self.within else ""
        return f"{where.strip()}, `{self.text}`" if where else f"`{self.text}`"


@dataclass(frozen=True)
class ConflictLimit:
    """`nearest` is the closest bound that would work, and `remedy` the limit with that bound."""

    text: str
    nearest: Number | None = None
    remedy: str | None = None


@dataclass(frozen=True)
class Conflict:
    """Why there is no model: assumptions, limits and rules that cannot all hold.

    It prints as a sentence.

    >>> import portfolio
    >>> problem = portfolio.Problem("coffee -> milk", assume=["coffee", "!milk"])
    >>> print(portfolio.solve(problem).conflict)
    coffee and !milk cannot both hold: line 1, `coffee -> milk`
    """

    assumptions: tuple[str, ...]
    """The assumptions among its members."""
    constraints: tuple[ConflictLine, ...]
    """The rules among its members, each with its `text`, `file`, `line` and `message`.

    For plugins, each also has the `rule` with its formula, or None if that is not known.
    """
    minimal: bool
    """Whether it is proved that the rest can hold once any one member is dropped.

    Without one of its assumptions or limits, the others can then hold in the whole constraint.
    """
    limits: tuple[ConflictLimit, ...] = ()
    """The limits among its members, each with its `text` and the `nearest` bound that works."""

    @property
    def advice(self) -> str:
        """A sentence on the nearest bounds that would work, or an empty text."""
        remedies = " or ".join(limit.remedy for limit in self.limits if limit.remedy)
        return remedies and f"The nearest bound that would work is {remedies}"

    @property
    def headline(self) -> str:
        """The start of the sentence, without the rules."""
        names = (*self.assumptions, *(limit.text for limit in self.limits))
        if len(names) < 2:
            return f"{names[0]} cannot hold" if names else "The constraint contradicts itself"
        together = "both" if len(names) == 2 else "all"
        return f"{', '.join(names[:-1])} and {names[-1]} cannot {together} hold"

    def __str__(self) -> str:
        rules = ": " + "; ".join(map(str, self.constraints)) if self.constraints else ""
        return self.headline + rules + (self.advice and f". {self.advice}")

    def to_dict(self) -> dict[str, Any]:
        """The `conflict` of a JSON answer.

        >>> import portfolio
        >>> portfolio.solve(portfolio.Problem("a; !a")).conflict.to_dict()["minimal"]
        True
        """
        limits = [{"text": limit.text, "nearest": limit.nearest} for limit in self.limits]
        rules = [
            {"text": c.text, "file": c.file, "line": c.line}
            | ({"message": c.message} if c.message else {})
            for c in self.constraints
        ]
        return {
            "assumptions": list(self.assumptions),
            **({"limits": limits} if limits else {}),
            "constraints": rules,
            "minimal": self.minimal,
            "message": str(self),
        }


class HasModel(Exception):
    """The search for a conflict has found that there is none."""

    fault = "claimed infeasibility, though there is a model"


def find_conflict(state: SpaceState, request: Request, context: SolveContext) -> Conflict | None:
    """A conflict, minimal if time allows, or None if none was found in time."""
    constraint, vocabulary = state.constraint, state.spec.vocabulary
    assumptions, deadline = _assumed(request, vocabulary), context.deadline
    deadline = deadline if deadline.is_set else deadline.within(_DEFAULT_SECONDS)
    cores: deque[list[int]] = deque(maxlen=1)
    work = partial(shrink_cores, state.pool, [a.literals for a in assumptions], cores.append)
    ending, payload = context.wait_for("looking for the conflict", work, deadline)
    if ending == "failed":
        raise RuntimeError(f"the search for a conflict failed: {payload}")
    if ending == "done" and not cores:
        whole = Core(assumptions, request.limits)
        return _out_of_range(request) or _with_limits(state, whole, context, deadline)
    core, count = sorted(cores[-1]) if cores else [], len(assumptions)
    minimal = False
    if ending == "done":
        with suppress(Stopped, PluginError):
            blamed = tuple(assumptions[item] for item in core if item < count)
            if fewer := _fewer_under_big_rules(request, blamed, Probes(state, context, deadline)):
                return _with_limits(state, fewer, context, deadline)
            minimal = True
    if not minimal:
        context.note(_OUT_OF_TIME)
    if not cores:
        return None
    return Conflict(
        tuple(assumptions[item].text for item in core if item < count),
        _lines(constraint.source, [item - count for item in core if item >= count], vocabulary),
        minimal,
    )


def _assumed(request: Request, vocabulary: Vocabulary) -> tuple[Assumed, ...]:
    """The assumptions that are literals, or conjunctions of them. The others are limits."""
    plain = (
        Assumed(vocabulary.spell(literal), (literal,)) for literal in request.plain_assumptions
    )
    return (*plain, *(Assumed(c.text, c.literals) for c in request.comparisons if c.literals))


def _out_of_range(request: Request) -> Conflict | None:
    for comparison in request.comparisons:
        if (numbers := comparison.impossible_in) is not None:
            ranges = tuple(_rule(number.declaration, number.place) for number in numbers)
            return Conflict((comparison.text,), ranges, True)
    return None


def _fewer_under_big_rules(
    request: Request, blamed: tuple[Assumed, ...], probes: Probes
) -> Core | None:
    """A part of the blamed assumptions that has no model once the big rules count too."""
    rules = tuple(limit for limit in request.limits if limit.is_rule)
    for spare in blamed if rules else ():
        fewer = Core(tuple(assumed for assumed in blamed if assumed != spare), rules)
        if probes.model(fewer) is None:
            return fewer
    return None


def _with_limits(
    state: SpaceState, everything: Core, context: SolveContext, deadline: Deadline
) -> Conflict:
    """The conflict when the constraint and the assumptions alone have a model.

    A limit or a big rule must then be a member.
    """
    if not everything.limits:
        raise HasModel
    probes, minimal = Probes(state, context, deadline), False
    core = everything
    nearest: dict[Wording, Side | None] = {}
    with suppress(Stopped, PluginError):
        if probes.model(core) is not None:
            raise HasModel
        core = probes.minimal_request(core)
        for limit in (limit for limit in core.limits if limit.wording.sides):
            # Prefer a bound that gives the whole request a model, else one that ends this conflict.
            side = probes.nearest(limit, everything) or probes.nearest(limit, core)
            nearest[limit.wording] = side
        core, minimal = probes.with_lines(core), True
    if not minimal:
        context.note(_OUT_OF_TIME)
    source, vocabulary = state.constraint.source, state.spec.vocabulary
    wordings = dict.fromkeys(limit.wording for limit in core.limits)
    if core.lines is None:
        lines = [ConflictLine("the constraint", source.file if source else None, None)]
    else:
        lines = list(_lines(source, core.lines, vocabulary))
    assumed = [assumption.text for assumption in core.assumptions]
    for subject, sides, place, message, is_assumption in wordings:
        assumed += [subject] if is_assumption else []
        lines += [] if is_assumption or sides else [_rule(subject, place, message)]
    return Conflict(
        tuple(dict.fromkeys(assumed)),
        tuple(dict.fromkeys(lines)),
        minimal,
        tuple(_limit(wording, nearest.get(wording)) for wording in wordings if wording.sides),
    )


def _limit(wording: Wording, nearest: Side | None) -> ConflictLimit:
    if nearest is None:
        return ConflictLimit(str(wording))
    sides = (nearest if old.relation[0] == nearest.relation[0] else old for old in wording.sides)
    return ConflictLimit(str(wording), nearest.number, str(wording._replace(sides=tuple(sides))))


def _lines(
    source: Conjunction | None, indices: Iterable[int], vocabulary: Vocabulary
) -> tuple[ConflictLine, ...]:
    return tuple(_line(source, index, vocabulary) for index in indices)


def _line(source: Conjunction | None, index: int, vocabulary: Vocabulary) -> ConflictLine:
    if source is None:
        return ConflictLine("the circuit", None, None)
    if index < len(source.clauses):
        spelled = " | ".join(map(vocabulary.spell, source.clauses[index])) or "false"
        text = source.clauses.texts[index] if source.clauses.texts else spelled
        place = Place(source.file, int(source.clauses.lines[index]) or None)
        rule = Rule(~Formula.of_term(-literal for literal in source.clauses[index]), text, place)
    else:
        rule = source.rules[index - len(source.clauses)]
    return replace(_rule(rule.text, rule.place, rule.message), rule=rule)


def _rule(text: str, place: Place, message: str | None = None) -> ConflictLine:
    return ConflictLine(text, place.file, place.line, place.key, message)
