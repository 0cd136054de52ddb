"""Finding plugins, and keeping one plugin's fault from the others."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from types import ModuleType
from typing import Any

import pluggy

from portfolio._base.errors import Place, choice, printable
from portfolio._base.files.source import Source
from portfolio._planning.hooks import (
    GROUP,
    Backend,
    Check,
    Command,
    Compiler,
    Extension,
    Hooks,
    Reader,
)
from portfolio._problem.languages.names import LANGUAGES, is_within

_DISTRIBUTION = "solver-portfolio"
_KINDS: dict[str, type[Extension]] = {
    "backend": Backend,
    "reader": Reader,
    "compiler": Compiler,
    "command": Command,
    "check": Check,
}


@dataclass(frozen=True)
class Installed:
    """One backend, reader or compiler, and where it comes from."""

    kind: str
    name: str
    summary: str
    origin: str
    unavailable: str | None


class Registry:
    """An immutable set of plugins, for a program that wants its own choice of them.

    It holds the modules or objects in `plugins`, and all installed plugins unless `installed` is
    false. The backends and compilers that `exclude` names are left out.

    >>> import portfolio
    >>> registry = portfolio.Registry(exclude=["sdd"])
    >>> [item.name for item in registry.installed if item.kind == "compiler"]
    ['and-or', 'd4', 'obdd']
    """

    def __init__(
        self, plugins: Iterable[object] = (), *, installed: bool = True, exclude: Iterable[str] = ()
    ) -> None:
        plugins, excluded = tuple(plugins), frozenset(exclude)
        self._arguments = plugins, installed, excluded
        self._faults: list[str] = []
        self._found: dict[str, dict[str, tuple[Any, Installed]]] = {kind: {} for kind in _KINDS}
        self._readers: dict[str, Reader] = {}
        manager = pluggy.PluginManager(GROUP)
        manager.add_hookspecs(Hooks)
        given = [(getattr(p, "__name__", type(p).__name__), p) for p in plugins]
        for origin, plugin in [*(self._entry_points() if installed else ()), *given]:
            try:
                for kind, extension in _extensions(manager, plugin):
                    if kind not in ("backend", "compiler") or extension.name not in excluded:
                        self._add(kind, extension, origin)
            except (Exception, SystemExit) as error:
                self._fault(origin, "is broken", error)

    @property
    def installed(self) -> tuple[Installed, ...]:
        """Each backend, reader and compiler: `kind`, `name`, `summary`, `origin`, `unavailable`."""
        kinds = (self._found[kind] for kind in ("backend", "reader", "compiler"))
        return tuple(found[name][1] for found in kinds for name in sorted(found))

    @property
    def commands(self) -> tuple[Command, ...]:
        """The commands that plugins add, by name."""
        return tuple(entry[0] for _, entry in sorted(self._found["command"].items()))

    @property
    def faults(self) -> tuple[str, ...]:
        """What went wrong while loading, each naming its plugin."""
        return tuple(self._faults)

    def __reduce__(self) -> tuple[Any, ...]:
        plugins, installed, exclude = self._arguments
        portable = [p.__name__ if isinstance(p, ModuleType) else p for p in plugins]
        return _rebuilt, (portable, installed, exclude)

    def _entry_points(self) -> Iterator[tuple[str, object]]:
        """Our own plugins first and the others by name, so the same one always wins a clash."""
        points = entry_points(group=GROUP)
        packages = {d: f"{d.name} {d.version}" for d in {point.dist for point in points} if d}
        origins = {f"{point.name} ({packages.get(point.dist)})": point for point in points}  # type: ignore[arg-type]
        for origin in sorted(origins, key=lambda name: (f"({_DISTRIBUTION} " not in name, name)):
            try:
                yield origin, origins[origin].load()
            except (Exception, SystemExit) as error:
                self._fault(origin, "failed to import", error)

    def _add(self, kind: str, extension: Any, origin: str) -> None:
        found = self._found[kind]
        suffixes = [suffix.lower() for suffix in extension.suffixes] if kind == "reader" else []
        holders = filter(None, map(self._readers.get, suffixes))
        rivals = (reader.name for reader in holders if not reader.gives_way)
        rival = next(rivals, extension.name)
        if rival in found and not (kind == "command" and found[rival][0].gives_way):
            self._faults.append(
                f"the {kind} `{extension.name}` of the plugin {origin} is ignored: it clashes with "
                f"`{rival}` of {found[rival][1].origin}"
            )
            return
        facts = Installed(kind, extension.name, extension.summary, origin, extension.unavailable())
        found[extension.name] = extension, facts
        self._readers.update(dict.fromkeys(suffixes, extension))

    def _fault(self, origin: str, what: str, error: BaseException) -> None:
        fault = f"the plugin {origin} {what}: {type(error).__name__}: {error}"
        self._faults.append(printable(fault))


def backends_in(registry: Registry) -> list[tuple[Backend, Installed]]:
    return [entry for _, entry in sorted(registry._found["backend"].items())]


def compilers_in(registry: Registry) -> list[tuple[Compiler, Installed]]:
    return [entry for _, entry in sorted(registry._found["compiler"].items())]


def checks_in(registry: Registry) -> list[Check]:
    """Those that can be used, in the order in which their plugins list them."""
    return [check for check, facts in registry._found["check"].values() if not facts.unavailable]


def reader_for(source: Source, registry: Registry, name: str | None = None) -> Reader:
    found = registry._found["reader"]
    reader: Reader | None = (
        registry._readers.get(source.suffix)
        if name is None
        else found[choice(name, sorted(found), "reader", Place(key="reader"))][0]
    )
    if reader is None:
        raise source.error(
            f"no reader takes the suffix `{source.suffix}`. The known ones are "
            f"{' '.join(sorted(registry._readers))}."
            + "".join(f" Note that {fault}." for fault in registry.faults)
        )
    if missing := found[reader.name][1].unavailable:
        raise source.error(f"the reader `{reader.name}` is unavailable: {missing}")
    return reader


def _extensions(manager: pluggy.PluginManager, plugin: object) -> Iterator[tuple[str, Any]]:
    """What one plugin adds. Its hooks are called while it alone is registered."""
    try:
        manager.register(plugin)
        manager.check_pending()
        if not manager.get_hookcallers(plugin):
            raise TypeError("it has no function marked with @hookimpl")
        results = {kind: getattr(manager.hook, f"portfolio_{kind}s")() for kind in _KINDS}
    finally:
        if manager.is_registered(plugin):
            manager.unregister(plugin)
    for kind, lists in results.items():
        for extension in (item for listed in lists for item in listed):
            if not isinstance(extension, _KINDS[kind]) or not isinstance(extension.name, str):
                raise TypeError(f"portfolio_{kind}s must list {_KINDS[kind].__name__} objects")
            if isinstance(extension, Compiler):
                _check_compiler(extension)
            yield kind, extension


def _check_compiler(compiler: Compiler) -> None:
    if compiler.language not in LANGUAGES or not is_within(compiler.language, "dnnf"):
        raise TypeError(f"the compiler `{compiler.name}` must build a subset of dnnf")
    if not isinstance(compiler.cost, int | float):
        raise TypeError(f"the `cost` of the compiler `{compiler.name}` must be a number")


def _rebuilt(plugins: list[object], installed: bool, exclude: Iterable[str]) -> Registry:
    modules = [import_module(plugin) if isinstance(plugin, str) else plugin for plugin in plugins]
    return Registry(modules, installed=installed, exclude=exclude)


@cache
def default_registry() -> Registry:
    return Registry()
