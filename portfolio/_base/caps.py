"""Caps on input, far above real use. They keep a small file from exhausting memory."""

from portfolio._base.errors import NOWHERE, Place, PortfolioError

FILE_BYTES = 256 * 2**20  # after decompression
WORKBOOK_CELLS = 100_000_000  # with the empty ones between them
WORKBOOK_COLUMNS = 100_000
NESTING = 200_000
VARIABLES = 5_000_000
TABLE_ROWS = 5_000_000
HEADER_COUNT = 200_000_000
DIGITS = 2_000  # on each side of the decimal point
NUMBER_STEPS = 10**18
PRODUCT_TERMS = 200_000  # of one product, once it is multiplied out
EXPANDED_TERMS = 5_000_000  # of all the arithmetic of a problem
QUERY_TERMS = 100_000  # the same for a query, which also gets an allowance for using measures


def check_variable_count(count: int, place: Place = NOWHERE) -> None:
    if count > VARIABLES:
        raise PortfolioError(f"{count:,} variables are more than the limit of {VARIABLES:,}", place)


def check_row_count(count: int, place: Place) -> None:
    if count > TABLE_ROWS:
        raise PortfolioError(f"the table has more rows than the limit of {TABLE_ROWS:,}", place)


def check_product_size(terms: int, other_terms: int) -> None:
    if min(terms, other_terms) > 1 and terms * other_terms > PRODUCT_TERMS:
        raise PortfolioError(
            f"multiplied out, this product has more terms than the cap of {PRODUCT_TERMS:,}; use "
            "fewer factors, or numbers with fewer steps"
        )


class Expansion:
    """Counts the terms that are made while expressions are multiplied out, up to a cap."""

    def __init__(self, most: int = EXPANDED_TERMS) -> None:
        self._most, self._made = most, 0

    def spend(self, terms: int) -> None:
        self._made += terms
        if self._made > self._most:
            raise PortfolioError(
                f"multiplying out the expressions takes more terms than the cap of {self._most:,}; "
                "use fewer products, or numbers with fewer steps"
            )
