"""Models that import others."""

import random
from itertools import product

import pytest
from support import models_of, refusal, sets

import portfolio

DRIVE = "features\n Motor {mass 4}\n  alternative\n   Hub {mass 1}\n   Mid {mass 2}\n"


def importer(imports, features, constraints=()):
    lines = ["imports", *(f" {line}" for line in imports), "features", " R", "  optional"]
    lines += [f"   {feature}" for feature in features]
    return "\n".join([*lines, "constraints", *(f" {line}" for line in constraints)])


@pytest.fixture
def load(tmp_path):
    """Loads a model from a folder that also has Drive.uvl, and any further files."""

    def load(text, files=()):
        for name, content in {"m": text, "Drive": DRIVE, **dict(files)}.items():
            path = tmp_path / "model" / f"{name}.uvl"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content)
        return portfolio.load(tmp_path / "model/m.uvl")

    return load


@pytest.mark.parametrize("seed", range(8))
def test_random_imports_have_the_products_of_a_brute_force(load, seed):
    """Each file imports the next one, once or twice, and has a clause on all that it can name."""
    dice = random.Random(seed)
    files, names, parents, clauses = {}, [], {}, []
    for level in (2, 1, 0):
        aliases = [] if level == 2 else ["a", "b"][: 2 if level == seed % 2 else 1]
        own = ["R"] if aliases else ["R", "F"]
        names = [*own, *(f"{alias}.{name}" for alias in aliases for name in names)]
        parents = {f"{a}.{child}": f"{a}.{up}" for a in aliases for child, up in parents.items()}
        children = [*own[1:], *(f"{alias}.R" for alias in aliases)]
        parents |= dict.fromkeys(children, "R")
        clause = [(name, dice.random() < 0.5) for name in dice.sample(names, 2)]
        clauses = [clause, *([(f"{a}.{n}", on) for n, on in c] for a in aliases for c in clauses)]
        files["sub/" * level + "m"] = importer(
            [f"sub.m as {alias}" for alias in aliases],
            children,
            [" | ".join("!" * (not on) + name for name, on in clause)],
        )
    expected = set()
    for values in product((False, True), repeat=len(names)):
        on = frozenset(name for name, value in zip(names, values, strict=True) if value)
        is_tree = "R" in on and all(parents[name] in on for name in on - {"R"})
        if is_tree and all(any((n in on) == wanted for n, wanted in c) for c in clauses):
            expected.add(on)
    assert models_of(load(files["m"], files)) == expected


def test_names_without_an_alias_and_in_quotes(load):
    text = importer(
        ['parts."Rear drive"'], ['parts."Rear drive".Motor'], ['"parts.Rear drive.Hub"']
    )
    (only,) = models_of(load(text, {"parts/Rear drive": DRIVE}))
    assert only == {"R", "parts.Rear drive.Motor", "parts.Rear drive.Hub"}


def test_the_importing_line_adds_attributes_and_groups(load):
    features = ["d.Motor {cost 1, mass 4}", " optional", "  Fan"]
    text = importer(["Drive as d"], features, ["sum(mass) + d.Motor.cost == 7"])
    assert models_of(load(text)) == sets("R d.Motor d.Mid", "R d.Motor d.Mid Fan")


def test_the_root_may_be_an_import_with_an_integer(load):
    gears = "features\n Box\n  mandatory\n   Integer n\nconstraints\n n > 0 & n < 4"
    problem = load("imports\n Gears as g\nfeatures\n g.Box", {"Gears": gears})
    assert str(problem.numbers["g.n"]) == "1..3"


def test_a_conflict_names_the_imported_file_and_line(load):
    problem = load(
        importer(["D as d"], ["d.Motor"], ["d.Hub"]), {"D": DRIVE + "constraints\n !Hub"}
    )
    conflict = portfolio.solve(problem, jobs=1).to_dict()["conflict"]
    (rule,) = [rule for rule in conflict["constraints"] if rule["text"] == "!Hub (imported as d)"]
    assert (rule["file"][-5:], rule["line"]) == ("D.uvl", 7)


