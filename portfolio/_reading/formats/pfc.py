"""Our compiled file: a circuit, its names and measures, and the constraint it was compiled from.

Layout, little-endian: the magic bytes, the version (u32), the SHA-256 of all that follows, the
length of a JSON header (u64), that header, and then the arrays whose lengths it lists.
"""

import hashlib
import json
import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from portfolio._base import caps
from portfolio._base.errors import NOWHERE, Place, PortfolioError
from portfolio._base.files.source import Source
from portfolio._base.numbers import Number, exact, numeral
from portfolio._logic.circuits.circuit import Circuit, is_well_formed
from portfolio._logic.circuits.vtree import Vtree
from portfolio._logic.clauses import Clauses, Conjunction, Rule
from portfolio._logic.formula import AND, FIRST_GATE, LINEAR, TRUE, XOR, Formula, Gate
from portfolio._problem.catalogue.entries import Catalogue
from portfolio._problem.constraint import Constraint
from portfolio._problem.languages.names import LANGUAGES, is_within
from portfolio._problem.objective import Criterion, Objective, Row
from portfolio._problem.variables.choices import checked_values
from portfolio._problem.variables.numbers import DeclaredNumber, bit_names, checked_range
from portfolio._problem.variables.tree import Feature
from portfolio._problem.variables.vocabulary import Vocabulary
from portfolio._reading.drafts.catalogue import add_catalogue
from portfolio._reading.drafts.draft import Draft

VERSION = 3
_MAGIC = b"\x89PFC\r\n\x1a\n"
_PREFIX = struct.Struct("<8sI32s")
_LENGTH = struct.Struct("<Q")
_SIGNS_OF_DAMAGE = (
    *(ValueError, TypeError, LookupError, AttributeError),
    *(OverflowError, RecursionError, PortfolioError),
)
_ARRAYS = ("is_or", "starts", "children", "clause_literals", "clause_starts", "clause_lines")
_Rows = tuple[tuple[Formula, ...], list[str], list[str | None]]
"""The formulas, texts and names of a measure's criteria."""


def pfc_bytes(
    constraint: Constraint,
    vocabulary: Vocabulary,
    measures: Mapping[str, Objective] | None = None,
    big_rules: Sequence[Rule] = (),
    catalogue: Catalogue | None = None,
) -> bytes:
    circuit, source = constraint.circuit, constraint.source
    assert circuit is not None
    clauses = source.clauses if source else Clauses.of()
    arrays = (circuit.is_or, circuit.starts, circuit.children)
    parts = [*arrays, clauses.literals, clauses.starts, clauses.lines]
    position = {formula: at for at, formula in enumerate(constraint.definitions)}
    header = {
        "names": vocabulary.names,
        "numbered": vocabulary.numbered,
        "language": constraint.language,
        "root": circuit.root,
        "order": constraint.order,
        "vtree": constraint.vtree and constraint.vtree.nodes,
        "definitions": [[formula.gates, formula.root] for formula in constraint.definitions],
        "criteria": {text: position[formula] for text, formula in vocabulary.compiled.items()},
        "source": source and {"file": _name(source.file), "rules": list(map(_rule, source.rules))},
        "arrays": dict(zip(_ARRAYS, map(len, parts), strict=True)),
    }
    if vocabulary.helpers:
        header["helpers"] = sorted(vocabulary.helpers)
    if vocabulary.tree:
        header["tree"] = [
            [f.name, f.parent, f.group, f.cardinality, f.mandatory, f.abstract, f.hidden]
            for f in vocabulary.tree
        ]
    if vocabulary.choices:
        header["choices"] = {
            name: [v if isinstance(v, str) else [numeral(v)] for v in choice.values]
            for name, choice in vocabulary.choices.items()
        }
    if vocabulary.hidden:
        header["hidden"] = {v: vocabulary.names[v - 1] for v in sorted(vocabulary.hidden)}
        header["names"] = [
            None if v in vocabulary.hidden else n for v, n in enumerate(vocabulary.names, 1)
        ]
    if vocabulary.numbers:
        header["numbers"] = {
            name: [str(number.range), number.bits, *_place(number.place)]
            for name, number in vocabulary.numbers.items()
        }
    if vocabulary.inlined:
        header["inlined"] = sorted(vocabulary.inlined)
    if measures:
        header["measures"] = _stored_measures(measures, vocabulary.names)
    if vocabulary.scope:
        only = {name: m.only for name, m in (measures or {}).items() if m.only is not None}
        header["partial"] = {"scope": vocabulary.scope, "only": only}
    if big_rules:
        header["big_rules"] = list(map(_rule, big_rules))
    if catalogue:
        header["catalogue"] = catalogue.to_dict()
    text = json.dumps(header, separators=(",", ":"), default=numeral).encode()
    packed = (part.astype("<i4").tobytes() for part in parts)
    body = b"".join([_LENGTH.pack(len(text)), text, *packed])
    return _PREFIX.pack(_MAGIC, VERSION, hashlib.sha256(body).digest()) + body


