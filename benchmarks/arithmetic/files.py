"""A catalogue and a request as a TOML problem, and as a `.pf` file. Sheets lie beside them."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from benchmarks.arithmetic import keywords
from benchmarks.arithmetic.expressions import numeral
from benchmarks.arithmetic.reference import Asked, Catalogue, Row


def write_toml(folder: Path, catalogue: Catalogue, asked: Asked | None = None) -> Path:
    lines = [*_toml_catalogue(folder, catalogue), *(_toml_request(asked) if asked else ())]
    return _write(folder / "problem.toml", lines)


def write_pf(folder: Path, catalogue: Catalogue, asked: Asked | None = None) -> Path:
    lines = [*_pf_catalogue(folder, catalogue), *(_pf_request(asked) if asked else ())]
    return _write(folder / "problem.pf", lines)


def _toml_catalogue(folder: Path, catalogue: Catalogue) -> Iterator[str]:
    yield f"variables = {json.dumps(catalogue.flags)}"
    yield "[choices]"
    for name, values in catalogue.choices.items():
        items = (f'"{value}"' if isinstance(value, str) else numeral(value) for value in values)
        yield f"{name} = [{', '.join(items)}]"
    yield "[numbers]"
    yield from (f'{name} = "{steps}"' for name, steps in catalogue.numbers.items())
    yield "[constraint]"
    rules = (_inline(formula=formula.text, message=message) for formula, message in catalogue.rules)
    yield f"rules = [{', '.join(rules)}]"
    yield from (f'{kind} = ["{file}"]' for kind, file in _tables(folder, catalogue))
    for name, (rows, maximize, formula) in catalogue.measures.items():
        yield f"[measures.{name}]"
        yield f"maximize = {json.dumps(maximize)}"
        if formula:
            yield f'formula = "{formula.text}"'
        if rows:
            cells = [(f.text, numeral(weight), per.text if per else "") for f, weight, per in rows]
            yield f'file = "{_sheet(folder, name, [("Part", name, "Per"), *cells])}"'


def _toml_request(asked: Asked) -> Iterator[str]:
    yield "[objective]"
    for key, value in keywords.of_objective(asked).items():
        yield f"{key} = {_toml_base(asked) if key == 'base' else json.dumps(value)}"
    yield "[request]"
    for key, texts in keywords.of_conditions(asked).items():
        yield f"{key} = {json.dumps(texts)}"


def _toml_base(asked: Asked) -> str:
    criteria = (
        _inline(formula=f.text, weight=numeral(weight), per=per and per.text, priority=-rank)
        for rank, level in enumerate(asked.levels)
        for f, weight, per in level.rows
    )
    return f"[{', '.join(criteria)}]"


def _inline(**entries: object) -> str:
    pairs = (f"{key} = {json.dumps(value)}" for key, value in entries.items() if value)
    return f"{{ {', '.join(pairs)} }}"


def _pf_catalogue(folder: Path, catalogue: Catalogue) -> Iterator[str]:
    yield f"variables: {', '.join(catalogue.flags)}"
    for name, values in catalogue.choices.items():
        yield f"choice {name}: {', '.join(map(numeral, values))}"
    yield from (f"number {name}: {steps}" for name, steps in catalogue.numbers.items())
    for rule, message in catalogue.rules:
        yield f'{rule.text} else "{message}"' if message else rule.text
    yield from (f'{kind}: "{file}"' for kind, file in _tables(folder, catalogue))
    for name, (rows, maximize, formula) in catalogue.measures.items():
        heading = f"measure {name} = {formula.text}" if formula else f"measure {name}"
        yield heading + (": maximize" if maximize else "" if formula and not rows else ":")
        yield from map(_pf_criterion, rows)


def _pf_request(asked: Asked) -> Iterator[str]:
    yield f"objective: {', '.join(asked.measure)}"
    if not asked.measure:
        yield f"aggregator: {asked.aggregator}"
        yield f"maximize: {json.dumps(asked.levels[0].maximize)}"
        for rank, level in enumerate(asked.levels):
            yield f"priority: {-rank}"
            yield from map(_pf_criterion, level.rows)
    lists = keywords.of_conditions(asked) | {"owa": list(map(str, asked.owa))}
    yield from (f"{key}: {', '.join(texts)}" for key, texts in lists.items() if texts)


def _pf_criterion(row: Row) -> str:
    per = f" per {row.per.text}" if row.per else ""
    return f"  {numeral(row.weight)}{per}: {row.formula.text}"


def _tables(folder: Path, catalogue: Catalogue) -> Iterator[tuple[str, str]]:
    """Each table's kind, and the name of its file."""
    for kind, rows in catalogue.tables:
        cells = ([cell.text for cell in row.values()] for row in rows)
        yield kind, _sheet(folder, kind, [list(rows[0]), *cells])


def _sheet(folder: Path, name: str, rows: Iterable[Sequence[str]]) -> str:
    with (path := folder / f"{name}.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path.name


def _write(path: Path, lines: Iterable[str]) -> Path:
    path.write_text("".join(f"{line}\n" for line in lines))
    return path
