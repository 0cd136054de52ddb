"""The catalogue that `portfolio init` writes."""

import shutil
import subprocess
from decimal import Decimal

import pytest
from support import ROOT
from workbooks import save_workbook

import portfolio
from portfolio._cli.main import run
from portfolio_plugins.commands.init.layout import workbook_bytes
from portfolio_plugins.commands.init.template import SHEETS


@pytest.fixture
def shop(tmp_path, capsys):
    path = tmp_path / "shop.xlsx"
    assert run(["init", str(path)]) == 0
    assert f"portfolio serve {path}" in capsys.readouterr().out
    return path


def test_it_has_no_mistake_and_prices_a_desk_as_by_hand(shop):
    problem = portfolio.load(shop)
    assert (problem.warnings, portfolio.check(problem)) == ((), [])
    picks = "Top = Solid oak", "Legs = Sit & stand", "Drawer", "Width = 150", "Depth = 70"
    by_hand = 260 * Decimal("1.05") + 420 + 85 + 29 + 39 - 15
    assert portfolio.solve(problem.assuming(*picks)).value == by_hand


def test_its_words_are_kept_in_a_compiled_file(shop, tmp_path):
    portfolio.compile(shop).save(tmp_path / "shop.pfc")
    catalogue = portfolio.compile(tmp_path / "shop.pfc").catalogue
    assert catalogue == portfolio.load(shop).catalogue
    glass, width = catalogue.options["Top=Glass"], catalogue.numbers["Width"]
    assert (glass.label, glass.sku) == ("Frosted glass", "TOP-GLA")
    assert (width.unit, width.default, width.section) == ("cm", 140, "Desk")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("shop.xlsx", "exists already"), ("shop.ods", "must end in"), ("a/b.xlsx", "cannot write")],
)
def test_it_never_overwrites_and_tells_why_it_cannot_write(write, tmp_path, capsys, name, cause):
    mine = write("shop.xlsx", "mine")
    assert run(["init", str(tmp_path / name)]) == 2
    assert cause in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], "mine")


def test_the_guide_shows_what_its_two_mistakes_give(write, monkeypatch, capsys):
    options, numbers, charges, rules, *others = SHEETS
    unpriced = [(*row[:2], None, *row[3:]) if row[1] == "Wood" else row for row in options.rows]
    rules = rules._replace(rows=[*rules.rows, ("Top = Glass -> Legs = Wood",)])
    sheets = options._replace(rows=unpriced), numbers, charges, rules, *others
    monkeypatch.chdir(write("shop.xlsx", workbook_bytes(sheets)).parent)
    assert run(["check", "shop.xlsx", "--only", "dead,unpriced"]) == 5
    assert capsys.readouterr().out in (ROOT / "docs/guide.md").read_text()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_saved_again_by_libreoffice_it_gives_the_same_answers(shop, tmp_path, suffix):
    sheets = {"Options": "Category|Item|Price\nSize|Small|50", "Charges": "Label|Price\nSale|-10%"}
    sale = save_workbook(tmp_path / "sale.xlsx", sheets)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", "again"]
    subprocess.run([*command, shop, sale], cwd=tmp_path, check=True, timeout=120)
    assert portfolio.solve(portfolio.load(tmp_path / f"again/sale.{suffix}")).value == 45
    ours, theirs = map(portfolio.load, (shop, tmp_path / f"again/shop.{suffix}"))
    assert (theirs.warnings, theirs.catalogue) == ((), ours.catalogue)
    assert portfolio.count(theirs) == portfolio.count(ours)
    assert dict(portfolio.options(theirs)) == dict(portfolio.options(ours))