@pytest.mark.parametrize(
    ("constraint", "models", "words"),
    [
        ("Mid", ["R d.Motor d.Mid"], "`Motor => (...)`"),
        ("Motor => Mid", ["R", "R d.Motor d.Mid"], None),
        ("sum(mass) < 7", ["R", "R d.Motor d.Hub"], "`(mass, Motor)`"),
        ("sum(mass, Motor) < 6", ["R", "R d.Motor d.Hub"], None),
    ],
)
def test_imported_constraints_hold_in_the_whole_model(load, constraint, models, words):
    text = importer(["D as d"], ["d.Motor"]).replace(" R", " R {mass 1}")
    problem = load(text, {"D": f"{DRIVE}constraints\n {constraint}"})
    assert models_of(problem) == sets(*models)
    assert [words in w and "D.uvl, line 7" in w for w in problem.warnings] == [True] * bool(words)


def test_an_import_outside_the_tree_is_warned_of(load):
    problem = load(importer(["Drive"], ["A"]))
    assert models_of(problem) == sets("R", "R A")
    assert "`Drive` is not read" in problem.warnings[0]


@pytest.mark.parametrize(
    ("imports", "features", "constraints", "words"),
    [
        (["Driev as d"], ["d.Motor"], [], ["line 2", "Did you mean `Drive.uvl`"]),
        (["Drive d"], ["A"], [], ["line 2", "not an import"]),
        (["a..Drive"], ["A"], [], ["line 2", "not an import"]),
        (["Drive as d", "m as d"], ["A"], [], ["line 3", "two imports"]),
        (["Drive as d"], ["d.Mid"], [], ["line 6", "write `d.Motor`"]),
        (["Drive as d"], ["d.Motor", "d.Motor"], [], ["line 7", "already in the tree"]),
        (["Drive as d"], ["A"], ["d.Mid"], ["line 8", "not in the tree"]),
        (["Drive as d"], ["d.Motor"], ["d.Mit"], ["line 8", "Did you mean `d.Mid`"]),
        (["Drive as d"], ["d.Motor {mass 5}"], ["sum(mass) > 1"], ["two values", "Drive.uvl"]),
        (["m"], ["m.R"], [], ["line 2", "circle: m.uvl imports m.uvl"]),
        (["Loop"], ["Loop.R"], [], ["Loop.uvl, line 2", "Loop.uvl, which imports m.uvl"]),
        (["Bad"], ["Bad.Motor"], [], ["Bad.uvl, line 7", "`Bad.R`"]),
        (["Folder"], ["Folder.R"], [], ["line 2", "not a file"]),
    ],
)
def test_a_faulty_import_is_refused(load, imports, features, constraints, words):
    files = {"Loop": importer(["m"], ["m.R"]), "Bad": DRIVE + "constraints\n R", "Folder.uvl/x": ""}
    message = refusal(load, importer(imports, features, constraints), files)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    "name", ['"../Out"', '"..".Out', '"..\\Out"', '"{}/Out"', "Link", "linked.Out"]
)
def test_an_import_stays_inside_the_folder(load, tmp_path, name):
    (tmp_path / "model").mkdir()
    (tmp_path / "Out.uvl").write_text(DRIVE)
    (tmp_path / "model/Link.uvl").symlink_to(tmp_path / "Out.uvl")
    (tmp_path / "model/linked").symlink_to(tmp_path)
    message = refusal(load, importer([f"{name.format(tmp_path)} as d"], ["d.Motor"]))
    assert "line 2" in message
    assert "leads out of the folder" in message


def test_a_nested_import_may_reach_all_of_the_models_folder(load):
    inner = importer(['"../Drive" as d'], ["d.Motor"])
    assert len(models_of(load(importer(["sub.In as i"], ["i.R"]), {"sub/In": inner}))) == 4


def test_imports_that_double_at_each_level_are_refused_at_once(load):
    files = {
        f"f{n}": importer([f"f{n + 1} as a", f"f{n + 1} as b"], ["a.R", "b.R"]) for n in range(60)
    }
    assert "limit" in refusal(load, files["f0"], files | {"f60": "features\n R"})
