"""Results as text for a person. Long lists are cut to about a screen, unless `whole` is set."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import portfolio
from portfolio._cli.terminal import shown
from portfolio._cli.units import Units

_WIDTH = 100
_INDENT = 10
_MOST_NAMES, MOST_ROWS = 60, 15
_MOST_OPTIONS = 200
_Choices = Mapping[str, Sequence[object]]


def _field(label: str, *lines: str) -> list[str]:
    return [(f"{label} " if at == 0 else "").ljust(_INDENT) + line for at, line in enumerate(lines)]


def and_more(count: int) -> str:
    return f"... and {count} more (--all shows them)"


def _wrapped(names: Sequence[str], most: int | None) -> list[str]:
    words = [f'"{name}"' if "," in name else name for name in names[:most]]
    lines: list[str] = []
    for word in words:
        if lines and len(lines[-1]) + len(word) + 3 <= _WIDTH - _INDENT:
            lines[-1] += f" {word},"
        else:
            lines.append(f"{word},")
    lines[-1:] = [lines[-1][:-1]] if lines else ["nothing"]
    return lines + ([and_more(len(names) - len(words))] if len(words) < len(names) else [])


def _columns(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _word(value: object) -> str:
    return value if isinstance(value, str) else shown(value)


def _others(names: Iterable[str], choices: _Choices) -> list[str]:
    """The variables that stand for no value of a choice."""
    taken = {f"{name}={_word(value)}" for name, values in choices.items() for value in values}
    return [name for name in names if name not in taken]


def _model(result: portfolio.Result, choices: _Choices, units: Units, whole: bool) -> list[str]:
    model = result.model or {}
    most, lines = None if whole else _MOST_NAMES, []
    chosen = [(name, _word(value)) for name, value in (result.choices or {}).items()]
    numbers = [(name, units.amount(name, value)) for name, value in (result.numbers or {}).items()]
    for label, rows in {"choices": chosen, "numbers": numbers}.items():
        rest = [and_more(len(rows) - most)] if most and most < len(rows) else []
        lines += _field(label, *_columns(rows[:most]), *rest)
    others = _others(model, choices)
    if lines and not others:
        return lines
    on = [name for name in others if model[name]]
    count = f"{len(on)} of {len(others)} {'other ' if choices else ''}variables:"
    return lines + _field("on", count, *_wrapped(on, most))


def _changes(names: list[str], old: Any, new: Any) -> list[str]:
    return [
        sign + names[index]
        for sign, changed in (("+", new & ~old), ("-", old & ~new))
        for index in changed.nonzero()[0].tolist()
    ]


def _new_numbers(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    return [f"{name}={shown(value)}" for name, value in new.items() if old.get(name) != value]


def _hardness(cell: portfolio.Classification) -> str:
    """The cell of the paper's table, and its main cause, for someone who has not read the paper."""
    if cell.cell == "P":
        return "easy (P): the time grows only with the size of the problem"
    if cell.cell == "FPT":
        return "easy as long as the criteria are few (FPT)"
    causes = {
        1: "the constraint is not compiled",
        4: "OWA is hard under any constraint",
        10: "criteria are general formulas",
        11: "criteria are general formulas",
    }
    cause = causes[cell.propositions[-1]] if cell.propositions else "there is a limit on a sum"
    return f"hard in general (NP-hard): {cause}"


def _summary(result: portfolio.Result, status: str, units: Units, whole: bool) -> list[str]:
    lines = _field("status", status)
    if result.value is not None:
        lines += _field("value", units.value(result.value, None if whole else 12))
    if result.dropped:
        lines += _field("dropped", *_wrapped(result.dropped, None if whole else _MOST_NAMES))
    if result.measures:
        sums = [(name, units.amount(name, total)) for name, total in result.measures.items()]
        lines += _field("measures", *_columns(sums))
    if result.bound is not None:
        lines += _field("bound", units.value(result.bound))
    if result.backend:
        lines += _field("backend", f"{result.backend}: {result.reason}")
    if result.confirmed_by:
        lines += _field("confirmed", f"by {result.confirmed_by}")
    lines += _field("cell", _hardness(result.classification))
    if conflict := result.conflict:
        parts = list(map(str, conflict.constraints))
        if not whole and len(parts) > 2 * MOST_ROWS:
            parts[MOST_ROWS:] = [and_more(len(parts) - MOST_ROWS)]
        headline = conflict.headline + ("" if conflict.minimal else " (perhaps not minimal)")
        lines += _field("conflict", headline + (":" if parts else ""), *parts)
        lines += _field("nearest", conflict.advice) if conflict.advice else []
    return lines


