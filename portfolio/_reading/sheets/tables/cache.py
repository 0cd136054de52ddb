"""A cache of the rules, variables and warnings that reading a problem's tables gives."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress

from portfolio._base.errors import Place, PortfolioError
from portfolio._base.files.source import Source
from portfolio._base.version import VERSION
from portfolio._logic.clauses import Rule
from portfolio._logic.formula import AND, Formula, Gate
from portfolio._reading.drafts.draft import Draft
from portfolio._reading.sheets.tables.table import Tables

_LAYOUT = 2
"""Part of the cache key. Increase it whenever a change makes the same file read differently."""


def read_tables(named: Sequence[tuple[str, Source]], draft: Draft) -> None:
    """Add each table, as `allowed` or `forbidden`. A cache that fails only costs time."""
    if not named:
        return
    folder = None if draft.vocabulary.numbers else draft.cache  # an entry cannot hold placeholders
    key = _key(named, draft) if folder else ""
    if folder and (entry := folder.read(key)):
        _restore(entry, draft)
        return
    names, warnings, rules = len(draft.vocabulary), len(draft.warnings), len(draft.rules)
    tables = Tables(draft)
    for kind, source in named:
        tables.read(kind, source)
    if folder and not draft.mistakes:
        stored = [
            [[gate.inputs for gate in formula.gates], formula.root, text, place]
            for formula, text, place, *_ in draft.rules[rules:]
        ]
        added = [draft.vocabulary.names[names:], draft.warnings[warnings:], stored]
        with suppress(PortfolioError):
            folder.write(key, json.dumps(added).encode())


def _restore(entry: bytes, draft: Draft) -> None:
    names, warnings, rules = json.loads(entry)
    for name in names:
        draft.variable(name)
    draft.warnings += warnings
    for gates, root, text, place in rules:
        formula = Formula(tuple(Gate(AND, tuple(inputs)) for inputs in gates), root)
        draft.rules.append(Rule(formula, text, Place(*place)))


def _key(named: Sequence[tuple[str, Source]], draft: Draft) -> str:
    """A digest of all that the reading depends on."""
    vocabulary = draft.vocabulary
    facts = [
        ["tables", _LAYOUT, VERSION],
        [vocabulary.names, vocabulary.closed, vocabulary.numbered, vocabulary.ambiguous],
        [[choice.name, choice.values, choice.variables] for choice in vocabulary.choices.values()],
        [[kind, s.name, s.sheet, hashlib.sha256(s.data).hexdigest()] for kind, s in named],
    ]
    return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()