def _stored_measures(measures: Mapping[str, Objective], names: list[str]) -> list[object]:
    """The measures as JSON, each with its `rows` (formulas, texts, names) and its `weights`.

    Measures from one sheet have the same rows. The first stores them, and the others its index.
    A measure with prices per unit also has the `terms` that its rows have become.
    """
    stored: list[object] = []
    first_with: dict[object, int] = {}
    for at, (name, measure) in enumerate(measures.items()):
        criteria = [row.criterion for row in measure.written_rows]
        conditions = tuple(row.condition for row in measure.written_rows)
        texts = tuple(criterion.formula for criterion in criteria)
        labels = tuple(criterion.name for criterion in criteria)
        rows: object = first_with.setdefault((conditions, texts, labels), at)
        if rows == at:
            rows = {
                "formulas": list(map(_stored_formula, conditions)),
                "texts": [
                    None if 0 < f.root <= len(names) and text == names[f.root - 1] else text
                    for f, text in zip(conditions, texts, strict=True)
                ],
                "names": labels,
            }
        weights = [exact(c.weight) for c in criteria] if measure.rows else measure.weights
        entry = {"name": name, "maximize": measure.maximize, "rows": rows}
        entry["weights"] = list(map(_stored_weight, weights))
        if measure.rows:
            entry["per"] = [[row.criterion.per, row.terms] for row in measure.rows]
            entry["terms"] = list(map(_stored_formula, measure.formulas))
            entry["term_weights"] = list(map(_stored_weight, measure.weights))
        stored.append(entry)
    return stored


def _stored_formula(formula: Formula) -> object:
    return [formula.gates, formula.root] if formula.gates else formula.root


def _stored_weight(weight: Number) -> object:
    return weight if type(weight) is int and abs(weight) < 2**53 else numeral(weight)


def _name(file: str | None) -> str | None:
    return file and PurePath(file).name


def _rule(rule: Rule) -> list[object]:
    formula, text, place, *more = rule
    return [[formula.gates, formula.root], text, *_place(place), *(more if any(more) else ())]


def _place(place: Place) -> list[object]:
    return [_name(place.file), place.line, place.key]


def read_pfc(source: Source, draft: Draft) -> None:
    data = source.data
    if not data.startswith(_MAGIC) or len(data) < _PREFIX.size + _LENGTH.size:
        raise source.error("this is not a whole .pfc file; `portfolio compile` writes one")
    _, version, checksum = _PREFIX.unpack_from(data)
    if not 1 <= version <= VERSION:
        raise source.error(
            f"the file has format version {version}, and this release reads 1 to {VERSION}. "
            "It is damaged, or needs a newer solver-portfolio."
        )
    body = data[_PREFIX.size :]
    if hashlib.sha256(body).digest() != checksum:
        raise source.error(
            "the checksum is wrong: the file is truncated or damaged. Compile again."
        )
    try:
        _fill(draft, body)
    except _SIGNS_OF_DAMAGE:
        raise source.error("the file's content is damaged. Compile again.") from None


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _all_are(kind: type, items: Iterable[object]) -> bool:
    return set(map(type, items)) <= {kind}


