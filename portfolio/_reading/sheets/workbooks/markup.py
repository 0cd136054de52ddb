"""Streaming through one XML part of a workbook, within the caps and without expanding entities."""

from collections.abc import Container, Iterator
from contextlib import suppress
from functools import lru_cache
from xml.etree.ElementTree import Element, iterparse
from xml.parsers import expat
from zipfile import ZipFile

from portfolio._base import caps
from portfolio._base.files.source import Source


class _RootReached(Exception):
    pass


def walk(
    book: Source, archive: ZipFile, part: str, whole: Container[str] = ()
) -> Iterator[tuple[str, Element]]:
    """Each element and its name, in order.

    One that is named in `whole` comes with all that is inside it. Of any other, only the
    attributes may be used. Nothing is kept afterwards, so a part of any size takes little memory.
    """
    _refuse_doctype(book, archive, part)
    path: list[Element] = []
    held, inside = None, 0
    with archive.open(part) as stream:
        for event, element in iterparse(stream, ("start", "end")):
            if event == "start":
                if len(path) + inside >= caps.NESTING:
                    raise book.error(
                        f"the workbook's elements nest deeper than the limit of {caps.NESTING:,}"
                    )
                if held is not None:
                    inside += 1
                    continue
                path.append(element)
                if (name := local_name(element.tag)) in whole:
                    held = element
                else:
                    yield name, element
            elif held is None or element is held:
                if held is not None:
                    yield name, held
                held, inside = None, 0
                path.pop()
                if path:
                    del path[-1][:]


@lru_cache(1024)
def local_name(tag: str) -> str:
    """Without its namespace, which differs between strict and ordinary OOXML."""
    return tag.rpartition("}")[2]


def _refuse_doctype(book: Source, archive: ZipFile, part: str) -> None:
    def refuse(*_: object) -> None:
        raise book.error("the workbook has a DOCTYPE, whose entities are never expanded")

    def stop(*_: object) -> None:
        raise _RootReached

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, stop
    with archive.open(part) as stream, suppress(_RootReached):
        parser.ParseFile(stream)
