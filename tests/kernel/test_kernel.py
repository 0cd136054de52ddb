import json
import os
import random
import shutil
import subprocess
import sys
from decimal import Decimal
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, run

import portfolio
from portfolio._kernel.linear_bases.rows import builds_of_lanes


@pytest.fixture
def without_compiler(tmp_path):
    """An environment in which the package has only its Python source."""
    binaries = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(portfolio.__file__).parent, tmp_path / "portfolio", ignore=binaries)
    return {"PYTHONPATH": str(tmp_path), "PORTFOLIO_EXAMPLES": "12"}


def test_the_interpreted_kernel_says_so(without_compiler):
    done = run("solve", ROOT / "problems/figure-1b.pf", "--json", env=without_compiler)
    assert json.loads(done.stdout)["value"] == -1
    assert "C compiler" in done.stderr
    assert (
        json.loads(run("backends", "--json", env=without_compiler).stdout)["kernel"]
        == "interpreted"
    )


@pytest.mark.slow
def test_the_interpreted_kernel_passes_the_same_tests(without_compiler):
    files = [
        "tests/questions/test_space.py",
        "tests/questions/test_options.py",
        "tests/running/compiling",
        "tests/questions/test_large_numbers.py",
    ]
    chosen = (
        "arrays or mappings or many_rows or any_base or not_smooth or not_trusted or fit_a_word"
        " or threads_share or a_wrong_circuit"
    )
    command = [sys.executable, "-P", "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    command += ["-m", "slow or not slow", "-k", chosen, *files]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | without_compiler, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.slow
def test_a_very_deep_circuit(write):
    depth, nodes = 20_000, ["L 1"]
    for variable in range(2, depth + 1):
        at = len(nodes) - 1
        nodes += [
            f"L {variable}",
            f"L -{variable}",
            f"A 2 {at} {at + 1}",
            f"O 0 2 {at + 2} {at + 3}",
        ]
    space = portfolio.compile(
        write("m.nnf", "\n".join([f"nnf {len(nodes)} 0 {depth}", *nodes, ""]))
    )
    weights = np.ones(depth, np.int64)
    weights[0] = depth
    last = [f"x{depth}"]
    assert space.optimize(weights, assume=last).value == 1
    assert space.optimize(weights.astype(object) * 10**30, assume=last).value == 10**30
    assert space.optimize(-weights, "leximax").value == [-1] * (depth - 1) + [-depth]
    assert space.options(weights)["x1"] == (depth, 0, None)


@pytest.mark.slow
def test_a_circuit_larger_than_the_cache(write):
    pairs = 50_000
    nodes = []
    for a in range(1, 2 * pairs, 2):  # exactly one of a and a + 1
        at = len(nodes)
        nodes += [f"L {a}", f"L -{a + 1}", f"L -{a}", f"L {a + 1}"]
        nodes += [f"A 2 {at} {at + 1}", f"A 2 {at + 2} {at + 3}", f"O 0 2 {at + 4} {at + 5}"]
    nodes.append(f"A {pairs} " + " ".join(map(str, range(6, 7 * pairs, 7))))
    text = "\n".join([f"nnf {len(nodes)} 0 {2 * pairs}", *nodes, ""])
    space = portfolio.compile(write("m.nnf", text))
    weights = np.random.default_rng(0).permutation(2 * pairs) % 7 * 2 + np.arange(2 * pairs) % 2 - 6
    cheaper = weights.reshape(pairs, 2).min(axis=1).repeat(2) == weights
    for row, aggregator in ((weights, "sum"), (weights / 4, "sum"), (weights + 7, "leximax")):
        assert (space.optimize(row, aggregator).assignment == cheaper).all()
    assert (space.optimize_many([weights] * 4).assignments == cheaper).all()


@pytest.mark.parametrize("weight", [2**31, 2**53 + 1, 2**59, 2**62, 2**63 - 1, -(2**63)])
@pytest.mark.parametrize("maximize", [False, True])
def test_nothing_overflows(weight, maximize):
    space = portfolio.compile(portfolio.Problem("a & b & c & (d | e)"))
    row = np.array([weight] * 5)
    expected = weight * (5 if (weight < 0) != maximize else 4)
    assert space.optimize(row, maximize=maximize).value == expected
    assert space.optimize_many([row] * 40, maximize=maximize).values.tolist() == [expected] * 40
    assert space.options(row, maximize=maximize)["a"].on == expected


@pytest.mark.parametrize("dtype", [np.int64, np.float64])
@pytest.mark.parametrize("lanes", builds_of_lanes(), ids=lambda build: build.__name__[-10:])
def test_rows_agree_with_single_queries_at_every_width(dtype, lanes, monkeypatch):
    monkeypatch.setattr("portfolio._kernel.linear_bases.rows.builds_of_lanes", lambda: [lanes])
    monkeypatch.setattr("portfolio._kernel.linear_bases.rows._SLOTS_PER_THREAD", 1)
    monkeypatch.setattr("portfolio._kernel.linear_bases.rows._SLOTS_PER_SPAN", 1)
    for groups in (1, 3, 8, 47, 200):
        lines = "\n".join(f"a{i} & b{i} | !a{i} & (b{i} | !c{i})" for i in range(groups))
        space = portfolio.compile(portfolio.Problem(lines))
        matrix = (np.random.default_rng(groups).normal(size=(101, 3 * groups)) * 9).astype(dtype)
        results = space.optimize_many(matrix, assume=["c0"], maximize=True, jobs=2)
        singles = [space.optimize(row, assume=["c0"], maximize=True) for row in matrix]
        assert results.values.tolist() == [single.value for single in singles]
        assert (results.assignments == [single.assignment for single in singles]).all()


@pytest.mark.parametrize(
    ("found", "build"),
    [([], "lanes"), (["AVX2", "AVX512F"], "lanes_avx2"), (["X86_V3"], "lanes_avx2")],
)
def test_no_build_needs_instructions_that_the_processor_lacks(found, build, monkeypatch):
    monkeypatch.setattr(np, "show_config", lambda mode: {"SIMD Extensions": {"found": found}})
    monkeypatch.setattr("portfolio._kernel.linear_bases.rows.import_module", str)
    monkeypatch.setattr("portfolio._kernel.linear_bases.rows._PROCESSORS", "no such file")
    assert builds_of_lanes.__wrapped__()[0].endswith(build)


@pytest.mark.parametrize(
    ("vendor", "family", "model", "build"),
    [
        ("AuthenticAMD", 21, 96, "lanes"),
        ("AuthenticAMD", 23, 1, "lanes"),
        ("AuthenticAMD", 23, 49, "avx2"),
        ("AuthenticAMD", 25, 1, "avx2"),
        ("GenuineIntel", 6, 60, "avx2"),
    ],
)
def test_cores_that_split_wide_vectors_get_the_plain_build(
    vendor, family, model, build, monkeypatch, tmp_path
):
    processors = tmp_path / "cpuinfo"
    processors.write_text(
        f"processor\t: 0\nvendor_id\t: {vendor}\ncpu family\t: {family}\nmodel\t\t: {model}\n"
    )
    monkeypatch.setattr(np, "show_config", lambda mode: {"SIMD Extensions": {"found": ["AVX2"]}})
    monkeypatch.setattr("portfolio._kernel.linear_bases.rows.import_module", str)
    monkeypatch.setattr("portfolio._kernel.linear_bases.rows._PROCESSORS", processors)
    assert builds_of_lanes.__wrapped__()[0].endswith(build)


def test_mappings_in_any_order_and_of_any_numbers_follow_each_other():
    names = [f"v{i}" for i in range(6)]
    space, dice = portfolio.compile(portfolio.Problem(variables=names)), random.Random(0)
    keys, digit_edges = names, [0, 3, 2**30 - 1, 2**30, 2**31, 2**40 - 1]
    for _ in range(600):
        if dice.random() < 0.2:
            keys = dice.sample(dice.choice([names, [*names, "!v0", "v1 & v2"]]), dice.randint(5, 6))
        numbers = digit_edges + dice.choice([[], [], [Decimal("0.25")], [2**53 + 1], [10**400]])
        weights = {key: dice.choice(numbers) * dice.choice((1, -1)) for key in keys}
        given = dict(weights)
        result = space.optimize(given)
        given.clear()
        rows = (dict(zip(names, row, strict=True)) for row in product((0, 1), repeat=6))
        holds = (row | {"!v0": 1 - row["v0"], "v1 & v2": row["v1"] & row["v2"]} for row in rows)
        assert result.value == min(sum(w * row[key] for key, w in weights.items()) for row in holds)
        assert [(c.formula, c.weight) for c in result.criteria] == list(weights.items())


@pytest.mark.parametrize("assumed", [0, 1, 3])
def test_sums_on_either_side_of_32_bits(assumed):
    names = list("abcdefg")
    space = portfolio.compile(portfolio.Problem("a & b & c & d & e & f | !a & !b & !c & g"))
    rows = [
        row for row in product((0, 1), repeat=7) if all(row[:6]) or (row[6] and not any(row[:3]))
    ]
    rows = np.array([row for row in rows if not any(row[:assumed])], np.int64)
    for bits, less, sign in product(range(25, 33), (0, 1), (1, -1)):
        weights = np.full(7, sign * (2**bits - less), np.int64)
        found = space.optimize(weights, assume=[f"!{name}" for name in names[:assumed]])
        assert found.value == (rows @ weights).min() == found.assignment @ weights


def test_a_backend_that_fails_on_many_rows_costs_only_time(monkeypatch):
    def fail(*_):
        raise RuntimeError("no rows today")

    space = portfolio.compile(portfolio.Problem(variables=["A", "B"]))
    monkeypatch.setattr("portfolio._planning.toolkit.kernel.Kernel.best_of_rows", fail)
    assert space.optimize_many([[-n, 1] for n in range(5)]).values.tolist() == [0, -1, -2, -3, -4]
    assert any("no rows today" in note for note in space.optimize([1, 1]).notes)
