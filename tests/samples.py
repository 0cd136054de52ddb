"""One small valid file of each format. All have the models {}, {x2} and {x1, x2}, but for UVL."""

VTREE = "c a comment\nvtree 3\nL 0 1\nL 2 2\nI 1 0 2\n"
FILES = {
    "m.toml": (
        '[constraint]\nformula = "x1 -> x2"\n'
        '[objective]\nbase = [{ formula = "x1", weight = -2.5 }]\n'
    ),
    "m.pf": "aggregator: sum\nx1 -> x2\n-2.5: x1\n",
    "m.cnf": "c a comment\np cnf 2 1\n-1\n2 0\n",
    "c2d.nnf": "nnf 5 4 2\nL 1\nL -1\nL 2\nA 2 0 2\nO 1 2 1 3\n",
    "d4.nnf": "o 1 0\no 2 0\nt 3 0\n2 3 2 0\n1 3 -1 0\n1 2 1 0\n",
    "m.sdd": "sdd 5\nL 1 0 1\nL 2 2 2\nL 3 0 -1\nT 4\nD 0 1 2 1 2 3 4\n",
    "m.dddmp": (
        ".ver DDDMP-2.0\n.mode A\n.varinfo 0\n.nnodes 3\n.nvars 2\n.nsuppvars 2\n.ids 0 1\n"
        ".permids 0 1\n.nroots 1\n.rootids 3\n.nodes\n1 T 1 0 0\n2 1 1 1 -1\n3 0 0 2 1\n.end\n"
    ),
    "m.wcnf": "p wcnf 2 2 9\n9 -1 2 0\n3 1 0\n",
    "m.opb": "* #variable= 2 #constraint= 1\nmin: -2 x1 ;\n-1 x1 +1 x2 >= 0 ;\n",
    "m.wbo": "* #variable= 2 #constraint= 2\nsoft: 9 ;\n[3] +1 x1 >= 1 ;\n+1 ~x1 +1 x2 >= 1 ;\n",
    "m.uvl": (
        "features\n\tR {Price 2}\n\t\t[0..2]\n\t\t\tx1 {Price -1.5}\n\t\t\tx2\n"
        "constraints\n\tx1 => (x2)\n"
    ),
}
