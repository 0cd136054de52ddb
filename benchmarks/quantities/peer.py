"""The catalogues as an expert would write them for CP-SAT, with its own integers.

    python -m benchmarks.quantities.peer PROGRAM.toml

That solves an integer program such as `stock.toml`, and prints its optimum.
"""

import csv
import re
import sys
import time
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

Pick = tuple[str, str, int]
"""The name of an option or a number, `=` or `>=`, and a value."""


class Catalogue:
    """The choices, numbers and prices come from the files. The rules are written below."""

    def __init__(self, path: Path) -> None:
        stated = tomllib.loads(path.read_text())
        self.model = cp_model.CpModel()
        self.of: dict[str, Any] = {}
        """The variable of each option, and the expression of each number."""
        for name, values in stated.get("choices", {}).items():
            self.model.add_exactly_one([self.option(f"{name}={value}") for value in values])
        for name, text in stated["numbers"].items():
            low, high, step = map(int, [*re.findall("[0-9]+", text), 1][:3])
            self.of[name] = step * self.model.new_int_var(low // step, high // step, name)
        self.rows: list[dict[str, str]] = []
        if sheet := stated["measures"].get("price", {}).get("file"):
            self.rows = list(csv.DictReader((path.parent / sheet).read_text().splitlines()))
        self.unit = 1
        """How many of the objective's units make one of the price."""
        self._products: dict[tuple[str, str], Any] = {}

    def option(self, name: str) -> Any:
        if name not in self.of:
            self.of[name] = self.model.new_bool_var(name)
        return self.of[name]

    def total(self, column: str, scales: dict[str, int], most: int) -> Any:
        """The sum of a column. `scales` multiplies the rows of each `Per`. None passes `most`."""
        amounts = ((Decimal(row[column] or 0) * scales[row["Per"]], row) for row in self.rows)
        return sum(
            int(a) * self._quantity(row["Part"], row["Per"], most) for a, row in amounts if a
        )

    def attribute(self, column: str) -> Any:
        return sum(int(row[column]) * self.of[row["Part"]] for row in self.rows if row[column])

    def best(self, picks: list[Pick]) -> tuple[float, Decimal | None]:
        """The seconds of solving alone, and the least price."""
        model, solver = self.model.clone(), cp_model.CpSolver()
        for name, relation, value in picks:
            model.add(self.of[name] == value if relation == "=" else self.of[name] >= value)
        solver.parameters.num_workers = 1
        start = time.perf_counter()
        status = solver.solve(model)
        seconds = time.perf_counter() - start
        assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        is_optimal = status == cp_model.OPTIMAL
        return seconds, Decimal(round(solver.objective_value)) / self.unit if is_optimal else None

    def _quantity(self, part: str, per: str, most: int) -> Any:
        if part == "true" or not per:
            return (self.of[per] if per else 1) if part == "true" else self.option(part)
        if (part, per) not in self._products:
            product = self._products[part, per] = self.model.new_int_var(0, most, "")
            self.model.add(product == self.of[per]).only_enforce_if(self.option(part))
            self.model.add(product == 0).only_enforce_if(~self.option(part))
        return self._products[part, per]


def plans(shop: Catalogue) -> None:
    model, of, shop.unit = shop.model, shop.of, 100
    model.add(of["seats"] > 50).only_enforce_if(shop.option("seats > 50"))
    model.add(of["seats"] <= 50).only_enforce_if(~of["seats > 50"])
    price = shop.total("Price (EUR)", dict.fromkeys(("", "seats", "storage"), 100), 500)
    model.add(of["seats"] <= 10).only_enforce_if(of["plan=starter"])
    model.add_implication(of["sso"], ~of["plan=starter"])
    model.add_implication(of["audit"], of["plan=business"])
    model.add(of["storage"] <= 100 + 20 * of["seats"])
    model.add(price >= 150_000).only_enforce_if(of["support=always"])
    model.minimize(price)


def server(shop: Catalogue) -> None:
    model, of, ones = shop.model, shop.of, {row["Per"]: 1 for row in shop.rows}
    model.add_implication(of["cpu=16 cores"], ~of["board=compact"])
    for cpu in ("cpu=32 cores", "cpu=64 cores"):
        model.add_implication(of[cpu], of["board=rack"])
    model.add(of["sticks"] <= shop.attribute("Slots"))
    model.add(of["ssds"] + of["disks"] <= shop.attribute("Bays"))
    model.add(of["ssds"] + of["disks"] >= 1)
    model.add(shop.total("Power (W)", ones, 8) + 50 <= shop.attribute("Watts"))
    model.add(of["cards"] >= 1).only_enforce_if(of["gpu=pro"])
    model.minimize(shop.total("Price (EUR)", ones, 8))


def window(shop: Catalogue) -> None:
    model, of, shop.unit = shop.model, shop.of, 1_000_000
    of["area"] = model.new_int_var(0, 3_000_000, "area")
    of["perimeter"] = 2 * (of["width"] + of["height"])
    model.add_multiplication_equality(of["area"], [of["width"], of["height"]])
    model.add(of["area"] <= 2_000_000).only_enforce_if(of["glass=safety"])
    model.add(of["width"] <= 2 * of["height"])
    model.add(of["width"] <= 1200).only_enforce_if(of["opening=turn"])
    scales = {"": 1_000_000, "perimeter": 1_000, "area": 1}
    model.minimize(shop.total("Price (EUR)", scales, 3_000_000))


RULES = {"plans": plans, "server": server, "window": window, "window-fine": window}


def integer_program(path: Path) -> int:
    """The greatest `gain`, under rules that are all like `3 * a + 4 * b <= 100`."""
    stated, shop = tomllib.loads(path.read_text()), Catalogue(path)

    def linear(text: str) -> Any:
        return sum(int(n) * shop.of[name] for n, name in re.findall(r"([0-9]+) \* (\w+)", text))

    for line in stated["constraint"]["formula"].splitlines():
        left, bound = line.split("<=")
        shop.model.add(linear(left) <= int(bound))
    shop.model.maximize(gain := linear(stated["measures"]["gain"]["formula"]))
    solver = cp_model.CpSolver()
    assert solver.solve(shop.model) == cp_model.OPTIMAL
    return int(solver.value(gain))


if __name__ == "__main__":
    print(integer_program(Path(sys.argv[1])))
