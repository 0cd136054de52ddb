"""Solve a small file of each format with the installed wheel, on the Python that runs this.

The files use the spellings that lean hardest on `re`, whose faults differ between releases.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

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

# Each workbook gives x1 the price -3 and x2 the price 1.
XLSX_ROW = '<row><c t="str"><v>{}</v></c><c><v>{}</v></c></row>'
ODS_TEXT = '<t:table-cell o:value-type="string"><x:p>{}</x:p></t:table-cell>'
ODS_NUMBER = '<t:table-cell o:value-type="float" o:value="{}"/>'
ODS_ROW = f"<t:table-row>{ODS_TEXT}{ODS_NUMBER}</t:table-row>"
ODF = "urn:oasis:names:tc:opendocument:xmlns"
WORKBOOKS = {
    "prices.xlsx": {
        "[Content_Types].xml": "<Types/>",
        "xl/workbook.xml": '<workbook><sheets><sheet name="Prices" id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": """<Relationships>
<Relationship Id="a" Type="worksheet" Target="sheet.xml"/></Relationships>""",
        "xl/sheet.xml": f"""<worksheet><sheetData>
<row><c t="str"><v>name</v></c><c t="str"><v>price</v></c></row>
{XLSX_ROW.format("x1_x000D_", -3)}{XLSX_ROW.format("x2", 1)}</sheetData></worksheet>""",
    },
    "prices.ods": {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "content.xml": f"""<o:document-content xmlns:o="{ODF}:office:1.0"
xmlns:t="{ODF}:table:1.0" xmlns:x="{ODF}:text:1.0"><o:body><o:spreadsheet><t:table t:name="Prices">
<t:table-row>{ODS_TEXT.format("name")}{ODS_TEXT.format("price")}</t:table-row>
{ODS_ROW.format("x1", -3)}{ODS_ROW.format("x2", 1)}
</t:table></o:spreadsheet></o:body></o:document-content>""",
    },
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
    for name, members in WORKBOOKS.items():
        with ZipFile(folder / name, "w") as archive:
            for member, text in members.items():
                archive.writestr(member, text)
    for name in prices.name, *WORKBOOKS:
        expect(name, portfolio.solve(portfolio.load(folder / "m.pfc", weights=folder / name)), -2)
    for name, (text, value) in OWN_OBJECTIVES.items():
        (folder / name).write_text(text)
        expect(name, portfolio.solve(portfolio.load(folder / name)), value)
    print(f"Python {sys.version.split()[0]} solves a file of each format")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
