"""Finds and reads the files that a model imports, each once, and only inside the model's folder."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from portfolio.plugin import Draft, Source

from .document import Declaration, Document, Import, read_document
from .outline import count_features

_COPIED_CHARACTERS = 20_000_000
"""The cap on the text that imports add beyond their files: further copies, and longer names."""


class _Size(NamedTuple):
    """Of a file with all its imports written out."""

    features: int
    characters: int


def read_documents(source: Source, draft: Draft) -> Document:
    """The model's own file, with all that it imports attached."""
    return _Loader(source, draft).load()


class _Loader:
    def __init__(self, source: Source, draft: Draft) -> None:
        self._source, self._draft = source, draft
        self._folder = Path(os.path.realpath(source.path.parent))
        self._documents: dict[Path, Document] = {}
        self._sizes: dict[Document, _Size] = {}
        """A file gets its size once all its imports are read."""
        self._characters_read = 0

    def load(self) -> Document:
        main = self._read(self._source)
        chain = [(main, self._used_imports(main))]
        while chain:
            importer, remaining = chain[-1]
            if (found := next(remaining, None)) is None:
                self._measure(chain.pop()[0])
                continue
            imported, feature, source = found
            document = self._documents.get(_identity(source))
            if document is None:
                document = self._read(source)
                chain.append((document, self._used_imports(document)))
            elif document not in self._sizes:
                files = [link for link, _ in chain]
                names = [file.source.path.name for file in files[files.index(document) :]]
                circle = ", which imports ".join([*names[1:], names[0]])
                raise importer.source.error(
                    f"the imports form a circle: {names[0]} imports {circle}", imported.line
                )
            if feature.name != (root := f"{imported.alias}.{document.root.name}"):
                raise importer.source.error(
                    f"`{feature.name}` is not the root of {imported.path}. Only the root of an "
                    f"import can stand in the tree; write `{root}`",
                    feature.line,
                )
            importer.attached[feature.line] = imported.alias, document
        return main

    def _read(self, source: Source) -> Document:
        self._draft.expect_variables(count_features(source.text), source.place())
        self._characters_read += len(source.text)
        document = self._documents[_identity(source)] = read_document(source)
        return document

    def _used_imports(self, importer: Document) -> Iterator[tuple[Import, Declaration, Source]]:
        source = importer.source
        for imported in importer.imports.values():
            file = source.beside(imported.path, source.place(imported.line))
            if not Path(os.path.realpath(file.path)).is_relative_to(self._folder):
                raise source.error(
                    f"the import {imported.path} leads out of the folder of "
                    f"{self._source.path.name}; copy the file into that folder, or one below it",
                    imported.line,
                )
            if imported.attached_at is None:
                source.warn(
                    f"the import `{imported.alias}` is not read, since its root is not in the tree",
                    imported.line,
                )
            elif os.path.exists(file.path) and not os.path.isfile(file.path):
                raise source.error(f"the import {imported.path} is not a file", imported.line)
            else:
                yield imported, imported.attached_at, file

    def _measure(self, document: Document) -> None:
        """A few files that each import the next one twice would fill all memory."""
        source = document.source
        features, characters = len(document.features), len(source.text)
        for alias, imported in document.attached.values():
            size = self._sizes[imported]
            features += size.features - 1
            characters += size.characters + size.features * len(f"{alias}.")
        self._draft.expect_variables(features, source.place())
        if characters - self._characters_read > _COPIED_CHARACTERS:
            raise source.error(
                "written out, the copies that these imports make are longer than the limit of "
                f"{_COPIED_CHARACTERS:,} characters; import fewer copies"
            )
        self._sizes[document] = _Size(features, characters)


def _identity(source: Source) -> Path:
    """A link to a file is not followed here, since its own folder is where its imports are."""
    return Path(os.path.realpath(source.path.parent), source.path.name)