def _fill(draft: Draft, body: bytes) -> None:
    end = _LENGTH.size + _LENGTH.unpack_from(body)[0]
    header = json.loads(body[_LENGTH.size : end])
    numbers = np.frombuffer(body[end:], "<i4").astype(np.int32)
    lengths = [header["arrays"][name] for name in _ARRAYS]
    _require(_all_are(int, lengths) and min(lengths) >= 0 and sum(lengths) == len(numbers))
    is_or, starts, children, *clause_arrays = np.split(numbers, np.cumsum(lengths)[:-1])

    names, numbered = list(header["names"]), header["numbered"]
    hidden = {int(variable): label for variable, label in header.get("hidden", {}).items()}
    _require(_are_variables(list(hidden), len(names)) and len(names) <= caps.VARIABLES)
    names = [hidden.get(variable, name) for variable, name in enumerate(names, 1)]
    _require(_all_are(str, names) and all(names))
    draft.number_variables(len(names), {v: n for v, n in enumerate(names, 1) if v not in hidden})
    draft.vocabulary.hide(hidden)
    _require(draft.vocabulary.names == names)
    _require(type(numbered) is int and 0 <= numbered <= len(names))
    draft.vocabulary.numbered = numbered
    draft.close_variables()
    helpers = list(header.get("helpers", ()))
    _require(_are_variables(helpers, len(names)))
    draft.mark_helpers(helpers)
    for name, stored in header.get("choices", {}).items():
        values = [value if type(value) is str else exact(value[0]) for value in stored]
        draft.vocabulary.add_choice(name, checked_values(name, values, NOWHERE))
    _require(len(draft.vocabulary) == len(names))
    _fill_numbers(draft.vocabulary, header)
    draft.set_tree(
        Feature(name, parent, group, bounds and tuple(bounds), *flags)
        for name, parent, group, bounds, *flags in header.get("tree", ())
    )

    defined = [_formula(stored, len(names)) for stored in header["definitions"]]
    draft.definitions = {formula: at for at, formula in enumerate(defined, len(names) + 1)}
    draft.vocabulary.compiled = {text: defined[at] for text, at in header["criteria"].items()}
    _require(len(draft.definitions) == len(defined) and not any(f.is_literal for f in defined))
    variables = len(names) + len(defined)

    circuit = Circuit(is_or != 0, starts, children, header["root"])
    language, order = header["language"], header["order"]
    _require(is_well_formed(circuit, variables))
    _require(language in LANGUAGES and is_within(language, "dnnf"))
    _require(order is None or _are_variables(order, variables))
    draft.set_circuit(circuit, language, order)
    if header["vtree"] is not None:
        draft.vtree = _vtree(header["vtree"], variables)
    _require(header["source"] or not defined)
    if header["source"]:
        literals, bounds, lines = clause_arrays
        clauses = Clauses(literals, bounds, lines)
        draft.compiled_from = _source(header["source"], clauses, len(names))
    draft.big_rules += _rules(header.get("big_rules", ()), len(names))
    draft.measures |= _measures(header.get("measures", ()), names)
    add_catalogue(draft.catalogue, header.get("catalogue", {}), lambda *_: draft.place)
    if partial := header.get("partial"):
        _require(type(partial["scope"]) is str and type(partial["only"]) is dict)
        draft.vocabulary.scope = partial["scope"]
        for name, only in partial["only"].items():
            _require(type(only) is bool)
            draft.measures[name] = replace(draft.measures[name], only=only)


def _fill_numbers(vocabulary: Vocabulary, header: Any) -> None:
    for name, (text, bits, *place) in header.get("numbers", {}).items():
        values = checked_range(name, text, NOWHERE)
        _require(len(bits) == len(bit_names(name, values)) and _all_are(int, bits))
        _require(name not in vocabulary.by_name and name not in vocabulary.choices)
        vocabulary.numbers[name] = DeclaredNumber(name, values, tuple(bits), _read_place(*place))
    bits = [bit for number in vocabulary.numbers.values() for bit in number.bits]
    _require(len(set(bits)) == len(bits) and vocabulary.hidden.issuperset(bits))
    vocabulary.inlined = frozenset(header.get("inlined", ()))
    _require(_all_are(str, vocabulary.inlined))


def _measures(stored: Any, names: list[str]) -> dict[str, Objective]:
    measures: dict[str, Objective] = {}
    columns: dict[int, _Rows] = {}
    for at, entry in enumerate(stored):
        name, maximize, rows = entry["name"], entry["maximize"], entry["rows"]
        _require(type(name) is str and name and name not in measures and type(maximize) is bool)
        columns[at] = columns[rows] if type(rows) is int else _rows(rows, names)
        formulas, texts, labels = columns[at]
        weights = tuple(map(exact, entry["weights"]))
        _require(len(formulas) == len(weights) == len(labels))
        criteria = tuple(map(Criterion, texts, weights, labels))
        measures[name] = Objective(criteria, formulas, weights, maximize=maximize)
        if "per" in entry:
            measures[name] = _with_terms(measures[name], entry, len(names))
    return measures


