"""Loading and checking a generated catalogue in a workbook, and loading one ten times as large.

Each category has ten items, and every tenth lets customers pick any. A share of the rules bound the
sum of two chosen items' masses, and the others keep two items apart. Times are the processor's.
"""

import argparse
import random
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import xlsxwriter

import portfolio
from benchmarks.common import figure, in_fresh_process, print_table
from benchmarks.tables import loading

_ITEMS_IN_A_CATEGORY = 10


def _category(number: int) -> str:
    return f"Part group {number}"


def _item(category: int, number: int) -> str:
    return f"Modèle {category} & type {number}"


def _options(categories: int, dice: random.Random) -> Iterator[Sequence[object]]:
    yield "Category", "Item", "Price (EUR)", "Mass (kg)", "Pick", "SKU"
    for category in range(categories):
        for number in range(_ITEMS_IN_A_CATEGORY):
            name = "" if number else _category(category)
            pick = "any" if name and category % 10 == 9 else ""
            amounts = dice.randint(100, 99_999) / 100, dice.randint(1, 500) / 10
            yield name, _item(category, number), *amounts, pick, f"S-{category}-{number}"


def _rules(
    count: int, sums: int, categories: int, dice: random.Random
) -> Iterator[Sequence[object]]:
    yield "Rule", "Message"
    choices = [category for category in range(categories) if category % 10 != 9]
    for at in range(count):
        if at < sums:
            one, other = map(_category, dice.sample(choices, 2))
            yield f"{one}.mass + {other}.mass <= {dice.randint(70, 95)}", "That is too heavy."
        else:
            pair = dice.sample(range(categories), 2)
            one, other = (_item(c, dice.randrange(_ITEMS_IN_A_CATEGORY)) for c in pair)
            yield f"{one} -> not {other}", "These do not fit together."


def write_catalogue(path: Path, items: int, rules: int, sums: int) -> Path:
    dice, categories = random.Random(0), items // _ITEMS_IN_A_CATEGORY
    sheets = {
        "Options": _options(categories, dice),
        "Rules": _rules(rules, sums, categories, dice),
    }
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return path


def checking(path: Path) -> tuple[float, list[str]]:
    problem, start = portfolio.load(path), time.process_time()
    findings = portfolio.check(problem, reasons=15)
    return time.process_time() - start, findings.unfinished


def row(items: int, rules: int, sums: int, *, is_checked: bool) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = write_catalogue(Path(folder, "catalogue.xlsx"), items, rules, sums)
        seconds, mib = in_fresh_process(loading, path)
        cells = [f"{items:,}", f"{rules:,}", f"{sums:,}", figure(seconds), figure(mib)]
        if not is_checked:
            return [*cells, "", ""]
        seconds, unfinished = in_fresh_process(checking, path)
        return [*cells, figure(seconds), ", ".join(unfinished)]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    sizes = [(5_000, 2_000, 20), (5_000, 2_000, 400), (50_000, 20_000, 4_000)]
    print_table(
        "Catalogues in workbooks",
        ["items", "rules", "sums among them", "load (s)", "MiB", "check (s)", "not finished"],
        (row(*size, is_checked=size != sizes[-1]) for size in sizes),
    )


if __name__ == "__main__":
    main()
