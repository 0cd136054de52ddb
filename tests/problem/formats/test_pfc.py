import hashlib
import json
import math
import random
import struct

import pytest
from support import ROOT, models_of, needs, refusal

import portfolio

FIXTURE = ROOT / "tests/fixtures/version-1.pfc"
PREFIX = 44


def test_version_1_opens_whole():
    space = portfolio.compile(FIXTURE)
    assert space.variables == ("tea", "coffee", "café crème", "milk", "sugar")
    assert space.criteria == ("tea & milk", "atleast(2, coffee, milk, sugar) ^ tea")
    assert len(list(space.alternatives())) == 9
    result = space.optimize({"tea & milk": -3, "tea": 2, "sugar": 1, "x3": 1})
    assert (result.value, result.backend) == (-1, "dnnf-dp")
    conflict = space.optimize(assume=["café crème", "!milk"]).conflict
    assert [(line.file, line.line) for line in conflict.constraints] == [("drinks.cnf", 11)]


def test_version_1_keeps_rules_order_and_vtree():
    for name, language in (("version-1-obdd.pfc", "obdd"), ("version-1-sdd.pfc", "sdd")):
        space = portfolio.compile(FIXTURE.with_name(name))
        assert (space.language, len(list(space.alternatives()))) == (language, 3)
        assert str(space.optimize(assume=["a", "b"]).conflict).endswith(
            "line 1, `exactly(1, a, b, c)`"
        )


def test_version_3_keeps_numbers_prices_per_unit_and_messages():
    space = portfolio.compile(FIXTURE.with_name("version-3.pfc"))
    assert space.variables == ("wood=pine", "wood=oak", "doors")
    assert list(map(str, space.numbers.values())) == ["0.5..1.5 step 0.5", "1..3"]
    assert (space.criteria, space.count()) == (("doors & wood = oak",), 30)
    result = space.optimize(measure="price", assume=["area >= 3", "doors"])
    assert result.measures == {"area": 3, "price": 153}
    assert [c.contribution for c in result.criteria] == [0, 135, -6, 9, 15]
    assert space.optimize(measure="price", assume=["wood.price > 30"]).value == 37.5
    conflict = space.optimize(assume=["wood=pine", "width = 1.5", "shelves = 2"]).conflict
    assert [(line.message, line.line) for line in conflict.constraints] == [("Pine would sag.", 4)]
    assert space.optimize(assume=["shelves = 4"]).conflict.constraints[0].line == 3


def test_every_damaged_byte_and_every_cut_is_noticed(write):
    data = FIXTURE.read_bytes()
    for at in range(0, len(data), 3):
        assert refusal(
            portfolio.load, write("m.pfc", data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
        )
        assert refusal(portfolio.load, write("m.pfc", data[:at]))


def test_a_later_version_is_named(write):
    data = FIXTURE.read_bytes()
    assert "version 4" in refusal(portfolio.load, write("m.pfc", data[:8] + b"\4" + data[9:]))


def _damaged(dice, value):
    if isinstance(value, dict | list) and value and dice.random() < 0.9:
        key = dice.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = _damaged(dice, value[key])
        return value
    return dice.choice(
        [None, 0, 1, -1, 6, 2**30, 2**30 + 3, 10**30, 1.5, "", "or", "dnf", [], [1], {}, True]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "version-1.pfc",
        "version-1-obdd.pfc",
        "version-1-sdd.pfc",
        "version-2.pfc",
        "version-2-choices.pfc",
        "version-3.pfc",
    ],
)
def test_damage_behind_a_right_checksum_cannot_reach_the_kernel(write, name, rounds=500):
    dice, data = random.Random(0), FIXTURE.with_name(name).read_bytes()
    end = PREFIX + 8 + struct.unpack_from("<Q", data, PREFIX)[0]
    refused = 0
    for _ in range(rounds):
        header, arrays = json.loads(data[PREFIX + 8 : end]), bytearray(data[end:])
        if dice.random() < 0.5:
            header = _damaged(dice, header)
        else:
            number = dice.choice(
                [0, 1, -1, 3, 99, 2**30, 2**30 + 1, 2**30 + 5, 2**31 - 1, -(2**31)]
            )
            struct.pack_into("<i", arrays, 4 * dice.randrange(len(arrays) // 4), number)
        text = json.dumps(header).encode()
        body = struct.pack("<Q", len(text)) + text + arrays
        try:
            space = portfolio.compile(
                write("m.pfc", data[:12] + hashlib.sha256(body).digest() + body)
            )
        except portfolio.PortfolioError as error:
            assert not isinstance(error, portfolio.PluginError), header
            refused += 1
        else:
            assert space.optimize([-1] * len(space.variables)).status in ("optimal", "infeasible")
    assert refused > rounds // 2


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "m.pfc").write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full_disk)
    assert "No space" in refusal(portfolio.compile(FIXTURE).save, tmp_path / "m.pfc")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("m.pfc", b"old")]


@pytest.mark.slow
@needs("d4")
@pytest.mark.parametrize(
    "formula", ["a | b | a & c", "exactly(2, a, b, c) ^ d", "true", "a & !a", "!a"]
)
def test_a_c2d_file_is_smooth_and_deterministic(write, tmp_path, formula):
    problem = portfolio.Problem(
        formula, {"a & b": 1} if "^" in formula else {}, variables=list("abcde")
    )
    portfolio.compile(problem).save(tmp_path / "m.nnf")
    counts = []
    for kind, *numbers in map(str.split, (tmp_path / "m.nnf").read_text().splitlines()[1:]):
        children = [counts[int(child)] for child in numbers[1 + (kind == "O") :]]
        counts.append(sum(children) if kind == "O" else math.prod(children))
    again = portfolio.load(write("p.toml", '[constraint]\nfile = "m.nnf"\nnames = "m.nnf.names"'))
    assert models_of(again) == models_of(problem)
    assert counts[-1] == len(models_of(problem))
