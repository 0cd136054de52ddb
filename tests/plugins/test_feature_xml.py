import pytest
from support import refusal

import portfolio
from portfolio import Feature, Problem
from portfolio.testing import check_reader
from portfolio_plugins.readers.feature_xml import FeatureXmlReader

FEATUREIDE = """<?xml version="1.0" encoding="UTF-8"?>
<extendedFeatureModel>
  <struct>
    <and abstract="true" name="Van">
      <description>A small one</description>
      <alt mandatory="true" name="Engine">
        <attribute name="Price" recursive="true" type="double" unit="€"/>
        <feature mandatory="true" name="Diesel">
          <attribute name="Price" type="double" unit="€" value="2.5"/>
        </feature>
        <feature name="Électrique"><attribute name="Price" type="long" value="4"/></feature>
      </alt>
      <or name="Extras">
        <feature name="Bed"/>
        <feature hidden="true" name="Sink"/>
      </or>
    </and>
  </struct>
  <constraints>
    <rule><imp><var>Bed</var><not><var>Diesel</var></not></imp></rule>
  </constraints>
</extendedFeatureModel>
"""
SXFM = """<feature_model name="Van">
<meta><data name="creator">Nobody</data></meta>
<feature_tree>
:r Van(_r)
\t:m Engine(_e)
\t\t:g (_g) [1,1]
\t\t\t: Diesel(_d)
\t\t\t: Électrique
\t:o Extras (_x)
\t\t:g [1,*]
\t\t\t: Bed(_b)
\t\t\t: Sink(_s)
</feature_tree>
<constraints>
c1: ~_b or ~_d
</constraints>
</feature_model>
"""
UVL = """features
  Van {abstract}
    mandatory
      Engine {abstract false}
        alternative
          Diesel
          "Électrique"
    optional
      Extras
        or
          Bed
          Sink {hidden true}
"""
VAN = "Van; Engine; Diesel ^ Électrique; Extras <-> Bed | Sink; Bed -> !Diesel"


def with_rule(rule):
    features = "".join(f'<feature name="{name}"/>' for name in "abc")
    return (
        f'<featureModel><struct><and name="r">{features}</and></struct>\n'
        f"<constraints><rule>{rule}</rule></constraints></featureModel>"
    )


def test_every_construct_however_it_is_saved():
    a, b, c = (f"<var>{name}</var>" for name in "abc")
    examples = {
        FEATUREIDE: Problem(VAN),
        SXFM: Problem(VAN),
        SXFM.replace("[1,*]", "[2,2]"): Problem(f"{VAN}; Bed <-> Sink"),
        with_rule(f"<atmost1>{a}{b}<not>{c}</not></atmost1>"): Problem("r; atmost(1, a, b, !c)"),
        with_rule(f"<eq>{a}<conj>{b}{c}</conj></eq>"): Problem("r; a <-> b & c"),
        with_rule(f"<disj>{a}{b}{c}</disj>"): Problem("r; a | b | c"),
    }
    check_reader(FeatureXmlReader(), examples, cases=400)


@pytest.mark.parametrize(("name", "text"), [("m.xml", FEATUREIDE), ("m.xml", SXFM), ("m.uvl", UVL)])
def test_the_tree_lasts_through_a_compiled_file(write, tmp_path, name, text):
    has_flags = text != SXFM
    problem = portfolio.load(write(name, text))
    assert problem.tree == (
        Feature("Van", mandatory=True, abstract=has_flags),
        Feature("Engine", "Van", mandatory=True),
        Feature("Diesel", "Engine", 0, (1, 1)),
        Feature("Électrique", "Engine", 0, (1, 1)),
        Feature("Extras", "Van"),
        Feature("Bed", "Extras", 0, (1, None)),
        Feature("Sink", "Extras", 0, (1, None), hidden=has_flags),
    )
    kinds = "root mandatory alternative alternative optional or or"
    assert [feature.kind for feature in problem.tree] == kinds.split()
    portfolio.compile(problem).save(tmp_path / "m.pfc")
    assert portfolio.compile(tmp_path / "m.pfc").tree == Problem(problem).tree == problem.tree


@pytest.mark.parametrize("repeated", ['type="double" unit="€" value', "value"])
def test_attributes_are_weights_and_inherit_their_type(write, repeated):
    write("m.xml", FEATUREIDE.replace('type="double" unit="€" value', repeated))
    path = write("p.toml", '[constraint]\nfile = "m.xml"\n[objective]\nattribute = "Price"')
    problem = portfolio.load(path)
    assert portfolio.solve(problem).value == 2.5
    assert portfolio.solve(problem.assuming("Bed")).value == 4


@pytest.mark.parametrize(("text", "line"), [(FEATUREIDE, 20), (SXFM, 15)])
def test_a_conflict_names_the_line(write, text, line):
    result = portfolio.solve(portfolio.load(write("m.xml", text)).assuming("Bed", "Diesel"))
    assert f"line {line}" in result.to_json()


