"""Reads UVL feature models, with imports, arithmetic and Integer features.

What cannot be read exactly is refused by name and line, never dropped.
"""

from portfolio.plugin import Draft, Reader, Source, hookimpl


class UvlReader(Reader):
    name = "uvl"
    summary = "UVL feature models"
    suffixes = (".uvl",)

    def read(self, source: Source, draft: Draft) -> None:
        from .model import read_model  # every command imports this package, and few read UVL

        read_model(source, draft)


@hookimpl
def portfolio_readers() -> list[Reader]:
    return [UvlReader()]
