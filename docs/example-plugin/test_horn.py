from portfolio_horn import Horn

from portfolio.testing import check_backend


def test_conforms():
    assert check_backend(Horn()) > 0