def test_a_lone_member_is_required_with_a_warning(write):
    text = '<featureModel><struct><or name="r"><feature name="a"/></or></struct></featureModel>'
    problem = portfolio.load(write("m.xml", text))
    assert portfolio.solve(problem.assuming("!a")).status == "infeasible"
    assert "alone in its <or>" in problem.warnings[0]


def test_shared_names_get_their_identifiers(write):
    problem = portfolio.load(write("m.xml", SXFM.replace("Sink", "Bed")))
    assert problem.variables[-2:] == ("Bed(_b)", "Bed(_s)")


def test_an_inherited_attribute_that_is_no_number_stays_text(write):
    text = """<featureModel><struct><and name="Van">
        <attribute name="price" type="long" recursive="true"/>
        <feature name="Bed"><attribute name="price" value="n/a"/></feature>
        </and></struct></featureModel>"""
    assert portfolio.count(portfolio.load(write("m.xml", text))) == 2


def test_one_namesake_without_an_identifier_has_its_name_for_one(write):
    tree = ":r Van\n\t:o Van(v)\n\t:o Door\n\t\t:o Door(d)\n"
    path = write("m.xml", f"<feature_model><feature_tree>\n{tree}</feature_tree></feature_model>")
    assert portfolio.load(path).variables == ("Van(Van)", "Van(v)", "Door(Door)", "Door(d)")


def test_shared_names_without_identifiers_get_their_parents(write):
    tree = ":r Van\n\t:o Rear\n\t\t:o Door\n\t\t:o Door\n\t:m Side\n\t\t:g [1,1]\n\t\t\t: Door\n"
    text = f"<feature_model><feature_tree>\n{tree}</feature_tree>{{}}</feature_model>"
    problem = portfolio.load(write("m.xml", text.format("")))
    assert problem.variables == ("Van", "Rear", "Door(Rear)", "Door(Rear 2)", "Side", "Door(Side)")
    ambiguous = write("m.xml", text.format("<constraints>c: ~Rear or Door</constraints>"))
    assert "`Door` could be `Door(Rear)` or `Door(Rear 2)`" in refusal(portfolio.load, ambiguous)


@pytest.mark.parametrize(
    ("old", "new", "warnings"),
    [
        ("\t: ", "\t:m ", 0),
        (": Bed", "\t: Bed", 0),
        (": Bed", "\t\t:m Bed", 0),
        (": Sink", "\t: Sink", 1),
    ],
)
def test_members_that_are_marked_or_indented_too_far(write, old, new, warnings):
    problem = portfolio.load(write("odd.xml", SXFM.replace(old, new)))
    assert problem.tree == portfolio.load(write("m.xml", SXFM)).tree
    assert len(problem.warnings) == warnings


def test_a_declared_encoding(tmp_path):
    path = tmp_path / "m.xml"
    path.write_bytes(FEATUREIDE.replace("UTF-8", "ISO-8859-15").encode("iso-8859-15"))
    problem = portfolio.load(path)
    assert "Électrique" in problem.variables and not problem.warnings


@pytest.mark.parametrize(("name", "text"), [("m.xml", FEATUREIDE), ("m.xml", SXFM), ("m.uvl", UVL)])
def test_features_are_counted_against_the_cap_before_they_are_read(write, monkeypatch, name, text):
    text = text.replace("<or ", '<!-- <feature name="Old"/> --><or ')
    monkeypatch.setattr("portfolio._base.caps.VARIABLES", 7)
    assert len(portfolio.load(write(name, text)).variables) == 7
    monkeypatch.setattr("portfolio._base.caps.VARIABLES", 6)
    unreadable = write(name, text.replace("Van", "Van & ("))
    assert "7 variables are more than the limit of 6" in refusal(portfolio.load, unreadable)


def test_depth_needs_no_recursion(write):
    text = with_rule("<not>" * 5001 + "<var>a</var>" + "</not>" * 5001)
    text = text.replace(
        "</and>", "".join(f'<and name="f{n}">' for n in range(3000)) + "</and>" * 3001
    )
    problem = portfolio.load(write("m.xml", text))
    assert problem.tree[-1].parent == "f2998"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<project/>", "line 1: this XML is a <project>"),
        ('<!DOCTYPE a [<!ENTITY e "x">]><featureModel/>', "DOCTYPE"),
        (FEATUREIDE.replace("<var>Bed", "<var>Bad"), "line 20: unknown variable `Bad`"),
        (FEATUREIDE.replace('"Sink"', '"Bed"'), "line 15: the feature `Bed` is also on line 14"),
        (with_rule("<xor><var>a</var></xor>"), "line 2: <xor> is none"),
        (with_rule("<var>a</var><var>b</var>"), "holds one formula"),
        (with_rule("<not><var>a</var><var>b</var></not>"), "must be 1, not 2"),
        (with_rule("a <var>b</var>"), "astray"),
        (SXFM.replace("~_d", "~_q"), "line 15: no feature has the identifier `_q`"),
        (SXFM.replace(": Bed", ":o Bed"), "line 11: a group"),
    ],
)
def test_refusals(write, text, words):
    assert words in refusal(portfolio.load, write("m.xml", text))