def solution(result: portfolio.Result, problem: portfolio.Problem, whole: bool) -> list[str]:
    units = Units(problem)
    lines = _summary(result, result.status, units, whole)
    if result.assignment is None:
        return lines
    described = problem.describe(result.assignment)
    for label, phrases in described.items():
        lines += _field(label, *_wrapped(phrases, None if whole else _MOST_NAMES))
    if not described:
        lines += _model(result, problem.choices, units, whole)
        lines += _quote(result, units, whole) if units.aims else _costs(result, whole)
    return lines + _runners_up(result, units, whole)


def _quote(result: portfolio.Result, units: Units, whole: bool) -> list[str]:
    """The lines of a catalogue, with their amounts of one measure: by preference, of money."""
    measures = result.measures or {}
    measure = next((m for m in (*units.money, *units.aims, *measures) if m in measures), None)
    if measure is None:
        return []
    lines = [line for line in result.lines or () if line.kind == "item" or line.amounts[measure]]
    listed = lines[: None if whole else _MOST_NAMES]
    rows = [
        (
            units.amount(measure, line.amounts[measure]),
            line.label + ("" if line.quantity == 1 else f" x {shown(line.quantity)}"),
            line.sku or "",
        )
        for line in listed
    ]
    added = sum(units.rounded(measure, line.amounts[measure]) for line in lines)
    if difference := units.rounded(measure, measures[measure]) - added:
        rows.append((units.amount(measure, difference), "rounding", ""))
    width = max((len(amount) for amount, _, _ in rows), default=0)
    rows = [(amount.rjust(width), label, sku) for amount, label, sku in rows]
    rest = [and_more(len(lines) - len(listed))] if len(listed) < len(lines) else []
    return _field("lines", *_columns(rows), *rest)


def _condition(formula: str, per: str | None, whole: bool) -> str:
    per = per and " ".join(per.split())
    text = formula if not per else per if formula == "true" else f"{formula} per {per}"
    return text if whole or len(text) <= 70 else text[:67] + "..."


def _costs(result: portfolio.Result, whole: bool) -> list[str]:
    criteria = result.criteria  # made anew on each access
    paid = [criterion for criterion in criteria if criterion.contribution]
    paid.sort(key=lambda c: (c.priority, max(c.contribution, -c.contribution)), reverse=True)
    listed = paid[: None if whole else MOST_ROWS]
    has_priorities = len({criterion.priority for criterion in criteria}) > 1
    width = max((len(shown(criterion.contribution)) for criterion in listed), default=0)
    rows = [
        shown(c.contribution).rjust(width)
        + "  "
        + _condition(c.formula, c.per, whole)
        + (f"  ({c.name})" if c.name else "")
        + (f"  [priority {c.priority}]" if has_priorities else "")
        for c in listed
    ]
    rows += [and_more(len(paid) - len(listed))] if len(listed) < len(paid) else []
    count = f"{len(paid)} of {len(criteria)} criteria count{':' if paid else ''}"
    return _field("costs", count, *rows) if criteria else []


def _runners_up(result: portfolio.Result, units: Units, whole: bool) -> list[str]:
    lines, names = [], list(result.model or ())
    for rank, other in enumerate((result.solutions or ())[1:], 2):
        changes = _changes(names, result.assignment, other.assignment)
        changes += _new_numbers(result.numbers or {}, other.numbers or {})
        heading = f"value {units.value(other.value)}, by changing:"
        lines += _field(f"#{rank}", heading, *_wrapped(changes, None if whole else 12))
    return lines


