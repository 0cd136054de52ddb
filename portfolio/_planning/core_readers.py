"""Registers the core's formats through the hook that any other reader uses."""

from importlib import import_module

from portfolio._base.files.source import Source
from portfolio._planning.hooks import Reader, hookimpl
from portfolio._reading.drafts.draft import Draft


class _Format(Reader):
    """Imports its module on first use, so that a run pays only for the formats that it reads."""

    def __init__(self, name: str, module: str, *suffixes: str) -> None:
        self.name, self.suffixes, self._module = name, suffixes, module

    def read(self, source: Source, draft: Draft) -> None:
        module = import_module(f"portfolio._reading.formats.{self._module}")
        getattr(module, f"read_{self.name}")(source, draft)


@hookimpl
def portfolio_readers() -> list[Reader]:
    return [
        _Format("toml", "toml_problem", ".toml"),
        _Format("pf", "pf", ".pf"),
        _Format("dimacs", "dimacs", ".cnf", ".dimacs"),
        _Format("nnf", "nnf", ".nnf", ".ddnnf"),
        _Format("sdd", "sdd", ".sdd"),
        _Format("dddmp", "dddmp", ".dddmp", ".bdd", ".add"),
        _Format("wcnf", "wcnf", ".wcnf"),
        _Format("opb", "opb", ".opb", ".wbo"),
        _Format("pfc", "pfc", ".pfc"),
    ]
