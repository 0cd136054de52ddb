import pytest
import support

import portfolio
from portfolio import Problem
from portfolio.plugin import PortfolioError, Reader, any_of
from portfolio.testing import check_reader

EITHER = Problem("x1 | x2")
PRICED = Problem("x1 | x2", {"x1": 2, "x2": 3})
EXAMPLES = {
    "pf": {"x1 | x2\n2: x1\n3: x2\n": PRICED},
    "toml": {
        '[constraint]\nformula = "x1 | x2"\n[objective]\n'
        'base = [{ formula = "x1", weight = 2 }, { formula = "x2", weight = 3 }]\n': PRICED
    },
    "dimacs": {"c 1 a\nc 2 b\np cnf 2 2\n1 2 0\n-1 -2 0\n": Problem("a ^ b")},
    "wcnf": {
        "h 1 2 0\n2 -1 0\n3 -2 0\n": PRICED,
        "p wcnf 2 3 9\n9 1 2 0\n2 -1 0\n3 -2 0\n": PRICED,
    },
    "opb": {"min: +2 x1 +3 x2 ;\n+1 x1 +1 x2 >= 1 ;\n": PRICED},
    "nnf": {
        "nnf 5 4 2\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3\n": EITHER,
        "o 1 0\nt 2 0\n1 2 1 0\n1 2 -1 2 0\n": EITHER,
    },
    "sdd": {"sdd 5\nL 0 0 1\nL 1 0 -1\nL 2 2 2\nT 3\nD 4 1 2 0 3 1 2\n": EITHER},
    "dddmp": {
        ".ver DDDMP-2.0\n.mode A\n.varinfo 0\n.nnodes 3\n.nvars 2\n.nsuppvars 2\n"
        ".suppvarnames x1 x2\n.ids 0 1\n.permids 0 1\n.nroots 1\n.rootids 3\n"
        ".nodes\n1 T 1 0 0\n2 1 1 1 -1\n3 0 0 1 2\n.end\n": EITHER
    },
    "uvl": {
        "features\n    Car\n        alternative\n            a\n            b\n"
        "constraints\n    a | b\n": Problem("Car\na ^ b")
    },
}
BESIDE = {"example.vtree": "vtree 3\nL 0 1\nL 2 2\nI 1 0 2\n"}


def installed(name):
    return support.installed("reader", name)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(EXAMPLES))
def test_our_readers_conform(name):
    assert check_reader(installed(name), EXAMPLES[name], beside=BESIDE) > 200


def test_the_reader_of_stored_circuits_conforms(tmp_path):
    portfolio.compile(Problem("a & b | !a & c")).save(tmp_path / "m.pfc")
    examples = {(tmp_path / "m.pfc").read_bytes(): Problem("a & b | !a & c")}
    assert check_reader(installed("pfc"), examples) > 200


class Offers(Reader):
    """Each line is a price and a name, and one of the names is needed. It has at most one flaw."""

    name, suffixes = "offers", (".offers",)

    def __init__(self, flaw=None):
        self.flaw = flaw

    def read(self, source, draft):
        rows = source.rows(comments=("#",))
        if self.flaw == "decodes by itself":
            rows = enumerate(map(str.split, source.data.decode("latin-1").splitlines()), 1)
        names = []
        for line, words in rows:
            if len(words) != 2 or not words[0].isdecimal() or not words[1].isalpha():
                if self.flaw == "skips":
                    continue
                if self.flaw == "names no place":
                    raise PortfolioError("a bad line")
                if self.flaw != "checks nothing":
                    raise source.error("expected a price and a name", line)
            price = int(words[0]) + (self.flaw == "overcharges")
            names.append(draft.variable(words[1]))
            draft.add_criterion(names[-1], price, source.place(line), words[1])
        if self.flaw != "requires nothing":
            draft.require(any_of(names), "an offer", source.place())


OFFERS = {"2 tea\n3 coffee\n": Problem("tea | coffee", {"tea": 2, "coffee": 3})}


def test_a_careful_reader_passes():
    assert check_reader(Offers(), OFFERS, cases=50) == 58


@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        ("requires nothing", "misread the models"),
        ("overcharges", "misread the values"),
        ("decodes by itself", "refused a file saved with a byte-order mark"),
        ("skips", "in silence"),
        ("checks nothing", "crashed .*ValueError"),
        ("names no place", "an error without its file"),
    ],
)
def test_a_faulty_reader_fails(flaw, words):
    with pytest.raises(AssertionError, match=f"`offers` .*{words}"):
        check_reader(Offers(flaw), OFFERS)
