"""The import rules of `docs/architecture.md`."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

from support import ROOT

LAYERS = "_base _logic _kernel _problem _reading _planning _running _questions _batch".split()


def depth_in_its_plugin(path):
    """How many levels a relative import may go up without leaving the plugin's package."""
    top, *rest = path.relative_to(ROOT).parent.parts
    return 0 if top != "plugins" else len(rest) - (rest[:1] != ["checks"])


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not 0 < node.level <= depth_in_its_plugin(path):
            assert node.level == 0, f"{path} has a relative import"
            yield node.module.removeprefix("cython.cimports.")


def ours(path):
    return {name for name in imports(path) if name.startswith(("portfolio", "plugins"))} - {
        "portfolio_grammars"
    }


def test_the_core_s_layers_only_import_downwards():
    assert {path.name for path in (ROOT / "portfolio").glob("_[a-z]*")} == {*LAYERS, "_cli"}
    for height, layer in enumerate(LAYERS):
        allowed = tuple(f"portfolio.{below}" for below in LAYERS[: height + 1])
        for path in (ROOT / "portfolio" / layer).rglob("*.py"):
            assert all(name.startswith(allowed) for name in ours(path)), path


def test_the_core_neither_imports_nor_names_a_plugin():
    names = [
        "portfolio_plugins",
        "dnnf-dp",
        "dnnf-branch",
        "dnf-monotone",
        "cdco-enum",
        "-linearize",
        '"maxsat"',
        "cpsat",
        '"mip"',
    ]
    for path in (ROOT / "portfolio").rglob("*.py"):
        assert not [name for name in names if name in path.read_text()], path


def test_plugins_import_the_public_api_alone():
    for path in (ROOT / "plugins").rglob("*.py"):
        assert ours(path) <= {"portfolio", "portfolio.plugin"}, path
        attributes = [
            node
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.Attribute)
        ]
        private = [
            a
            for a in attributes
            if a.attr[0] == "_" != a.attr[1] and ast.unparse(a.value) != "self"
        ]
        assert not private, path


def test_the_cli_uses_the_public_api_and_text_helpers_alone():
    for path in (ROOT / "portfolio/_cli").rglob("*.py"):
        assert all(
            name == "portfolio" or name.startswith(("portfolio._cli", "portfolio._base"))
            for name in ours(path)
        )


def private_names(tree):
    """What a file defines: functions, classes, variables and attributes."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self":
            yield node.attr


def private_uses(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("portfolio."):
            yield from (alias.name for alias in node.names)


def test_no_package_reads_another_s_private_attributes():
    of_the_standard_library = {"_replace", "_asdict", "_fields", "_make", "_exit"}
    for package in (*LAYERS, "_cli", "testing"):
        paths = (ROOT / "portfolio" / package).rglob("*.py")
        trees = {path: ast.parse(path.read_text()) for path in paths}
        own = of_the_standard_library.union(*map(private_names, trees.values()))
        for path, tree in trees.items():
            private = {name for name in private_uses(tree) if re.match("_[^_]", name)}
            assert not private - own, path


def test_no_question_imports_the_kernel():
    for path in (ROOT / "portfolio/_questions").rglob("*.py"):
        assert not [name for name in ours(path) if name.startswith("portfolio._kernel")], path


def test_no_modules_import_each_other_in_a_circle():
    """Late imports and those under TYPE_CHECKING count too."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path
        for path in (ROOT / "portfolio").rglob("*.py")
    }

    def modules(path):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))

    TopologicalSorter({name: set(modules(path)) for name, path in paths.items()}).prepare()


def test_a_folder_has_about_a_dozen_modules_at_most():
    folders = Counter(p.parent for p in (ROOT / "portfolio").rglob("[!_]*.py"))
    assert max(folders.values()) <= 12, folders.most_common(1)
