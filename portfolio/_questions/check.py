"""The likely mistakes in a model. Plugins look for each kind, and this runs them in turn."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from threading import Event
from typing import Any

from portfolio._base import expect
from portfolio._base.errors import Place, PortfolioError, choice, excerpt
from portfolio._base.files.json_text import dumps
from portfolio._base.run import Run
from portfolio._planning.hooks import Check
from portfolio._planning.registry import Registry, checks_in
from portfolio._planning.review import Finding, Review
from portfolio._reading.problem import Problem
from portfolio._running.context import Progress, SolveContext, SolveSettings
from portfolio._running.workers.child import Work

_CONTRADICTION = "contradiction"
_SECONDS_FOR_REASONS = 10.0
_SHARE = 0.8
"""How much of the time that is left one step may take, so that the later ones get some."""


class Findings(list[Finding]):
    """What `check` has found: a list of `Finding`, with the errors first."""

    def __init__(self) -> None:
        self.errors: list[str] = []
        """The kinds that count as errors. The others are hints."""
        self.unfinished: list[str] = []
        """The kinds of which there may be more, since the search for them was not finished."""
        self.notes: list[str] = []
        """What was not finished, and why."""

    def to_dict(self) -> dict[str, Any]:
        """The JSON answer of `portfolio check`.

        >>> import portfolio
        >>> portfolio.check(portfolio.Problem("a | b")).to_dict()
        {'findings': [], 'unfinished': [], 'notes': []}
        """
        findings = [finding.to_dict() for finding in self]
        return {"findings": findings, "unfinished": [*self.unfinished], "notes": [*self.notes]}

    def to_json(self) -> str:
        """The same as text.

        >>> import portfolio
        >>> portfolio.check(portfolio.Problem("a | b")).to_json()
        '{"findings": [], "unfinished": [], "notes": []}'
        """
        return dumps(self.to_dict())


def check(
    problem: Problem,
    time_limit: float | None = None,
    *,
    only: str | Iterable[str] | None = None,
    ignore: str | Iterable[str] = (),
    reasons: int | None = None,
    registry: Registry | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Findings:
    """Find the likely mistakes in a model, such as options that no product has.

    Args:
        problem: The model. Its assumptions and limits count as rules.
        time_limit: Seconds for the whole check, in place of the budget of each kind.
        only: The kinds to look for, such as `dead`. By default it looks for all.
        ignore: The kinds to leave out.
        reasons: Find the rules behind just so many findings of each kind. By default all get them.
        registry: The plugins to use, in place of the installed ones.
        progress: A function that is called with a `Progress` during long work.
        cancel: An event that any thread may set, to stop as at a time limit.

    >>> import portfolio
    >>> problem = portfolio.Problem("glass -> steel \\n steel -> !glass")
    >>> portfolio.check(problem)[0].message
    '`glass` can never be chosen: it needs `steel` (line 1), which clashes with `steel -> !gl...'
    """
    if reasons is not None and not (type(reasons) is int and reasons >= 0):
        raise PortfolioError(f"`reasons` must be a count, not {excerpt(reasons)}")
    context = SolveContext(registry, SolveSettings(None, time_limit, 1, progress, cancel))
    checks = sorted(checks_in(context.registry), key=_precedence)
    ignored = _kinds(ignore, "ignore", checks)
    wanted = {each.name for each in checks} if only is None else _kinds(only, "only", checks)
    wanted -= ignored
    if any(each.needs_products for each in checks if each.name in wanted):
        wanted.add(_CONTRADICTION)  # or it would pass for a model whose options are all dead
    checks = [each for each in checks if each.name in wanted]
    checking = _Checking(Review(problem), context, reasons)
    findings = checking.findings
    findings.errors = [each.name for each in checks if each.is_error]
    findings.unfinished = [each.name for each in checks]
    with context.heeding_interrupts(), context:
        for each in checks:
            checking.run(each)
    findings[:] = [finding for finding in findings if finding.kind not in ignored]
    findings.notes = [*context.notes, *filter(None, [problem.scope])]
    context.raise_if_interrupted(findings)
    return findings


def _precedence(each: Check) -> tuple[bool, bool]:
    return each.name != _CONTRADICTION, not each.is_error


def _kinds(given: object, key: str, checks: list[Check]) -> set[str]:
    known = [each.name for each in checks]
    return {choice(text, known, "kind of finding") for text in expect.texts(given, Place(key=key))}


class _Checking:
    def __init__(self, review: Review, context: SolveContext, reasons: int | None) -> None:
        self._review, self._context, self._reasons = review, context, reasons
        self.findings = Findings()

    def run(self, each: Check) -> None:
        kind, findings = each.name, self.findings
        has_none = any(finding.kind == _CONTRADICTION for finding in findings[:1])
        if each.needs_products and (has_none or _CONTRADICTION in findings.unfinished):
            self._context.note("no product was found, so the kinds that need one were skipped")
            return
        found: list[Finding] = []

        def find(run: Run) -> None:
            for finding in each.find(self._review, run):
                found.append(finding)  # one by one, so that a stop loses none

        activity = f"looking for findings of the kind `{kind}`"
        if self._finishes(activity, find, each.seconds):
            findings.unfinished.remove(kind)
        listed = sorted(found, key=_position)

        def explain(run: Run) -> None:
            for at, finding in enumerate(listed[: self._reasons]):
                listed[at] = finding.explain(run) if finding.explain else finding

        if any(finding.explain for finding in listed[: self._reasons]):
            activity = f"looking for the reasons of the kind `{kind}`"
            self._finishes(activity, explain, _SECONDS_FOR_REASONS)
        findings += [replace(finding, kind=kind, explain=None) for finding in listed]

    def _finishes(self, activity: str, work: Work, budget: float) -> bool:
        context, whole = self._context, self._context.deadline
        deadline = whole.within(_SHARE * whole.remaining if whole.is_set else budget)
        ending, cause = "budget", None
        if not deadline.passed:
            ending, cause = context.wait_for(activity, work, deadline)
        if ending == "done":
            return True
        if context.interrupted or whole.is_cancelled:
            context.note_stop()
        elif deadline.passed and whole.is_set:
            context.note(f"{activity} was stopped by the time limit")
        elif deadline.passed:
            context.note(f"{activity} took over {budget:g} s; a time limit lifts that budget")
        else:
            context.note(f"{activity} {'failed' if ending == 'failed' else 'ended'}: {cause}")
        return False


def _position(finding: Finding) -> tuple[str, str, int]:
    place = finding.place
    return place.file or "", place.sheet or "", place.row or 0
