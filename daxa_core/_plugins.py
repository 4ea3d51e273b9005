"""Finding plugins, checking them, and asking their hooks."""

from __future__ import annotations

import functools
import os
import threading
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pluggy

from . import _checks as checks
from . import _hints
from ._entry_points import distributions_by_plugin, find_entry_points
from ._errors import PluginError, PluginWarning
from ._hooks import PLUGIN_API, Command, Driver, Feature, Hooks, WatcherFactory
from ._shaders.frontend import Frontend
from ._shaders.header import Header

_HOOK_NAMES = tuple(name for name in vars(Hooks) if name.startswith("daxa_"))
_INCLUDE = Path(__file__).parent / "include"
# Other names of daxa/daxa.inl. They hold in every language, since a shared file may use any.
_MAIN_HEADER_ALIASES = ("daxa/daxa.glsl", "daxa/daxa.hlsl", "daxa/daxa.slang", "daxa.hlsl")


class PluginInfo(NamedTuple):
    """A plugin that was found. `problem` says why it is not in use, and is empty if it is."""

    name: str
    distribution: str
    version: str
    hooks: tuple[str, ...]
    problem: str


class Plugins:
    """A set of plugins. Pass it as `plugins=` to `Instance`, `compile_shader` or `load_shared`.

    Args:
        only: Names of the installed plugins to load, in place of all.
        exclude: Names to leave out, besides those in `DAXA_EXCLUDE_PLUGINS`.
        extra: More plugins by name: modules or objects that implement hooks.
    """

    def __init__(
        self,
        *,
        only: Iterable[str] | None = None,
        exclude: Iterable[str] = (),
        extra: Mapping[str, object] | None = None,
    ) -> None:
        self._manager = pluggy.PluginManager("daxa")
        self._manager.add_hookspecs(Hooks)
        self._infos: dict[str, PluginInfo] = {}
        self._answers: dict[tuple[str, ...], list[tuple[str, Any]]] = {}
        self._lock = threading.RLock()
        left_out = _names(exclude, "exclude") | _names(_excluded_by_environment().split(","), "")
        self._load_installed(None if only is None else _names(only, "only"), left_out)
        for name, plugin in checks.mapping(extra, "extra").items():
            self._register(PluginInfo(checks.text(name), "", "", (), ""), plugin)

    def info(self) -> list[PluginInfo]:
        """Every plugin that was found, in use or not."""
        # Read here, since parsing a distribution's metadata would slow every start.
        origins = {n: o for n, o in distributions_by_plugin().items() if n in self._installed}
        return [
            PluginInfo(name, *origins.get(name, ("", "")), info.hooks, info.problem)
            for name, info in sorted(self._infos.items())
        ]

    def names(self) -> list[str]:
        """The names of the plugins in use."""
        return sorted(name for name, info in self._infos.items() if not info.problem)

    def frontends(self) -> list[Frontend]:
        """The shader languages."""
        return [frontend for _, frontend in self._ask("daxa_frontends", Frontend)]

    def frontend(self, language: str) -> Frontend:
        """The frontend with this name or alias."""
        return self._claimant(checks.text(language, "language").lower(), "language")

    def frontend_for(self, path: str | os.PathLike[str]) -> Frontend:
        """The frontend with the longest extension that ends this file name."""
        name = checks.path(path, "path").name.lower()
        endings = [e.lower() for f in self.frontends() for e in f.extensions]
        matching = [ending for ending in endings if name.endswith(ending)]
        return self._claimant(max(matching, key=len, default=Path(name).suffix), "extension")

    def headers(self, language: str) -> dict[str, Header]:
        """The headers for a language, by name."""
        own = [Header(f"daxa/{n}", _INCLUDE / "daxa" / n) for n in ("daxa.inl", "constants.inl")]
        if checks.text(language, "language") == "host":
            own.append(Header("daxa/host.inl", _INCLUDE / "daxa/host.inl", True, 0))
        offered = self._ask("daxa_headers", Header, language=language)
        aliases = {name: own[0]._replace(name=name) for name in _MAIN_HEADER_ALIASES}
        return aliases | self._unique([*(("core", header) for header in own), *offered], "header")

    def features(self) -> list[Feature]:
        """The device features that plugins add."""
        return list(self._unique(self._ask("daxa_features", Feature), "feature").values())

    def drivers(self) -> list[Driver]:
        """The drivers, layers and loaders that plugins offer."""
        return [driver for _, driver in self._ask("daxa_drivers", Driver)]

    def commands(self) -> list[Command]:
        """The subcommands that plugins add."""
        return list(self._unique(self._ask("daxa_commands", Command), "command").values())

    def watcher(self) -> WatcherFactory:
        """What watches a device that has debugging on. One plugin must offer it."""
        offered = self._ask("daxa_watchers", WatcherFactory)
        if len(offered) > 1:
            raise _conflict(offered[0][0], offered[1][0], "debug mode")
        if not offered:
            raise PluginError(
                "debugging is on (debug=True or DAXA_DEBUG), which needs the distribution "
                "daxa-debug. It is not installed or was left out. Install it."
            )
        factory: WatcherFactory = offered[0][1]
        return factory

    def _load_installed(self, only: set[str] | None, left_out: set[str]) -> None:
        installed = find_entry_points()
        for name in sorted((only or set()) - {_canonical(entry.name) for entry in installed}):
            raise PluginError(
                f"plugin '{name}' is not installed. `daxa plugins` lists those that are."
            )
        self._installed = {entry.name for entry in installed}
        for entry in installed:
            info = PluginInfo(entry.name, "", "", (), "")
            name = _canonical(entry.name)
            if name in left_out or (only is not None and name not in only):
                self._infos[entry.name] = info._replace(problem="left out on request")
                continue
            try:
                plugin = entry.load()
            except (Exception, SystemExit) as error:
                self._reject(info, f"importing it raised {type(error).__name__}: {error}")
            else:
                self._register(info, plugin)

    def _register(self, info: PluginInfo, plugin: object) -> None:
        version = getattr(plugin, "DAXA_PLUGIN_API", PLUGIN_API)
        if version != PLUGIN_API:
            problem = f"it was built for plugin API {version!r}, and this core has {PLUGIN_API}"
            return self._reject(info, f"{problem}. Install matching versions of both")
        hooks = tuple(n for n in dir(plugin) if self._manager.parse_hookimpl_opts(plugin, n))
        for hook in hooks:
            if hook not in _HOOK_NAMES:
                advice = checks.suggestion(hook, _HOOK_NAMES) or f" Hooks: {', '.join(_HOOK_NAMES)}"
                return self._reject(info, f"'{hook}' is not a hook.{advice}")
        for hook in set(_HOOK_NAMES).difference(hooks):
            if callable(getattr(plugin, hook, None)):
                return self._reject(info, f"'{hook}' lacks the decorator @daxa_core.hookimpl")
        try:
            self._manager.register(plugin, info.name)
        except (pluggy.PluginValidationError, ValueError) as error:
            if isinstance(error, pluggy.PluginValidationError):
                self._manager.unregister(name=info.name)
            return self._reject(info, str(error))
        self._infos[info.name] = info._replace(hooks=hooks)
        return None

    def _reject(self, info: PluginInfo, problem: str) -> None:
        self._infos[info.name] = info._replace(problem=problem)
        warnings.warn(f"plugin '{info.name}' is left out: {problem}", PluginWarning, stacklevel=2)

    def _ask(self, hook: str, kind: type, **arguments: str) -> list[tuple[str, Any]]:
        """Call each plugin alone, so that a failure has a name and spares the others."""
        key = (hook, *arguments.values())
        with self._lock:
            if key not in self._answers:
                answers: list[tuple[str, Any]] = []
                implementations = getattr(self._manager.hook, hook).get_hookimpls()
                for impl in sorted(implementations, key=lambda impl: impl.plugin_name):
                    try:
                        found = list(impl.function(*(arguments[n] for n in impl.argnames)) or ())
                        for item in found:
                            checks.instance(item, kind, "each result")
                    except Exception as error:
                        self._manager.unregister(name=impl.plugin_name)
                        problem = f"{hook} raised {type(error).__name__}: {error}"
                        self._reject(self._infos[impl.plugin_name], problem)
                    else:
                        answers += [(impl.plugin_name, item) for item in found]
                self._answers[key] = answers
            return self._answers[key]

    def _claimant(self, claim: str, what: str) -> Frontend:
        claimants: list[tuple[str, Frontend]] = [
            (plugin, frontend)
            for plugin, frontend in self._ask("daxa_frontends", Frontend)
            if claim in map(str.lower, (frontend.name, *frontend.aliases, *frontend.extensions))
        ]
        if len(claimants) > 1:
            raise _conflict(claimants[0][0], claimants[1][0], f"the {what} '{claim}'")
        if not claimants:
            known = "; ".join(f"{f.name} ({', '.join(f.extensions)})" for f in self.frontends())
            advice = _hints.for_language(claim) or "Pass language=, or install a plugin for it."
            raise PluginError(
                f"no shader frontend takes the {what} '{claim}'. {advice} "
                f"Frontends in use: {known or 'none'}."
            )
        return claimants[0][1]

    @staticmethod
    def _unique(answers: list[tuple[str, Any]], what: str) -> dict[str, Any]:
        owners: dict[str, str] = {}
        for plugin, item in answers:
            if owners.setdefault(item.name, plugin) != plugin:
                raise _conflict(owners[item.name], plugin, f"the {what} '{item.name}'")
        return {item.name: item for _, item in answers}


def _conflict(first: str, second: str, claim: str) -> PluginError:
    return PluginError(
        f"plugins '{first}' and '{second}' both claim {claim}. Leave one out, with "
        f"DAXA_EXCLUDE_PLUGINS={second} or Plugins(exclude=['{second}'])."
    )


def _canonical(name: str) -> str:
    return name.strip().lower().replace("-", "_").removeprefix("daxa_")


def _names(names: Iterable[str], what: str) -> set[str]:
    return {_canonical(checks.text(name, what)) for name in checks.items(names, what)} - {""}


def _excluded_by_environment() -> str:
    return os.environ.get("DAXA_EXCLUDE_PLUGINS", "")


@functools.lru_cache(maxsize=4)
def _installed(excluded: str) -> Plugins:
    return Plugins()


def resolve_plugins(plugins: Plugins | Iterable[str] | None) -> Plugins:
    """What `plugins=` means: a set, names of installed plugins, or None for all installed."""
    if plugins is None:
        return _installed(_excluded_by_environment())
    return plugins if isinstance(plugins, Plugins) else Plugins(only=plugins)
