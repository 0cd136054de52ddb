"""Reads a whole catalogue from one workbook, or its options from a CSV file."""

from portfolio.plugin import Draft, Reader, Source, hookimpl


class CatalogueReader(Reader):
    name = "catalogue"
    summary = "a catalogue in a workbook, or a CSV file of options"
    suffixes = (".xlsx", ".xlsm", ".ods", ".csv", ".tsv")
    gives_way = True

    def read(self, source: Source, draft: Draft) -> None:
        from .stages import read_catalogue  # every command imports this package

        read_catalogue(source, draft)


@hookimpl
def portfolio_readers() -> list[Reader]:
    return [CatalogueReader()]
