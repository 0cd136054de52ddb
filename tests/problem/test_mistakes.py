"""Several mistakes of one file are reported together."""

import pickle

import pytest

import portfolio
from portfolio._cli.main import run
from portfolio.plugin import Place

FAULTY = "number seats: 1..9\nseats = 12 -> a\na -> b\nseats = 0 -> b\n"


def error_of(path):
    with pytest.raises(portfolio.PortfolioError) as caught:
        portfolio.load(path)
    return caught.value


def test_each_faulty_comparison_gets_a_line(write, capsys):
    path = write("m.pf", FAULTY)
    error = pickle.loads(pickle.dumps(error_of(path)))
    assert [mistake.place.line for mistake in error.mistakes] == [2, 4]
    assert (error.message, error.place) == (error.mistakes[0].message, error.mistakes[0].place)
    assert run(["solve", str(path)]) == 2
    assert capsys.readouterr().err.splitlines() == [f"error: {m}" for m in error.mistakes]


def test_the_list_ends_after_a_screenful(write):
    rules = "".join(f"seats = {value} -> a\n" for value in range(10, 60))
    error = error_of(write("m.pf", f"number seats: 1..9\n{rules}"))
    assert len(error.mistakes) == 20
    assert "more than these 20" in str(error).splitlines()[-1]


def test_a_lone_mistake_lists_itself(write):
    error = error_of(write("m.pf", "a &"))
    assert error.mistakes == (error,)


@pytest.mark.parametrize(
    ("place", "parts"),
    [
        (Place("a", key="sheet `Allowed, too`, cell AB12"), ("Allowed, too", "AB12", 12)),
        (Place("a", key="sheet `Rules`, cell A3 (column 2 of `a, row 9`)"), ("Rules", "A3", 3)),
        (Place("a", key="sheet `Rules`, row 4"), ("Rules", None, 4)),
        (Place("a", key="sheet `Rules`"), ("Rules", None, None)),
        (Place("a", 7, key="column `Price`"), (None, None, 7)),
    ],
)
def test_a_place_tells_its_sheet_cell_and_row(place, parts):
    assert (place.sheet, place.cell, place.row) == parts