def _with_terms(written: Objective, entry: Any, variables: int) -> Objective:
    formulas = _formulas(entry["terms"], variables)
    weights = tuple(map(exact, entry["term_weights"]))
    rows = []
    for (criterion, condition, _), (per, terms) in zip(
        written.written_rows, entry["per"], strict=True
    ):
        _require(type(per or "") is str and type(terms) is int and terms > 0)
        rows.append(Row(replace(criterion, per=per or None), condition, terms))
    _require(sum(row.terms for row in rows) == len(formulas) == len(weights))
    criteria = tuple(row.criterion for row in rows for _ in range(row.terms))
    return replace(written, criteria=criteria, formulas=formulas, weights=weights, rows=tuple(rows))


def _formulas(stored: Any, variables: int) -> tuple[Formula, ...]:
    return tuple(
        Formula((), item)
        if type(item) is int and (0 < abs(item) <= variables or abs(item) == TRUE)
        else _formula(item, variables)
        for item in stored
    )


def _rows(stored: Any, names: list[str]) -> _Rows:
    formulas = _formulas(stored["formulas"], len(names))
    texts = [
        names[formula.root - 1] if text is None else text
        for formula, text in zip(formulas, stored["texts"], strict=True)
    ]
    labels = list(stored["names"])
    _require(_all_are(str, texts) and set(map(type, labels)) <= {str, type(None)})
    return formulas, texts, labels


def _are_variables(items: list[int], count: int) -> bool:
    are_distinct = _all_are(int, items) and len(set(items)) == len(items)
    return are_distinct and all(0 < v <= count for v in items)


def _formula(stored: Any, variables: int) -> Formula:
    gates = tuple(
        Gate(k, tuple(inputs), tuple(c), low, high) for k, inputs, c, low, high in stored[0]
    )
    root = stored[1]
    for index, (kind, inputs, coefficients, low, high) in enumerate(gates):
        _require(len(inputs) >= 2 and _all_are(int, (*inputs, *coefficients, low, high)))
        _require(all(0 < i <= variables or 0 <= i - FIRST_GATE < index for i in map(abs, inputs)))
        if kind == LINEAR:
            total = sum(coefficients)
            _require(len(coefficients) == len(inputs) and min(coefficients) > 0)
            _require(0 <= low <= high <= total and high - low < total)
        else:
            _require(kind == AND or (kind == XOR and len(inputs) == 2))
    _require(type(root) is int)
    _require(abs(root) == TRUE + len(gates) or (not gates and 0 < abs(root) <= variables))
    return Formula(gates, root)


def _vtree(stored: list[list[int]], variables: int) -> Vtree:
    nodes = tuple(map(tuple, stored))
    _require(_are_variables([node[0] for node in nodes if len(node) == 1], variables))
    inner = [(at, node) for at, node in enumerate(nodes) if len(node) != 1]
    _require(all(len(node) == 2 and _all_are(int, node) and max(node) < at for at, node in inner))
    _require(sorted(child for _, node in inner for child in node) == list(range(len(nodes) - 1)))
    return Vtree(nodes)


def _source(stored: Any, clauses: Clauses, variables: int) -> Conjunction:
    starts, literals = clauses.starts.astype(np.int64), np.abs(clauses.literals.astype(np.int64))
    _require(len(starts) == len(clauses) + 1 and starts[0] == 0 and starts[-1] == len(literals))
    _require((np.diff(starts) >= 0).all() and ((literals > 0) & (literals <= variables)).all())
    _require(type(stored["file"] or "") is str)
    return Conjunction(clauses, _rules(stored["rules"], variables), stored["file"] or None)


def _rules(stored: Any, variables: int) -> tuple[Rule, ...]:
    rules = []
    for formula, text, file, line, key, *more in stored:
        message, *flags = more or (None,)
        _require(_all_are(str, [text, message or ""]) and _all_are(bool, flags))
        place = _read_place(file, line, key)
        rules.append(Rule(_formula(formula, variables), text, place, message or None, *flags))
    return tuple(rules)


def _read_place(file: Any, line: Any, key: Any) -> Place:
    _require(_all_are(str, [file or "", key or ""]) and type(line or 0) is int)
    return Place(file or None, line or None, None, key or None)