def what_ifs(options: portfolio.Options, problem: portfolio.Problem, whole: bool) -> list[str]:
    choices, units = problem.choices, Units(problem)
    lines = _summary(options.best, options.status, units, whole)
    variables = [
        (name, units.value(on, 4), units.value(off, 4), f"forced {forced}" if forced else "")
        for name in _others(options, choices)
        for on, off, forced in [options[name]]
    ]
    best = options.best.numbers if options.best.criteria else None
    numbers = [
        (
            name,
            *(units.amount(name, end) for end in ends),
            f"best {units.amount(name, best[name])}" if best else "",
        )
        for name, ends in options.numbers.items()
    ]
    for heading, rows in (
        (("choice", "value", "difference", ""), _values(options, choices, units)),
        (("number", "least", "most", ""), numbers),
        (("variable", "on", "off", ""), variables),
    ):
        listed = rows[: None if whole else _MOST_OPTIONS]
        lines += ["", *_columns([heading, *listed])] if rows else []
        lines += [and_more(len(rows) - len(listed))] if len(listed) < len(rows) else []
    return lines


def _values(options: portfolio.Options, choices: _Choices, units: Units) -> list[tuple[str, ...]]:
    """A row for each value whose what-if is known. Only a choice's first row has its name."""
    rows, chosen, best = list[tuple[str, ...]](), options.best.choices or {}, options.best.value
    for name, values in choices.items():
        settled = [value for value in values if f"{name}={_word(value)}" in options]
        for at, value in enumerate(settled):
            on, _, forced = options[f"{name}={_word(value)}"]
            difference = "impossible" if on is None else _difference(on, best, units)
            remark = "forced" if forced == "on" else "best" if value == chosen.get(name) else ""
            rows.append(("" if at else name, _word(value), difference, remark))
    return rows


def _difference(value: Any, best: Any, units: Units, level: int = 0) -> str:
    from portfolio._base.numbers import decimal_places, scaled, unscaled  # it brings NumPy

    if isinstance(value, list):
        pairs = enumerate(zip(value, best, strict=True))
        parts = [_difference(new, old, units, at) for at, (new, old) in pairs]
        if (
            len(parts) > 4 and not units.aims
        ):  # of a long vector of scores, the first that differs decides
            at = next((at for at, part in enumerate(parts) if part != "0"), None)
            return "0" if at is None else f"{parts[at]} at rank {at + 1}"
        return f"[{', '.join(parts)}]"
    places = decimal_places([value, best])
    new, old = scaled([value, best], places)
    return ("+" if new > old else "") + units.at_level(level, unscaled(new - old, places))


def explanation(cell: portfolio.Classification, candidates: list[portfolio.Candidate]) -> list[str]:
    rows = []
    for at, candidate in enumerate(candidates):
        rank = "applies, but ranks lower" if at else "chosen"
        verdict = rank if candidate.applies else "does not apply"
        rows.append((candidate.name, verdict, candidate.reason))
    return [*cell.explanation, "", *_columns(rows)]


def why_interpreted() -> str:
    folder = Path(portfolio.__file__).resolve().parents[1]
    # An editable install reaches the same source, but not through the search path.
    if (folder / "setup.py").exists() and folder in (Path(entry).resolve() for entry in sys.path):
        return (
            f"Python took the unbuilt source in {folder} for the installed package; "
            "start it in another folder, or install with `pip install -e .`"
        )
    return "the install did not build it; reinstall with a C compiler"


def plugins(registry: portfolio.Registry) -> list[str]:
    rows = [("kind", "name", "plugin", "")]
    for item in registry.installed:
        remark = f"unavailable: {item.unavailable}" if item.unavailable else item.summary
        rows.append((item.kind, item.name, item.origin, remark))
    kernel = "compiled" if portfolio.KERNEL_IS_COMPILED else f"interpreted ({why_interpreted()})"
    return [*_columns(rows), "", f"kernel: {kernel}", *registry.faults]
