"""Solve a small file of each format with the installed wheel, on the Python that runs this.

The files use the spellings that lean hardest on `re`, whose faults differ between releases.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import portfolio

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from samples import FILES, VTREE

FEATURE_IDE = """<featureModel><struct><and name="R"><feature name="x1"/><feature name="x2"/></and>
</struct><constraints><rule><imp><var>x1</var><var>x2</var></imp></rule></constraints></featureModel>
"""
SXFM = """<feature_model><feature_tree>\n:r R\n\t:o x1\n\t:o x2\n</feature_tree>
<constraints>\nc1: ~x1 or x2\n</constraints></feature_model>
"""
CUDF = """package: app\nversion: 1\ndepends: lib >= 2 | old, base\n
package: lib\nversion: 2\nconflicts: lib, old\nprovides: base = 1\n
request: r\ninstall: app
"""
CHOICES = """choice seat: 2, "4 + 1"  # a comment
seat in { 2 , "4 + 1" , } & seat != 2
3: seat = "4 + 1"
"""
OWN_OBJECTIVES = {
    "sums.opb": ("min: a-2*b +1e1 c 2e;\na + b >= 1;\n", -2),
    "choices.pf": (CHOICES, 3),
    "m.mcnf": ("h 1 2 0\no1 3 -1 0\no2 4 -2 0\n", [0, 4]),
    "m.cudf": (CUDF, [0, 2]),
}


def expect(name: str, result: portfolio.Result, value: object) -> None:
    if (result.status, result.value) != ("optimal", value):
        raise SystemExit(f"Python {sys.version}: {name} gives {result}, and not {value}")


def main(folder: Path) -> None:
    constraints = FILES | {"m.xml": FEATURE_IDE, "m.sxfm": SXFM}
    (folder / "m.vtree").write_text(VTREE)
    (prices := folder / "prices.csv").write_text('formula;price\nx1;-3,00\n"x2 # dear";1\n')
    for name, text in constraints.items():
        (folder / name).write_text(text)
        problem = portfolio.Problem(portfolio.load(folder / name), {"x1": -3, "x2": 1})
        expect(name, portfolio.solve(problem), -2)
    portfolio.compile(folder / "c2d.nnf").save(folder / "m.pfc")
    expect(prices.name, portfolio.solve(portfolio.load(folder / "m.pfc", weights=prices)), -2)
    for name, (text, value) in OWN_OBJECTIVES.items():
        (folder / name).write_text(text)
        expect(name, portfolio.solve(portfolio.load(folder / name)), value)
    print(f"Python {sys.version.split()[0]} solves a file of each format")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
